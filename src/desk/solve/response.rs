//! How a closed loop answers a disturbance, for a plot.

use crate::closed_loop::{Controller, Filter};
use crate::desk::basics::{Candidate, Result, Supervisor};
use crate::desk::plant::{ClosedLoop, Model, Plant};
use alloc::{vec, vec::Vec};

/// A response is followed until it should have fallen to this share, within these limits.
const SETTLED: f64 = 1e-3;
const LEAST_PERIODS: usize = 3;
const MOST_STEPS: usize = 1000;

/// The steps over which a design's response is worth seeing.
pub(crate) fn steps(design: &Candidate) -> usize {
    let settling = libm::log(SETTLED) / libm::log(design.decay.unwrap_or(0.0));
    (settling as usize).max(LEAST_PERIODS * design.horizon).min(MOST_STEPS)
}

/// The length of the state at each step, from 1 in every state and with no noise. For a filter
/// the plant is at rest, so its estimate is its error.
pub(crate) fn simulate(
    (plant, own): (&Plant, &ClosedLoop),
    design: &Candidate,
    steps: usize,
    supervisor: &Supervisor,
) -> Result<Vec<f64>> {
    let (n, m, gains) = (plant.states, plant.inputs, &design.gains.values);
    let model = Model::<f64>::new(plant, supervisor)?;
    let mut problem = model.problem();
    problem.horizon = design.horizon;
    let controller = Controller::new(own.idle.unwrap_or_default(), &design.schedule, gains);
    let filter = Filter::new(&problem, &design.schedule, gains);
    let (mut state, mut next, mut inputs) = (vec![1.0; n], vec![0.0; n], vec![0.0; m]);
    let mut lengths = Vec::new();
    for step in (0..design.horizon).cycle().take(steps) {
        supervisor.check()?;
        lengths.push(libm::sqrt(dot(&state, &state)));
        if plant.sensors {
            filter.update(step, &state, &inputs, &mut next)?;
            filter.predict(step, &next, (&[], &[]), &mut state)?;
            continue;
        }
        controller.control(step, &state, &mut inputs)?;
        let a = plant.a.chunks(n).cycle().skip(step * n % (plant.a.len() / n));
        let b = plant.b.chunks(m).cycle().skip(step * n % (plant.b.len() / m));
        state = a.zip(b).take(n).map(|(a, b)| dot(a, &state) + dot(b, &inputs)).collect();
    }
    Ok(lengths)
}

fn dot(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(x, y)| x * y).sum()
}
