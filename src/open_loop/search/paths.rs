//! Shortest augmenting paths between the linear matroid and the budgets of the steps.
//!
//! A column outside the span enters a full step and displaces a member. A column that can stand
//! in for that member enters another step, and so on until a step has room. All columns of a step
//! lead to the same members, so the breadth-first search runs over steps. Taking a shortest path
//! is what keeps the new set independent.

use crate::linalg::{Arena, Lookup, Real};
use crate::model::Progress;
use crate::open_loop::gramian::{Reductions, price};

const UNREACHED: u32 = u32::MAX;

/// How the search reached each step.
pub(crate) struct Forest<'a, T> {
    depth: &'a mut [u32],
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

    /// Makes the exchanges on the path that ends at `step`.
    fn augment(&self, basis: &mut Reductions<T>, mut step: usize) {
        for _ in 0..self.depth.at(step) {
            step = basis.exchange(self.entering.at(step) as usize, self.replaced.at(step) as usize);
        }
        basis.take_after_exchanges(self.entering.at(step) as usize);
    }
}

/// How a search for a path ended.
#[derive(PartialEq)]
pub(super) enum Path {
    Augmented,
    Missing,
}

/// What a column must reach to be on a path.
#[derive(Clone, Copy)]
pub(super) struct Thresholds<T> {
    /// Its residual over its error.
    pub margin: T,
    /// The quality of the path.
    pub floor: T,
}

pub(super) struct PathSearch {
    depth: u32,
    /// Each depth tries the steps with room first, since one of them ends the search.
    at_open_steps: bool,
    age: usize,
    /// The last step reached in this pass.
    reached: Option<usize>,
}

impl PathSearch {
    pub fn new<T: Real>(forest: &mut Forest<T>) -> Self {
        forest.depth.fill(UNREACHED);
        Self { depth: 0, at_open_steps: true, age: 0, reached: None }
    }

    /// Tries to reach one step.
    pub fn advance<T: Real>(
        &mut self,
        basis: &mut Reductions<T>,
        forest: &mut Forest<T>,
        thresholds: Thresholds<T>,
    ) -> Progress<Path> {
        let schedule = basis.gramian().schedule();
        // The latest step with room will do: trying all would mean reducing every column again.
        if let (Some(end), true) = (self.reached, self.at_open_steps) {
            forest.augment(basis, end);
            return Progress::Done(Path::Augmented);
        }
        if self.age == schedule.horizon() {
            return self.begin_pass();
        }
        let step = schedule.step_of_age(self.age);
        self.age += 1;
        if forest.depth.at(step) == UNREACHED && schedule.has_room(step) == self.at_open_steps {
            self.try_step(basis, forest, step, thresholds);
        }
        basis.spend(price::PATH_STEP);
        Progress::Running
    }

    fn begin_pass(&mut self) -> Progress<Path> {
        if !self.at_open_steps {
            if self.reached.take().is_none() {
                return Progress::Done(Path::Missing);
            }
            self.depth += 1;
        }
        self.at_open_steps = !self.at_open_steps;
        self.age = 0;
        Progress::Running
    }

    fn try_step<T: Real>(
        &mut self,
        basis: &mut Reductions<T>,
        forest: &mut Forest<T>,
        step: usize,
        thresholds: Thresholds<T>,
    ) {
        let mut best = thresholds.floor;
        for candidate in basis.gramian().schedule().at_step(step) {
            let gramian = basis.gramian();
            if !gramian.schedule().is_free(candidate)
                || gramian.candidates().size(candidate) <= best
            {
                continue;
            }
            let Some(reduced) = basis.reduce(candidate) else { continue };
            if self.depth == 0 && reduced.residual <= best {
                continue;
            }
            let least = basis.threshold(candidate, thresholds.margin);
            basis.spend(price::exchanging(basis.gramian().dimension()));
            let (place, quality) = if self.depth == 0 {
                (0, if reduced.residual > least { reduced.residual } else { T::ZERO })
            } else {
                self.best_exchange(basis, forest, candidate, least)
            };
            if quality > best {
                best = quality;
                forest.depth.put(step, self.depth);
                forest.entering.put(step, candidate as u32);
                forest.replaced.put(step, place as u32);
                forest.quality.put(step, quality);
                self.reached = Some(step);
            }
        }
    }

    /// The place of the displaced member that `candidate` best stands in for, and how well.
    fn best_exchange<T: Real>(
        &self,
        basis: &Reductions<T>,
        forest: &Forest<T>,
        candidate: usize,
        least: T,
    ) -> (usize, T) {
        let members = basis.span().names().iter().zip(basis.span().crowding());
        let mut best = (0, T::ZERO);
        for (place, ((&member, &crowding), &coefficient)) in
            members.zip(basis.coefficients(candidate)).enumerate()
        {
            let from = basis.gramian().schedule().step_of(member as usize);
            if forest.depth.at(from) == self.depth - 1 {
                // The squared distance of the candidate from the span of the other members.
                let distance = coefficient * coefficient / crowding;
                let quality = T::ONE / (T::ONE / distance + T::ONE / forest.quality.at(from));
                if distance > least && quality > best.1 {
                    best = (place, quality);
                }
            }
        }
        best
    }
}
