//! The line that the paper's greedy algorithms share: `argmin rho(W + phi + epsilon I)`.
//!
//! Unlike the lazy scan of `auto`, it scores every candidate by the true cost. Ties go to the
//! earliest step, then the lowest channel.

use crate::linalg::Real;
use crate::model::Cost;
use crate::search::Search;
use core::ops::Range;

pub(super) struct Pick<T> {
    steps: Range<usize>,
    /// Pass over columns too small to change the cost.
    skips_faint: bool,
    /// The score of adding nothing. Higher scores are lower costs.
    idle_score: T,
    best: Option<usize>,
    best_score: T,
}

impl<T: Real> Pick<T> {
    /// The engine must be factorised.
    pub fn new(search: &mut Search<T>, steps: Range<usize>, skips_faint: bool) -> Self {
        let gramian = &mut search.gramian;
        let idle_score =
            if gramian.cost == Cost::LambdaMin { T::ONE / gramian.diagonalise() } else { T::ZERO };
        Self { steps, skips_faint, idle_score, best: None, best_score: idle_score }
    }

    pub fn anywhere(search: &mut Search<T>, skips_faint: bool) -> Self {
        Self::new(search, 0..search.gramian.schedule.horizon(), skips_faint)
    }

    /// Whether the candidate picked lowers the cost.
    pub fn lowers_cost(&self) -> bool {
        self.best_score > self.idle_score
    }

    /// Scores one step. At the end, gives the best candidate for which `is_eligible` holds; that
    /// test runs only on candidates that would lead.
    pub fn advance(
        &mut self,
        search: &mut Search<T>,
        mut is_eligible: impl FnMut(&mut Search<T>, usize) -> bool,
    ) -> Option<Option<usize>> {
        let schedule = &search.gramian.schedule;
        let Some(step) = self.steps.find(|&step| schedule.has_room(step)) else {
            return Some(self.best);
        };
        let faint = search.gramian.gain_unit() * T::EPSILON;
        search.gramian.work += 40 * search.gramian.schedule.inputs() as u64;
        for candidate in search.gramian.schedule.at_step(step) {
            let gramian = &search.gramian;
            let is_wanted = gramian.schedule.is_free(candidate)
                && gramian.candidates.is_useful(candidate)
                && search.admits(candidate)
                && !(self.skips_faint && gramian.gain_ceiling(candidate) <= faint);
            if !is_wanted {
                continue;
            }
            let score = self.score_if_better(search, candidate);
            if (score.is_some() || self.best.is_none()) && is_eligible(search, candidate) {
                (self.best, self.best_score) = (Some(candidate), score.unwrap_or(self.best_score));
            }
        }
        None
    }

    /// The candidate's score, if it beats the best by more than rounding.
    fn score_if_better(&self, search: &mut Search<T>, candidate: usize) -> Option<T> {
        if search.gramian.cost == Cost::LambdaMin {
            let floor = self.best_score * (T::ONE + T::by_precision(1e-4, 1e-9));
            return search.gramian.least_eigenvalue_after(candidate, None, floor);
        }
        let floor = self.best_score * (T::ONE + T::EPSILON * T::of(32.0));
        Some(search.gramian.gain(candidate)).filter(|&gain| gain > floor)
    }
}
