//! The closed-loop family: a repeating schedule with the gains of a regulator, a filter or both.

mod riccati;

mod costing;

mod search;

mod loops;

mod loops_solver;
mod runtime;
mod solver;

#[cfg(feature = "desk")]
pub(crate) use loops::write_turns;
pub use loops_solver::{LoopsSolver, design_loops};
pub use runtime::{Controller, Filter, LqgController, lqg_state_length};
pub use search::round_robin;
pub use solver::{FeedbackSolver, LqgSolver, design_feedback, design_lqg};
#[cfg(feature = "ffi")]
pub(crate) use {costing::Bus, costing::Engine, costing::Shared, costing::Side, search::Search};
