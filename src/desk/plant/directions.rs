//! Steering only the directions that the inputs reach best.

use super::dense::{matrices, product};
use super::description::Plant;
use crate::desk::basics::{Failure, Key, Memory, Result, Supervisor, ensure};
use alloc::string::{String, ToString};
use alloc::{format, vec::Vec};
use nalgebra::DMatrix;

/// The most states that are named as given up.
const MOST_NAMED: usize = 8;
/// Far more sweeps than a singular value decomposition takes for each dimension.
const SWEEPS_PER_DIMENSION: usize = 200;
/// The copies of the stacked factor that are held at once.
const WORKING_COPIES: usize = 4;

/// Orthonormal directions as rows, the most reachable first: the eigenvectors of the Gramian with
/// every available channel on. They are in the outputs, if the plant has any.
pub(crate) struct Directions(DMatrix<f64>);

impl Directions {
    pub fn of(plant: &Plant, supervisor: &Supervisor) -> Result<Self> {
        let n = plant.states;
        let mut root = gramian_root(plant, supervisor)?;
        if let Some(outputs) = outputs(plant) {
            root = product(&root, &outputs.transpose(), supervisor)?;
        }
        let is_finite = root.iter().all(|entry| entry.is_finite());
        let factors = is_finite
            .then(|| root.try_svd(false, true, f64::EPSILON, SWEEPS_PER_DIMENSION * n))
            .flatten();
        let mut directions = factors.and_then(|factors| factors.v_t).ok_or_else(|| {
            Failure::new(Key::Directions, "the plant's directions cannot be ranked")
        })?;
        for mut direction in directions.row_iter_mut() {
            let sign = direction[direction.transpose().iamax()].signum();
            direction *= sign;
        }
        Ok(Self(directions))
    }

    /// Makes the first `count` of them the plant's outputs.
    pub fn keep(&self, plant: &mut Plant, count: usize, supervisor: &Supervisor) -> Result<()> {
        let by_rows = |matrix: &DMatrix<f64>| matrix.transpose().as_slice().to_vec();
        let kept = self.0.rows(0, count).into_owned();
        plant.outputs = Some(match outputs(plant) {
            Some(outputs) => by_rows(&product(&kept, &outputs, supervisor)?),
            None => by_rows(&kept),
        });
        plant.directions = Some(by_rows(&kept));
        Ok(())
    }

    /// The warning for a plant that is to keep only `count` of them.
    fn what_is_lost(&self, plant: &Plant, count: usize) -> String {
        let all = plant.dimension();
        let lost = self.0.rows(count, all - count);
        let mut shares: Vec<_> =
            lost.column_iter().map(|column| column.norm_squared()).enumerate().collect();
        shares.sort_by(|one, other| other.1.total_cmp(&one.1));
        let name = |&(state, _): &(usize, f64)| (plant.first_index() + state).to_string();
        let named: Vec<_> = shares.iter().take(MOST_NAMED.min(all - count)).map(name).collect();
        format!(
            "only the {count} most reachable directions of {all} are steered; the {} given up lie most in {} {}",
            all - count,
            if plant.outputs.is_some() { "outputs" } else { "states" },
            named.join(", ")
        )
    }
}

fn outputs(plant: &Plant) -> Option<DMatrix<f64>> {
    matrices(plant.outputs.as_ref()?, plant.dimension(), plant.states).next()
}

/// The Gramian is `root' root`, over `gain^2` so that an unstable plant does not overflow.
fn gramian_root(plant: &Plant, supervisor: &Supervisor) -> Result<DMatrix<f64>> {
    let (n, m) = (plant.states, plant.inputs);
    supervisor.require_numbers(plant.a.len() + plant.b.len() + WORKING_COPIES * (n + m) * n)?;
    let transposed: Vec<_> = matrices(&plant.a, n, n).map(|a| a.transpose()).collect();
    let b: Vec<_> = matrices(&plant.b, n, m).collect();
    let (mut root, mut gain) = (DMatrix::<f64>::zeros(n, n), 1.0);
    for step in 0..plant.horizon {
        supervisor.check()?;
        let carried = product(&root, &transposed[step % transposed.len()], supervisor)?;
        let mut stacked = carried.resize_vertically(n + m, 0.0);
        for (channel, column) in b[step % b.len()].column_iter().enumerate() {
            let flag =
                plant.available.as_ref().map_or(1, |all| all[(step * m + channel) % all.len()]);
            let price = plant.weights.as_ref().map_or(1.0, |weights| weights[channel]);
            let row = column.transpose() * gain * f64::from(flag) / libm::sqrt(price);
            stacked.set_row(n + channel, &row);
        }
        let size = stacked.amax().max(1.0);
        gain /= size;
        root = (stacked / size).qr().r();
    }
    Ok(root)
}

/// Gives what the user should know of it, which is empty if every direction is kept.
pub(crate) fn keep_most_reachable(
    plant: &mut Plant,
    count: usize,
    supervisor: &Supervisor,
) -> Result<String> {
    let (key, all) = (Key::Directions, plant.dimension());
    let (option, sensors) = (plant.spelt(key), plant.spelt(Key::Sensors));
    ensure!(!plant.sensors, key, "{option} has no meaning with {sensors}");
    ensure!((1..=all).contains(&count), key, "{option} must be from 1 to {all}, but is {count}");
    if count == all {
        return Ok(String::new());
    }
    let directions = Directions::of(plant, supervisor)?;
    let lost = directions.what_is_lost(plant, count);
    directions.keep(plant, count, supervisor).map(|()| lost)
}
