//! Zero-order hold, and noticing a plant that needs it.

use anyhow::{Result, ensure};
use nalgebra::DMatrix;

/// `exp([A B; 0 0] T) = [Ad Bd; 0 I]`. Matrices are by rows; `b` may have no columns.
pub fn zero_order_hold(
    a: &[f64],
    b: &[f64],
    states: usize,
    sample_time: f64,
) -> Result<(Vec<f64>, Vec<f64>)> {
    let inputs = b.len() / states;
    crate::limits::buffers_that_fit(128 * (states + inputs).pow(2), 1)?;
    let (a, b) =
        (DMatrix::from_row_slice(states, states, a), DMatrix::from_row_slice(states, inputs, b));
    // A large `B` would only force needless squarings.
    let gain = b.amax().max(f64::MIN_POSITIVE).log2().round().exp2();
    let mut joint = DMatrix::zeros(states + inputs, states + inputs);
    joint.view_mut((0, 0), (states, states)).copy_from(&(a * sample_time));
    let too_long = "the discretised plant overflows; is --sample-time too long?";
    ensure!(joint.amax() < 1e15, too_long);
    joint.view_mut((0, states), (states, inputs)).copy_from(&(b / gain));
    let held = joint.exp();
    let by_rows = |first, count, gain: f64| {
        (held.view((0, first), (states, count)).transpose() * gain).as_slice().to_vec()
    };
    let (a, b) = (by_rows(0, states, 1.0), by_rows(states, inputs, gain * sample_time));
    ensure!(a.iter().chain(&b).all(|entry| entry.is_finite()), too_long);
    Ok((a, b))
}

/// Whether `a` is more plausible as `dx/dt = A x` than as `x(k+1) = A x(k)`.
///
/// A sampled plant has its eigenvalues in or near the unit disc, mostly on the right. A continuous
/// one has them on the left or on the imaginary axis, so its trace is not positive.
pub fn looks_continuous(a: &[f64], states: usize) -> bool {
    let a = DMatrix::from_row_slice(states, states, a);
    // The matrix of a network has no negative entry, and a Schur form of a huge one is slow.
    if a.trace() > 0.0 || a.min() >= 0.0 || a.amax() > 1e100 {
        return false;
    }
    let schur = (states <= 150).then(|| a.clone().try_schur(1e-10, 30 * states)).flatten();
    let Some(eigenvalues) = schur.map(|schur| schur.complex_eigenvalues()) else {
        return a.diagonal().max() <= 0.0 && a.trace() < 0.0;
    };
    let radius = eigenvalues.iter().map(|z| z.norm()).fold(0.0, f64::max);
    let rightmost = eigenvalues.iter().map(|z| z.re).fold(f64::MIN, f64::max);
    // Positions whose rates are other states, as in a mechanical model.
    let integrates =
        |row: usize| a[(row, row)] == 0.0 && a.row(row).iter().filter(|&&x| x != 0.0).eq([&1.0]);
    let is_mechanical = 2 * (0..states).filter(|&row| integrates(row)).count() >= states;
    rightmost <= 0.05 * radius || (is_mechanical && radius > 2.0)
}
