//! The effect of a small change of schedule on the level, without making it.
//!
//! With `b = |z_v|^2`, `a = |z_u|^2` and `c = z_u'z_v`, swapping `u` for `v` multiplies `det M` by
//! `(1 - a)(1 + b) + c^2`. Longer moves eliminate one column at a time in the same way.

use super::engine::Gramian;
use super::price;
use super::updates::Whitened;
use crate::linalg::{Lookup, Real, Tolerance};
use crate::model::Cost;
use core::ops::Range;

/// Below this, two terms of the series give `ln(1 + x)` to eight digits.
const SERIES_RANGE: f64 = 0.03;
/// A move that leaves less than this share of `det M` counts as losing the rank.
const LEAST_DETERMINANT: f64 = 1e-6;
/// Under `Tr`, no move may raise the squared blur of the whole schedule past this, which keeps
/// it well within what `assess` trusts.
const RECKLESS_BLUR: Tolerance = Tolerance { single: 1e-7, double: 1e-13 };
/// The units of rounding in a leverage that no update has touched.
const FRESH_ROUNDING: f64 = 16.0;
/// A move stands if the level is this near what was predicted: the digits that `f32` scores keep.
const PREDICTION_ERROR: f64 = 1e-3;

/// What became of a move.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Commit {
    Kept,
    /// Rounding had misled the prediction.
    Undone,
}

/// Two terms of the series of `ln(1 + x)`. They are within 1% of it for `x` from -0.6 to 1.5, and rise with `x`.
#[inline]
pub(super) fn rough_ln_1p<T: Real>(x: T) -> T {
    let t = x / (T::TWO + x);
    (t + t) * (T::ONE + t * t * T::of(1.0 / 3.0))
}

/// `ln(1 + x)`, accurate for tiny `x`. A result outside `wanted` may be understated in size.
#[inline]
pub(super) fn ln_1p<T: Real>(x: T, wanted: Range<T>) -> T {
    let t = x / (T::TWO + x);
    if x.abs() < T::of(SERIES_RANGE) || !wanted.contains(&(t + t)) {
        rough_ln_1p(x)
    } else {
        (T::ONE + x).at_least(T::ZERO).ln()
    }
}

