//! An array of numbers, as every format gives it.

use crate::limits;
use anyhow::{Result, bail, ensure};

/// The last index runs fastest. A stack of matrices has the shape `[steps, rows, columns]`.
#[derive(Clone, Debug, PartialEq)]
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

    pub fn rows(&self) -> usize {
        self.shape.iter().rev().nth(1).copied().unwrap_or(1)
    }

    pub fn columns(&self) -> usize {
        self.shape.last().copied().unwrap_or(1)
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

/// How a binary format stores one number.
#[derive(Clone, Copy)]
pub enum Element {
    Signed,
    Unsigned,
    Float,
}

impl Element {
    /// Decodes numbers of `size` bytes each.
    pub fn decode(self, bytes: &[u8], size: usize, is_big_endian: bool) -> Result<Vec<f64>> {
        let is_known =
            if matches!(self, Self::Float) { [2, 4, 8, 16] } else { [1, 2, 4, 8] }.contains(&size);
        ensure!(is_known, "numbers of {size} bytes are not read");
        limits::entries(&[bytes.len() / size])?;
        let join = |word: u128, &byte: &u8| word << 8 | u128::from(byte);
        let words = bytes.chunks_exact(size).map(|bytes| {
            if is_big_endian {
                bytes.iter().fold(0, join)
            } else {
                bytes.iter().rev().fold(0, join)
            }
        });
        // NumPy's long double is x87's 80 bits with their explicit leading one, or IEEE's 128.
        let is_x87 = size == 16
            && words.clone().all(|word| (word >> 63 & 1 == 1) == (word >> 64 & 0x7FFF != 0))
            && words.clone().any(|word| word >> 63 & 1 == 1);
        let unused = 128 - 8 * size as u32;
        let number = |word: u128| match (self, size) {
            (Self::Unsigned, _) => word as f64,
            (Self::Signed, _) => ((word << unused) as i128 >> unused) as f64,
            (_, 4) => f32::from_bits(word as u32).into(),
            (_, 8) => f64::from_bits(word as u64),
            (_, 2) => ieee(word, 5, 10),
            _ if is_x87 => {
                ieee((word >> 64 & 0xFFFF) << 63 | (word & (u128::from(u64::MAX) >> 1)), 15, 63)
            }
            _ => ieee(word, 15, 112),
        };
        Ok(words.map(number).collect())
    }
}

/// The value of a binary float with fields of these widths.
fn ieee(word: u128, exponent_bits: u32, fraction_bits: u32) -> f64 {
    let all_ones = (1 << exponent_bits) - 1;
    let exponent = (word >> fraction_bits) as i32 & all_ones;
    let fraction = (word & ((1 << fraction_bits) - 1)) as f64 / f64::from(fraction_bits).exp2();
    let magnitude =
        (f64::from(exponent > 0) + fraction) * f64::from(exponent.max(1) - all_ones / 2).exp2();
    let magnitude = if exponent == all_ones { f64::NAN } else { magnitude };
    if word >> (exponent_bits + fraction_bits) & 1 == 1 { -magnitude } else { magnitude }
}
