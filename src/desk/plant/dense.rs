//! Whole matrices, for modelling.

use crate::desk::basics::{Result, Supervisor};
use crate::linalg::add_fused_product;
use nalgebra::DMatrix;

/// Up to this size in any dimension, a product is not fused.
const MOST_UNFUSED: usize = 5;

/// Each matrix of a stack that is stored by rows.
pub(super) fn matrices(
    values: &[f64],
    rows: usize,
    columns: usize,
) -> impl Iterator<Item = DMatrix<f64>> {
    values.chunks(rows * columns).map(move |one| DMatrix::from_row_slice(rows, columns, one))
}

/// nalgebra's own product of large matrices cannot be stopped, and its bits depend on its features.
pub(crate) fn product(
    left: &DMatrix<f64>,
    right: &DMatrix<f64>,
    supervisor: &Supervisor,
) -> Result<DMatrix<f64>> {
    let (rows, inner, columns) = (left.nrows(), left.ncols(), right.ncols());
    if rows.min(inner).min(columns) <= MOST_UNFUSED {
        return Ok(left * right);
    }
    let (mut out, factors) = (DMatrix::zeros(rows, columns), (left.as_slice(), right.as_slice()));
    add_fused_product(out.as_mut_slice(), factors, (rows, inner), supervisor.stop());
    supervisor.check().map(|()| out)
}

/// `map * middle * map'`, for a symmetric `middle`.
pub(crate) fn congruence(
    map: &DMatrix<f64>,
    middle: &DMatrix<f64>,
    supervisor: &Supervisor,
) -> Result<DMatrix<f64>> {
    let whole = product(&product(map, middle, supervisor)?, &map.transpose(), supervisor)?;
    Ok((whole.transpose() + whole) / 2.0)
}
