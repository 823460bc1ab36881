//! Outcomes in words, for every front end. It uses no formatting machinery, so firmware can too.

mod closed_loop;
mod explanation;
mod hints;
mod open_loop;
mod solvers;
mod writer;

pub use explanation::Explanation;
pub use writer::Dialect;
