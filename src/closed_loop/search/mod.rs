//! The search for a repeating schedule, and the check of its gains.

mod chain;
mod cycle_tree;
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

pub(crate) use cycle_tree::count_tables;
pub(crate) use effort::{Budget, buy_runs};
pub(crate) use incumbent::{Incumbent, Proof, Proved};
pub(crate) use life::Search;
pub use starts::round_robin;
pub(crate) use tree::{Coverage, Limits, Reached, Tree, count_schedules};
