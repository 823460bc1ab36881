//! The closed-loop engine: what a repeating schedule costs under its best gains, and what a move
//! would change.
//!
//! It always works on a regulator, in order of age: backwards in time for a regulator, and
//! forwards for a filter, which is the regulator of the transposed plant.

mod archive;
mod check;
mod choice;
mod closed_loop;
mod counted;
mod coupling;
mod drive;
mod dynamics;
mod engine;
mod estimate;
mod extrapolation;
mod gaps;
mod link;
mod loads;
mod modes;
pub(crate) mod price;
mod solution;
mod step;
mod weights;
mod wiring;

pub(crate) use check::Check;
pub(crate) use choice::Choice;
pub(crate) use closed_loop::Adoption;
pub(crate) use coupling::Coupling;
pub(crate) use drive::Drive;
pub(crate) use engine::{Riccati, Unsolved};
pub(crate) use estimate::{Estimate, Window};
pub(crate) use extrapolation::{Accuracy, Extrapolation};
pub(crate) use link::{Link, Perfect};
pub(crate) use modes::{HiddenModes, Modes, Source};
pub(crate) use solution::{Guess, Solution};
pub(crate) use wiring::Wiring;
