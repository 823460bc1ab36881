//! Lazy greedy selection: the scan that finds the best candidate, and filling a schedule with it.

use super::Search;
use crate::linalg::{Lookup, Real};
use core::ops::Range;

/// A resumable search for the best-scoring candidate. Scores seldom rise as a schedule grows, so
/// a candidate whose last score cannot win is not scored again.
pub(super) struct Scan<T> {
    steps: Range<usize>,
    is_seeded: bool,
    best: Option<usize>,
    best_score: T,
}

impl<T: Real> Scan<T> {
    /// Looks for a score above `floor`.
    pub fn new(steps: Range<usize>, floor: T) -> Self {
        Self { steps, is_seeded: false, best: None, best_score: floor }
    }

    /// At the end, gives the best free candidate at a step with room, if there is one.
    pub fn advance(
        &mut self,
        search: &mut Search<T>,
        score: impl Fn(&mut Search<T>, usize) -> T,
    ) -> Option<Option<usize>> {
        let pause = search.pause_at();
        while !self.steps.is_empty() {
            let candidates = if self.is_seeded {
                if search.gramian.work > pause {
                    return None;
                }
                self.steps.end -= 1;
                search.gramian.work += 20;
                if !search.gramian.schedule.has_room(self.steps.end) {
                    continue;
                }
                search.gramian.schedule.at_step(self.steps.end)
            } else {
                // Scoring the favourite first rules most others out.
                self.is_seeded = true;
                let Some(favourite) = self.favourite(search) else { break };
                favourite..favourite + 1
            };
            search.gramian.work += 12 * candidates.len() as u64;
            for candidate in candidates {
                if search.scores.at(candidate) > self.best_score
                    && search.gramian.schedule.may_add(candidate)
                {
                    let fresh = score(search, candidate);
                    search.scores.put(candidate, fresh);
                    if fresh > self.best_score {
                        (self.best, self.best_score) = (Some(candidate), fresh);
                    }
                }
            }
        }
        Some(self.best)
    }

    fn favourite(&self, search: &Search<T>) -> Option<usize> {
        let schedule = &search.gramian.schedule;
        let (mut favourite, mut highest) = (None, self.best_score);
        for step in self.steps.clone().filter(|&step| schedule.has_room(step)) {
            for candidate in schedule.at_step(step) {
                if search.scores.at(candidate) > highest && schedule.is_free(candidate) {
                    (favourite, highest) = (Some(candidate), search.scores.at(candidate));
                }
            }
        }
        favourite
    }
}

/// Turns on the most useful channel again and again, until none is worth having.
pub(super) struct Fill<T> {
    /// In a fill that goes step by step, the number of steps done.
    stepwise: Option<usize>,
    scan: Scan<T>,
}

/// A change of level below this is not worth a channel or a move.
pub(super) fn negligible<T: Real>() -> T {
    T::by_precision(1e-5, 1e-10)
}

impl<T: Real> Fill<T> {
    /// The engine must be factorised.
    pub fn new(search: &mut Search<T>, stepwise: bool) -> Self {
        for candidate in 0..search.scores.len() {
            let ceiling = search.gramian.gain_ceiling(candidate);
            // Under a limit on switches, even a useless channel may prepare the next step.
            search.scores.put(candidate, if is_limited(search) { T::INFINITY } else { ceiling });
        }
        let stepwise = (stepwise || is_limited(search)).then_some(0);
        Self { stepwise, scan: Self::scan(search, stepwise) }
    }

    fn scan(search: &Search<T>, stepwise: Option<usize>) -> Scan<T> {
        let schedule = &search.gramian.schedule;
        let floor = search.gramian.gain_unit() * negligible::<T>();
        match stepwise {
            Some(step) if is_limited(search) => Scan::new(step..step + 1, -T::ONE),
            Some(age) => Scan::new(schedule.step_of_age(age)..schedule.step_of_age(age) + 1, floor),
            None => Scan::new(0..schedule.horizon, floor),
        }
    }

    /// True at the end.
    pub fn advance(&mut self, search: &mut Search<T>) -> bool {
        let score = |search: &mut Search<T>, candidate| {
            if search.admits(candidate) { search.gramian.gain(candidate) } else { -T::ONE }
        };
        match (self.scan.advance(search, score), &mut self.stepwise) {
            (None, _) => return false,
            (Some(Some(candidate)), _) => {
                if !search.gramian.commit(&[candidate], T::ZERO) {
                    search.scores.put(candidate, -T::ONE);
                }
            }
            (Some(None), Some(done)) if *done + 1 < search.gramian.schedule.horizon => {
                *done += 1;
                if let Some(step) = Self::scan(search, self.stepwise).steps.next()
                    && search.gramian.schedule.has_room(step)
                    && !super::exchange::is_faint(search, step)
                {
                    search.gramian.refresh_range(search.gramian.schedule.at_step(step));
                }
            }
            (Some(None), _) => return true,
        }
        self.scan = Self::scan(search, self.stepwise);
        false
    }
}

fn is_limited<T: Real>(search: &Search<T>) -> bool {
    search.gramian.schedule.max_switches.is_some()
}
