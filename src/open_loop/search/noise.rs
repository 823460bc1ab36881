//! Tiers of noise. A search tries the quietest columns first, and each tier lets in noisier ones.

use crate::linalg::{Real, Tolerance};
use crate::open_loop::gramian::Gramian;

/// The last of these lets in every column.
pub(super) const TIERS: u32 = 6;
/// From one tier's cap to the next: one digit of a column in `f32`, and three in `f64`.
const GROWTH: Tolerance = Tolerance { single: 64.0, double: 1e6 };

#[derive(Clone, Copy)]
pub(crate) struct NoiseTiers<T> {
    /// The most noise among the useful columns of the fewest final steps that could hold a basis.
    recent: T,
    /// The most among all useful columns.
    most: T,
}

impl<T: Real> NoiseTiers<T> {
    pub fn new(gramian: &Gramian<T>) -> Self {
        let (schedule, candidates) = (gramian.schedule(), gramian.candidates());
        let (mut recent, mut most, mut slots) = (T::ZERO, T::ZERO, 0);
        for age in 0..schedule.horizon() {
            let step = schedule.step_of_age(age);
            for candidate in schedule.at_step(step).filter(|&c| candidates.is_useful(c)) {
                most = most.at_least(candidates.noise(candidate));
            }
            if slots < gramian.dimension() || recent == T::ZERO {
                recent = most;
            }
            slots += schedule.budget(step);
        }
        Self { recent, most }
    }

    /// The cap on noise in a tier. `None` if the tier before already let everything in.
    pub fn cap(&self, tier: u32) -> Option<T> {
        let before = (0..tier).fold(self.recent, |cap, _| cap * T::pick(GROWTH));
        let cap = if tier + 1 < TIERS { before * T::pick(GROWTH) } else { self.most };
        (tier < TIERS && (tier == 0 || before < self.most)).then_some(cap)
    }
}
