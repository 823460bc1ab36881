//! The triangular factor `R` of `W = sum of v v'`, from a Householder QR of the stacked `v'`.
//!
//! `W` is never formed. Pivoting on both rows and columns (Powell and Reid) keeps each row's
//! error in proportion to that row, however much the rows differ in size. Rows are absorbed in
//! chunks, so the memory is `O(n^2)` for any number of them.

use super::arena::Arena;
use super::columns::{Columns, padded};
use super::jacobi::{self, Sweep};
use super::real::Real;
use super::simd::Kernels;
use super::slices::Lookup;
use super::stop::Stop;

/// What starting one reflection of one column costs, in entries of that column.
const REFLECTION_OVERHEAD: u64 = 24;
/// The same for one column of a triangular solve.
const SOLVE_OVERHEAD: u64 = 16;

/// A matrix that must be positive definite or invertible is not, in this precision.
#[derive(Debug)]
pub(crate) struct Singular;

pub(crate) struct Factor<'a, T> {
    kernels: Kernels,
    size: usize,
    /// The rows that wait: one column for each coordinate, then the reflector. Between `finish`
    /// and `resume` none wait, and the memory serves as one `Idle` view at a time.
    pending: Columns<'a, T>,
    height: usize,
    /// Column `k` holds row `k` of `R`, in the original order of the coordinates.
    rows: Columns<'a, T>,
    /// `order[k]` is the coordinate on the diagonal of row `k`.
    order: &'a mut [u32],
    /// The waiting row that each reflection gathered its column into.
    pivot_rows: &'a mut [u32],
    /// The squared length of what is left of each coordinate's column.
    norms: &'a mut [T],
    work: u64,
}

/// The memory of the waiting rows, while none wait.
struct Idle<'s, T> {
    square: Columns<'s, T>,
    vector: &'s mut [T],
}

impl<'s, T: Real> Idle<'s, T> {
    fn of(pending: &'s mut Columns<T>, size: usize) -> Self {
        let stride = padded(size);
        let (data, rest) = pending.data.cut_mut(stride * size);
        Self { square: Columns { data, stride }, vector: rest.part_mut(0, size) }
    }
}

impl<'a, T: Real> Factor<'a, T> {
    pub fn new(size: usize, kernels: Kernels, arena: &mut Arena<'a>) -> Self {
        let stride = padded(size);
        // Each chunk repeats `R`, which is then under a third of its rows.
        let chunk_height = 3 * (stride + 4);
        Self {
            kernels,
            size,
            pending: arena.columns(chunk_height, size + 1),
            height: 0,
            rows: arena.columns(stride, size),
            order: arena.take(size),
            pivot_rows: arena.take(size),
            norms: arena.take(size),
            work: 0,
        }
    }

    /// The multiply-adds since this was last asked.
    pub fn take_work(&mut self) -> u64 {
        core::mem::take(&mut self.work)
    }

    /// Starts again from `W = 0`.
    pub fn clear(&mut self) {
        self.height = 0;
    }

    /// The number of a new row, which then counts towards `W`.
    fn next_row(&mut self) -> usize {
        if self.height == self.pending.stride {
            self.finish();
            self.resume();
        }
        self.height += 1;
        self.height - 1
    }

    /// Adds `weight^2 v v'`.
    pub fn push(&mut self, v: &[T], weight: T) {
        let (row, mut entries) = (self.next_row(), v.part(0, self.size).iter());
        for column in self.pending.iter_mut() {
            let Some(&entry) = entries.next() else { return };
            column.put(row, entry * weight);
        }
    }

    /// Adds `root^2` to one diagonal entry.
    pub fn push_diagonal(&mut self, coordinate: usize, root: T) {
        let row = self.next_row();
        self.pending.iter_mut().for_each(|column| column.put(row, T::ZERO));
        self.pending.put(row, coordinate, root);
    }

    /// Lets more rows follow a `finish`.
    pub fn resume(&mut self) {
        for (coordinate, column) in self.pending.iter_mut().take(self.size).enumerate() {
            for (entry, row) in column.iter_mut().zip(self.rows.iter()) {
                *entry = row.at(coordinate);
            }
        }
        self.height = self.size;
    }

    /// Reduces the waiting rows to `R`.
    pub fn finish(&mut self) {
        let (size, kernels, height) = (self.size, self.kernels, padded(self.height));
        let stride = self.pending.stride;
        self.work += (size * size) as u64 * (height as u64 + REFLECTION_OVERHEAD) * 3 / 2;
        self.rows.data.fill(T::ZERO);
        let (columns, reflector) = self.pending.split(size);
        let reflector = reflector.part_mut(0, height);
        for (coordinate, column) in columns.runs_mut(stride).enumerate() {
            column.part_mut(self.height, height - self.height).fill(T::ZERO);
            self.norms.put(coordinate, kernels.norm_squared(column.part(0, height)));
            self.order.put(coordinate, coordinate as u32);
        }
        for (k, row_of_r) in self.rows.iter_mut().enumerate() {
            let remaining = self.order.part_mut(k, size - k);
            let pivot = bring_largest_forward(remaining, self.norms);
            let norm = self.norms.at(pivot).root();
            if norm * norm < T::MIN_NORMAL {
                return;
            }
            let pivot_column = columns.part_mut(pivot * stride, height);
            let row = position_of_largest(pivot_column.iter().map(|entry| entry.abs()));
            let lead = pivot_column.at(row);
            let diagonal = if lead < T::ZERO { norm } else { -norm };
            pivot_column.put(row, lead - diagonal);
            reflector.assign(pivot_column);
            row_of_r.put(pivot, diagonal);
            self.pivot_rows.put(k, row as u32);
            let scale = T::ONE / (norm * (norm + lead.abs()));
            for &coordinate in remaining.cut(1).1 {
                let column = columns.part_mut(coordinate as usize * stride, height);
                let (entry, rest) = kernels.reflect(column, reflector, scale, row);
                row_of_r.put(coordinate as usize, entry);
                self.norms.put(coordinate as usize, rest);
            }
        }
    }

