//! How a closed loop answers a disturbance, for a plot.

use super::flight::Conditions;
use crate::closed_loop::Filter;
use crate::desk::basics::{Array, Candidate, Result, Supervisor};
use crate::desk::plant::Controller;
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

/// The length of the state at each step, from 1 in every state and with no noise or loss. For a filter
/// the plant is at rest, so its estimate is its error.
pub(crate) fn simulate(
    controller: &Controller,
    steps: usize,
    supervisor: &Supervisor,
) -> Result<Vec<f64>> {
    let mut state = vec![1.0; controller.states];
    if controller.actuators > 0 {
        let flight = controller.fly(
            &state,
            steps,
            Conditions::default(),
            (supervisor, &|| supervisor.check()),
        )?;
        return Ok(flight.states.each_row().into_iter().take(steps).map(length).collect());
    }
    let problem = controller.lqg().side(true).problem;
    let filter = Filter::new(&problem, controller.schedule, &controller.gains.filter.values);
    let (mut next, readings, mut lengths) =
        (state.clone(), vec![0.0; controller.sensors], Vec::new());
    for step in (0..controller.horizon()).cycle().take(steps) {
        supervisor.check()?;
        lengths.push(length(&state));
        filter.update(step, &state, &readings, &mut next)?;
        filter.predict(step, &next, (&[], &[]), &mut state)?;
    }
    Ok(lengths)
}

/// For each tracked reading, its values from rest when every setpoint is 1.
pub(crate) fn to_setpoints(
    controller: &Controller,
    steps: usize,
    supervisor: &Supervisor,
) -> Result<Vec<Vec<f64>>> {
    let tracked = controller.track.len();
    if tracked == 0 {
        return Ok(Vec::new());
    }
    let setpoint = Array::matrix(1, tracked, vec![1.0; tracked]);
    let conditions = Conditions { setpoint: Some(&setpoint), ..Conditions::default() };
    let flight = controller.fly(
        &vec![0.0; controller.states],
        steps,
        conditions,
        (supervisor, &|| supervisor.check()),
    )?;
    let rows = flight.readings.each_row();
    Ok(controller
        .track
        .iter()
        .map(|&reading| rows.iter().map(|row| row[reading as usize]).collect())
        .collect())
}

fn length(vector: &[f64]) -> f64 {
    libm::sqrt(vector.iter().map(|entry| entry * entry).sum())
}
