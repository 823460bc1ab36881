//! A matrix in compressed columns, which owns its arrays.

use crate::desk::basics::{Array, Memory, Result};
use crate::linalg::Real;
use crate::model::Sparse;
use alloc::{vec, vec::Vec};

/// Column `j` has the entries from `starts[j]` up to `starts[j + 1]`.
#[derive(Clone)]
pub struct Compressed<T> {
    pub rows: usize,
    pub starts: Vec<u32>,
    pub entry_rows: Vec<u32>,
    pub values: Vec<T>,
}

impl<T: Real> Compressed<T> {
    /// From a matrix that is stored by rows.
    pub fn of_dense(dense: &[T], columns: usize) -> Self {
        let (mut starts, mut entry_rows, mut values) = (vec![0], Vec::new(), Vec::new());
        for column in 0..columns {
            for (row, &value) in (0..).zip(dense[column..].iter().step_by(columns)) {
                if value != T::ZERO {
                    entry_rows.push(row);
                    values.push(value);
                }
            }
            starts.push(values.len() as u32);
        }
        Self { rows: dense.len() / columns, starts, entry_rows, values }
    }

    pub fn columns(&self) -> usize {
        self.starts.len() - 1
    }

    pub(crate) fn view(&self) -> Sparse<'_, T> {
        Sparse::new(&self.starts, &self.entry_rows, &self.values)
    }

    /// The row, column and value of each entry.
    pub(crate) fn entries(&self) -> impl Iterator<Item = (usize, usize, T)> {
        let view = self.view();
        (0..self.columns())
            .flat_map(move |column| view.column(column).map(move |(row, x)| (row, column, x)))
    }
}

impl Compressed<f64> {
    pub fn to_dense(&self, memory: &dyn Memory) -> Result<Array> {
        let (rows, columns) = (self.rows, self.columns());
        memory.require_numbers(rows.saturating_mul(columns))?;
        let mut values = vec![0.0; rows * columns];
        self.entries().for_each(|(row, column, value)| values[row * columns + column] += value);
        Ok(Array::matrix(rows, columns, values))
    }
}
