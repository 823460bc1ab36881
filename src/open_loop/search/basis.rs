//! A schedule of exactly full rank: greedy picks, completed by matroid intersection.
//!
//! A column counts as independent only if its residual exceeds its error by a margin. The margin
//! starts wide and narrows only when nothing else is left, which keeps the basis well conditioned.
//! In the same way a very dear column waits until no augmenting path of cheaper ones exists.

use super::paths::{Forest, Path, PathSearch, Thresholds};
use super::scan::Scan;
use crate::linalg::{Lookup, Real, Span};
use crate::model::{Progress, Schedule, when_done};
use crate::open_loop::gramian::{Gramian, Reductions};

/// At first, columns this much smaller in square than the largest of the latest step wait.
const FIRST_SHARE: f64 = 1e-8;
/// The share is squared each round, and once below this it drops to zero: three rounds in all.
const LAST_SHARE: f64 = 1e-17;
/// With a narrower margin than this, a direction could be noise.
const LEAST_MARGIN: f64 = 20.0;
/// Rounding could undo an augmentation, so there are at most so many for each dimension.
const AUGMENTATIONS_PER_DIMENSION: usize = 4;

pub(crate) struct BasisMemory<'s, 'a, T> {
    /// Its members are the schedule.
    pub span: &'s mut Span<'a, T>,
    pub(super) forest: &'s mut Forest<'a, T>,
    /// The last known cheapness of each candidate.
    pub(super) cheapness: &'s mut [T],
}

/// The rank that a basis ended with.
pub(crate) enum Rank {
    Full,
    Short,
}

enum Stage<T> {
    Greedy(Scan<T>),
    Augment(PathSearch),
}

pub(crate) struct Basis<T> {
    /// While above zero, picks come from this age less one, so that old steps choose first.
    ages_left: usize,
    margin: T,
    /// Picks and paths of less than this share of `largest` wait.
    share: T,
    /// The size of the largest column of the latest step.
    largest: T,
    augmentations_left: usize,
    stage: Stage<T>,
}

impl<T: Real> Basis<T> {
    /// Completes the members of the span, which must be the current schedule. The last
    /// `ordered_ages` steps choose first, the earliest of them before the later.
    pub fn new(gramian: &mut Gramian<T>, memory: &mut BasisMemory<T>, ordered_ages: usize) -> Self {
        gramian.forget_pairs();
        let (schedule, candidates) = (gramian.schedule(), gramian.candidates());
        memory.cheapness.assign(candidates.sizes());
        let latest = schedule.at_step(schedule.step_of_age(0));
        let largest = latest.map(|candidate| candidates.size(candidate)).fold(T::ZERO, T::at_least);
        let share = T::of(FIRST_SHARE);
        Self {
            share,
            largest,
            ages_left: ordered_ages,
            // Half the digits.
            margin: T::ONE / T::EPSILON.root(),
            augmentations_left: AUGMENTATIONS_PER_DIMENSION * gramian.dimension(),
            stage: greedy(schedule, ordered_ages, share * largest),
        }
    }

    pub fn from_nothing(
        gramian: &mut Gramian<T>,
        memory: &mut BasisMemory<T>,
        ordered_ages: usize,
    ) -> Self {
        gramian.schedule_mut().clear();
        memory.span.clear();
        Self::new(gramian, memory, ordered_ages)
    }

    fn floor(&self) -> T {
        self.share * self.largest
    }

    pub fn advance<'a>(
        &mut self,
        gramian: &mut Gramian<'a, T>,
        memory: &mut BasisMemory<'_, 'a, T>,
    ) -> Progress<Rank> {
        if memory.span.is_full() {
            return Progress::Done(Rank::Full);
        }
        let basis = &mut Reductions::new(gramian, memory.span);
        let thresholds = Thresholds { margin: self.margin, floor: self.floor() };
        match &mut self.stage {
            Stage::Greedy(scan) => {
                match when_done!(scan.advance(basis, memory.cheapness, thresholds.margin)) {
                    Some(candidate) => basis.take(candidate),
                    None if self.ages_left > 0 => self.ages_left -= 1,
                    None => return self.look_for_path(memory.forest),
                }
            }
            Stage::Augment(paths) => {
                let path = when_done!(paths.advance(basis, memory.forest, thresholds));
                if path == Path::Augmented && self.augmentations_left > 0 {
                    self.augmentations_left -= 1;
                    return self.look_for_path(memory.forest);
                }
                self.lower_standard();
                if self.margin < T::of(LEAST_MARGIN) {
                    return Progress::Done(Rank::Short);
                }
                memory.cheapness.assign(gramian.candidates().sizes());
            }
        }
        self.stage = greedy(gramian.schedule(), self.ages_left, self.floor());
        Progress::Running
    }

    fn look_for_path(&mut self, forest: &mut Forest<T>) -> Progress<Rank> {
        self.stage = Stage::Augment(PathSearch::new(forest));
        Progress::Running
    }

    /// The floor falls to zero in a few rounds, and only then the margin narrows.
    fn lower_standard(&mut self) {
        if self.floor() == T::ZERO {
            self.margin /= self.margin.root().root();
        }
        self.share = if self.share > T::of(LAST_SHARE) { self.share * self.share } else { T::ZERO };
    }
}

fn greedy<T: Real>(schedule: &Schedule, ages_left: usize, floor: T) -> Stage<T> {
    let steps = match ages_left.checked_sub(1).map(|age| schedule.step_of_age(age)) {
        Some(step) => step..step + 1,
        None => 0..schedule.horizon(),
    };
    Stage::Greedy(Scan::new(steps, floor))
}
