//! Which columns may be turned on. This is what keeps the huge early columns of an unstable
//! plant, whose noise would drown its weak directions, out of a schedule.

use super::engine::Gramian;
use crate::linalg::{Real, Tolerance};

/// A column that is blurred by less than this, squared, leaves the cost most of its digits.
const HARMLESS_BLUR: Tolerance = Tolerance { single: 1e-5, double: 1e-7 };
/// Scores of a column that is blurred by more than this, squared, mean nothing.
const BLUR_LIMIT: f64 = 1e-3;
/// Once a column of unit noise is blurred by more than this, squared, `M` is down to the noise.
const DROWNING_BLUR: f64 = 1e-4;
/// Columns with errors up to four times those of the basis count as its kind.
const NOISE_ALLOWANCE: f64 = 16.0;
/// Shedding halves the error of the noisiest column.
const SHED_SHARE: f64 = 0.25;

impl<T: Real> Gramian<'_, T> {
    /// The squared error in `z` that a column's noise can cause.
    #[inline]
    pub(super) fn most_blur(&self, candidate: usize) -> T {
        self.candidates.noise(candidate) * T::EPSILON * (T::EPSILON * self.spread)
    }

    /// The same, or less if `clear_noise` has found the noise harmless.
    #[inline]
    pub fn blur(&self, candidate: usize) -> T {
        let (most, harmless) = (self.most_blur(candidate), T::pick(HARMLESS_BLUR));
        let is_cleared = most > harmless && self.candidates.noise(candidate) <= self.noise_cleared;
        if is_cleared { harmless } else { most }
    }

    /// Whether the weakest directions of `M` are lost in the noise of an ordinary column.
    #[inline]
    pub fn is_drowned(&self) -> bool {
        self.spread * T::EPSILON * T::EPSILON > T::of(DROWNING_BLUR)
    }

    /// Looks closer at the columns of `step` that their noise would bar. In a chain of integrators
    /// that lies in the states that have grown, which the whitener magnifies least.
    pub fn clear_noise(&mut self, step: usize) {
        let useful = self.schedule.at_step(step).filter(|&c| self.candidates.is_useful(c));
        let barred = useful.filter(|&c| self.blur(c) > T::pick(HARMLESS_BLUR));
        let noise = barred.fold(T::ZERO, |most, c| most.at_least(self.candidates.noise(c)));
        if noise == T::ZERO || self.has_slack() {
            return;
        }
        let mut blur = T::ZERO;
        for (column, &worst) in self.whitener.iter().zip(self.candidates.worst_errors()) {
            let error = (worst * worst).at_most(noise) * T::EPSILON;
            blur += error * (T::EPSILON * self.kernels.norm_squared(column));
        }
        if blur <= T::pick(HARMLESS_BLUR) {
            self.noise_cleared = noise;
        }
    }

    /// Bars every column with more noise than `cap`.
    pub fn cap_noise(&mut self, cap: T) {
        self.noise_cap = cap;
        self.noise_cleared = T::ZERO;
    }

    /// Admits columns as noisy as those of the current schedule, even if they blur the scores.
    pub fn accept_present_noise(&mut self) {
        let noise = self.schedule.active().map(|candidate| self.candidates.noise(candidate));
        self.noise_cleared = T::ZERO;
        self.noise_needed = noise.fold(T::ZERO, T::at_least) * T::of(NOISE_ALLOWANCE);
    }

    /// Caps the noise at what the current schedule needs, or what its `spread` makes harmless.
    pub fn cap_noise_near_present(&mut self, spread: T) {
        self.accept_present_noise();
        let harmless = T::pick(HARMLESS_BLUR) / (spread * T::EPSILON) / T::EPSILON;
        self.noise_cap = self.noise_needed.at_least(harmless);
    }

    /// Turns off the noisiest columns, unless the basis needed such ones. Says whether it did.
    pub fn shed_noise(&mut self) -> bool {
        let noise = self.schedule.active().map(|candidate| self.candidates.noise(candidate));
        let cap = noise.fold(T::ZERO, T::at_least) * T::of(SHED_SHARE);
        let may_shed =
            cap.is_finite() && cap > self.noise_needed && !self.schedule.limits_switches();
        for candidate in (0..self.schedule.candidates()).filter(|_| may_shed) {
            if self.schedule.is_on(candidate) && self.candidates.noise(candidate) > cap {
                self.schedule.toggle(&[candidate]);
            }
        }
        may_shed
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
