//! Matrix operations that count their work. Every matrix has a row for each state of the loop.

use super::price;
use crate::linalg::{Columns, Kernels, Lookup, Product, Real, Stop, divide};

/// With fewer states and channels, no piece of work takes more than some milliseconds.
const LEAST_STOPPED_SIZE: usize = 128;
/// A product asks whether to stop after so many columns.
const BLOCK_COLUMNS: usize = LEAST_STOPPED_SIZE;

pub(super) struct CountedKernels<'a> {
    pub kernels: Kernels,
    pub work: u64,
    /// Once it is due, every operation is skipped and no matrix means anything.
    pub stop: Stop<'a>,
}

impl<'a> CountedKernels<'a> {
    /// `size` is that of the largest matrix.
    pub fn new(kernels: Kernels, size: usize, stop: Stop<'a>) -> Self {
        let stop = if size >= LEAST_STOPPED_SIZE { stop } else { Stop::never() };
        Self { kernels, work: 0, stop }
    }

    /// `out = left * right`, for as many columns as `right` holds.
    #[inline(never)]
    pub fn multiply<T: Real>(&mut self, out: &mut [T], left: &Columns<T>, right: &[T]) {
        let (rows, inner) = (left.stride, left.count());
        let columns = divide(right.len(), rows).0;
        let mut first = 0;
        while first < columns && !self.stop.is_due() {
            let block = BLOCK_COLUMNS.min(columns - first);
            let shape =
                Product { rows, inner, columns: block, right_stride: rows, out_stride: rows };
            let (out, right) = (out.cut_mut(first * rows).1, right.cut(first * rows).1);
            self.kernels.product(out, left.data, right, shape);
            first += block;
        }
        self.work += price::product(rows, inner, columns);
    }

    /// `matrix += factor * left * right'`. `spare` is as long as `left`.
    #[inline(never)]
    pub fn add_outer<T: Real>(
        &mut self,
        matrix: &mut Columns<T>,
        factor: T,
        (left, right): (&[T], &[T]),
        spare: &mut [T],
    ) {
        let count = matrix.count();
        let scaled = spare.part_mut(0, count);
        scaled.iter_mut().zip(right).for_each(|(to, &entry)| *to = factor * entry);
        if !self.stop.is_due() {
            self.kernels.rank_one(matrix.data, left, scaled);
        }
        self.work += price::update(left.len(), count);
    }

    /// `matrix += factor * other`.
    pub fn add<T: Real>(&mut self, matrix: &mut Columns<T>, factor: T, other: &Columns<T>) {
        self.kernels.axpy(matrix.data, factor, other.data);
    }

    /// `out = map * middle * map'`, for a symmetric `middle`. `spare` is overwritten.
    pub fn congruence<T: Real>(
        &mut self,
        out: &mut Columns<T>,
        map: &Columns<T>,
        middle: &Columns<T>,
        spare: &mut Columns<T>,
    ) {
        self.multiply(spare.data, map, middle.data);
        spare.transpose();
        self.multiply(out.data, map, spare.data);
        out.mirror();
    }
}
