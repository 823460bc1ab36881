//! A pair of vectors for each candidate, brought up to date only when it is asked for.
//!
//! The Gramian keeps `[S phi | W^-1 phi]` here, and the search for a basis keeps
//! `[residual | coefficients]`. Both advance by logged steps; a stamp says how far a pair has come.

use crate::linalg::{Arena, Columns, Kernels, Lookup, Real};

pub(crate) struct Cache<'a, T> {
    pub pairs: Columns<'a, T>,
    /// The squared lengths of the two halves of each pair.
    norms: &'a mut [[T; 2]],
    stamps: &'a mut [u32],
    /// The number of the next step.
    pub clock: u32,
    /// Pairs stamped before this are void.
    epoch: u32,
}

impl<'a, T: Real> Cache<'a, T> {
    pub fn new(stride: usize, count: usize, arena: &mut Arena<'a>) -> Self {
        Self {
            pairs: arena.dirty_columns(2 * stride, count),
            norms: arena.take(count),
            stamps: arena.take(count),
            clock: 1,
            epoch: 1,
        }
    }

    pub fn invalidate(&mut self) {
        if self.clock > u32::MAX / 2 {
            self.stamps.fill(0);
            self.clock = 0;
        }
        self.clock += 1;
        self.epoch = self.clock;
    }

    /// The steps that a pair has missed; `usize::MAX` if it is void.
    #[inline]
    pub fn lag(&self, candidate: usize) -> usize {
        let stamp = self.stamps.at(candidate);
        if stamp < self.epoch { usize::MAX } else { (self.clock - stamp) as usize }
    }

    /// Records that a pair is up to date.
    #[inline]
    pub fn stamp(&mut self, kernels: Kernels, candidate: usize) {
        let pair = self.pairs.column(candidate);
        self.norms.put(candidate, kernels.dot_halves(pair, pair).into());
        self.stamps.put(candidate, self.clock);
    }

    #[inline]
    pub fn norms(&self, candidate: usize) -> [T; 2] {
        debug_assert_eq!(self.lag(candidate), 0);
        self.norms.at(candidate)
    }
}
