//! The triangular factor `R` of `W = sum of v v'`, from a Householder QR of the stacked `v'`.
//!
//! `W` is never formed. Pivoting on both rows and columns (Powell and Reid) keeps each row's
//! error in proportion to that row, however much the rows differ in size. Rows are absorbed in
//! chunks, so the memory is `O(n^2)` for any number of them.

use super::{Arena, Columns, Kernels, Lookup, Real, padded};

pub(crate) struct Factor<'a, T> {
    kernels: Kernels,
    size: usize,
    /// The rows that wait: one column for each coordinate, then the reflector.
    pending: Columns<'a, T>,
    height: usize,
    /// Column `k` holds row `k` of `R`, in the original order of the coordinates.
    pub rows: Columns<'a, T>,
    /// `order[k]` is the coordinate on the diagonal of row `k`.
    order: &'a mut [u32],
    /// The waiting row that each reflection gathered its column into.
    pivot_rows: &'a mut [u32],
    norms: &'a mut [T],
    /// Multiply-adds since the owner last took the count.
    pub work: u64,
}

impl<'a, T: Real> Factor<'a, T> {
    pub fn new(size: usize, kernels: Kernels, arena: &mut Arena<'a>) -> Self {
        let stride = padded(size);
        Self {
            kernels,
            size,
            pending: arena.columns(3 * stride + 12, size + 1),
            height: 0,
            rows: arena.columns(stride, size),
            order: arena.take(size),
            pivot_rows: arena.take(size),
            norms: arena.take(stride),
            work: 0,
        }
    }

    /// Starts again from `W = 0`.
    pub fn clear(&mut self) {
        self.height = 0;
    }

    /// A zero row to write into, which then counts towards `W`.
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
        let row = self.next_row();
        for (coordinate, &entry) in v.iter().take(self.size).enumerate() {
            self.pending.put(row, coordinate, entry * weight);
        }
    }

    /// Adds `root^2` to one diagonal entry.
    pub fn push_diagonal(&mut self, coordinate: usize, root: T) {
        let row = self.next_row();
        for other in 0..self.size {
            self.pending.put(row, other, if other == coordinate { root } else { T::ZERO });
        }
    }

    /// Lets more rows follow a `finish`.
    pub fn resume(&mut self) {
        for row in 0..self.size {
            for coordinate in 0..self.size {
                self.pending.put(row, coordinate, self.rows.at(coordinate, row));
            }
        }
        self.height = self.size;
    }

    /// Reduces the waiting rows to `R`.
    pub fn finish(&mut self) {
        let (size, kernels, height) = (self.size, self.kernels, padded(self.height));
        let stride = self.pending.stride;
        self.work += (size * size) as u64 * (height as u64 + 24) * 3 / 2;
        self.rows.data.fill(T::ZERO);
        let (columns, reflector) = self.pending.split(size);
        let reflector = reflector.part_mut(0, height);
        for coordinate in 0..size {
            let column = columns.part_mut(coordinate * stride, height);
            column.part_mut(self.height, height - self.height).fill(T::ZERO);
            self.norms.put(coordinate, kernels.norm_squared(column));
            self.order.put(coordinate, coordinate as u32);
        }
        for k in 0..size {
            let remaining = self.order.part(k, size - k).iter().map(|&c| self.norms.at(c as usize));
            let place = k + position_of_largest(remaining);
            let pivot = self.order.at(place);
            self.order.put(place, self.order.at(k));
            self.order.put(k, pivot);
            let norm = self.norms.at(pivot as usize).sqrt();
            if norm * norm < T::MIN_NORMAL {
                return;
            }
            reflector.assign(columns.part(pivot as usize * stride, height));
            let row = position_of_largest(reflector.iter().map(|entry| entry.abs()));
            let lead = reflector.at(row);
            let diagonal = if lead < T::ZERO { norm } else { -norm };
            reflector.put(row, lead - diagonal);
            let scale = T::ONE / (norm * (norm + lead.abs()));
            self.rows.put(pivot as usize, k, diagonal);
            self.pivot_rows.put(k, row as u32);
            columns.put(pivot as usize * stride + row, lead - diagonal);
            for &coordinate in self.order.part(k + 1, size - k - 1) {
                let column = columns.part_mut(coordinate as usize * stride, height);
                let (entry, rest) = kernels.reflect(column, reflector, scale, row);
                self.rows.put(coordinate as usize, k, entry);
                self.norms.put(coordinate as usize, rest);
            }
        }
    }

    fn diagonal(&self, k: usize) -> T {
        self.rows.at(self.order.at(k) as usize, k)
    }

    /// `ln det W`.
    pub fn log_det(&self) -> T {
        (0..self.size).fold(T::ZERO, |sum, k| sum + self.diagonal(k).abs().ln()) * T::of(2.0)
    }

    /// The memory of the waiting rows, free between `finish` and `resume`, as a square matrix.
    pub fn scratch(&mut self) -> Columns<'_, T> {
        let stride = self.rows.stride;
        Columns { data: self.pending.data.part_mut(0, stride * self.size), stride }
    }

    /// Leaves a copy of `R'`, its rows scaled by `scales`, in `scratch`.
    pub fn copy_scaled(&mut self, scales: &[T]) {
        for k in 0..self.size {
            let copy = self.pending.data.part_mut(k * self.rows.stride, self.rows.stride);
            for ((to, &from), &scale) in copy.iter_mut().zip(self.rows.column(k)).zip(scales) {
                *to = from * scale;
            }
        }
    }

    /// Leaves `R^-1` in `scratch`; false if `R` is singular.
    pub fn invert(&mut self) -> bool {
        let (kernels, stride) = (self.kernels, self.rows.stride);
        self.work += (self.size * self.size) as u64 * (stride as u64 + 16) / 2;
        for k in 0..self.size {
            let (coordinate, diagonal) = (self.order.at(k) as usize, self.diagonal(k));
            if diagonal == T::ZERO {
                return false;
            }
            let reciprocal = T::ONE / diagonal;
            for earlier in 0..k {
                self.norms.put(earlier, -self.rows.at(coordinate, earlier) * reciprocal);
            }
            let mut inverse = Columns { data: &mut *self.pending.data, stride };
            let (earlier, column) = inverse.split(k);
            kernels.combine(column, earlier, self.norms.part(0, k));
            column.put(coordinate, reciprocal);
        }
        true
    }

    /// Starts again in `memory`, which must hold `count` rows in one chunk and a column to spare.
    pub fn move_into(&mut self, memory: &'a mut [T], count: usize) {
        self.pending = Columns { data: memory, stride: padded(count) };
        self.clear();
    }

    /// After one chunk was finished: finds the shortest `u` with `sum of u_i v_i = wanted`.
    pub fn solve_least_norm(&mut self, wanted: &mut [T]) {
        let (kernels, stride) = (self.kernels, self.pending.stride);
        let (reflectors, solution) = self.pending.split(self.size);
        solution.fill(T::ZERO);
        for (k, (&coordinate, &row)) in self.order.iter().zip(self.pivot_rows.iter()).enumerate() {
            let along = wanted.at(coordinate as usize) / self.rows.at(coordinate as usize, k);
            wanted
                .iter_mut()
                .zip(self.rows.column(k))
                .for_each(|(rest, &entry)| *rest -= along * entry);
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

fn position_of_largest<T: Real>(values: impl Iterator<Item = T>) -> usize {
    let mut best = (0, T::ZERO);
    for (position, value) in values.enumerate() {
        if value > best.1 {
            best = (position, value);
        }
    }
    best.0
}
