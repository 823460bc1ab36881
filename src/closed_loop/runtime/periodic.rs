//! The steps of a regulator and of a filter, each on its own.

use crate::linalg::{Lookup, Real};
use crate::model::{Error, Idle, Problem, View, require, require_finite};

/// A schedule with its gains, checked against the sizes of one call.
struct Table<'a, T> {
    flags: &'a [u8],
    rows: &'a [T],
}

impl<'a, T: Real> Table<'a, T> {
    /// The part of one step, of `channels` flags and as many rows of `row_length`.
    fn of_step(
        schedule: &'a [u8],
        gains: &'a [T],
        step: usize,
        (channels, row_length): (usize, usize),
    ) -> Result<Self, Error> {
        require(channels > 0 && row_length > 0, Error::ZeroSize)?;
        let is_within = step.saturating_add(1).saturating_mul(channels) <= schedule.len();
        require(
            is_within && Some(gains.len()) == schedule.len().checked_mul(row_length),
            Error::Shape,
        )?;
        let rows = gains.part(step * channels * row_length, channels * row_length);
        Ok(Self { flags: schedule.part(step * channels, channels), rows })
    }
}

pub(super) fn dot<T: Real>(start: T, row: &[T], vector: &[T]) -> T {
    row.iter().zip(vector).fold(start, |sum, (&gain, &entry)| sum + gain * entry)
}

/// A periodic regulator: all that a control loop needs.
#[derive(Clone, Copy, Debug)]
pub struct Controller<'a, T> {
    idle: Idle,
    schedule: &'a [u8],
    gains: &'a [T],
}

impl<'a, T: Real> Controller<'a, T> {
    /// `schedule` and `gains` are those of a design under `idle`.
    pub fn new(idle: Idle, schedule: &'a [u8], gains: &'a [T]) -> Self {
        Self { idle, schedule, gains }
    }

    /// Writes the `m` inputs of `step`, which counts within the period. Under [`Idle::Hold`],
    /// `inputs` holds those of the step before on entry, and zeros at the very first.
    pub fn control(&self, step: usize, state: &[T], inputs: &mut [T]) -> Result<(), Error> {
        let (n, m, holds) = (state.len(), inputs.len(), self.idle == Idle::Hold);
        let row_length = if holds { n + m } else { n };
        let Table { flags, rows } =
            Table::of_step(self.schedule, self.gains, step, (m, row_length))?;
        require_finite(state)?;
        require_finite(if holds { inputs } else { &[] })?;
        for (channel, (input, &flag)) in inputs.iter_mut().zip(flags).enumerate() {
            let is_used = || self.schedule.runs(m).any(|step| step.at(channel) != 0);
            if !holds || (flag == 0 && *input != T::ZERO && !is_used()) {
                *input = T::ZERO;
            }
        }
        // No gain acts on the old command of a channel that is on, so the order does not matter.
        for (channel, row) in rows.runs(row_length).enumerate().filter(|&(j, _)| flags.at(j) != 0) {
            let (on_state, on_held) = row.cut(n);
            let feedback = dot(dot(T::ZERO, on_state, state), on_held, inputs);
            inputs.put(channel, -feedback);
        }
        Ok(())
    }
}

/// A periodic Kalman filter. A step is `update`, then `predict`.
#[derive(Clone, Copy, Debug)]
pub struct Filter<'a, T> {
    problem: Problem<'a, T>,
    schedule: &'a [u8],
    gains: &'a [T],
}

impl<'a, T: Real> Filter<'a, T> {
    /// `problem`, which has `sensors`, `schedule` and `gains` are those of a design.
    pub fn new(problem: &Problem<'a, T>, schedule: &'a [u8], gains: &'a [T]) -> Self {
        Self { problem: *problem, schedule, gains }
    }

    fn validate(&self, step: usize, from: &[T], to: &[T]) -> Result<(), Error> {
        let problem = &self.problem;
        require(problem.sensors, Error::Unsupported)?;
        require(problem.has_shaped_matrices() && step < problem.horizon, Error::Shape)?;
        require(from.len() == problem.states && to.len() == problem.states, Error::Shape)?;
        require_finite(from)
    }

    /// `estimate = prediction + M (y - C prediction)`, from the sensors that are on at `step`.
    /// `measurements` has an entry for every sensor, and those of the others are not read.
    pub fn update(
        &self,
        step: usize,
        prediction: &[T],
        measurements: &[T],
        estimate: &mut [T],
    ) -> Result<(), Error> {
        self.update_with_inputs(step, prediction, measurements, (&[], &[]), estimate)
    }

    /// The same for sensors that read `y = C x + D inputs`. `d` has a row for each sensor, and is
    /// stored as the problem's matrices are.
    pub fn update_with_inputs(
        &self,
        step: usize,
        prediction: &[T],
        measurements: &[T],
        (d, inputs): (&[T], &[T]),
        estimate: &mut [T],
    ) -> Result<(), Error> {
        self.validate(step, prediction, estimate)?;
        let (n, m) = (self.problem.states, self.problem.inputs);
        require(measurements.len() == m, Error::Shape)?;
        require(Some(d.len()) == m.checked_mul(inputs.len()), Error::Shape)?;
        require_finite(inputs)?;
        let d =
            View { entries: d, rows: m, columns: inputs.len(), by_rows: self.problem.row_major };
        let Table { flags, rows } = Table::of_step(self.schedule, self.gains, step, (m, n))?;
        let read =
            || measurements.iter().zip(rows.runs(n)).enumerate().filter(|&(j, _)| flags.at(j) != 0);
        require(read().all(|(_, (reading, _))| reading.is_finite()), Error::NotFinite)?;
        estimate.assign(prediction);
        let c = self.problem.b_at(step).transposed();
        for (sensor, (&reading, gain)) in read() {
            let surprise =
                -d.add_row_product(c.add_row_product(-reading, sensor, prediction), sensor, inputs);
            estimate.iter_mut().zip(gain).for_each(|(x, &gain)| *x += gain * surprise);
        }
        Ok(())
    }

    /// `prediction = A estimate + B inputs`, for the step after `step`. `b` is stored as the
    /// problem's matrices are; it and `inputs` are empty for a plant with no known input.
    pub fn predict(
        &self,
        step: usize,
        estimate: &[T],
        (b, inputs): (&[T], &[T]),
        prediction: &mut [T],
    ) -> Result<(), Error> {
        self.validate(step, estimate, prediction)?;
        let rows = self.problem.states;
        require(Some(b.len()) == rows.checked_mul(inputs.len()), Error::Shape)?;
        require_finite(inputs)?;
        prediction.fill(T::ZERO);
        self.problem.a_at(step).transposed().add_product(prediction, estimate);
        let b = View { entries: b, rows, columns: inputs.len(), by_rows: self.problem.row_major };
        b.add_product(prediction, inputs);
        Ok(())
    }
}
