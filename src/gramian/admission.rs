//! Which columns may be turned on. This is what keeps the huge early columns of an unstable
//! plant, whose noise would drown its weak directions, out of a schedule.

use super::engine::Gramian;
use crate::linalg::{Real, Tolerance};

/// A column that is blurred by less than this, squared, leaves the cost most of its digits.
const HARMLESS_BLUR: Tolerance = Tolerance { single: 1e-5, double: 1e-7 };
/// Scores of a column that is blurred by more than this, squared, mean nothing.
const BLUR_LIMIT: f64 = 1e-3;
/// Columns with errors up to four times those of the basis count as its kind.
const NOISE_ALLOWANCE: f64 = 16.0;

impl<T: Real> Gramian<'_, T> {
    /// The squared error in `z` that a column's noise can cause.
    #[inline]
    pub fn blur(&self, candidate: usize) -> T {
        self.candidates.noise(candidate) * T::EPSILON * (T::EPSILON * self.spread)
    }

    /// Bars every column with more noise than `cap`.
    pub fn cap_noise(&mut self, cap: T) {
        self.noise_cap = cap;
    }

    /// Admits columns as noisy as those of the current schedule, even if they blur the scores.
    pub fn accept_present_noise(&mut self) {
        let noise = self.schedule.active().map(|candidate| self.candidates.noise(candidate));
        self.noise_needed = noise.fold(T::ZERO, T::at_least) * T::of(NOISE_ALLOWANCE);
    }

    /// Caps the noise at what the current schedule needs, or what its `spread` makes harmless.
    pub fn cap_noise_near_present(&mut self, spread: T) {
        self.accept_present_noise();
        let harmless = T::pick(HARMLESS_BLUR) / (spread * T::EPSILON) / T::EPSILON;
        self.noise_cap = self.noise_needed.at_least(harmless);
    }

    #[inline]
    pub fn is_within_cap(&self, candidate: usize) -> bool {
        self.candidates.noise(candidate) <= self.noise_cap
    }

    /// Whether turning `candidate` on leaves the cost trustworthy.
    #[inline]
    pub fn admits(&self, candidate: usize) -> bool {
        let is_needed = self.candidates.noise(candidate) <= self.noise_needed;
        let limit = if is_needed { T::of(BLUR_LIMIT) } else { T::pick(HARMLESS_BLUR) };
        // Under slack the whitener is no guide, and the cap alone decides.
        self.is_within_cap(candidate) && (self.blur(candidate) <= limit || self.has_slack())
    }

    /// Whether `candidate` is on and its scores mean something.
    #[inline]
    pub fn is_movable(&self, candidate: usize) -> bool {
        self.schedule.is_on(candidate) && self.blur(candidate) < T::of(BLUR_LIMIT)
    }
}
