//! The best checked schedule so far with its gains, and all else that a design has to report.

use crate::closed_loop::riccati::{Checked, Riccati};
use crate::linalg::{Arena, Lookup, Real};
use crate::model::{Feedback, FeedbackOutcome};

pub(crate) struct Incumbent<'a, T> {
    pub schedule: &'a mut [u8],
    pub gains: &'a mut [T],
    pub outcome: FeedbackOutcome<T>,
    /// Whether any schedule's gains have failed their check.
    pub(super) has_failed_check: bool,
}

impl<'a, T: Real> Incumbent<'a, T> {
    #[inline(always)]
    pub(super) fn new(feedback: &Feedback<T>, arena: &mut Arena<'a>) -> Self {
        Self {
            schedule: arena.take(feedback.problem.horizon * feedback.problem.inputs),
            gains: arena.take(feedback.gains_length()),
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
        engine: &Riccati<T>,
        flags: &[u8],
        checked: &Checked<T>,
        origin: u32,
    ) {
        match *checked {
            Checked::Passed { cost, decay } if self.outcome.improve(cost, Some(decay), origin) => {
                self.schedule.assign(flags);
                self.gains.assign(engine.gains());
            }
            Checked::Failed => self.has_failed_check = true,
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
