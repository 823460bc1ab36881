//! How far the bus and the plant may be from their model before a controller's gains fail.

mod edge;
mod loss;
mod model;
mod perfect;
mod summary;

pub use summary::{Margins, PerfectMargins};
