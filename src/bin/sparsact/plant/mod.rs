//! From files and flags to a plant that the library can take.

mod closed_loop;
mod description;
pub mod directions;
mod doubts;
mod files;
mod keys;
mod load;
pub mod modelling;
pub mod precision;
mod sampling;
mod stored;

pub use closed_loop::ClosedLoop;
pub use description::Plant;
pub use files::Files;
pub use load::load;
pub use stored::{Scheduled, check_plant};
