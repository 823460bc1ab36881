//! The line that the paper's greedy algorithms share: `argmin rho(W + phi + epsilon I)`.
//!
//! Unlike the scan of `auto`, it scores by the true cost, and passes over only those candidates that
//! provably cannot win. Ties go to the earliest step, then the lowest channel.

use crate::linalg::{Real, Tolerance};
use crate::model::{Cost, Progress};
use crate::open_loop::gramian::{Gramian, price};
use core::ops::Range;

/// Least eigenvalues this near each other are a tie: bisection finds them no better.
const EIGENVALUE_TIE: Tolerance = Tolerance { single: 1e-4, double: 1e-9 };
/// Other scores are a tie within so many units of rounding.
const TIE_ROUNDING: f64 = 32.0;
/// A ceiling on a score may be too low by so many.
const CEILING_ROUNDING: f64 = 4096.0;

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
    /// The step to score first, only to learn a `score_in_reach`.
    scouted: Option<usize>,
    score_in_reach: T,
}

impl<T: Real> Pick<T> {
    /// The engine must be factorised.
    pub fn new(gramian: &mut Gramian<T>, steps: Range<usize>, negligible: Negligible) -> Self {
        let idle_score = if gramian.cost() == Cost::LambdaMin {
            T::ONE / gramian.diagonalise()
        } else {
            T::ZERO
        };
        Self {
            steps,
            negligible,
            idle_score,
            best: None,
            best_score: idle_score,
            scouted: None,
            score_in_reach: T::ZERO,
        }
    }

    /// The engine must have only grown since `begin_growth`.
    pub fn anywhere(gramian: &mut Gramian<T>, negligible: Negligible) -> Self {
        let schedule = gramian.schedule();
        let steps = 0..schedule.horizon();
        // The latest step with room usually wins, and so rules most others out.
        let scouted = steps.clone().rfind(|&step| schedule.has_room(step));
        let has_ceiling = matches!(gramian.cost(), Cost::TrInv | Cost::Logdet);
        Self { scouted: scouted.filter(|_| has_ceiling), ..Self::new(gramian, steps, negligible) }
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
        let scouted = self.scouted.take();
        let mut with_room = || self.steps.find(|&step| gramian.schedule().has_room(step));
        let Some(step) = scouted.or_else(&mut with_room) else {
            return Progress::Done(self.best);
        };
        self.score_step(gramian, step, is_eligible);
        if scouted.is_some() {
            self.score_in_reach = self.best_score * (T::ONE - T::EPSILON * T::of(CEILING_ROUNDING));
            (self.best, self.best_score) = (None, self.idle_score);
        }
        Progress::Running
    }

    fn score_step(
        &mut self,
        gramian: &mut Gramian<T>,
        step: usize,
        is_eligible: &mut dyn FnMut(&mut Gramian<T>, usize) -> bool,
    ) {
        let in_reach = self.score_in_reach;
        let unnoticed = gramian.gain_unit() * T::EPSILON;
        gramian.spend(price::screening(gramian.schedule().inputs()));
        let candidates = gramian.schedule().at_step(step);
        let skips_negligible = self.negligible == Negligible::Skipped;
        let is_wanted = |gramian: &Gramian<T>, candidate| {
            gramian.schedule().is_free(candidate)
                && !(in_reach > T::ZERO && gramian.gain_ceiling_in_growth(candidate) < in_reach)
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
