//! Lazy greedy selection.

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
    /// Somewhat above `best_score`: a near tie is not worth the scoring.
    to_beat: T,
}

impl<T: Real> Scan<T> {
    /// Looks for a score above `floor`.
    pub fn new(steps: Range<usize>, floor: T) -> Self {
        Self { steps, is_seeded: false, best: None, best_score: floor, to_beat: floor }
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
                if search.scores.at(candidate) > self.to_beat
                    && search.gramian.schedule.is_free(candidate)
                {
                    let fresh = score(search, candidate);
                    search.scores.put(candidate, fresh);
                    if fresh > self.best_score {
                        (self.best, self.best_score) = (Some(candidate), fresh);
                        self.to_beat = fresh * T::of(1.5);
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
