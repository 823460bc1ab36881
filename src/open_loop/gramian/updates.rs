//! Keeping `M` and the candidates' pairs `[z | y]` in step with a changing schedule.

use super::cache::Lengths;
use super::engine::{Gramian, log_length};
use super::price;
use crate::linalg::{Lookup, Product, Real, Singular, Tolerance, divide};
use core::ops::Range;

/// The drift at which to refactor. Scores then keep about nine digits in `f64` and three in `f32`.
const DRIFT_LIMIT: Tolerance = Tolerance { single: 4e3, double: 4e6 };

/// An update would lose too many digits.
struct Inaccurate;

/// The squared lengths of a candidate's pair.
#[derive(Clone, Copy)]
pub(crate) struct Whitened<T> {
    /// `|z|^2 = phi' M^-1 phi`.
    pub leverage: T,
    /// `|y|^2 = phi' M^-2 phi`.
    pub energy: T,
}

impl<T: Real> Gramian<'_, T> {
    /// Brings one candidate's pair up to date.
    #[inline]
    pub fn refresh(&mut self, candidate: usize) -> Whitened<T> {
        debug_assert_eq!(self.fingerprint, self.schedule.fingerprint());
        if self.cache.lag(candidate) > 0 {
            self.refresh_range(candidate..candidate + 1);
        }
        let Lengths { first, second } = self.cache.lengths(candidate);
        Whitened { leverage: first, energy: second }
    }

    /// Brings neighbouring pairs up to date: by the log, or afresh and in blocks.
    pub fn refresh_range(&mut self, range: Range<usize>) {
        let (mut next, logged) = (range.start, log_length(self.root.stride));
        while next < range.end {
            let stale = (next..range.end).take_while(|&c| self.cache.lag(c) > logged).count();
            if stale > 0 {
                self.whiten(next, stale);
            } else {
                self.catch_up(next);
            }
            next += stale.max(1);
        }
    }

    fn catch_up(&mut self, candidate: usize) {
        let (lag, length) = (self.cache.lag(candidate), log_length(self.root.stride));
        if lag == 0 {
            return;
        }
        let first = divide(self.cache.clock() - lag, length).1;
        let before_wrap = lag.min(length - first);
        let pair = self.cache.pair_mut(candidate);
        self.kernels.replay(pair, self.log.range(first, before_wrap));
        if before_wrap < lag {
            self.kernels.replay(pair, self.log.range(0, lag - before_wrap));
        }
        self.cache.stamp(self.kernels, candidate);
        self.work += price::replaying(lag + 1, self.root.stride);
    }

    /// The scoring kernel: `z = S phi` and `y = S'z` for a run of candidates, as two products.
    fn whiten(&mut self, first: usize, count: usize) {
        let (rows, inner) = (self.root.stride, self.dimension);
        let mut done = 0;
        while done < count {
            let (start, columns) = (first + done, (count - done).min(inner));
            let z = self.factor.lend_square();
            let shape = Product { rows, inner, columns, right_stride: rows, out_stride: rows };
            let phi = self.candidates.columns(start, columns);
            self.kernels.product(z.data, self.whitener.data, phi, shape);
            let y = self.cache.pairs_mut(start, columns).cut_mut(rows).1;
            let into_pairs = Product { out_stride: 2 * rows, ..shape };
            self.kernels.product(y, self.root.data, z.data, into_pairs);
            for (candidate, z) in (start..start + columns).zip(z.iter()) {
                self.cache.pair_mut(candidate).part_mut(0, rows).assign(z);
                self.cache.stamp(self.kernels, candidate);
            }
            done += columns.max(1);
        }
        self.work += count as u64 * price::whitening(rows, inner);
    }

    /// Potter's update of `M` by `sign` times a candidate's `phi phi'`.
    fn update(&mut self, candidate: usize, sign: T) -> Result<(), Inaccurate> {
        let ratio = T::ONE + sign * self.refresh(candidate).leverage;
        let magnification = ratio.at_least(T::ONE / ratio);
        if !(ratio > T::ZERO && self.drift + magnification < T::pick(DRIFT_LIMIT)) {
            return Err(Inaccurate);
        }
        let root_ratio = ratio.root();
        let alpha = -sign / (root_ratio * (T::ONE + root_ratio));
        let (stride, pair) = (self.root.stride, self.cache.pair(candidate));
        let (z, y) = pair.cut(stride);
        self.temporary.iter_mut().zip(z).for_each(|(to, &z)| *to = alpha * z);
        self.trace = self.kernels.rank_one(self.root.data, y, self.temporary);
        for ((to, &y), &unit) in self.temporary.iter_mut().zip(y).zip(self.propagator.units()) {
            *to = alpha * y * unit;
        }
        self.spread = self.kernels.rank_one(self.whitener.data, z, self.temporary);

        let entry = self.log.column_mut(divide(self.cache.clock(), log_length(stride)).1);
        let (vectors, factors) = entry.cut_mut(pair.len());
        vectors.assign(pair);
        factors.assign(&[alpha, -sign / ratio, T::ZERO, T::ZERO]);
        self.cache.tick();
        self.drift += magnification;
        self.log_det += ratio.ln();
        self.power += sign * self.candidates.power(candidate);
        self.work += price::updating(stride);
        Ok(())
    }

    /// Toggles `candidates` in order, so list those that turn on first. If the new schedule is
    /// singular, the engine needs a `refactor` of another before it scores again.
    pub fn toggle(&mut self, candidates: &[usize]) -> Result<(), Singular> {
        let mut updated = Ok(());
        for &candidate in candidates {
            let on = !self.schedule.is_on(candidate);
            let sign = if on { T::ONE } else { -T::ONE };
            updated = updated.and_then(|()| self.update(candidate, sign));
            self.toggle_negligible(&[candidate]);
        }
        updated.or_else(|Inaccurate| self.refactor())
    }

    /// Toggles candidates that are too small to change `M`.
    pub fn toggle_negligible(&mut self, candidates: &[usize]) {
        self.schedule.toggle(candidates);
        self.fingerprint = self.schedule.fingerprint();
    }

    /// Takes back a `toggle`, whether or not it left the schedule singular.
    pub fn undo(&mut self, candidates: &[usize]) {
        self.schedule.toggle(candidates);
        // The schedule is the one that the engine held before.
        _ = self.refactor();
    }
}
