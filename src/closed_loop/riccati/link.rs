//! What the rest of the bus does to one side: the noise that drives it, and what loss adds.
//!
//! It is apart from the engine so that firmware for a perfect bus does not link the rest.

use super::engine::{Riccati, Unsolved};
use crate::linalg::{Columns, Real};

/// What is left to do after a pass that has solved for the change of a matrix.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Settling {
    /// Nothing is lost, so one pass is exact but for its rounding.
    Exact,
    /// What loss adds has moved with the matrix, so another pass is needed.
    Moving,
    Converged,
}

/// Why the recursion has gone through a step.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Visit {
    Costing,
    Adopting,
    Estimating,
}

pub(crate) trait Link<T: Real> {
    /// What the noise of this age costs, if the engine's `P` is that of this age.
    fn price_of_noise(&mut self, engine: &mut Riccati<T>, age: usize) -> T;

    /// Just after the step of this age. Returns what its channels take off that price; for an
    /// estimate, how much more than the adopted ones do.
    fn after_step(&mut self, engine: &mut Riccati<T>, age: usize, visit: Visit) -> T;

    /// Takes the covariance through the step that was just closed. Returns what that adds to the
    /// step's cost.
    fn spread(&mut self, engine: &mut Riccati<T>, age: usize) -> T;

    /// Judges the `change` of `anchor` that pass number `round` has found. Returns the multiple of
    /// it to take too.
    fn settle(
        &mut self,
        anchor: &Columns<T>,
        change: &Columns<T>,
        round: u32,
    ) -> Result<(Settling, T), Unsolved>;

    /// The part of the cost that this side cannot change.
    fn constant(&self) -> T;
}

/// A bus that neither delays nor loses, with one side alone on it.
pub(crate) struct Perfect;

impl<T: Real> Link<T> for Perfect {
    fn price_of_noise(&mut self, engine: &mut Riccati<T>, _: usize) -> T {
        engine.price_of_noise()
    }

    fn after_step(&mut self, _: &mut Riccati<T>, _: usize, _: Visit) -> T {
        T::ZERO
    }

    fn spread(&mut self, engine: &mut Riccati<T>, _: usize) -> T {
        engine.carry_covariance();
        engine.feedback.noise_weight().add_to(&mut engine.gramian, 0);
        T::ZERO
    }

    fn settle(
        &mut self,
        _: &Columns<T>,
        _: &Columns<T>,
        _: u32,
    ) -> Result<(Settling, T), Unsolved> {
        Ok((Settling::Exact, T::ONE))
    }

    fn constant(&self) -> T {
        T::ZERO
    }
}
