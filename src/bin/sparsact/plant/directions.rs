//! Steering only the directions that the inputs reach best.

use super::description::Plant;
use super::modelling::matrices;
use crate::listener::Listener;
use anyhow::{Context, Result, ensure};
use nalgebra::DMatrix;

/// The most states that are named as given up.
const MOST_NAMED: usize = 8;
/// Far more sweeps than a singular value decomposition takes for each dimension.
const SWEEPS_PER_DIMENSION: usize = 200;

/// Orthonormal directions as rows, the most reachable first: the eigenvectors of the Gramian with
/// every available channel on. They are in the outputs, if the plant has any.
pub fn by_reachability(plant: &Plant) -> Result<DMatrix<f64>> {
    let (n, m) = (plant.states, plant.inputs);
    let a: Vec<_> = matrices(&plant.a, n, n).collect();
    let b: Vec<_> = matrices(&plant.b, n, m).collect();
    // The Gramian is `root' root`, over `gain^2` so that an unstable plant does not overflow.
    let (mut root, mut gain) = (DMatrix::<f64>::zeros(n, n), 1.0);
    for step in 0..plant.horizon {
        let mut stacked = (root * a[step % a.len()].transpose()).resize_vertically(n + m, 0.0);
        for (channel, column) in b[step % b.len()].column_iter().enumerate() {
            let flag =
                plant.available.as_ref().map_or(1, |all| all[(step * m + channel) % all.len()]);
            let price = plant.weights.as_ref().map_or(1.0, |weights| weights[channel]);
            stacked.set_row(
                n + channel,
                &(column.transpose() * gain * f64::from(flag) / price.sqrt()),
            );
        }
        let size = stacked.amax().max(1.0);
        gain /= size;
        root = (stacked / size).qr().r();
    }
    if let Some(outputs) = &plant.outputs {
        root *= DMatrix::from_row_slice(plant.dimension(), n, outputs).transpose();
    }
    let is_finite = root.iter().all(|entry| entry.is_finite());
    let factors = is_finite
        .then(|| root.try_svd(false, true, f64::EPSILON, SWEEPS_PER_DIMENSION * n))
        .flatten();
    let mut directions = factors
        .and_then(|factors| factors.v_t)
        .context("the plant's directions cannot be ranked")?;
    for mut direction in directions.row_iter_mut() {
        let sign = direction[direction.transpose().iamax()].signum();
        direction *= sign;
    }
    Ok(directions)
}

/// Makes the first `count` of `directions` the plant's outputs.
pub fn keep(plant: &mut Plant, directions: &DMatrix<f64>, count: usize) {
    let mut kept = directions.rows(0, count).into_owned();
    if let Some(outputs) = &plant.outputs {
        kept *= DMatrix::from_row_slice(plant.dimension(), plant.states, outputs);
    }
    plant.outputs = Some(kept.transpose().as_slice().into());
    plant.directions = Some(directions.rows(0, count).transpose().as_slice().into());
}

pub fn keep_most_reachable(plant: &mut Plant, count: usize, listener: &dyn Listener) -> Result<()> {
    let all = plant.dimension();
    ensure!(!plant.sensors, "--directions has no meaning with --sensors");
    ensure!((1..=all).contains(&count), "--directions must be from 1 to {all}, but is {count}");
    if count == all {
        return Ok(());
    }
    let directions = by_reachability(plant)?;
    let lost = directions.rows(count, all - count);
    let mut shares: Vec<_> =
        lost.column_iter().map(|column| column.norm_squared()).enumerate().collect();
    shares.sort_by(|one, other| other.1.total_cmp(&one.1));
    let named = shares.iter().take(MOST_NAMED.min(all - count)).map(|(state, _)| state.to_string());
    listener.warn(format!(
        "only the {count} most reachable directions of {all} are steered; the {} given up lie most in {} {}",
        all - count,
        if plant.outputs.is_some() { "outputs" } else { "states" },
        named.collect::<Vec<_>>().join(", ")
    ));
    keep(plant, &directions, count);
    Ok(())
}
