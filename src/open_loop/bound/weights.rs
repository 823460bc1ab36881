//! The weights of the convex relaxation, and the decisions that fix some of them.

use crate::linalg::{Arena, Lookup, Real};
use crate::model::Schedule;

/// What is settled about a candidate.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Decision {
    Free,
    On,
    Off,
}

pub(crate) struct Weights<'a, T> {
    /// A `Decision` for each candidate.
    decisions: &'a mut [u8],
    pub(super) weights: &'a mut [T],
    /// How fast the cost falls with each weight.
    pub(super) scores: &'a mut [T],
}

impl<'a, T: Real> Weights<'a, T> {
    pub fn new(count: usize, arena: &mut Arena<'a>) -> Self {
        Self { decisions: arena.take(count), weights: arena.take(count), scores: arena.take(count) }
    }

    #[inline]
    pub fn is(&self, candidate: usize, decision: Decision) -> bool {
        self.decisions.at(candidate) == decision as u8
    }

    pub fn decide(&mut self, candidate: usize, decision: Decision) {
        self.decisions.put(candidate, decision as u8);
    }

    /// The room left at a step, and the number of its undecided candidates.
    pub fn openings(&self, schedule: &Schedule, step: usize) -> (usize, usize) {
        let decisions = self.decisions.part(step * schedule.inputs(), schedule.inputs());
        let count = |wanted| decisions.iter().filter(|&&decision| decision == wanted as u8).count();
        (schedule.budget(step) - count(Decision::On), count(Decision::Free))
    }

    /// How much of the latest iterate rests on a candidate.
    pub fn lean(&self, candidate: usize) -> T {
        self.weights.at(candidate) * self.scores.at(candidate)
    }

    /// Scales a step's free weights to fill its room, none above 1 and none near 0.
    pub(super) fn normalise(&mut self, schedule: &Schedule, step: usize, floor: T) {
        let gain = self.filling_gain(schedule, step, floor);
        for candidate in schedule.at_step(step) {
            let weight = if self.is(candidate, Decision::Free) {
                (self.weights.at(candidate).at_least(floor) * gain).at_most(T::ONE)
            } else if self.is(candidate, Decision::On) {
                T::ONE
            } else {
                T::ZERO
            };
            self.weights.put(candidate, weight);
        }
    }

    /// The factor that fills the room. Each round caps the weights that have reached 1.
    fn filling_gain(&self, schedule: &Schedule, step: usize, floor: T) -> T {
        let (room, free) = self.openings(schedule, step);
        if free <= room {
            return T::INFINITY;
        }
        let mut gain = T::ZERO;
        for _ in 0..room {
            let (mut capped, mut rest) = (0, T::ZERO);
            for candidate in schedule.at_step(step).filter(|&c| self.is(c, Decision::Free)) {
                let weight = self.weights.at(candidate).at_least(floor);
                if weight * gain >= T::ONE { capped += 1 } else { rest += weight }
            }
            let next = T::count(room.saturating_sub(capped)) / rest;
            if !(next > gain && next.is_finite()) {
                break;
            }
            gain = next;
        }
        gain
    }

    /// The largest sum of scores that a step can have.
    pub(super) fn best_sum(&self, schedule: &Schedule, step: usize) -> T {
        let scores_of = |wanted| {
            schedule.at_step(step).filter(move |&c| self.is(c, wanted)).map(|c| self.scores.at(c))
        };
        let mut sum = scores_of(Decision::On).fold(T::ZERO, |sum, score| sum + score);
        let (mut room, _) = self.openings(schedule, step);
        let mut last_taken = None;
        while room > 0 {
            let is_left = |&score: &T| last_taken.is_none_or(|taken| score < taken);
            let highest = scores_of(Decision::Free).filter(is_left).fold(T::ZERO, T::at_least);
            let ties = scores_of(Decision::Free).filter(|&score| score == highest).count();
            let taken = ties.max(1).min(room);
            sum += highest * T::count(taken);
            room -= taken;
            last_taken = Some(highest);
        }
        sum
    }
}
