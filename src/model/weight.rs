//! A weight or a covariance, as a caller gives it.

use super::error::{Error, require};
use super::problem::require_finite;
use super::tolerances::{SINGULAR_WEIGHT, WEIGHT_ROUNDING};
use crate::linalg::{Columns, Kernels, Lookup, Real, padded};

/// Why a matrix is no weight.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Flaw<T> {
    /// This entry differs from its mirror image.
    Skew { row: usize, column: usize },
    /// This entry of the diagonal is too small, by so much, for the rows up to its own.
    Short { index: usize, by: T },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Definiteness {
    Semidefinite,
    Definite,
}

impl Definiteness {
    /// That of a matrix of this size. `factorise` tries it with each entry of its diagonal moved by
    /// a share of its scale, and gives the first pivot that is not positive.
    pub fn by_shifting<T: Real>(
        size: usize,
        factorise: &mut dyn FnMut(T) -> Option<(usize, T)>,
    ) -> Result<Self, Flaw<T>> {
        if factorise(-T::pick(SINGULAR_WEIGHT)).is_none() {
            return Ok(Self::Definite);
        }
        match factorise(rounding(size)) {
            Some((index, pivot)) => Err(Flaw::Short { index, by: -pivot }),
            None => Ok(Self::Semidefinite),
        }
    }
}

/// What the rounding of all its entries can do to a matrix, as a share of its diagonal.
fn rounding<T: Real>(size: usize) -> T {
    T::pick(WEIGHT_ROUNDING) * T::count(size).root()
}

/// A symmetric matrix in any of the forms that a caller may give it.
#[derive(Clone, Copy)]
pub(crate) struct Weight<'a, T> {
    pub entries: Option<&'a [T]>,
    pub size: usize,
}

impl<T: Real> Weight<'_, T> {
    pub(super) fn validate(&self, error: Error) -> Result<(), Error> {
        let Some(entries) = self.entries else { return Ok(()) };
        let length = entries.len();
        require(length == 1 || length == self.size || length == self.size * self.size, error)?;
        require_finite(entries).map_err(|_| error)
    }

    pub fn is_diagonal(&self) -> bool {
        self.entries.is_none_or(|entries| entries.len() <= self.size)
    }

    /// An entry as it was given, which may differ from its mirror image.
    pub fn given(&self, row: usize, column: usize) -> T {
        match self.entries {
            Some(entries) if !self.is_diagonal() => entries.at(column * self.size + row),
            _ if row != column => T::ZERO,
            Some(entries) => entries.at(row.min(entries.len() - 1)),
            None => T::ONE,
        }
    }

    /// The same for either order of storage.
    pub fn at(&self, row: usize, column: usize) -> T {
        (self.given(row, column) + self.given(column, row)) * T::HALF
    }

    /// The rows of a column that can hold anything.
    fn rows(&self, column: usize) -> core::ops::Range<usize> {
        if self.is_diagonal() { column..column + 1 } else { 0..self.size }
    }

    /// Adds it to the block of `matrix` that begins at row and column `corner`.
    pub fn add_to(&self, matrix: &mut Columns<T>, corner: usize) {
        for column in 0..self.size {
            let entries = matrix.column_mut(corner + column);
            for row in self.rows(column) {
                entries.put(corner + row, entries.at(corner + row) + self.at(row, column));
            }
        }
    }

    /// The trace of its product with that block.
    pub fn weigh(&self, matrix: &Columns<T>, corner: usize) -> T {
        let mut sum = T::ZERO;
        for column in 0..self.size {
            let entries = matrix.column(corner + column);
            self.rows(column)
                .for_each(|row| sum += entries.at(corner + row) * self.at(row, column));
        }
        sum
    }

    /// `v' W v`, for the first entries of a vector `v`.
    pub fn weigh_vector(&self, vector: &[T]) -> T {
        let mut sum = T::ZERO;
        for (column, &entry) in vector.iter().take(self.size).enumerate() {
            self.rows(column).for_each(|row| sum += vector.at(row) * self.at(row, column) * entry);
        }
        sum
    }

    /// `memory` holds a padded matrix of its size, unless it is a diagonal.
    pub fn definiteness(
        &self,
        kernels: Kernels,
        memory: &mut [T],
    ) -> Result<Definiteness, Flaw<T>> {
        let diagonal = || (0..self.size).map(|index| (index, self.at(index, index)));
        if let Some((index, entry)) = diagonal().find(|&(_, entry)| entry < T::ZERO) {
            return Err(Flaw::Short { index, by: -entry });
        } else if self.is_diagonal() {
            let has_zero = diagonal().any(|(_, entry)| entry == T::ZERO);
            return Ok(if has_zero { Definiteness::Semidefinite } else { Definiteness::Definite });
        }
        self.require_symmetry()?;
        let stride = padded(self.size);
        let mut matrix = Columns { data: memory.part_mut(0, stride * self.size), stride };
        Definiteness::by_shifting(self.size, &mut |share| {
            matrix.data.fill(T::ZERO);
            self.add_to(&mut matrix, 0);
            self.shift_diagonal(&mut matrix, share);
            matrix.first_bad_pivot(kernels)
        })
    }

    fn require_symmetry(&self) -> Result<(), Flaw<T>> {
        let (root, tolerance) = (|index| self.at(index, index).root(), rounding::<T>(self.size));
        for column in 0..self.size {
            for row in 0..column {
                let skew = (self.given(row, column) - self.given(column, row)).abs();
                if skew > tolerance * root(row) * root(column) {
                    return Err(Flaw::Skew { row, column });
                }
            }
        }
        Ok(())
    }

    /// Adds a share of its diagonal to that of `matrix`. An empty column has the scale 1.
    pub fn shift_diagonal(&self, matrix: &mut Columns<T>, share: T) {
        for (index, column) in matrix.iter_mut().enumerate() {
            let is_empty = column.iter().all(|&entry| entry == T::ZERO);
            let scale = if is_empty { T::ONE } else { self.at(index, index) };
            column.put(index, column.at(index) + share * scale);
        }
    }
}
