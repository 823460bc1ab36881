//! A large plant whose matrices are sparse.

use super::error::{Error, require};
use super::problem::require_finite;
use crate::linalg::{Lookup, Real};

/// With fewer states than this, the general solver takes a few seconds at most, and searches better.
const LEAST_STATES: usize = 600;
/// A matrix counts as sparse with at most one entry in so many.
const SPARSE_ONE_IN: usize = 20;

/// The tests of [`Network::is_suitable`], which need no compressed matrices.
#[derive(Clone, Copy)]
pub(crate) struct NetworkSize {
    pub states: usize,
    pub inputs: usize,
}

impl NetworkSize {
    pub fn is_large(self) -> bool {
        self.states >= LEAST_STATES
    }

    pub fn is_sparse(self, entries_of_a: usize, entries_of_b: usize) -> bool {
        let is_sparse = |entries: usize, columns| {
            entries.saturating_mul(SPARSE_ONE_IN) <= self.states.saturating_mul(columns)
        };
        is_sparse(entries_of_a, self.states) && is_sparse(entries_of_b, self.inputs)
    }

    pub fn has_slots(self, sparsity: usize, horizon: usize) -> bool {
        sparsity.saturating_mul(horizon) >= self.states + self.states / 2
    }
}

/// A matrix in compressed columns.
#[derive(Clone, Copy, Debug)]
pub struct Sparse<'a, T> {
    pub(crate) starts: &'a [u32],
    pub(crate) rows: &'a [u32],
    pub(crate) values: &'a [T],
}

impl<'a, T: Real> Sparse<'a, T> {
    /// Column `j` has the entries from `starts[j]` up to `starts[j + 1]` of `rows` and `values`.
    pub fn new(starts: &'a [u32], rows: &'a [u32], values: &'a [T]) -> Self {
        Self { starts, rows, values }
    }

    pub(crate) fn columns(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }

    /// The row and value of each entry. A column past the last is empty.
    #[inline]
    pub(crate) fn column(
        &self,
        index: usize,
    ) -> impl Iterator<Item = (usize, T)> + Clone + use<'a, T> {
        let (start, end) = match self.starts.get(index..) {
            Some(&[start, end, ..]) => (start as usize, end as usize),
            _ => (0, 0),
        };
        let entries =
            self.rows.part(start, end - start).iter().zip(self.values.part(start, end - start));
        entries.map(|(&row, &value)| (row as usize, value))
    }

    /// The product of a column with `vector`.
    #[inline]
    pub(crate) fn dot(&self, index: usize, vector: &[T]) -> T {
        self.column(index).fold(T::ZERO, |sum, (row, value)| sum + value * vector.at(row))
    }

    fn validate(&self, rows: usize) -> Result<(), Error> {
        let is_shaped = self.starts.first() == Some(&0)
            && self.starts.iter().is_sorted()
            && self.starts.last().map(|&end| end as usize) == Some(self.rows.len())
            && self.values.len() == self.rows.len()
            && self.rows.iter().all(|&row| (row as usize) < rows);
        require(is_shaped, Error::Shape)?;
        require_finite(self.values)
    }
}

/// A plant `x(k+1) = A x(k) + B u(k)` of many states, with no limit but the sparsity.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Network<'a, T> {
    /// `n` by `n`.
    pub a: Sparse<'a, T>,
    /// `n` by `m`.
    pub b: Sparse<'a, T>,
    /// `s`: the most channels in one step.
    pub sparsity: usize,
    /// `h`: the number of steps.
    pub horizon: usize,
}

impl<'a, T: Real> Network<'a, T> {
    /// Every call validates it.
    pub fn new(a: Sparse<'a, T>, b: Sparse<'a, T>, sparsity: usize, horizon: usize) -> Self {
        Self { a, b, sparsity, horizon }
    }

    pub(crate) fn states(&self) -> usize {
        self.a.columns()
    }

    pub(crate) fn inputs(&self) -> usize {
        self.b.columns()
    }

    /// Whether [`design_network`](crate::design_network) is the better solver: the plant is large
    /// and sparse, and has at least three slots for two states.
    pub fn is_suitable(&self) -> bool {
        let size = NetworkSize { states: self.states(), inputs: self.inputs() };
        size.is_large()
            && size.is_sparse(self.a.values.len(), self.b.values.len())
            && size.has_slots(self.sparsity, self.horizon)
    }

    /// What [`Problem::digest`](crate::Problem::digest) gives of the same valid matrices.
    #[cfg(any(feature = "ffi", feature = "desk"))]
    pub(crate) fn digest(&self) -> u64 {
        let mut digest = super::digest::Digest::new(self.states(), self.inputs());
        for matrix in [self.a, self.b] {
            for column in (0..matrix.columns()).map(|column| matrix.column(column)) {
                for wanted in 0..self.states() {
                    let entries = column.clone().filter(|&(row, _)| row == wanted);
                    digest.add(entries.fold(T::ZERO, |sum, (_, value)| sum + value));
                }
            }
        }
        digest.value()
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        require(self.states() > 0 && self.inputs() > 0 && self.horizon > 0, Error::ZeroSize)?;
        require((1..=self.inputs()).contains(&self.sparsity), Error::Sparsity)?;
        self.a.validate(self.states()).and(self.b.validate(self.states()))
    }
}
