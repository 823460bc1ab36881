//! An array of numbers, as every format gives it.

use crate::limits;
use anyhow::{Context, Result, bail, ensure};

/// The last index runs fastest. A stack of matrices has the shape `[steps, rows, columns]`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Array {
    pub shape: Vec<usize>,
    pub values: Vec<f64>,
}

impl Array {
    pub fn zeros(shape: Vec<usize>) -> Result<Self> {
        ensure!(shape.len() <= 3, "it has {} dimensions, and at most 3 are read", shape.len());
        Ok(Self { values: vec![0.0; limits::entries(&shape)?], shape })
    }

    pub fn new(shape: Vec<usize>, values: Vec<f64>) -> Result<Self> {
        ensure!(shape.len() <= 3, "it has {} dimensions, and at most 3 are read", shape.len());
        let expected = limits::entries(&shape)?;
        ensure!(
            values.len() == expected,
            "{expected} entries are declared, but {} are there",
            values.len()
        );
        Ok(Self { shape, values })
    }

    /// From MATLAB's layout: by columns, with the steps last.
    pub fn from_matlab(mut shape: Vec<usize>, values: Vec<f64>) -> Result<Self> {
        shape.reverse();
        Ok(Self::new(shape, values)?.transposed())
    }

    /// From a layout in which the first index runs fastest.
    pub fn from_fortran(shape: Vec<usize>, values: Vec<f64>) -> Result<Self> {
        let stored = Self::new(shape, values)?;
        let (rows, columns) = (stored.rows(), stored.columns());
        let steps = if let [steps, _, _] = stored.shape[..] { steps } else { 1 };
        let at = |index: usize| {
            let (step, row, column) =
                (index / (rows * columns), index / columns % rows, index % columns);
            stored.values[step + steps * (row + rows * column)]
        };
        Ok(Self { values: (0..stored.values.len()).map(at).collect(), shape: stored.shape })
    }

    /// From the usual sparse layout: where each column's entries start, their rows and values.
    pub fn from_compressed_columns(
        shape: [usize; 2],
        starts: &[usize],
        rows: &[usize],
        values: &[f64],
    ) -> Result<Self> {
        const DAMAGED: &str = "the sparse matrix is damaged";
        let mut array = Self::zeros(shape.into())?;
        ensure!(starts.len() == shape[1] + 1 && starts.is_sorted(), DAMAGED);
        for (column, ends) in starts.windows(2).enumerate() {
            for index in ends[0]..ends[1] {
                let (&row, &value) = rows.get(index).zip(values.get(index)).context(DAMAGED)?;
                array.add(row, column, value)?;
            }
        }
        Ok(array)
    }

    /// A copy, or an error where there is no room for one.
    pub fn copy(&self) -> Result<Self> {
        limits::entries(&self.shape).map(|_| self.clone())
    }

    /// The matrix of these rows.
    pub fn with_rows(self, order: &[usize]) -> Self {
        let rows = self.each_row();
        let values = order.iter().flat_map(|&row| rows[row]).copied().collect();
        Self { shape: vec![order.len(), self.columns()], values }
    }

    pub fn rows(&self) -> usize {
        self.shape.iter().rev().nth(1).copied().unwrap_or(1)
    }

    pub fn columns(&self) -> usize {
        self.shape.last().copied().unwrap_or(1)
    }

    /// The rows of all its matrices.
    pub fn each_row(&self) -> Vec<&[f64]> {
        self.values.chunks(self.columns().max(1)).collect()
    }

    /// Whether it is one number, one row or one column.
    pub fn is_list(&self) -> bool {
        self.shape.len() < 3 && (self.rows() == 1 || self.columns() == 1)
    }

    /// With each matrix transposed.
    pub fn transposed(mut self) -> Self {
        let (rows, columns, order) = (self.rows(), self.columns(), self.shape.len());
        if order >= 2 {
            let at = |index: usize| {
                let within = index % (rows * columns);
                self.values[index - within + within % rows * columns + within / rows]
            };
            self.values = (0..self.values.len()).map(at).collect();
            self.shape.swap(order - 2, order - 1);
        }
        self
    }

    /// Adds to an entry of a matrix. The indices count from 0.
    pub fn add(&mut self, row: usize, column: usize, value: f64) -> Result<()> {
        let columns = self.columns();
        ensure!(
            row < self.rows() && column < columns,
            "an index is outside the {} matrix",
            self.describe()
        );
        self.values[row * columns + column] += value;
        Ok(())
    }

    pub fn describe(&self) -> String {
        match self.shape[..] {
            [] => "one number".into(),
            [length] => format!("a list of {length}"),
            [steps, rows, columns] => format!("{steps} matrices of {rows} by {columns}"),
            _ => format!("{} by {}", self.rows(), self.columns()),
        }
    }

    /// Refuses an empty array, NaN and infinity.
    pub fn checked(self) -> Result<Self> {
        ensure!(!self.values.is_empty(), "it is empty");
        if let Some(index) = self.values.iter().position(|value| !value.is_finite()) {
            let (row, column) = (index / self.columns() % self.rows(), index % self.columns());
            bail!("the entry at row {row}, column {column} (from 0) is {}", self.values[index]);
        }
        Ok(self)
    }
}
