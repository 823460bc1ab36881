//! The best checked schedule so far with its gains, and all else that a design has to report.

use crate::closed_loop::costing::Engine;
use crate::closed_loop::riccati::{HiddenModes, Unsolved};
use crate::linalg::{Arena, Lookup, Real};
use crate::model::tolerances::{GAINS_ERROR, PROOF};
use crate::model::{FeedbackOutcome, Mode, Obstacle, Status};

/// Why no schedule exists.
pub(crate) struct Proof<T> {
    pub obstacle: Obstacle,
    pub mode: Option<Mode<T>>,
    pub slots_needed: Option<usize>,
}

impl<T> Proof<T> {
    /// One that names no mode.
    pub fn of(obstacle: Obstacle) -> Self {
        Self { obstacle, mode: None, slots_needed: None }
    }
}

/// What is known of all schedules.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Proved<T> {
    Nothing,
    /// None costs less than this.
    Least(T),
    NoneStable(Obstacle),
}

pub(crate) struct Incumbent<'a, T> {
    pub schedule: &'a mut [u8],
    pub gains: &'a mut [T],
    pub outcome: FeedbackOutcome<T>,
    /// Whether any schedule's gains have failed their check.
    pub has_failed_check: bool,
}

impl<'a, T: Real> Incumbent<'a, T> {
    #[inline(always)]
    pub fn new(flags: usize, gains: usize, arena: &mut Arena<'a>) -> Self {
        Self {
            schedule: arena.take(flags),
            gains: arena.take(gains),
            outcome: FeedbackOutcome::unfinished(),
            has_failed_check: false,
        }
    }

    pub fn has_schedule(&self) -> bool {
        self.outcome.cost.is_some()
    }

    /// Keeps a schedule that has just been checked, if it passed and is the best.
    pub fn offer(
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

    pub fn record_bound(&mut self, bound: T) {
        let bound = self.outcome.lower_bound.map_or(bound, |old| old.at_least(bound));
        self.outcome.lower_bound =
            Some(self.outcome.cost.map_or(bound, |cost| bound.at_most(cost)));
    }

    pub fn record_proof(&mut self, proof: Proof<T>) {
        self.outcome.status = Status::Infeasible;
        self.outcome.obstacle = Some(proof.obstacle);
        self.outcome.mode = proof.mode;
        self.outcome.slots_needed = proof.slots_needed;
    }

    /// Notes the modes that a `Q` cannot see. With one on the unit circle, no gains are the best.
    #[inline(always)]
    pub fn record_unseen(&mut self, hidden: &HiddenModes<T>) {
        let outcome = &mut self.outcome;
        outcome.mode = hidden.on_unit_circle.or(hidden.fastest).or(outcome.mode);
        outcome.obstacle = outcome.mode.map(|_| Obstacle::UnseenMode);
        if hidden.on_unit_circle.is_some() {
            outcome.status = Status::NotFound;
        }
    }

    /// Settles the status and the claims, at the end of a search.
    #[inline(always)]
    pub fn conclude(&mut self, proved: Proved<T>) {
        match (self.outcome.cost, proved) {
            // The tree's best may have failed its check.
            (Some(cost), Proved::Least(proved)) => {
                self.outcome.optimal = cost <= proved * (T::ONE + T::pick(GAINS_ERROR));
                self.record_bound(proved.at_most(cost) * (T::ONE - T::pick(PROOF)));
            }
            (Some(_), _) => {}
            _ if self.outcome.status != Status::Stopped => {}
            (None, Proved::NoneStable(obstacle)) => self.record_proof(Proof::of(obstacle)),
            _ if self.has_failed_check => self.outcome.status = Status::IllConditioned,
            _ => self.outcome.status = Status::NotFound,
        }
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
