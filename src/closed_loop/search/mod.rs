//! The search for a repeating schedule, and the check of its gains.

mod chain;
mod design;
mod diagnosis;
mod effort;
mod incumbent;
mod life;
mod memory;
mod moves;
mod rates;
mod rescue;
pub(crate) mod starts;
mod sweep;
mod tree;

pub(crate) use effort::{Budget, buy_runs};
pub(crate) use incumbent::{Incumbent, Proof, Proved};
pub(crate) use life::Search;
pub use starts::round_robin;
#[cfg(feature = "desk")]
pub(crate) use starts::write_turns;
pub(crate) use tree::{Coverage, Limits, Reached, Tree};