impl<T: Real> Gramian<'_, T> {
    /// The change of level when `det M` grows by the share `growth`, `Tr(M^-1)` by `trace` and
    /// `Tr(W)` by `power`. Infinite if `M` would be singular. A change above `enough` is only
    /// approximate, which saves a logarithm.
    #[inline]
    fn change(&self, growth: T, trace: T, power: T, enough: T) -> T {
        let share = trace / self.trace;
        if !(growth > T::of(LEAST_DETERMINANT) - T::ONE && share.is_finite()) {
            return T::INFINITY;
        }
        // Cancellation can overstate a fall of many digits, which is then merely a large one.
        let share = share.at_least(T::EPSILON - T::ONE);
        match self.cost {
            Cost::TrInv => ln_1p(share, -T::INFINITY..enough),
            Cost::Logdet => {
                let count = T::count(self.dimension);
                -ln_1p(growth, -enough * count..T::INFINITY) / count
            }
            Cost::LambdaMin => -ln_1p(
                -share / ((T::ONE + share) * (T::ONE + self.shift * self.trace)),
                -enough..T::INFINITY,
            ),
            Cost::Tr => {
                // This cost does not mind a nearly singular `W`, but the proof of rank does.
                let blur = self.power * T::EPSILON * (T::EPSILON * self.spread) * (T::ONE + share);
                let is_reckless = share > T::ZERO && blur > T::pick(RECKLESS_BLUR);
                if is_reckless {
                    T::INFINITY
                } else {
                    -ln_1p(power / self.power, -enough..T::INFINITY)
                }
            }
        }
    }

    /// `1 - |z_u|^2`, exactly zero where only rounding keeps it from being so. Under a shift it can
    /// be negative.
    #[inline]
    fn redundancy(&self, u: usize, leverage: T) -> T {
        let rest = T::ONE - leverage;
        let rounding = (self.drift + T::of(FRESH_ROUNDING)) * T::EPSILON;
        if rest.abs() > rounding && rest * rest > self.blur(u) { rest } else { T::ZERO }
    }

    /// The leverages of the schedule's columns add up to `n`. This is the mean of one, weighted by
    /// itself: 1 if only a basis matters, and `n` over their number if all matter alike.
    pub fn tightness(&mut self) -> T {
        let mut sum = T::ZERO;
        for candidate in 0..self.schedule.candidates() {
            if self.schedule.is_on(candidate) {
                let leverage = self.refresh(candidate).leverage;
                sum += leverage * leverage;
            }
        }
        sum / T::count(self.dimension)
    }

    /// What turning `v` on gains, in a measure that ranks as the cost does.
    #[inline]
    pub fn gain(&mut self, v: usize) -> T {
        if self.cost == Cost::Tr {
            return self.candidates.power(v);
        }
        let Whitened { leverage, energy } = self.refresh(v);
        if self.cost == Cost::Logdet { leverage } else { energy / (T::ONE + leverage) }
    }

    /// A bound on `gain` that needs no whitening.
    #[inline]
    pub fn gain_ceiling(&self, v: usize) -> T {
        let leverage = self.candidates.size(v) * self.spread;
        match self.cost {
            Cost::Tr => self.candidates.power(v),
            Cost::Logdet => leverage,
            _ => self.trace * leverage.at_most(T::ONE),
        }
    }

    /// Begins a run in which columns are only turned on. Leverages then only fall.
    pub fn begin_growth(&mut self) {
        self.cache.forget_lengths();
    }

    /// Within such a run, a bound on `gain` from the last leverage `b`: the energy is at most `b` times
    /// the largest eigenvalue of `M^-1`.
    #[inline]
    pub fn gain_ceiling_in_growth(&self, v: usize) -> T {
        let leverage = self.cache.last_length(v);
        match self.cost {
            Cost::Logdet => leverage,
            Cost::TrInv => self.trace.at_most(T::ONE / self.slack) / (T::ONE + T::ONE / leverage),
            Cost::Tr | Cost::LambdaMin => T::INFINITY,
        }
    }

    /// The `gain` that would change the level by about 1.
    pub fn gain_unit(&self) -> T {
        match self.cost {
            Cost::Tr => self.power,
            Cost::Logdet => T::count(self.dimension),
            _ => self.trace,
        }
    }

    /// The change of level from turning `v` on and `u` off.
    #[inline]
    pub fn swap_change(&mut self, v: usize, u: usize, enough: T) -> T {
        let Whitened { leverage: b, energy: energy_v } = self.refresh(v);
        let Whitened { leverage: a, energy: energy_u } = self.refresh(u);
        let (c, cross) = self.kernels.dot_halves(self.cache.pair(u), self.cache.pair(v));
        let rest = self.redundancy(u, a);
        let ratio = rest * (T::ONE + b) + c * c;
        let growth = if rest != T::ZERO { b * rest - a + c * c } else { ratio - T::ONE };
        let trace = ((T::ONE + b) * energy_u - rest * energy_v - (c + c) * cross) / ratio;
        self.work += price::swap(self.root.stride);
        self.change(growth, trace, self.candidates.power(v) - self.candidates.power(u), enough)
    }

    /// The same for `Tr`, whatever becomes of the rank.
    pub fn power_change(&self, v: usize, u: usize) -> T {
        let share = (self.candidates.power(v) - self.candidates.power(u)) / self.power;
        -ln_1p(share, -T::INFINITY..T::INFINITY)
    }

    /// The change of level from turning the first two candidates on and the last two off.
    pub fn trade_change(&mut self, trade: [usize; 4], enough: T) -> T {
        // Entry `4 i + j`, for `j <= i`, of `diag(1, 1, -1, -1) + Z'Z` and of `Y'Y`.
        let (p, g): (&mut [T], &mut [T]) = (&mut [T::ZERO; 16], &mut [T::ZERO; 16]);
        let mut power = T::ZERO;
        for (i, &candidate) in trade.iter().enumerate() {
            let Whitened { leverage, energy } = self.refresh(candidate);
            let added = self.candidates.power(candidate);
            p.put(
                5 * i,
                if i < 2 { T::ONE + leverage } else { -self.redundancy(candidate, leverage) },
            );
            g.put(5 * i, energy);
            power += if i < 2 { added } else { -added };
            for j in 0..i {
                let (z, y) = self
                    .kernels
                    .dot_halves(self.cache.pair(candidate), self.cache.pair(trade.at(j)));
                p.put(4 * i + j, z);
                g.put(4 * i + j, y);
            }
        }
        self.work += price::trade(self.root.stride);
        let (mut ratio, mut trace) = (T::ONE, T::ZERO);
        for k in 0..4 {
            let (pivot, energy) = (p.at(5 * k), g.at(5 * k));
            if (pivot > T::ZERO) != (k < 2) {
                return T::INFINITY;
            }
            let reciprocal = T::ONE / pivot;
            ratio *= pivot;
            trace -= energy * reciprocal;
            for i in k + 1..4 {
                for j in k + 1..i + 1 {
                    let (ij, ik, jk) = (4 * i + j, 4 * i + k, 4 * j + k);
                    let (along_i, along_j) = (p.at(ik) * reciprocal, p.at(jk) * reciprocal);
                    p.put(ij, p.at(ij) - along_i * p.at(jk));
                    g.put(
                        ij,
                        g.at(ij) + along_i * (along_j * energy - g.at(jk)) - along_j * g.at(ik),
                    );
                }
            }
        }
        self.change(ratio - T::ONE, trace, power, enough)
    }

    /// Makes a move whose change was predicted, and takes it back if the prediction was wrong.
    pub fn commit(&mut self, candidates: &[usize], predicted: T) -> Commit {
        let allowed = self.level() + predicted.at_least(T::ZERO) * T::TWO + T::of(PREDICTION_ERROR);
        if self.toggle(candidates).is_ok() && self.level() <= allowed {
            return Commit::Kept;
        }
        self.undo(candidates);
        Commit::Undone
    }
}
