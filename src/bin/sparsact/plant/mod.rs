//! From files and flags to a plant as it was given, with what is to be made of it.

mod bus;
mod closed_loop;
mod companions;
mod doubts;
mod files;
mod keys;
mod load;

pub use closed_loop::load_loop;
pub use files::Files;
pub use load::{Loaded, load};
