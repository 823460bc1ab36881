//! Periodic regulators and filters: the search for a schedule, and the steps that run on it.

mod chain;
mod check;
mod design;
mod diagnosis;
mod effort;
mod incumbent;
mod moves;
mod rescue;
mod runtime;
mod starts;
mod sweep;
mod tree;

pub(crate) use design::{Design, Memory};
pub use runtime::{Controller, Filter};
pub use starts::round_robin;
