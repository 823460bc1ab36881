//! The closed-loop family: a repeating schedule with the gains of a regulator or a filter.

mod riccati;

mod costing;

mod search;

mod runtime;
mod solver;

pub use runtime::{Controller, Filter};
pub use search::round_robin;
pub use solver::{FeedbackSolver, design_feedback};
#[cfg(feature = "ffi")]
pub(crate) use {costing::Engine, costing::Side, search::Search};
