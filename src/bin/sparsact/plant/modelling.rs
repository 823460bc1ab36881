//! From a descriptor model or a network's adjacency matrix to `A` and `B`.

use super::description::Plant;
use crate::arguments::Network;
use crate::formats::Array;
use anyhow::{Context, Result, ensure};
use nalgebra::DMatrix;

/// After so many squarings, a chain of integrators' growth is 1 to rounding.
const MOST_SQUARINGS: usize = 64;
/// Squaring has settled once it changes the logarithm of the norm by the same amount to this.
const SETTLED: f64 = 1e-13;
/// With its rows and columns balanced, a solve with `E` must keep a few digits.
const LEAST_PIVOT: f64 = 1e-13;

/// No plant that was sampled in order to be controlled grows by this much at each step.
const WILD_GROWTH: f64 = 2.0;

/// Each matrix of a stack that is stored by rows.
pub(super) fn matrices(
    values: &[f64],
    rows: usize,
    columns: usize,
) -> impl Iterator<Item = DMatrix<f64>> {
    values.chunks(rows * columns).map(move |one| DMatrix::from_row_slice(rows, columns, one))
}

/// The largest magnitude of an eigenvalue of `A`, or for a time-varying one of its mean step. By
/// Gelfand's formula it is the limit of `|A^k|^(1/k)`, which squaring reaches on any matrix.
pub fn growth(plant: &Plant) -> f64 {
    let normalise = |matrix: &mut DMatrix<f64>| {
        let size = matrix.amax();
        *matrix /= size.max(f64::MIN_POSITIVE);
        size.ln()
    };
    let (mut logarithm, mut steps, mut power) = (0.0, 0.0, None::<DMatrix<f64>>);
    for a in matrices(&plant.a, plant.states, plant.states) {
        let product = power.map_or_else(|| a.clone(), |power| &a * power);
        power = Some(product);
        logarithm += power.as_mut().map_or(0.0, normalise);
        steps += 1.0;
    }
    let (mut power, mut share, mut before) = (power.unwrap_or_default(), 1.0, f64::NAN);
    for _ in 0..MOST_SQUARINGS {
        power = &power * &power;
        let change = normalise(&mut power);
        share /= 2.0;
        logarithm += share * change;
        if !change.is_finite() || ((change - before).abs() < SETTLED && share < 1e-3) {
            logarithm += share * change;
            break;
        }
        before = change;
    }
    (logarithm / steps).exp()
}

/// `E x' = A x + B u` becomes `x' = (E \ A) x + (E \ B) u`.
pub fn apply_descriptor(plant: &mut Plant, e: &Array) -> Result<()> {
    const SINGULAR: &str =
        "E is singular, so some states are algebraic; eliminate them first, as dss2ss does";
    let n = plant.states;
    ensure!(e.shape == [n, n], "E must be {n} by {n}, as A is, but is {}", e.describe());
    let mut e = DMatrix::from_row_slice(n, n, &e.values);
    let sizes: Vec<f64> = e.row_iter().map(|row| row.amax().max(f64::MIN_POSITIVE)).collect();
    let balance = |matrix: &mut DMatrix<f64>| {
        matrix.row_iter_mut().zip(&sizes).for_each(|(mut row, &size)| row /= size)
    };
    balance(&mut e);
    let factors = e.clone().lu();
    let is_regular = factors
        .u()
        .diagonal()
        .iter()
        .zip(e.column_iter())
        .all(|(pivot, column)| pivot.abs() > LEAST_PIVOT * column.amax());
    ensure!(is_regular, SINGULAR);
    let solve = |values: &mut Vec<f64>, columns| {
        let mut solved = Vec::new();
        for mut matrix in matrices(values, n, columns) {
            balance(&mut matrix);
            solved.extend(&factors.solve(&matrix).context(SINGULAR)?.transpose());
        }
        *values = solved;
        anyhow::Ok(())
    };
    solve(&mut plant.a, n)?;
    match &mut plant.drive {
        Some(drive) => {
            let columns = drive.columns();
            solve(&mut drive.values, columns)
        }
        None if plant.sensors => Ok(()),
        None => solve(&mut plant.b, plant.inputs),
    }
}

pub fn apply_network(plant: &mut Plant, network: Network) -> Result<()> {
    let n = plant.states;
    ensure!(plant.a.len() == n * n, "--network needs one adjacency matrix, not a stack of them");
    if network == Network::Scaled {
        let divisor = 1.0 + growth(plant);
        plant.a.iter_mut().for_each(|entry| *entry /= divisor);
        return Ok(());
    }
    ensure!(
        plant.a.iter().all(|&weight| weight >= 0.0),
        "--network consensus needs weights that are not negative"
    );
    plant.a.iter_mut().step_by(n + 1).for_each(|own| *own = 0.0);
    let degrees: Vec<f64> = plant.a.chunks(n).map(|row| row.iter().sum()).collect();
    let divisor = 1.0 + degrees.iter().copied().fold(0.0, f64::max);
    plant.a.iter_mut().for_each(|entry| *entry /= divisor);
    for (own, degree) in plant.a.iter_mut().step_by(n + 1).zip(degrees) {
        *own = 1.0 - degree / divisor;
    }
    Ok(())
}

/// Whether `A` seems to hold a network's weights, and not its dynamics.
pub fn looks_like_adjacency(plant: &Plant) -> bool {
    let n = plant.states;
    let pairs =
        || (0..n).flat_map(|i| (0..i).map(move |j| (plant.a[i * n + j], plant.a[j * n + i])));
    if plant.a.len() != n * n || plant.a.iter().any(|&weight| weight < 0.0) {
        false
    } else if plant.a.iter().step_by(n + 1).all(|&own| own == 0.0) {
        growth(plant) > 1.0 + f64::from(f32::EPSILON)
    } else {
        let is_graph =
            pairs().all(|(there, back)| there == back) && pairs().any(|(there, _)| there > 0.0);
        is_graph && growth(plant) > WILD_GROWTH
    }
}
