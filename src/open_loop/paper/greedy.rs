//! The paper's Algorithm 3, `greedy`: one more channel, with the flag `rk` or without it.

use super::pick::{Negligible, Pick};
use crate::linalg::{Real, Span};
use crate::model::tolerances::RANK_MARGIN;
use crate::model::{Progress, when_done};
use crate::open_loop::gramian::{Commit, Gramian, price};

/// What one call of the algorithm did to the schedule.
pub(super) enum Change {
    Added,
    Unchanged,
}

/// With `rk`: the channel of the least cost among those that raise the rank.
pub(super) struct GreedyForRank<T>(Pick<T>);

impl<T: Real> GreedyForRank<T> {
    pub fn new(gramian: &mut Gramian<T>) -> Self {
        Self(Pick::anywhere(gramian, Negligible::Considered))
    }

    /// `columns` is the paper's `C`, the span of the schedule.
    pub fn advance(&mut self, gramian: &mut Gramian<T>, columns: &mut Span<T>) -> Progress<Change> {
        // Lines 7 to 9 drop the candidates that are in the span; here they are passed over.
        let mut is_new =
            |gramian: &mut Gramian<T>, candidate| raises_rank(gramian, columns, candidate);
        // Line 1.
        let Some(candidate) = when_done!(self.0.advance(gramian, &mut is_new)) else {
            return Progress::Done(Change::Unchanged);
        };
        // Lines 4 to 6.
        is_new(gramian, candidate);
        take(gramian, columns, candidate);
        Progress::Done(Change::Added)
    }
}

/// Without `rk`: the channel of the least cost, if it lowers the cost.
pub(super) struct GreedyForCost<T>(Pick<T>);

impl<T: Real> GreedyForCost<T> {
    pub fn new(gramian: &mut Gramian<T>) -> Self {
        Self(Pick::anywhere(gramian, Negligible::Skipped))
    }

    pub fn advance(&mut self, gramian: &mut Gramian<T>) -> Progress<Change> {
        // Line 1.
        let best = when_done!(self.0.advance(gramian, &mut |_, _| true));
        // Lines 2 and 3.
        let Some(candidate) = best.filter(|_| self.0.lowers_cost()) else {
            return Progress::Done(Change::Unchanged);
        };
        // Line 4.
        Progress::Done(match gramian.commit(&[candidate], T::ZERO) {
            Commit::Kept => Change::Added,
            Commit::Undone => Change::Unchanged,
        })
    }
}

/// Examines a candidate: is it outside the span?
pub(super) fn raises_rank<T: Real>(
    gramian: &mut Gramian<T>,
    span: &mut Span<T>,
    candidate: usize,
) -> bool {
    span.examine(gramian.candidates().column(candidate));
    gramian.spend(price::examining(gramian.dimension(), span.rank()));
    span.stands_out(gramian.candidates().noise(candidate), T::pick(RANK_MARGIN))
}

/// Schedules the candidate that the span has just examined.
pub(super) fn take<T: Real>(gramian: &mut Gramian<T>, span: &mut Span<T>, candidate: usize) {
    span.insert(candidate, gramian.candidates().noise(candidate));
    // The slack keeps `M` definite.
    _ = gramian.toggle(&[candidate]);
}
