//! The search for a repeating schedule, and the check of its gains.

mod chain;
mod design;
mod diagnosis;
mod effort;
mod incumbent;
mod moves;
mod rescue;
mod starts;
mod sweep;
mod tree;

pub(crate) use design::{Design, Memory};
pub use starts::round_robin;
