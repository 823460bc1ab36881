//! Lower bounds on the cost of any schedule, valid in spite of rounding.

mod convex;
mod interlacing;
mod rounding;
mod tightest;
mod weights;

pub(crate) use convex::Relaxation;
pub(crate) use tightest::Bound;
pub(crate) use weights::{Decision, Weights};
