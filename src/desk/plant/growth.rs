//! How fast a plant grows by itself.

use super::dense::{matrices, product};
use super::description::Plant;
use crate::desk::basics::{Memory, Result, Supervisor};
use nalgebra::DMatrix;

/// After so many squarings, a chain of integrators' growth is 1 to rounding.
const MOST_SQUARINGS: usize = 64;
/// Squaring has settled once it changes the logarithm of the norm by the same amount to this,
const SETTLED: f64 = 1e-13;
/// and the latest change counts for less than this.
const SETTLED_SHARE: f64 = 1e-3;
/// The matrices that are held at once.
const WORKING_MATRICES: usize = 3;
/// Far more than the rounding in a growth.
const ROUNDING: f64 = 1e-9;
/// No plant that was sampled in order to be controlled grows by this much at each step.
pub(crate) const WILD_GROWTH: f64 = 2.0;

/// The largest magnitude of an eigenvalue of `A`, or for a time-varying one of its mean step. By
/// Gelfand's formula it is the limit of `|A^k|^(1/k)`, which squaring reaches on any matrix.
pub(crate) fn growth(plant: &Plant, supervisor: &Supervisor) -> Result<f64> {
    let n = plant.states;
    supervisor.require_numbers(WORKING_MATRICES * n * n)?;
    let normalise = |matrix: &mut DMatrix<f64>| {
        let size = matrix.amax();
        *matrix /= size.max(f64::MIN_POSITIVE);
        supervisor.host.ln(size)
    };
    let (mut logarithm, mut steps, mut power) = (0.0, 0.0, None);
    for a in matrices(&plant.a, n, n) {
        let mut longer = match &power {
            Some(power) => product(&a, power, supervisor)?,
            None => a,
        };
        logarithm += normalise(&mut longer);
        power = Some(longer);
        steps += 1.0;
    }
    let (mut power, mut share, mut before) = (power.unwrap_or_default(), 1.0, None::<f64>);
    for _ in 0..MOST_SQUARINGS {
        power = product(&power, &power, supervisor)?;
        let change = normalise(&mut power);
        share /= 2.0;
        logarithm += share * change;
        let is_steady = before.is_some_and(|before| (change - before).abs() < SETTLED);
        if !change.is_finite() || (is_steady && share < SETTLED_SHARE) {
            logarithm += share * change;
            break;
        }
        before = Some(change);
    }
    Ok(supervisor.host.exp(logarithm / steps))
}

/// No growth is above the largest sum of a row, which often settles this at once.
pub(crate) fn grows_faster_than(plant: &Plant, rate: f64, supervisor: &Supervisor) -> Result<bool> {
    let row_sum = |row: &[f64]| row.iter().map(|entry| entry.abs()).sum::<f64>();
    let most = plant.a.chunks(plant.states).map(row_sum).fold(0.0, f64::max);
    Ok(most * (1.0 + ROUNDING) > rate && growth(plant, supervisor)? > rate)
}

/// Whether `A` seems to hold a network's weights, and not its dynamics.
pub(crate) fn looks_like_adjacency(plant: &Plant, supervisor: &Supervisor) -> Result<bool> {
    let (n, a) = (plant.states, &plant.a);
    let pairs = || (0..n).flat_map(|i| (0..i).map(move |j| (a[i * n + j], a[j * n + i])));
    if a.len() != n * n || a.iter().any(|&weight| weight < 0.0) {
        return Ok(false);
    } else if a.iter().step_by(n + 1).all(|&own| own == 0.0) {
        return grows_faster_than(plant, 1.0 + f64::from(f32::EPSILON), supervisor);
    }
    let is_symmetric = pairs().all(|(there, back)| there == back);
    let is_graph = is_symmetric && pairs().any(|(there, _)| there > 0.0);
    Ok(is_graph && grows_faster_than(plant, WILD_GROWTH, supervisor)?)
}
