//! `sparsact steer`.

use super::solve::words;
use crate::arguments::Steer;
use crate::formats::Array;
use crate::listener::Listener;
use crate::plant::Scheduled;
use crate::plant::precision::{Float, Model, in_precision, narrowed, widened, workspace};
use anyhow::{Result, bail, ensure};
use sparsact::{Explanation, Status};

pub struct Steered {
    pub scheduled: Scheduled,
    pub status: Status,
    pub message: String,
    /// A row for each step; zero unless the status is `Ok`.
    pub inputs: Array,
    pub states: Array,
    pub energy: f64,
    pub error: f64,
}

pub fn run(arguments: &Steer, listener: &dyn Listener) -> Result<Steered> {
    ensure!(!arguments.plant.sensors, "a sensor schedule cannot steer");
    let scheduled = Scheduled::load(&arguments.plant, &arguments.schedule, listener)?;
    let (n, dimension) = (scheduled.plant.states, scheduled.plant.dimension());
    let from = &arguments.from;
    let to = match (&arguments.to[..], &scheduled.plant.directions) {
        ([], _) => vec![0.0; dimension],
        // A whole target is aimed at as far as the kept directions go.
        (whole, Some(kept)) if whole.len() * dimension == kept.len() => kept
            .chunks(whole.len())
            .map(|row| row.iter().zip(whole).map(|(x, y)| x * y).sum())
            .collect(),
        (to, _) => to.to_vec(),
    };
    ensure!(
        from.len() == n,
        "--from needs {n} numbers, one for each state, but has {}",
        from.len()
    );
    ensure!(to.len() == dimension, "--to needs {dimension} numbers, but has {}", to.len());
    refuse_unavailable(&scheduled)?;
    in_precision!(arguments.plant.precision, steer(scheduled, from, &to))
}

fn refuse_unavailable(Scheduled { plant, schedule, .. }: &Scheduled) -> Result<()> {
    let mut flags = plant.available.iter().flatten().cycle().zip(schedule);
    if let Some(place) = flags.position(|(available, on)| on > available) {
        let (step, channel) = (place / plant.inputs, place % plant.inputs);
        bail!(
            "step {step}: the schedule uses channel {channel}, which is not available; re-plan with design --start"
        );
    }
    Ok(())
}

fn steer<T: Float>(scheduled: Scheduled, from: &[f64], to: &[f64]) -> Result<Steered> {
    let (plant, schedule) = (&scheduled.plant, &scheduled.schedule);
    let model = Model::<T>::new(plant)?;
    let problem = model.problem();
    let (from, to) = (narrowed::<T>("--from", from)?, narrowed::<T>("--to", to)?);
    crate::limits::require_room_to_write((plant.states + plant.inputs) * plant.horizon)?;
    let workspace = &mut workspace(&problem)?;
    let mut inputs = vec![T::default(); schedule.len()];
    let mut states = vec![T::default(); plant.states * (plant.horizon + 1)];
    let steering = sparsact::steer(
        &problem,
        schedule,
        (&from, &to),
        &mut inputs,
        Some(&mut states),
        workspace,
    )?;
    let explanation = match steering.status {
        Status::Ok => Explanation::of_schedule(Status::Ok, 0, 0),
        _ if steering.energy.is_finite() => Explanation::of_miss(),
        status => {
            let rank = sparsact::evaluate(&problem, schedule, workspace)?.rank();
            Explanation::of_schedule(status, rank, plant.dimension())
        }
    };
    Ok(Steered {
        status: steering.status,
        message: words(explanation),
        inputs: Array::new(vec![plant.horizon, plant.inputs], widened(&inputs))?,
        states: Array::new(vec![plant.horizon + 1, plant.states], widened(&states))?,
        energy: steering.energy.into(),
        error: steering.error.into(),
        scheduled,
    })
}
