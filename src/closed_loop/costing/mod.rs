//! What a search asks about a schedule, and who answers: one side of a bus, or the whole of it.

mod engine;
mod side;
mod survey;

pub(crate) use engine::{Engine, Task};
pub(crate) use side::Side;
pub(crate) use survey::Survey;
