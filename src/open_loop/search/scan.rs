//! The cheapest column to add to a basis, by lazy greedy selection.
//!
//! A column with residual `r` and coefficients `x` on the members raises `Tr(W^+)` by
//! `(1 + |x|^2) / |r|^2`. Its cheapness is the reciprocal. That seldom rises as the basis grows,
//! so a candidate whose last cheapness cannot win is not scored again.

use crate::linalg::{Lookup, Real};
use crate::model::Progress;
use crate::open_loop::gramian::{Gramian, Reduced, Reductions, price};
use core::ops::Range;

/// A last cheapness must beat the best by this factor: a near tie is not worth the scoring.
const WORTH_SCORING: f64 = 1.5;
/// A piece is about the work of scoring one step, and at least this, which outweighs resuming.
const LEAST_PIECE: u64 = 4000;

pub(super) struct Scan<T> {
    /// The steps still to scan, the last first.
    steps: Range<usize>,
    is_seeded: bool,
    best: Option<usize>,
    best_score: T,
    to_beat: T,
}

impl<T: Real> Scan<T> {
    /// Looks for a cheapness above `floor`.
    pub fn new(steps: Range<usize>, floor: T) -> Self {
        Self { steps, is_seeded: false, best: None, best_score: floor, to_beat: floor }
    }

    /// Ends with the best free candidate at a step with room, if one is independent by `margin`.
    pub fn advance(
        &mut self,
        basis: &mut Reductions<T>,
        cheapness: &mut [T],
        margin: T,
    ) -> Progress<Option<usize>> {
        let pause = end_of_piece(basis.gramian());
        if !core::mem::replace(&mut self.is_seeded, true) {
            // Scoring the favourite first rules most others out.
            let Some(favourite) = self.favourite(basis.gramian(), cheapness) else {
                return Progress::Done(None);
            };
            self.score(basis, cheapness, favourite..favourite + 1, margin);
        }
        while !self.steps.is_empty() {
            if basis.gramian().work() > pause {
                return Progress::Running;
            }
            self.steps.end -= 1;
            basis.spend(price::SCANNING_STEP);
            let schedule = basis.gramian().schedule();
            if schedule.has_room(self.steps.end) {
                self.score(basis, cheapness, schedule.at_step(self.steps.end), margin);
            }
        }
        Progress::Done(self.best)
    }

    fn score(
        &mut self,
        basis: &mut Reductions<T>,
        cheapness: &mut [T],
        candidates: Range<usize>,
        margin: T,
    ) {
        basis.spend(price::scanning(candidates.len()));
        let scores = cheapness.part_mut(candidates.start, candidates.len());
        for (candidate, score) in candidates.zip(scores) {
            if *score > self.to_beat && basis.gramian().schedule().is_free(candidate) {
                *score = fresh_cheapness(basis, candidate, margin);
                if *score > self.best_score {
                    self.best = Some(candidate);
                    self.best_score = *score;
                    self.to_beat = *score * T::of(WORTH_SCORING);
                }
            }
        }
    }

    fn favourite(&self, gramian: &Gramian<T>, cheapness: &[T]) -> Option<usize> {
        let schedule = gramian.schedule();
        let (mut favourite, mut highest) = (None, self.best_score);
        for step in self.steps.clone().filter(|&step| schedule.has_room(step)) {
            for candidate in schedule.at_step(step) {
                if cheapness.at(candidate) > highest && schedule.is_free(candidate) {
                    favourite = Some(candidate);
                    highest = cheapness.at(candidate);
                }
            }
        }
        favourite
    }
}

fn end_of_piece<T: Real>(gramian: &Gramian<T>) -> u64 {
    let scoring = gramian.dimension().pow(2) as u64 * gramian.schedule().inputs() as u64;
    gramian.work() + 2 * scoring + LEAST_PIECE
}

/// Zero if the candidate is not independent.
fn fresh_cheapness<T: Real>(basis: &mut Reductions<T>, candidate: usize, margin: T) -> T {
    match basis.reduce(candidate) {
        Some(Reduced { residual, coefficients })
            if residual > basis.threshold(candidate, margin) =>
        {
            residual / (T::ONE + coefficients)
        }
        _ => T::ZERO,
    }
}
