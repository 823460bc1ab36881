//! The best checked schedule so far with its gains, and all else that a design has to report.

use crate::closed_loop::costing::Engine;
use crate::closed_loop::riccati::Unsolved;
use crate::linalg::{Arena, Lookup, Real};
use crate::model::FeedbackOutcome;

pub(crate) struct Incumbent<'a, T> {
    pub schedule: &'a mut [u8],
    pub gains: &'a mut [T],
    pub outcome: FeedbackOutcome<T>,
    /// Whether any schedule's gains have failed their check.
    pub(super) has_failed_check: bool,
}

impl<'a, T: Real> Incumbent<'a, T> {
    #[inline(always)]
    pub(super) fn new(flags: usize, gains: usize, arena: &mut Arena<'a>) -> Self {
        Self {
            schedule: arena.take(flags),
            gains: arena.take(gains),
            outcome: FeedbackOutcome::unfinished(),
            has_failed_check: false,
        }
    }

    pub(super) fn has_schedule(&self) -> bool {
        self.outcome.cost.is_some()
    }

    /// Keeps a schedule that has just been checked, if it passed and is the best.
    pub(super) fn offer(
        &mut self,
        engine: &dyn Engine<T>,
        flags: &[u8],
        checked: Result<T, Unsolved>,
        origin: u32,
    ) {
        match checked {
            Ok(cost) if self.outcome.improve(cost, origin) => {
                self.schedule.assign(flags);
                engine.report(self.gains, &mut self.outcome);
            }
            Err(Unsolved::FailedCheck) => self.has_failed_check = true,
            _ => {}
        }
    }

    pub(super) fn record_bound(&mut self, bound: T) {
        let bound = self.outcome.lower_bound.map_or(bound, |old| old.at_least(bound));
        self.outcome.lower_bound =
            Some(self.outcome.cost.map_or(bound, |cost| bound.at_most(cost)));
    }

    /// Takes in another worker's result, as [`FeedbackOutcome::merge`] does.
    #[cfg(any(feature = "ffi", feature = "desk"))]
    pub fn merge(&mut self, other: &Incumbent<T>) {
        if self.outcome.merge(&other.outcome) {
            self.schedule.assign(other.schedule);
            self.gains.assign(other.gains);
        }
    }
}