    /// `ln det W`.
    pub fn log_det(&self) -> T {
        let rows = self.rows.iter().zip(self.order.iter());
        let diagonal = rows.map(|(row, &coordinate)| row.at(coordinate as usize));
        diagonal.fold(T::ZERO, |sum, entry| sum + entry.abs().ln()) * T::TWO
    }

    /// `R^-1`.
    pub fn inverse(&mut self) -> Result<Columns<'_, T>, Singular> {
        let stride = self.rows.stride as u64;
        self.work += (self.size * self.size) as u64 * (stride + SOLVE_OVERHEAD) / 2;
        let Idle { square: mut inverse, vector } = Idle::of(&mut self.pending, self.size);
        for (k, &coordinate) in self.order.iter().enumerate() {
            let coordinate = coordinate as usize;
            let diagonal = self.rows.at(coordinate, k);
            if diagonal == T::ZERO {
                return Err(Singular);
            }
            let reciprocal = T::ONE / diagonal;
            let coefficients = vector.part_mut(0, k);
            for (coefficient, row) in coefficients.iter_mut().zip(self.rows.iter()) {
                *coefficient = -row.at(coordinate) * reciprocal;
            }
            let (earlier, column) = inverse.split(k);
            self.kernels.combine(column, earlier, coefficients);
            column.put(coordinate, reciprocal);
        }
        Ok(inverse)
    }

    /// Lends a square matrix to a caller that is done with the inverse.
    pub fn lend_square(&mut self) -> Columns<'_, T> {
        Idle::of(&mut self.pending, self.size).square
    }

    /// Begins to find the eigenvalues of `D W D`, where `D` is the diagonal of `scales`.
    pub fn begin_spectrum(&mut self, scales: &[T]) {
        let mut turning = Idle::of(&mut self.pending, self.size).square;
        for (copy, row) in turning.iter_mut().zip(self.rows.iter()) {
            for ((to, &from), &scale) in copy.iter_mut().zip(row).zip(scales) {
                *to = from * scale;
            }
        }
    }

    /// One sweep towards them. Once it is `Orthogonal`, `eigenvalues` holds them in no order.
    pub fn sweep_spectrum(&mut self, eigenvalues: &mut [T]) -> Sweep {
        let mut turning = Idle::of(&mut self.pending, self.size).square;
        jacobi::sweep(self.kernels, &mut turning, eigenvalues)
    }

    /// The eigenvalues of `D W D` at once, largest first.
    pub fn spectrum(&mut self, scales: &[T], eigenvalues: &mut [T], stop: Stop) {
        self.begin_spectrum(scales);
        let mut turning = Idle::of(&mut self.pending, self.size).square;
        jacobi::orthogonalise(self.kernels, &mut turning, eigenvalues, stop);
        jacobi::sort_descending(eigenvalues);
    }

    /// Starts again in `memory`, which must hold `count` rows in one chunk and a column to spare.
    pub fn move_into(&mut self, memory: &'a mut [T], count: usize) {
        debug_assert!(memory.len() >= padded(count) * (self.size + 1));
        self.pending = Columns { data: memory, stride: padded(count) };
        self.clear();
    }

    /// After one chunk was finished: finds the shortest `u` with `sum of u_i v_i = wanted`.
    pub fn solve_least_norm(&mut self, wanted: &mut [T]) {
        let (kernels, stride) = (self.kernels, self.pending.stride);
        let (reflectors, solution) = self.pending.split(self.size);
        solution.fill(T::ZERO);
        let pivots = self.order.iter().zip(self.pivot_rows.iter());
        for (row_of_r, (&coordinate, &row)) in self.rows.iter().zip(pivots) {
            let along = wanted.at(coordinate as usize) / row_of_r.at(coordinate as usize);
            wanted.iter_mut().zip(row_of_r).for_each(|(rest, &entry)| *rest -= along * entry);
            solution.put(row as usize, along);
        }
        for &coordinate in self.order.iter().rev() {
            let v = reflectors.part(coordinate as usize * stride, stride);
            let along = kernels.dot(v, solution) / kernels.norm_squared(v);
            kernels.axpy(solution, -(along + along), v);
        }
    }

    /// The `u` of the latest `solve_least_norm`.
    pub fn solution(&self) -> &[T] {
        self.pending.column(self.size)
    }
}

/// Swaps the coordinate of the largest norm to the front, and returns it.
fn bring_largest_forward<T: Real>(coordinates: &mut [u32], norms: &[T]) -> usize {
    let place = position_of_largest(coordinates.iter().map(|&c| norms.at(c as usize)));
    let largest = coordinates.at(place);
    coordinates.put(place, coordinates.at(0));
    coordinates.put(0, largest);
    largest as usize
}

/// The first place of the largest value, or 0 if none is positive.
pub(crate) fn position_of_largest<T: Real>(values: impl Iterator<Item = T>) -> usize {
    let mut best = (0, T::ZERO);
    for (position, value) in values.enumerate() {
        if value > best.1 {
            best = (position, value);
        }
    }
    best.0
}
