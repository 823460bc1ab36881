//! The caller's threads, and the work on whole matrices that they share.
//!
//! A part is always the same run of columns, and its sums have a fixed order, so the answer does
//! not depend on who runs which part.

use crate::linalg::{Columns, Kernels, Lookup, Product, Real};
use crate::model::Sparse;

/// The columns of a part: as many as the product kernel keeps in cache.
pub(super) const PART: usize = 48;

/// The work on one part: it gets the part's number, and its runs of output and of scratch.
pub type PartTask<'t, T> = &'t (dyn Fn(usize, &mut [T], &mut [T]) + Sync);

/// Threads that a solve may use.
pub trait Crew<T> {
    /// Cuts `output` and `scratch` into runs of `length`, and calls `task` with the number of each
    /// pair of runs. The calls may overlap in time, and all have returned when this does.
    fn share(&self, output: &mut [T], scratch: &mut [T], length: usize, task: PartTask<T>);
}

/// The calling thread alone.
pub struct Alone;

impl<T: Real> Crew<T> for Alone {
    fn share(&self, output: &mut [T], scratch: &mut [T], length: usize, task: PartTask<T>) {
        for (part, (output, scratch)) in
            output.runs_mut(length).zip(scratch.runs_mut(length)).enumerate()
        {
            task(part, output, scratch);
        }
    }
}

/// Every matrix here has a whole number of parts, and is zero beyond its `states` columns.
pub(super) struct ParallelKernels<'a, T> {
    pub kernels: Kernels,
    pub crew: &'a dyn Crew<T>,
    pub scratch: &'a mut [T],
}

impl<T: Real> ParallelKernels<'_, T> {
    /// `sum += left * right` for each of `terms`, over the first `inner` columns of `left`.
    pub fn add_products(
        &mut self,
        sum: &mut Columns<T>,
        terms: &[(&Columns<T>, &Columns<T>)],
        inner: usize,
    ) {
        let (kernels, rows) = (self.kernels, sum.stride);
        self.crew.share(sum.data, self.scratch, PART * rows, &|part, sum, product| {
            for (left, right) in terms {
                let shape = Product {
                    rows,
                    inner,
                    columns: PART,
                    right_stride: right.stride,
                    out_stride: rows,
                };
                kernels.product(product, left.data, right.range(part * PART, PART), shape);
                kernels.axpy(sum, T::ONE, product);
            }
        });
    }

    /// `out = S' X S`.
    pub fn congruence(&mut self, out: &mut Columns<T>, x: &Columns<T>, s: Sparse<T>) {
        let (kernels, rows) = (self.kernels, out.stride);
        self.crew.share(out.data, self.scratch, PART * rows, &|part, out, scratch| {
            for (group, out) in out.runs_mut(4 * rows).enumerate() {
                // Four columns of `X S` are laid side by side, so that an entry of `S'` acts on all.
                let (column, rest) = scratch.cut_mut(rows);
                let abreast = rest.part_mut(0, 4 * rows).as_chunks_mut::<4>().0;
                for lane in 0..4 {
                    column.fill(T::ZERO);
                    for (index, value) in s.column(part * PART + 4 * group + lane) {
                        kernels.axpy(column, value, x.column(index));
                    }
                    abreast
                        .iter_mut()
                        .zip(&*column)
                        .for_each(|(four, &entry)| four.put(lane, entry));
                }
                for row in 0..s.columns() {
                    let mut sums = [T::ZERO; 4];
                    for (index, value) in s.column(row) {
                        sums.iter_mut()
                            .zip(abreast.at(index))
                            .for_each(|(sum, entry)| *sum += value * entry);
                    }
                    sums.iter()
                        .enumerate()
                        .for_each(|(lane, &sum)| out.put(lane * rows + row, sum));
                }
            }
        });
    }
}
