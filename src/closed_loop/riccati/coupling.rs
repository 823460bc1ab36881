//! One side's link with a bus that is shared, late or lossy.

use super::drive::Drive;
use super::engine::{Riccati, Unsolved};
use super::extrapolation::Extrapolation;
use super::link::{Link, Settling, Visit};
use crate::linalg::{Columns, Lookup, Real};
use crate::model::Idle;

pub(crate) struct Coupling<'c, 'a, T> {
    /// `None` for the side's own noise.
    pub drive: Option<&'c mut Drive<'a, T>>,
    /// Gets what this side's channels save, to drive the other.
    pub output: Option<&'c mut Drive<'a, T>>,
    /// `None` if the side loses nothing.
    pub extrapolation: Option<&'c mut Extrapolation<'a, T>>,
    /// What the other side costs.
    pub constant: T,
}

impl<T: Real> Link<T> for Coupling<'_, '_, T> {
    fn price_of_noise(&mut self, engine: &mut Riccati<T>, age: usize) -> T {
        let Some(drive) = &self.drive else { return engine.price_of_noise() };
        let (image, mut price) = (engine.spare_columns.part_mut(0, engine.to_go.stride), T::ZERO);
        for vector in drive.at(age) {
            engine.counted.multiply(image, &engine.to_go, vector);
            price += engine.counted.kernels.dot(image, vector);
        }
        price
    }

    fn after_step(&mut self, engine: &mut Riccati<T>, age: usize, visit: Visit) -> T {
        if let Some(output) = &mut self.output {
            output.record(engine, age);
        }
        let is_filter = engine.feedback.problem.sensors;
        let Some(drive) = self.drive.as_mut().filter(|_| is_filter) else { return T::ZERO };
        let relief = drive.at(age).fold(T::ZERO, |sum, vector| sum + engine.relief(vector));
        match visit {
            Visit::Costing => {}
            Visit::Adopting => drive.reliefs.put(age, relief),
            Visit::Estimating => return relief - drive.reliefs.at(age),
        }
        relief
    }

    fn spread(&mut self, engine: &mut Riccati<T>, age: usize) -> T {
        let is_lossy = self.extrapolation.is_some();
        let mut cost =
            engine.drift_of_loads().weigh(&engine.gramian, engine.feedback.problem.states);
        if is_lossy {
            engine.find_commands_covariance();
        }
        engine.carry_covariance();
        match &self.drive {
            Some(drive) => drive.at(age).for_each(|vector| cost += engine.inject(vector, age)),
            None => engine.feedback.noise_weight().add_to(&mut engine.gramian, 0),
        }
        if is_lossy {
            cost += engine.add_variance_of_loss();
        }
        cost
    }

    fn settle(
        &mut self,
        anchor: &Columns<T>,
        change: &Columns<T>,
        round: u32,
    ) -> Result<(Settling, T), Unsolved> {
        match &mut self.extrapolation {
            Some(extrapolation) => extrapolation.settle(anchor, change, round),
            None => Ok((Settling::Exact, T::ONE)),
        }
    }

    fn constant(&self) -> T {
        self.constant + self.drive.as_ref().map_or(T::ZERO, |drive| drive.cost_of_passage())
    }
}

impl<T: Real> Riccati<'_, T> {
    /// What the readings of the step that is just over take off the error's variance along `vector`.
    fn relief(&self, vector: &[T]) -> T {
        let channels = self.channels.weighted.iter().zip(self.channels.curvature.diagonal());
        channels.take(self.channels.count).fold(T::ZERO, |sum, (weighted, pivot)| {
            let reach = self.counted.kernels.dot(weighted, vector);
            sum + reach * reach / pivot
        })
    }

    /// Leaves as the channels' curvature the covariance of the closed step's mean commands; under
    /// `Hold`, that of their changes.
    fn find_commands_covariance(&mut self) {
        let Self { channels, counted, dynamics, .. } = self;
        let numbers = channels.numbers.part(0, channels.count);
        for (gain, &channel) in channels.coupling.iter_mut().zip(numbers) {
            if let Some(own) = dynamics.held_mut(gain, channel as usize) {
                *own += T::ONE;
            }
        }
        let gains = channels.coupling.range(0, numbers.len());
        counted.multiply(channels.product.data, &self.gramian, gains);
        for column in 0..numbers.len() {
            for (row, gain) in gains.runs(self.gramian.stride).enumerate() {
                let entry = counted.kernels.dot(gain, channels.product.column(column));
                channels.curvature.put(row, column, entry);
            }
        }
    }

    /// Adds a vector of the drive to the covariance. A filter's passes through the readings of the
    /// step that was just closed, and this returns what their noise then costs.
    fn inject(&mut self, vector: &[T], age: usize) -> T {
        let Self { channels, counted, feedback, .. } = self;
        let (spare, rest) = self.spare_columns.cut_mut(vector.len());
        let (left, m) = (rest.part_mut(0, vector.len()), feedback.problem.inputs);
        left.assign(vector);
        let count = if feedback.problem.sensors { channels.count } else { 0 };
        let (numbers, shares) = (channels.numbers.part(0, count), self.choice.part_mut(0, count));
        for (share, &channel) in shares.iter_mut().zip(numbers) {
            let gain = self.gains.column(age * m + channel as usize);
            let along =
                gain.iter().zip(vector).fold(T::ZERO, |sum, (&gain, &entry)| sum + gain * entry);
            *share = along * self.wiring.arrival(channel as usize);
            counted.kernels.axpy(left, -*share, self.dynamics.b.column(channel as usize));
        }
        counted.add_outer(&mut self.gramian, T::ONE, (left, left), spare);
        let mut cost = T::ZERO;
        for (column, &channel) in numbers.iter().enumerate() {
            for (row, &other) in numbers.iter().enumerate() {
                let product = shares.at(row) * shares.at(column);
                channels.curvature.put(row, column, channels.curvature.at(row, column) + product);
                cost += product * feedback.input_weight().at(other as usize, channel as usize);
            }
        }
        cost
    }

    /// A packet that may be lost is its mean and a noise, of `1 / p - 1` times that mean's covariance.
    /// Adds the noise to the covariance, and returns what it costs as a command.
    fn add_variance_of_loss(&mut self) -> T {
        let Self { channels, counted, dynamics, feedback, .. } = self;
        let (numbers, mut cost) = (channels.numbers.part(0, channels.count), T::ZERO);
        for (column, &channel) in numbers.iter().enumerate() {
            for (row, &other) in numbers.iter().enumerate() {
                let (one, other) = (channel as usize, other as usize);
                let excess = self.wiring.dependence(feedback.groups, one, other) - T::ONE;
                if excess > T::ZERO {
                    let variance = excess * channels.curvature.at(row, column);
                    let inputs = (dynamics.b.column(one), dynamics.b.column(other));
                    counted.add_outer(&mut self.gramian, variance, inputs, self.spare_columns);
                    cost += variance * feedback.input_weight().at(one, other);
                }
            }
        }
        // A command that is held is paid for as a state.
        if feedback.idle == Idle::Hold { T::ZERO } else { cost }
    }
}
