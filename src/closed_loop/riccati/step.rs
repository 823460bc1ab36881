//! One step of the Riccati recursion: `P -> Q + A'PA - L (R + B'PB)^-1 L'`, where `L = A'PB + N`
//! and `B` has the channels that are on.
//!
//! The channels are eliminated one at a time, as in Cholesky's factorisation, so a step takes two
//! products and no inverse.
//!
//! Under loss the unknowns are the mean commands. A packet that arrives with chance `p` must then
//! carry `1 / p` times as much, which divides its block of `R + B'PB` by `p`.

use super::engine::{Channels, Riccati, Unsolved};
use super::price;
use crate::linalg::{Columns, Kernels, Lookup, Real, Stop};
use crate::model::{Idle, Weight};

/// What a step keeps up beside `P`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Extra {
    Nothing,
    /// The transition and the Gramian of the steps so far.
    Map,
}

/// Takes `factor` times column `source` from the later column `target`.
fn subtract<T: Real>(
    kernels: Kernels,
    matrix: &mut Columns<T>,
    target: usize,
    factor: T,
    source: usize,
) {
    let stride = matrix.stride;
    let (earlier, column) = matrix.split(target);
    kernels.axpy(column, -factor, earlier.part(source * stride, stride));
}

impl<T: Real> Channels<'_, T> {
    /// Makes the channels independent in the cost. Column `i` of the curvature then holds pivot
    /// `i`, and below it what each later channel had in common with channel `i`.
    fn decouple(&mut self, kernels: Kernels, stop: Stop) -> Result<(), Unsolved> {
        for source in stop.cuts(0..self.count) {
            let pivot = self.curvature.at(source, source);
            if !(pivot > T::ZERO && pivot.is_finite()) {
                return Err(Unsolved::Unstable);
            }
            for target in source + 1..self.count {
                let factor = self.curvature.at(target, source) / pivot;
                let Self { curvature, coupling, weighted, product, .. } = self;
                for matrix in [curvature, coupling, weighted, product] {
                    subtract(kernels, matrix, target, factor, source);
                }
            }
        }
        Ok(())
    }
}

