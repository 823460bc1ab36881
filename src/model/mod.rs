//! The validated vocabulary: what is asked, and what comes back.

mod cost;
mod error;
mod options;
mod outcome;
mod problem;
mod progress;
mod sampling;
mod schedule;
pub(crate) mod tolerances;
mod workspace;

pub use cost::Cost;
pub use error::Error;
pub use options::{Effort, McmcStart, Method, Options};
pub use outcome::{Infeasibility, Outcome, Reason, Status};
pub use problem::Problem;
pub use sampling::{discretise, looks_continuous};
pub use workspace::workspace_size;

pub(crate) use error::require;
pub(crate) use problem::{View, require_finite};
pub(crate) use progress::{Progress, run_to_end, when_done};
pub(crate) use schedule::Schedule;
