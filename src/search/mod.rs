//! The scheduling algorithms.
//!
//! Each is a state machine whose `advance` does one bounded piece of work on a shared [`Search`].
//! That is what lets a solve run in slices, without a stack of its own, to the same answer.

mod auto;
mod basis;
mod chain;
mod exact;
mod exchange;
mod memory;
mod paths;
mod portfolio;
mod scan;

pub(crate) use auto::Auto;
pub(crate) use basis::Basis;
pub(crate) use memory::{Search, Task};
pub(crate) use portfolio::Portfolio;
