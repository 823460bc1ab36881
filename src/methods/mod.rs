//! The scheduling algorithms.
//!
//! Each is a state machine whose `advance` does one bounded piece of work on a shared [`Search`].
//! That is what lets a solve run in slices, without a stack of its own, to the same answer.

mod auto;
mod basis;
mod chain;
mod exact;
mod exchange;
mod mcmc;
mod naive_greedy;
mod paper;
mod paths;
mod pick;
mod portfolio;
mod s_greedy;
mod scan;
mod search;

pub(crate) use auto::Auto;
pub(crate) use paper::Paper;
pub(crate) use search::{Search, Task};
