//! What the adopted schedule looks like just after the step of each age: the cost to go `P`, and
//! the covariance `X` of the loop's state.
//!
//! Both are symmetric, so an age keeps their upper triangles in one block of `N + 1` columns.

use crate::linalg::{Arena, Columns, Lookup, Real, padded};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Record {
    ToGo,
    Covariance,
}

pub(super) struct Archive<'a, T> {
    /// A column of this is an age's block.
    blocks: Columns<'a, T>,
    size: usize,
}

impl<'a, T: Real> Archive<'a, T> {
    #[inline(always)]
    pub fn new(size: usize, horizon: usize, arena: &mut Arena<'a>) -> Self {
        Self { blocks: arena.dirty_columns(padded(size) * (size + 1), horizon), size }
    }

    /// Where the upper part of a column begins in a block. `P` lies where it would in a matrix,
    /// and `X` turned half round, in the rest.
    fn start(&self, record: Record, column: usize) -> usize {
        let stride = padded(self.size);
        match record {
            Record::ToGo => (column + 1) * stride,
            Record::Covariance => (self.size - 1 - column) * stride + self.size - 1 - column,
        }
    }

    pub fn store(&mut self, record: Record, age: usize, matrix: &Columns<T>) {
        for (index, column) in matrix.iter().enumerate() {
            let start = self.start(record, index);
            self.blocks
                .column_mut(age)
                .part_mut(start, index + 1)
                .assign(column.part(0, index + 1));
        }
    }

    pub fn fetch(&self, record: Record, age: usize, matrix: &mut Columns<T>) {
        for (index, column) in matrix.iter_mut().enumerate() {
            column
                .assign_padded(self.blocks.column(age).part(self.start(record, index), index + 1));
        }
        matrix.mirror();
    }

    /// Lends an age's block as a square matrix, which voids the archive.
    pub fn lend(&mut self, age: usize) -> Columns<'_, T> {
        let stride = padded(self.size);
        Columns { data: self.blocks.column_mut(age).part_mut(0, stride * self.size), stride }
    }
}
