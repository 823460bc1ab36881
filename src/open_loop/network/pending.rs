//! Low-rank updates that wait, so that many are applied in one matrix product.
//!
//! An update by the vectors `l` and `f` and the factor `k` takes `k l l'` from a first matrix, and
//! `k (f l' + l f')` from a second.

use super::crew::ParallelKernels;
use crate::linalg::{Arena, Columns, Kernels, Lookup, Real};

/// More would make each column that is fetched dearer, and fewer each product less efficient.
pub(super) const CAPACITY: usize = 48;

/// One kind of vector: as columns, and as rows times `-k`.
struct Vectors<'a, T> {
    columns: Columns<'a, T>,
    rows: Columns<'a, T>,
}

pub(super) struct Pending<'a, T> {
    kernels: Kernels,
    count: usize,
    l: Vectors<'a, T>,
    f: Vectors<'a, T>,
    product: &'a mut [T],
}

impl<'a, T: Real> Pending<'a, T> {
    pub fn new((stride, width): (usize, usize), kernels: Kernels, arena: &mut Arena<'a>) -> Self {
        let mut vectors = || Vectors {
            columns: arena.columns(stride, CAPACITY),
            rows: arena.columns(CAPACITY, width),
        };
        Self { kernels, count: 0, l: vectors(), f: vectors(), product: arena.take(stride) }
    }

    pub fn is_full(&self) -> bool {
        self.count == CAPACITY
    }

    pub fn clear(&mut self) {
        self.count = 0;
    }

    /// `f` is empty if there is no second matrix.
    pub fn push(&mut self, l: &[T], f: &[T], factor: T) {
        for (kept, vector) in [(&mut self.l, l), (&mut self.f, f)] {
            kept.columns.column_mut(self.count).part_mut(0, vector.len()).assign(vector);
            kept.rows
                .iter_mut()
                .zip(vector)
                .for_each(|(row, &entry)| row.put(self.count, -factor * entry));
        }
        self.count += 1;
    }

    /// Adds `weight` times what the updates do to a column of the first matrix, and of the second
    /// unless that is empty.
    pub fn correct(&mut self, column: usize, weight: T, first: &mut [T], second: &mut [T]) {
        let Self { kernels, count, l, f, product } = self;
        let mut add = |sum: &mut [T], left: &Vectors<T>, right: &Vectors<T>| {
            if *count > 0 && !sum.is_empty() {
                kernels.combine(
                    product,
                    left.columns.data,
                    right.rows.column(column).part(0, *count),
                );
                kernels.axpy(sum, weight, product);
            }
        };
        add(first, l, l);
        add(second, l, f);
        add(second, f, l);
    }

    pub fn apply(
        &mut self,
        parallel: &mut ParallelKernels<T>,
        first: &mut Columns<T>,
        second: Option<&mut Columns<T>>,
    ) {
        let (l, f, count) = (&self.l, &self.f, core::mem::take(&mut self.count));
        if count == 0 {
            return;
        }
        parallel.add_products(first, &[(&l.columns, &l.rows)], count);
        if let Some(second) = second {
            parallel.add_products(second, &[(&l.columns, &f.rows), (&f.columns, &l.rows)], count);
        }
    }
}
