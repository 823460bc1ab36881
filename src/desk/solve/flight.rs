//! Flying a controller on its own plant, by the core's step.

use crate::closed_loop::LqgController;
use crate::desk::basics::{Array, Memory, Result};
use crate::desk::plant::Controller;
use crate::model::Idle;
use alloc::{vec, vec::Vec};

/// What a flight meets. Each array has a row for each step, and one that is not given is zeros.
#[derive(Clone, Copy, Default)]
pub struct Conditions<'c> {
    /// What is added to the next state, and to the readings.
    pub noise: Option<&'c Array>,
    pub sensor_noise: Option<&'c Array>,
    /// For each channel, nonzero if its packet of that step is lost.
    pub lost: Option<&'c Array>,
    /// It may also have one row for all steps.
    pub setpoint: Option<&'c Array>,
}

/// Each has a row for each step, and the states one more.
pub struct Flight {
    pub states: Array,
    /// What the plant got.
    pub inputs: Array,
    /// What every sensor would have read.
    pub readings: Array,
}

pub(super) fn row(array: &Array, step: usize) -> &[f64] {
    &array.values[step % array.rows() * array.columns()..][..array.columns()]
}

pub(super) fn row_or_zeros(array: Option<&Array>, step: usize, length: usize) -> Vec<f64> {
    array.map_or_else(|| vec![0.0; length], |array| row(array, step).to_vec())
}

impl Controller<'_> {
    /// `start` and `conditions` have the lengths of this controller. `go_on` is asked at each step.
    pub fn fly(
        &self,
        start: &[f64],
        steps: usize,
        conditions: Conditions,
        (memory, go_on): (&dyn Memory, &dyn Fn() -> Result<()>),
    ) -> Result<Flight> {
        let (lqg, gains, n, m) = (self.lqg(), self.all_gains(), self.states, self.actuators);
        let controller = LqgController::new(&lqg, self.schedule, &gains)?;
        memory.require_numbers(steps.saturating_add(1).saturating_mul(n + m + lqg.readings()))?;
        let (mut own, mut input) = (vec![0.0; controller.state_length()], vec![0.0; m]);
        let (mut states, mut inputs, mut readings) = (start.to_vec(), Vec::new(), Vec::new());
        let has_come = |step: Option<usize>, channel: usize| {
            conditions.lost.zip(step).is_none_or(|(lost, step)| row(lost, step)[channel] == 0.0)
        };
        for step in 0..steps {
            go_on()?;
            let (phase, state) = (step % self.horizon(), states[step * n..].to_vec());
            let mut reading = row_or_zeros(conditions.sensor_noise, step, lqg.readings());
            match self.sensors {
                0 => reading.clone_from(&state),
                _ => lqg.c_at(phase).add_product(&mut reading, &state),
            }
            readings.extend(reading);

            let then = step.checked_sub(self.delay);
            let due = &readings[then.unwrap_or(0) * lqg.readings()..][..lqg.readings()];
            let sent_at = |channel| if channel < m { step.checked_sub(1) } else { then };
            let arrived: Vec<u8> = (0..self.channels())
                .map(|channel| has_come(sent_at(channel), channel).into())
                .collect();
            let (setpoint, mut commands) =
                (conditions.setpoint.map(|rows| row(rows, step)), vec![0.0; m]);
            controller.step(&mut own, due, Some(&arrived), setpoint, &mut commands)?;
            for (actuator, (input, command)) in input.iter_mut().zip(commands).enumerate() {
                if self.is_on(phase, actuator) && has_come(Some(step), actuator) {
                    *input = command;
                } else if self.idle == Idle::Zero {
                    *input = 0.0;
                }
            }

            if let Some(d) = lqg.feedthrough() {
                d.add_product(&mut readings[step * self.sensors..], &input);
            }
            let mut next = row_or_zeros(conditions.noise, step, n);
            lqg.a_at(phase).add_product(&mut next, &state);
            lqg.b_at(phase).add_product(&mut next, &input);
            states.extend(next);
            inputs.extend(&input);
        }
        Ok(Flight {
            states: Array::matrix(steps + 1, n, states),
            inputs: Array::matrix(steps, m, inputs),
            readings: Array::matrix(steps, lqg.readings(), readings),
        })
    }
}
