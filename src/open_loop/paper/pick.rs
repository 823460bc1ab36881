//! The line that the paper's greedy algorithms share: `argmin rho(W + phi + epsilon I)`.
//!
//! Unlike the lazy scan of `auto`, it scores every candidate by the true cost. Ties go to the
//! earliest step, then the lowest channel.

use crate::linalg::{Real, Tolerance};
use crate::model::{Cost, Progress};
use crate::open_loop::gramian::{Gramian, price};
use core::ops::Range;

/// Least eigenvalues this near each other are a tie: bisection finds them no better.
const EIGENVALUE_TIE: Tolerance = Tolerance { single: 1e-4, double: 1e-9 };
/// Other scores are a tie within so many units of rounding.
const TIE_ROUNDING: f64 = 32.0;

/// Whether columns too small to change the cost can be picked.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Negligible {
    /// They may still raise the rank.
    Considered,
    Skipped,
}

pub(super) struct Pick<T> {
    steps: Range<usize>,
    negligible: Negligible,
    /// The score of adding nothing. Higher scores are lower costs.
    idle_score: T,
    best: Option<usize>,
    best_score: T,
}

impl<T: Real> Pick<T> {
    /// The engine must be factorised.
    pub fn new(gramian: &mut Gramian<T>, steps: Range<usize>, negligible: Negligible) -> Self {
        let idle_score = if gramian.cost() == Cost::LambdaMin {
            T::ONE / gramian.diagonalise()
        } else {
            T::ZERO
        };
        Self { steps, negligible, idle_score, best: None, best_score: idle_score }
    }

    pub fn anywhere(gramian: &mut Gramian<T>, negligible: Negligible) -> Self {
        Self::new(gramian, 0..gramian.schedule().horizon(), negligible)
    }

    /// Whether the candidate picked lowers the cost.
    pub fn lowers_cost(&self) -> bool {
        self.best_score > self.idle_score
    }

    /// Scores one step. Ends with the best candidate for which `is_eligible` holds; that test
    /// runs only on candidates that would lead.
    pub fn advance(
        &mut self,
        gramian: &mut Gramian<T>,
        is_eligible: &mut dyn FnMut(&mut Gramian<T>, usize) -> bool,
    ) -> Progress<Option<usize>> {
        let Some(step) = self.steps.find(|&step| gramian.schedule().has_room(step)) else {
            return Progress::Done(self.best);
        };
        let unnoticed = gramian.gain_unit() * T::EPSILON;
        gramian.spend(price::screening(gramian.schedule().inputs()));
        let candidates = gramian.schedule().at_step(step);
        let skips_negligible = self.negligible == Negligible::Skipped;
        let is_wanted = |gramian: &Gramian<T>, candidate| {
            gramian.schedule().is_free(candidate)
                && gramian.candidates().is_useful(candidate)
                && gramian.admits(candidate)
                && !(skips_negligible && gramian.gain_ceiling(candidate) <= unnoticed)
        };
        let mut run = 0..0;
        for candidate in candidates.clone() {
            if !run.contains(&candidate) {
                // Neighbours are whitened in one product, which is several times as fast.
                let count =
                    (candidate..candidates.end).take_while(|&c| is_wanted(gramian, c)).count();
                run = candidate..candidate + count;
                if run.is_empty() {
                    continue;
                } else if gramian.cost() != Cost::Tr {
                    gramian.refresh_range(run.clone());
                }
            }
            let score = self.score_if_better(gramian, candidate);
            if (score.is_some() || self.best.is_none()) && is_eligible(gramian, candidate) {
                self.best = Some(candidate);
                self.best_score = score.unwrap_or(self.best_score);
            }
        }
        Progress::Running
    }

    /// The candidate's score, if it beats the best by more than rounding.
    fn score_if_better(&self, gramian: &mut Gramian<T>, candidate: usize) -> Option<T> {
        if gramian.cost() == Cost::LambdaMin {
            let floor = self.best_score * (T::ONE + T::pick(EIGENVALUE_TIE));
            return gramian.least_eigenvalue_after(candidate, None, floor);
        }
        let floor = self.best_score * (T::ONE + T::EPSILON * T::of(TIE_ROUNDING));
        Some(gramian.gain(candidate)).filter(|&gain| gain > floor)
    }
}
