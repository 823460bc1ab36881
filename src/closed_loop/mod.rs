//! The closed-loop family: a repeating schedule with the gains of a regulator or a filter.

mod riccati;

mod search;

mod runtime;
mod solver;

pub use runtime::{Controller, Filter};
pub use search::round_robin;
pub use solver::{FeedbackSolver, design_feedback};
