//! A pair of vectors for each candidate, brought up to date only when it is asked for.
//!
//! `updates` reads a pair as `[S phi | W^-1 phi]`, and `reductions` as
//! `[residual | coefficients]`. Both advance by logged steps; a stamp says how far a pair has come.

use crate::linalg::{Arena, Columns, Kernels, Lookup, Real};
use core::ops::Range;

/// The squared lengths of the two halves of a pair.
pub(super) struct Lengths<T> {
    pub first: T,
    pub second: T,
}

pub(super) struct Cache<'a, T> {
    pairs: Columns<'a, T>,
    lengths: &'a mut [[T; 2]],
    stamps: &'a mut [u32],
    /// The number of the next step.
    clock: u32,
    /// Pairs stamped before this are void.
    epoch: u32,
}

impl<'a, T: Real> Cache<'a, T> {
    pub fn new(stride: usize, count: usize, arena: &mut Arena<'a>) -> Self {
        Self {
            pairs: arena.dirty_columns(2 * stride, count),
            lengths: arena.take(count),
            stamps: arena.take(count),
            clock: 1,
            epoch: 1,
        }
    }

    #[inline]
    pub fn pair(&self, candidate: usize) -> &[T] {
        self.pairs.column(candidate)
    }

    #[inline]
    pub fn pair_mut(&mut self, candidate: usize) -> &mut [T] {
        self.pairs.column_mut(candidate)
    }

    pub fn pairs_mut(&mut self, first: usize, count: usize) -> &mut [T] {
        self.pairs.range_mut(first, count)
    }

    /// The same memory as columns of half a pair's length, for a tableau.
    #[inline]
    pub fn halves(&self, candidates: Range<usize>) -> &[T] {
        let stride = self.pairs.stride / 2;
        self.pairs.data.part(candidates.start * stride, candidates.len() * stride)
    }

    #[inline]
    pub fn halves_mut(&mut self, candidates: Range<usize>) -> &mut [T] {
        let stride = self.pairs.stride / 2;
        self.pairs.data.part_mut(candidates.start * stride, candidates.len() * stride)
    }

    /// In place of the lengths, a tableau keeps two products for each candidate.
    #[inline]
    pub fn halves_and_lengths(&mut self, candidates: Range<usize>) -> (&mut [T], &mut [[T; 2]]) {
        let (first, count, stride) = (candidates.start, candidates.len(), self.pairs.stride / 2);
        (
            self.pairs.data.part_mut(first * stride, count * stride),
            self.lengths.part_mut(first, count),
        )
    }

    #[inline]
    pub fn products(&self, candidates: Range<usize>) -> &[[T; 2]] {
        self.lengths.part(candidates.start, candidates.len())
    }

    /// The first half's length when the pair was last stamped, however long ago.
    #[inline]
    pub fn last_length(&self, candidate: usize) -> T {
        self.lengths.at(candidate)[0]
    }

    /// Voids every pair, and makes its last length infinite.
    pub fn forget_lengths(&mut self) {
        self.invalidate();
        self.lengths.fill([T::INFINITY; 2]);
    }

    /// Ends the use of the pairs.
    pub fn give_up_memory(&mut self) -> &'a mut [T] {
        core::mem::take(&mut self.pairs.data)
    }

    pub fn clock(&self) -> usize {
        self.clock as usize
    }

    /// Counts a step that every pair has yet to take.
    pub fn tick(&mut self) {
        self.clock += 1;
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
        self.lengths.put(candidate, kernels.dot_halves(pair, pair).into());
        self.stamps.put(candidate, self.clock);
    }

    #[inline]
    pub fn lengths(&self, candidate: usize) -> Lengths<T> {
        debug_assert_eq!(self.lag(candidate), 0);
        let [first, second] = self.lengths.at(candidate);
        Lengths { first, second }
    }
}
