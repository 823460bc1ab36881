//! The validated vocabulary: what is asked, and what comes back.

mod cost;
mod error;
mod options;
mod outcome;
mod problem;
mod schedule;
mod workspace;

pub use cost::Cost;
pub use error::Error;
pub use options::{Effort, McmcStart, Method, Options};
pub use outcome::{Infeasibility, Outcome, Reason, Status};
pub use problem::Problem;
pub use workspace::workspace_size;

pub(crate) use error::require;
pub(crate) use outcome::proof_tolerance;
pub(crate) use problem::{View, require_finite};
pub(crate) use schedule::Schedule;
