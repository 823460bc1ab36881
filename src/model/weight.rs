//! A weight or a covariance, as a caller gives it.

use super::error::{Error, require};
use super::problem::require_finite;
use crate::linalg::{Columns, Lookup, Real};

/// A symmetric matrix in any of the forms that a caller may give it.
#[derive(Clone, Copy)]
pub(crate) struct Weight<'a, T> {
    pub entries: Option<&'a [T]>,
    pub size: usize,
}

impl<T: Real> Weight<'_, T> {
    pub(super) fn validate(&self, error: Error) -> Result<(), Error> {
        let Some(entries) = self.entries else { return Ok(()) };
        require([1, self.size, self.size * self.size].contains(&entries.len()), error)?;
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
        for (column, entries) in matrix.iter_mut().skip(corner).take(self.size).enumerate() {
            for row in self.rows(column) {
                entries.put(corner + row, entries.at(corner + row) + self.at(row, column));
            }
        }
    }

    /// The trace of its product with that block.
    pub fn weigh(&self, matrix: &Columns<T>, corner: usize) -> T {
        let mut sum = T::ZERO;
        for (column, entries) in matrix.iter().skip(corner).take(self.size).enumerate() {
            self.rows(column)
                .for_each(|row| sum += entries.at(corner + row) * self.at(row, column));
        }
        sum
    }
}