impl<T: Real> Riccati<'_, T> {
    /// Fills `channels` for the loaded step's channels that `flags` has on. Leaves `A'P` in the
    /// first spare matrix.
    pub(super) fn gather(&mut self, flags: &mut dyn Iterator<Item = bool>) {
        let Self { channels, dynamics, counted, spare: [a_p, ..], feedback, wiring, .. } = self;
        channels.count = 0;
        for (channel, _) in flags.enumerate().filter(|&(_, on)| on) {
            channels.numbers.put(channels.count, channel as u32);
            channels.inputs.column_mut(channels.count).assign(dynamics.b.column(channel));
            channels.count += 1;
        }
        let (numbers, inputs) =
            (channels.numbers.part(0, channels.count), channels.inputs.range(0, channels.count));
        counted.multiply(a_p.data, &dynamics.a_transposed, self.to_go.data);
        counted.multiply(channels.weighted.data, &self.to_go, inputs);
        counted.multiply(channels.coupling.data, a_p, inputs);
        let (r, n) = (feedback.input_weight(), feedback.problem.states);
        for (place, &channel) in counted.stop.cuts(numbers.iter().enumerate()) {
            let weighted = channels.weighted.column(place);
            for (row, (&other, input)) in numbers.iter().zip(channels.inputs.iter()).enumerate() {
                let entry =
                    r.at(other as usize, channel as usize) + counted.kernels.dot(input, weighted);
                let dependence =
                    wiring.dependence(feedback.groups, other as usize, channel as usize);
                channels.curvature.put(row, place, entry * dependence);
            }
            if let Some(cross) = feedback.cross_weight() {
                let states = channels.coupling.column_mut(place).iter_mut().take(n).enumerate();
                states.for_each(|(state, entry)| *entry += cross.at(state, channel as usize));
            }
            if feedback.idle == Idle::Hold {
                let held = channels.coupling.column_mut(place).part_mut(n, r.size);
                held.iter_mut()
                    .enumerate()
                    .for_each(|(other, entry)| *entry += r.at(other, channel as usize));
            }
        }
        counted.work += numbers.len() as u64 * price::update(a_p.stride, numbers.len());
    }

    /// Takes `P` through the step of this age.
    pub(super) fn step(&mut self, flags: &[u8], age: usize, extra: Extra) -> Result<(), Unsolved> {
        let on = self.load(flags, age);
        self.gather(&mut on.iter().map(|&flag| flag != 0));
        self.drift(extra);
        self.channels.decouple(self.counted.kernels, self.counted.stop)?;
        self.apply_feedback(extra);
        for (channel, state) in self.dynamics.held.clone().enumerate() {
            if self.is_forgotten(channel, on) {
                self.to_go.column_mut(state).fill(T::ZERO);
                self.to_go.iter_mut().for_each(|column| column.put(state, T::ZERO));
                if extra == Extra::Map {
                    self.transition.column_mut(state).fill(T::ZERO);
                }
            }
        }
        self.to_go.mirror();
        Ok(())
    }

    /// Whether a channel's old command plays no part after a step. It stays if the new one is lost.
    fn is_forgotten(&self, channel: usize, on: &[u8]) -> bool {
        let may_be_lost = on.at(channel) != 0 && self.wiring.arrival(channel) < T::ONE;
        self.dynamics.is_replaced(channel, on) && !may_be_lost
    }

    /// Takes `P` through step 0 with every channel on. It is then right only on the plant's states.
    pub(super) fn step_with_all_on(&mut self) -> Result<(), Unsolved> {
        self.dynamics.load(&self.feedback, 0);
        self.gather(&mut core::iter::repeat_n(true, self.feedback.problem.inputs));
        self.drift(Extra::Nothing);
        self.channels.decouple(self.counted.kernels, Stop::never())?;
        self.apply_feedback(Extra::Nothing);
        Ok(())
    }

    /// The step as it would be with no channel on.
    fn drift(&mut self, extra: Extra) {
        let Self { channels, dynamics, counted, spare: [a_p, next, _], feedback, .. } = self;
        counted.multiply(self.to_go.data, a_p, dynamics.a.data);
        feedback.state_weight().add_to(&mut self.to_go, 0);
        // The plant's states are followed by held commands, by loads or by nothing.
        let further = match feedback.idle {
            Idle::Hold => feedback.input_weight(),
            Idle::Zero => Weight { entries: Some(self.load_noise), size: self.load_noise.len() },
        };
        further.add_to(&mut self.to_go, feedback.problem.states);
        if let Some(cross) = feedback.cross_weight() {
            // The step ends by mirroring the upper triangle.
            for (channel, held) in dynamics.held.clone().enumerate() {
                let states = self.to_go.column_mut(held).iter_mut().take(cross.rows).enumerate();
                states.for_each(|(state, entry)| *entry += cross.at(state, channel));
            }
        }
        if extra == Extra::Map {
            counted.multiply(
                channels.product.data,
                &self.transition,
                channels.inputs.range(0, channels.count),
            );
            counted.multiply(next.data, &self.transition, dynamics.a.data);
            core::mem::swap(&mut self.transition, next);
        }
    }

    /// What each decoupled channel takes off the cost, and does to the map.
    fn apply_feedback(&mut self, extra: Extra) {
        let Self { channels, counted, spare_columns: spare, .. } = self;
        for place in 0..channels.count {
            let authority = T::ONE / channels.curvature.at(place, place);
            let (coupling, reach) =
                (channels.coupling.column(place), channels.product.column(place));
            counted.add_outer(&mut self.to_go, -authority, (coupling, coupling), spare);
            if extra == Extra::Map {
                counted.add_outer(&mut self.transition, -authority, (reach, coupling), spare);
                counted.add_outer(&mut self.gramian, authority, (reach, reach), spare);
            }
        }
    }

    /// Back-substitution, just after the step of this age. A regulator's gains are
    /// `(R + B'PB)^-1 L'`; a filter's lack the `A`.
    pub(super) fn store_gains(&mut self, flags: &[u8], age: usize) {
        let (step, size) = (self.step_of_age(age), self.gains.stride);
        let on = self.flags_at(flags, step);
        self.gains.range_mut(step * on.len(), on.len()).fill(T::ZERO);
        for place in self.counted.stop.cuts((0..self.channels.count).rev()) {
            let channels = &mut self.channels;
            let rows = if self.feedback.problem.sensors {
                &mut channels.weighted
            } else {
                &mut channels.coupling
            };
            let stride = rows.stride;
            let (row, later) = rows.range_mut(place, channels.count - place).cut_mut(stride);
            let (pivot, common) = channels.curvature.column(place).cut(place).1.cut(1);
            for (solved, &common) in later.runs(stride).zip(common) {
                self.counted.kernels.axpy(row, -common, solved);
            }
            row.iter_mut().for_each(|entry| *entry /= pivot.at(0));
            let channel = channels.numbers.at(place) as usize;
            let (index, arrival) = (step * on.len() + channel, self.wiring.arrival(channel));
            let entries = self.gains.column_mut(index).iter_mut().zip(row.part(0, size));
            entries.for_each(|(gain, &mean)| *gain = mean / arrival);
            // So far the row is that of the command's change.
            for (other, state) in self.dynamics.held.clone().enumerate() {
                let own = if other == channel { T::ONE } else { T::ZERO };
                let gain = self.gains.at(state, index) - own;
                self.gains.put(
                    state,
                    index,
                    if self.is_forgotten(other, on) { T::ZERO } else { gain },
                );
            }
        }
    }
}
