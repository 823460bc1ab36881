//! Shortest augmenting paths between the linear matroid and the budgets of the steps.
//!
//! A column outside the span enters a full step and displaces a member. A column that can stand
//! in for that member enters another step, and so on until a step has room. All columns of a step
//! lead to the same members, so the breadth-first search runs over steps. Taking a shortest path
//! is what keeps the new set independent.

use super::Search;
use super::basis::{reduce, threshold};
use crate::linalg::{Arena, Lookup, Real};

const UNREACHED: u32 = u32::MAX;

/// How the search reached each step.
pub(crate) struct Forest<'a, T> {
    pub depth: &'a mut [u32],
    entering: &'a mut [u32],
    /// The place in the span of the member that `entering` stands in for.
    replaced: &'a mut [u32],
    /// About the least squared pivot on the way. Larger is better conditioned.
    quality: &'a mut [T],
}

impl<'a, T: Real> Forest<'a, T> {
    pub fn new(steps: usize, arena: &mut Arena<'a>) -> Self {
        let (depth, entering) = (arena.take(steps), arena.take(steps));
        Self { depth, entering, replaced: arena.take(steps), quality: arena.take(steps) }
    }
}

pub(crate) struct PathSearch {
    depth: u32,
    /// Each depth tries the steps with room first, since one of them ends the search.
    at_open_steps: bool,
    age: usize,
    /// The last step reached in this pass.
    reached: Option<usize>,
}

impl PathSearch {
    pub fn new<T: Real>(search: &mut Search<T>) -> Self {
        search.forest.depth.fill(UNREACHED);
        Self { depth: 0, at_open_steps: true, age: 0, reached: None }
    }

    /// At the end, says whether the schedule was augmented by a path of quality above `floor`.
    pub fn advance<T: Real>(
        &mut self,
        search: &mut Search<T>,
        margin: T,
        floor: T,
    ) -> Option<bool> {
        let schedule = &search.gramian.schedule;
        // The latest step with room will do: trying all would mean reducing every column again.
        let has_path = self.at_open_steps && self.reached.is_some();
        if self.age < schedule.horizon() && !has_path {
            let step = schedule.step_of_age(self.age);
            self.age += 1;
            if search.forest.depth.at(step) == UNREACHED
                && schedule.has_room(step) == self.at_open_steps
            {
                self.try_step(search, step, margin, floor);
            }
            search.gramian.work += 40;
            return None;
        }
        match (self.reached.take(), self.at_open_steps) {
            (Some(end), true) => {
                augment(search, end);
                return Some(true);
            }
            (None, false) => return Some(false),
            (Some(_), false) => self.depth += 1,
            (None, true) => {}
        }
        (self.at_open_steps, self.age) = (!self.at_open_steps, 0);
        None
    }

    fn try_step<T: Real>(&mut self, search: &mut Search<T>, step: usize, margin: T, floor: T) {
        let mut best = floor;
        for candidate in search.gramian.schedule.at_step(step) {
            if !search.gramian.schedule.is_free(candidate)
                || search.gramian.candidates.size(candidate) <= best
            {
                continue;
            }
            let Some([residual, _]) = reduce(search, candidate) else { continue };
            if self.depth == 0 && residual <= best {
                continue;
            }
            let least = threshold(search, candidate, margin);
            search.gramian.work += 30 * search.gramian.dimension as u64;
            let (place, quality) = if self.depth == 0 {
                (0, if residual > least { residual } else { T::ZERO })
            } else {
                self.best_exchange(search, candidate, least)
            };
            if quality > best {
                best = quality;
                let forest = &mut search.forest;
                forest.depth.put(step, self.depth);
                forest.entering.put(step, candidate as u32);
                forest.replaced.put(step, place as u32);
                forest.quality.put(step, quality);
                self.reached = Some(step);
            }
        }
    }

    /// The displaced member that `candidate` best stands in for, and how well.
    fn best_exchange<T: Real>(&self, search: &Search<T>, candidate: usize, least: T) -> (usize, T) {
        let (span, pair) = (&search.prober.span, search.gramian.cache.pairs.column(candidate));
        let mut best = (0, T::ZERO);
        for (place, &coefficient) in pair.part(pair.len() / 2, span.rank()).iter().enumerate() {
            let from = search.gramian.schedule.step_of(span.names().at(place) as usize);
            if search.forest.depth.at(from) == self.depth - 1 {
                // The squared distance of the candidate from the span of the other members.
                let distance = coefficient * coefficient / span.crowding().at(place);
                let quality =
                    T::ONE / (T::ONE / distance + T::ONE / search.forest.quality.at(from));
                if distance > least && quality > best.1 {
                    best = (place, quality);
                }
            }
        }
        best
    }
}

/// Makes the exchanges on the path that ends at `step`, and rebuilds the span.
fn augment<T: Real>(search: &mut Search<T>, mut step: usize) {
    let (gramian, span, forest) = (&mut search.gramian, &mut search.prober.span, &search.forest);
    for _ in 0..forest.depth.at(step) {
        let (entering, place) = (forest.entering.at(step), forest.replaced.at(step) as usize);
        let leaving = span.names().at(place) as usize;
        gramian.schedule.toggle(&[entering as usize, leaving]);
        span.rename(place, entering as usize);
        step = gramian.schedule.step_of(leaving);
    }
    gramian.schedule.set(forest.entering.at(step) as usize, true);
    let count = span.rank() + 1;
    span.rebuild(forest.entering.at(step) as usize, |span, member| {
        let (column, noise) = (gramian.candidates.column(member), gramian.candidates.noise(member));
        if !span.offer(member, column, noise, T::of(2.0)) {
            gramian.schedule.set(member, false);
        }
    });
    gramian.cache.invalidate();
    gramian.work += (count * count) as u64 * (3 * gramian.dimension as u64 + 50);
}
