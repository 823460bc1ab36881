//! A schedule of exactly full rank: greedy picks, completed by matroid intersection.
//!
//! A column with residual `r` and coefficients `x` on the members raises `Tr(W^+)` by
//! `(1 + |x|^2) / |r|^2`, so the greedy takes the cheapest. A column counts as independent only if
//! its residual exceeds its error by a margin. The margin starts wide and narrows only when
//! nothing else is left, which keeps the basis well conditioned. In the same way a very dear
//! column waits until no augmenting path of cheaper ones exists.

use super::Search;
use super::paths::PathSearch;
use super::scan::Scan;
use crate::linalg::{Lookup, Real};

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
    /// Rounding could undo an augmentation, so their number is limited.
    augmentations_left: usize,
    stage: Stage<T>,
}

impl<T: Real> Basis<T> {
    /// Completes the members of the span, which must be the current schedule. The last
    /// `ordered_ages` steps choose first, the earliest of them before the later.
    pub fn new(search: &mut Search<T>, ordered_ages: usize) -> Self {
        search.gramian.cache.invalidate();
        search.scores.assign(search.gramian.candidates.sizes());
        let schedule = &search.gramian.schedule;
        let latest =
            schedule.at_step(schedule.step_of_age(0)).map(|candidate| search.scores.at(candidate));
        let (share, largest) = (T::of(1e-8), latest.fold(T::ZERO, T::at_least));
        Self {
            share,
            largest,
            ages_left: ordered_ages,
            margin: T::ONE / T::EPSILON.sqrt(),
            augmentations_left: 4 * search.gramian.dimension,
            stage: Self::greedy(search, ordered_ages, share * largest),
        }
    }

    pub fn from_nothing(search: &mut Search<T>, ordered_ages: usize) -> Self {
        search.gramian.schedule.clear();
        search.prober.span.clear();
        Self::new(search, ordered_ages)
    }

    fn greedy(search: &Search<T>, ages_left: usize, floor: T) -> Stage<T> {
        let schedule = &search.gramian.schedule;
        let steps = match ages_left.checked_sub(1).map(|age| schedule.step_of_age(age)) {
            Some(step) => step..step + 1,
            None => 0..schedule.horizon(),
        };
        Stage::Greedy(Scan::new(steps, floor))
    }

    /// At the end, says whether the rank is full.
    pub fn advance(&mut self, search: &mut Search<T>) -> Option<bool> {
        if search.prober.span.is_full() {
            return Some(true);
        }
        let (margin, floor) = (self.margin, self.share * self.largest);
        self.stage = match &mut self.stage {
            Stage::Greedy(scan) => match scan.advance(search, |s, c| cheapness(s, c, margin))? {
                Some(candidate) => {
                    search.prober.span.adopt(search.gramian.cache.pairs.column(candidate));
                    search
                        .prober
                        .span
                        .insert(candidate, search.gramian.candidates.noise(candidate));
                    search.gramian.cache.clock += 1;
                    search.gramian.schedule.set(candidate, true);
                    Self::greedy(search, self.ages_left, floor)
                }
                None if self.ages_left > 0 => {
                    self.ages_left -= 1;
                    Self::greedy(search, self.ages_left, floor)
                }
                None => Stage::Augment(PathSearch::new(search)),
            },
            Stage::Augment(paths) => {
                if paths.advance(search, margin, floor)? && self.augmentations_left > 0 {
                    self.augmentations_left -= 1;
                    Stage::Augment(PathSearch::new(search))
                } else {
                    // The floor falls to zero in a few rounds, and only then the margin.
                    self.share =
                        if self.share > T::of(1e-17) { self.share * self.share } else { T::ZERO };
                    if floor == T::ZERO {
                        self.margin = margin / margin.sqrt().sqrt();
                    }
                    if self.margin < T::of(20.0) {
                        return Some(false);
                    }
                    search.scores.assign(search.gramian.candidates.sizes());
                    Self::greedy(search, 0, self.share * self.largest)
                }
            }
        };
        None
    }
}

/// Brings a candidate's `[residual | coefficients]` up to date and returns their squared lengths.
/// `None` if the candidate is not to be used.
pub(crate) fn reduce<T: Real>(search: &mut Search<T>, candidate: usize) -> Option<[T; 2]> {
    let (gramian, span) = (&mut search.gramian, &search.prober.span);
    if !gramian.candidates.is_useful(candidate)
        || gramian.candidates.noise(candidate) > search.noise_cap
    {
        return None;
    }
    let lag = gramian.cache.lag(candidate);
    if lag > 0 {
        let pair = gramian.cache.pairs.column_mut(candidate);
        if lag > span.rank() {
            pair.assign_padded(gramian.candidates.column(candidate));
        }
        let missed = lag.min(span.rank());
        gramian.kernels.replay(pair, span.steps_from(span.rank() - missed));
        gramian.cache.stamp(gramian.kernels, candidate);
        gramian.work += (missed as u64 + 2) * (5 * gramian.dimension as u64 + 90);
    }
    let lengths = gramian.cache.lengths(candidate);
    Some([lengths.first, lengths.second])
}

/// The squared distance that a reduced candidate must exceed to count as independent.
pub(crate) fn threshold<T: Real>(search: &Search<T>, candidate: usize, margin: T) -> T {
    let (pair, noise) =
        (search.gramian.cache.pairs.column(candidate), search.gramian.candidates.noise(candidate));
    search.prober.span.residual_error(pair, noise) * margin * margin
}

/// One over what a candidate adds to the cost; zero if it is not independent.
fn cheapness<T: Real>(search: &mut Search<T>, candidate: usize, margin: T) -> T {
    match reduce(search, candidate) {
        Some([residual, coefficients]) if residual > threshold(search, candidate, margin) => {
            residual / (T::ONE + coefficients)
        }
        _ => T::ZERO,
    }
}
