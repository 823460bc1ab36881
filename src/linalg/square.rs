//! Operations in place on a square matrix.

use super::columns::Columns;
use super::qr::Singular;
use super::real::Real;
use super::simd::Kernels;
use super::slices::Lookup;
use super::stop::Stop;

impl<T: Real> Columns<'_, T> {
    pub fn set_identity(&mut self, diagonal: T) {
        self.data.fill(T::ZERO);
        self.add_to_diagonal(diagonal);
    }

    pub fn diagonal(&self) -> impl Iterator<Item = T> {
        self.iter().enumerate().map(|(index, column)| column.at(index))
    }

    /// Visits each entry above the diagonal with its mirror image below.
    #[inline(always)]
    fn for_each_pair(&mut self, visit: impl Fn(&mut T, &mut T)) {
        let stride = self.stride;
        for index in 1..self.count() {
            let (earlier, column) = self.split(index);
            for (upper, other) in column.iter_mut().zip(earlier.runs_mut(stride)) {
                if let Some(lower) = other.get_mut(index) {
                    visit(upper, lower);
                }
            }
        }
    }

    pub fn transpose(&mut self) {
        self.for_each_pair(core::mem::swap);
    }

    /// Makes the matrix the symmetric one with its upper triangle.
    pub fn mirror(&mut self) {
        self.for_each_pair(|upper, lower| *lower = *upper);
    }

    /// Gauss-Jordan inversion. Pivots are compared after each row is multiplied by its entry of
    /// `weights`, which is destroyed. `spare` holds two columns, and `swaps` a number for each.
    pub fn invert(
        &mut self,
        (kernels, stop): (Kernels, Stop),
        weights: &mut [T],
        spare: &mut [T],
        swaps: &mut [u32],
    ) -> Result<(), Singular> {
        let (multipliers, pivot_row) = spare.cut_mut(self.stride);
        let pivot_row = pivot_row.part_mut(0, swaps.len());
        for (k, swap) in swaps.iter_mut().enumerate() {
            let row = heaviest_row(self.column(k), weights, k);
            *swap = row as u32;
            weights.put(row, weights.at(k));
            let reciprocal = T::ONE / self.at(row, k);
            if !reciprocal.is_finite() || stop.is_due() {
                return Err(Singular);
            }
            multipliers.assign(self.column(k));
            multipliers.put(row, multipliers.at(k));
            multipliers.put(k, T::ZERO);
            self.column_mut(k).fill(T::ZERO);
            self.put(row, k, T::ONE);
            for (column, entry) in self.iter_mut().zip(pivot_row.iter_mut()) {
                let scaled = column.at(row) * reciprocal;
                column.put(row, column.at(k));
                column.put(k, scaled);
                *entry = -scaled;
            }
            kernels.rank_one(self.data, multipliers, pivot_row);
        }
        let stride = self.stride;
        for (k, &row) in swaps.iter().enumerate().rev().filter(|&(k, &row)| row as usize > k) {
            let (earlier, later) = self.split(row as usize);
            let pairs = earlier.part_mut(k * stride, stride).iter_mut().zip(later);
            pairs.for_each(|(first, second)| core::mem::swap(first, second));
        }
        Ok(())
    }

    /// The place and value of the first pivot that is not positive, of a symmetric matrix that this
    /// destroys. `None` if it is positive definite.
    pub fn first_bad_pivot(&mut self, kernels: Kernels) -> Option<(usize, T)> {
        let stride = self.stride;
        for index in 0..self.count() {
            let (earlier, column) = self.split(index);
            for (k, eliminated) in earlier.runs(stride).enumerate() {
                kernels.axpy(column, -column.at(k) / eliminated.at(k), eliminated);
            }
            if !(column.at(index) > T::ZERO && column.at(index).is_finite()) {
                return Some((index, column.at(index)));
            }
        }
        None
    }
}

/// The row from `first` on whose weighted entry is largest.
fn heaviest_row<T: Real>(column: &[T], weights: &[T], first: usize) -> usize {
    let mut best = (first, T::ZERO);
    for row in first..weights.len().min(column.len()) {
        let size = column.at(row).abs() * weights.at(row);
        if size > best.1 {
            best = (row, size);
        }
    }
    best.0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::columns::padded;
    use crate::linalg::random::Random;
    use nalgebra::DMatrix;
    use std::vec;

    #[test]
    fn the_inverse_and_definiteness_match_nalgebra() {
        let (mut random, kernels) = (Random::new(7, 0), Kernels::new(true));
        for size in 1..20 {
            let stride = padded(size);
            let matrix = DMatrix::from_fn(size, size, |_, _| random.jitter::<f64>());
            let mut own = matrix.clone().resize(stride, size, 0.0);
            let (weights, spare) = (&mut vec![1.0; size], &mut vec![0.0; 2 * stride]);
            let mut columns = Columns { data: own.as_mut_slice(), stride };
            columns.invert((kernels, Stop::never()), weights, spare, &mut vec![0; size]).unwrap();
            assert!((own.rows(0, size) * &matrix).is_identity(1e-10));

            let square = &matrix * matrix.transpose();
            let least = square.symmetric_eigenvalues().min();
            for (shift, is_definite) in [(0.99, true), (1.01, false)] {
                let shifted = &square - DMatrix::identity(size, size) * least * shift;
                let mut own = shifted.resize(stride, size, 0.0);
                let mut columns = Columns { data: own.as_mut_slice(), stride };
                assert_eq!(columns.first_bad_pivot(kernels).is_none(), is_definite);
            }
        }
    }
}
