//! How a closed loop answers a disturbance, for a plot.

use super::periods::Candidate;
use crate::plant::precision::Model;
use crate::plant::{ClosedLoop, Plant};
use anyhow::Result;
use sparsact::{Controller, Filter};

/// A response is followed until it should have fallen to this share, within these limits.
const SETTLED: f64 = 1e-3;
const LEAST_PERIODS: usize = 3;
const MOST_STEPS: usize = 1000;

/// The steps over which a design's response is worth seeing.
pub fn steps(design: &Candidate) -> usize {
    let settling = SETTLED.ln() / design.decay.unwrap_or(0.0).ln();
    (settling as usize).max(LEAST_PERIODS * design.horizon).min(MOST_STEPS)
}

/// The length of the state at each step, from 1 in every state and with no noise. For a filter
/// the plant is at rest, so its estimate is its error.
pub fn simulate(
    plant: &Plant,
    own: &ClosedLoop,
    design: &Candidate,
    steps: usize,
) -> Result<Vec<f64>> {
    let (n, m) = (plant.states, plant.inputs);
    let model = Model::<f64>::new(plant)?;
    let mut problem = model.problem();
    problem.horizon = design.horizon;
    let controller = Controller::new(own.idle.into(), &design.schedule, &design.gains);
    let filter = Filter::new(&problem, &design.schedule, &design.gains);
    let (mut state, mut next, mut inputs) = (vec![1.0; n], vec![0.0; n], vec![0.0; m]);
    let mut lengths = Vec::new();
    for step in (0..design.horizon).cycle().take(steps) {
        lengths.push(dot(&state, &state).sqrt());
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
