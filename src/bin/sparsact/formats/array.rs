//! Making the desk's arrays from what a file holds, within the limits on size.

use crate::limits;
use anyhow::{Context, Result, bail, ensure};
pub use sparsact::desk::Array;

pub trait FromFile: Sized {
    fn zeros(shape: Vec<usize>) -> Result<Self>;

    fn identity(size: usize) -> Result<Self>;

    fn new(shape: Vec<usize>, values: Vec<f64>) -> Result<Self>;

    /// From MATLAB's layout: by columns, with the steps last.
    fn from_matlab(shape: Vec<usize>, values: Vec<f64>) -> Result<Self>;

    /// From a layout in which the first index runs fastest.
    fn from_fortran(shape: Vec<usize>, values: Vec<f64>) -> Result<Self>;

    /// From the usual sparse layout: where each column's entries start, their rows and values.
    fn from_compressed_columns(
        shape: [usize; 2],
        starts: &[usize],
        rows: &[usize],
        values: &[f64],
    ) -> Result<Self>;

    /// A copy, or an error where there is no room for one.
    fn copy(&self) -> Result<Self>;

    /// The matrix of these rows.
    fn with_rows(self, order: &[usize]) -> Self;

    /// Adds to an entry of a matrix. The indices count from 0.
    fn add(&mut self, row: usize, column: usize, value: f64) -> Result<()>;

    /// Refuses an empty array, NaN and infinity.
    fn checked(self) -> Result<Self>;
}

impl FromFile for Array {
    fn zeros(shape: Vec<usize>) -> Result<Self> {
        ensure!(shape.len() <= 3, "it has {} dimensions, and at most 3 are read", shape.len());
        Ok(Self { values: vec![0.0; limits::entries(&shape)?], shape })
    }

    fn identity(size: usize) -> Result<Self> {
        let mut identity = Self::zeros(vec![size, size])?;
        identity.values.iter_mut().step_by(size + 1).for_each(|entry| *entry = 1.0);
        Ok(identity)
    }

    fn new(shape: Vec<usize>, values: Vec<f64>) -> Result<Self> {
        ensure!(shape.len() <= 3, "it has {} dimensions, and at most 3 are read", shape.len());
        let expected = limits::entries(&shape)?;
        ensure!(
            values.len() == expected,
            "{expected} entries are declared, but {} are there",
            values.len()
        );
        Ok(Self { shape, values })
    }

    fn from_matlab(mut shape: Vec<usize>, values: Vec<f64>) -> Result<Self> {
        shape.reverse();
        Ok(Self::new(shape, values)?.transposed())
    }

    fn from_fortran(shape: Vec<usize>, values: Vec<f64>) -> Result<Self> {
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

    fn from_compressed_columns(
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

    fn copy(&self) -> Result<Self> {
        limits::entries(&self.shape).map(|_| self.clone())
    }

    fn with_rows(self, order: &[usize]) -> Self {
        let rows = self.each_row();
        let values = order.iter().flat_map(|&row| rows[row]).copied().collect();
        Self { shape: vec![order.len(), self.columns()], values }
    }

    fn add(&mut self, row: usize, column: usize, value: f64) -> Result<()> {
        let columns = self.columns();
        ensure!(
            row < self.rows() && column < columns,
            "an index is outside the {} matrix",
            self.describe()
        );
        self.values[row * columns + column] += value;
        Ok(())
    }

    fn checked(self) -> Result<Self> {
        ensure!(!self.values.is_empty(), "it is empty");
        if let Some(index) = self.values.iter().position(|value| !value.is_finite()) {
            let (row, column) = (index / self.columns() % self.rows(), index % self.columns());
            bail!("the entry at row {row}, column {column} (from 0) is {}", self.values[index]);
        }
        Ok(self)
    }
}
