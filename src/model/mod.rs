//! The validated vocabulary: what is asked, and what comes back.

mod cost;
mod cycle;
mod digest;
mod error;
mod feedback;
mod feedback_outcome;
mod lengths;
mod life_cycle;
mod loops;
mod lqg;
mod network;
mod options;
mod outcome;
mod periodic_limits;
mod periodic_schedule;
mod problem;
mod progress;
mod sampling;
mod schedule;
mod table;
pub(crate) mod tolerances;
mod weight;
mod workspace;

pub use cost::Cost;
pub use cycle::Cycle;
pub use error::Error;
pub use feedback::{Feedback, Idle};
pub use feedback_outcome::{CostParts, FeedbackOutcome, Mode, Obstacle};
pub use loops::{LoopOutcome, LoopPlace, Loops};
pub use lqg::{Lqg, LqgGains};
pub use network::{Network, Sparse};
pub use options::{Effort, McmcStart, Method, Options};
pub(crate) use outcome::OutOfReach;
pub use outcome::{Infeasibility, Outcome, Reason, Status};
pub use problem::Problem;
pub use sampling::{discretise, looks_continuous};
pub use workspace::{feedback_workspace_size, lqg_workspace_size, workspace_size};

pub(crate) use error::require;
pub(crate) use lengths::{Lengths, Listed, OneSlot};
pub(crate) use life_cycle::LifeCycle;
pub(crate) use loops::LoopsSize;
#[cfg(feature = "desk")]
pub(crate) use network::NetworkSize;
pub(crate) use periodic_limits::PeriodicLimits;
#[cfg(feature = "desk")]
pub(crate) use periodic_limits::SENSIBLE_PERIODS;
pub(crate) use periodic_schedule::{PeriodicSchedule, Run, Timetable};
pub(crate) use problem::{View, require_finite};
pub(crate) use progress::{Progress, when_done};
pub(crate) use schedule::Schedule;
pub(crate) use table::{TableLimits, Timing};
#[cfg(feature = "desk")]
pub(crate) use weight::Flaw;
pub(crate) use weight::{Definiteness, Weight};
