//! Lower bounds on the cost of any schedule, valid in spite of rounding.

mod convex;
mod interlacing;

pub(crate) use convex::{FREE, OFF, ON, Relaxation, Weights};

use crate::gramian::Gramian;
use crate::linalg::Real;
use crate::model::Cost;
use interlacing::Interlacing;

/// The relaxation stops at so many iterations, or after this much work.
const MOST_ITERATIONS: u32 = 400;
const MOST_WORK: u64 = 20_000_000_000;

/// The larger of the interlacing and the convex bound.
pub(crate) struct Bound<T> {
    interlacing: Option<Interlacing<T>>,
    relaxation: Relaxation<T>,
    work_limit: u64,
    /// The best bound so far, as a level of the scaled Gramian.
    pub level: T,
}

impl<T: Real> Bound<T> {
    pub fn new(gramian: &mut Gramian<T>, weights: &mut Weights<T>, cost: Cost) -> Self {
        Self {
            relaxation: Relaxation::new(gramian, weights, cost),
            interlacing: Some(Interlacing::new(gramian, weights.ceilings)),
            work_limit: gramian.work + MOST_WORK,
            level: -T::INFINITY,
        }
    }

    /// True at the end.
    pub fn advance(&mut self, gramian: &mut Gramian<T>, weights: &mut Weights<T>) -> bool {
        if !self.relaxation.is_valid {
            return true;
        }
        if let Some(interlacing) = &mut self.interlacing {
            if let Some(level) = interlacing.advance(gramian, weights.ceilings) {
                (self.level, self.interlacing) = (self.level.at_least(level), None);
            }
            return false;
        }
        let Some(iterate) = self.relaxation.advance(gramian, weights) else { return false };
        self.level = self.level.at_least(iterate.bound);
        // The relaxation's bound can never pass the cost of one of its own iterates.
        iterate.level - self.level < T::of(1e-4)
            || self.relaxation.iterations >= MOST_ITERATIONS
            || gramian.work > self.work_limit
    }
}
