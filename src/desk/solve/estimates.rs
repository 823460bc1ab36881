//! Running a filter on readings that were taken.

use super::flight::{row, row_or_zeros};
use crate::desk::basics::Array;
use alloc::vec::Vec;

/// Each matrix is one, or one for each step of the period.
pub struct Estimator<'e> {
    pub a: &'e Array,
    pub c: &'e Array,
    /// A page is `M`, with zeros for the sensors that are off.
    pub gains: &'e Array,
    pub schedule: &'e [u8],
}

/// What a filter is fed. Each array has a row for each step.
pub struct Recording<'r> {
    /// Only those that are used need be numbers.
    pub readings: &'r Array,
    /// For each sensor, nonzero if its reading is lost.
    pub lost: Option<&'r Array>,
    /// What is known to be added to the next state.
    pub forcing: Option<&'r Array>,
    /// Known inputs, with `B` and `D`.
    pub inputs: Option<[&'r Array; 3]>,
}

/// Adds `sign` times the product of this step's matrix and `vector`.
fn add_product(sum: &mut [f64], sign: f64, (matrices, step): (&Array, usize), vector: &[f64]) {
    let first_row = step % matrices.steps().unwrap_or(1) * matrices.rows();
    let rows = matrices.values.chunks(matrices.columns()).skip(first_row);
    for (sum, row) in sum.iter_mut().zip(rows) {
        *sum += sign * row.iter().zip(vector).map(|(entry, own)| entry * own).sum::<f64>();
    }
}

impl Estimator<'_> {
    /// The estimate after each step's readings, from a first `prediction`.
    pub fn run(&self, mut prediction: Vec<f64>, recording: &Recording) -> Array {
        let (states, steps) = (prediction.len(), recording.readings.rows());
        let (flags, mut estimates) = (self.schedule.chunks(self.c.rows()).cycle(), Vec::new());
        for (step, flags) in flags.take(steps).enumerate() {
            let mut surprise = row(recording.readings, step).to_vec();
            let mut next = row_or_zeros(recording.forcing, step, states);
            add_product(&mut surprise, -1.0, (self.c, step), &prediction);
            if let Some([inputs, b, d]) = recording.inputs {
                add_product(&mut surprise, -1.0, (d, step), row(inputs, step));
                add_product(&mut next, 1.0, (b, step), row(inputs, step));
            }
            let lost = row_or_zeros(recording.lost, step, flags.len());
            for sensor in
                (0..flags.len()).filter(|&sensor| flags[sensor] == 0 || lost[sensor] != 0.0)
            {
                surprise[sensor] = 0.0;
            }
            let mut estimate = prediction;
            add_product(&mut estimate, 1.0, (self.gains, step), &surprise);
            add_product(&mut next, 1.0, (self.a, step), &estimate);
            estimates.extend(estimate);
            prediction = next;
        }
        Array::matrix(steps, states, estimates)
    }
}
