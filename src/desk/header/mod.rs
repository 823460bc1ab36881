//! A self-contained C header with the schedule, and the law that runs on it.

mod control;
mod cycles;
mod loops;
mod syntax;
mod text;

pub use text::{Header, Law, Making};
