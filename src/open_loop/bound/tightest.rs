//! The larger of the interlacing and the convex bound.

use super::convex::Relaxation;
use super::interlacing::Interlacing;
use super::weights::Weights;
use crate::linalg::Real;
use crate::model::{Cost, Progress, when_done};
use crate::open_loop::gramian::Gramian;

/// The relaxation stops at so many iterations, or after this much work: some seconds on a desktop.
const MOST_ITERATIONS: u32 = 400;
const MOST_WORK: u64 = 20_000_000_000;
/// It also stops within this of its own optimum, the last digit of a gap that is shown.
const CONVERGED: f64 = 1e-4;

pub(crate) struct Bound<T> {
    interlacing: Option<Interlacing<T>>,
    relaxation: Relaxation<T>,
    work_limit: u64,
    /// The best bound so far, as a level of the scaled Gramian.
    level: T,
}

impl<T: Real> Bound<T> {
    /// `ceilings` is to hold an upper bound on each eigenvalue.
    pub fn new(
        gramian: &mut Gramian<T>,
        weights: &mut Weights<T>,
        ceilings: &mut [T],
        cost: Cost,
    ) -> Self {
        Self {
            relaxation: Relaxation::new(gramian, weights, cost),
            interlacing: Some(Interlacing::new(gramian, ceilings)),
            work_limit: gramian.work() + MOST_WORK,
            level: -T::INFINITY,
        }
    }

    /// The best bound so far, as a level in the caller's units.
    pub fn level(&self, gramian: &Gramian<T>) -> T {
        gramian.true_level(self.level)
    }

    pub fn advance(
        &mut self,
        gramian: &mut Gramian<T>,
        weights: &mut Weights<T>,
        ceilings: &mut [T],
    ) -> Progress {
        if !self.relaxation.is_valid() {
            return Progress::Done(());
        }
        if let Some(interlacing) = &mut self.interlacing {
            self.level = self.level.at_least(when_done!(interlacing.advance(gramian, ceilings)));
            self.interlacing = None;
            return Progress::Running;
        }
        let iterate = when_done!(self.relaxation.advance(gramian, weights));
        self.level = self.level.at_least(iterate.bound);
        // The relaxation's bound can never pass the cost of one of its own iterates.
        let is_over = iterate.level - self.level < T::of(CONVERGED)
            || self.relaxation.iterations() >= MOST_ITERATIONS
            || gramian.work() > self.work_limit;
        if is_over { Progress::Done(()) } else { Progress::Running }
    }
}
