//! What a search asks about a schedule, and who answers: one side of a bus, or the whole of it.

mod bus;
mod engine;
mod side;
mod survey;
mod tracking;
mod verdict;

pub(crate) use bus::Bus;
#[cfg(feature = "ffi")]
pub(crate) use bus::Shared;
pub(crate) use engine::{Engine, Task};
pub(crate) use side::Side;
pub(crate) use survey::Survey;
pub(crate) use verdict::{Trial, Verdict};
