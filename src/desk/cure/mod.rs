//! The mildest change to a request that turns a refusal into an answer, found by trying.

mod change;
mod closed_loop;
mod find;
mod open_loop;

pub use change::{Change, Setting};

pub(crate) use change::Variants;
pub(crate) use closed_loop::of_loop;
pub(crate) use open_loop::of_design;
