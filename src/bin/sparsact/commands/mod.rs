//! Each subcommand makes a request and returns the desk's answer. It prints nothing.

mod host;
mod requests;
mod search;

pub use requests::{OnBus, analyze, design, evaluate, feedback, steer, sweep};
pub use search::recorded;
