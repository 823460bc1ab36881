//! What any set of channels would save at one step, with the state's covariance `X` held fixed.
//!
//! With `M = R + B'PB` and `U = B'PA X A'PB`, a set saves `Tr(M^-1 U)` on its rows and columns.
//! All sets share the two `m` by `m` matrices, and a channel is taken by eliminating it from both.

use super::archive::Record;
use super::engine::{Riccati, Unsolved};
use super::price;
use super::step::Extra;
use crate::linalg::{Columns, Kernels, Lookup, Real, Stop};
use core::ops::Range;

pub(crate) struct Choice<'s, T> {
    /// The channels of the schedule that are this side's. The others save nothing.
    pub lane: Range<usize>,
    kernels: Kernels,
    stop: Stop<'s>,
    work: &'s mut u64,
    whole_curvature: &'s [T],
    whole_benefit: &'s mut [T],
    /// `P B`.
    weighted: &'s [T],
    /// `M` and `U`, less the channels that are taken.
    curvature: Columns<'s, T>,
    benefit: Columns<'s, T>,
    /// Two columns that hold nothing between two calls.
    spare: &'s mut [T],
}

impl<T: Real> Riccati<'_, T> {
    /// Begins to choose the channels of the steps from this age on, from the adopted `P`.
    pub fn begin_choosing(&mut self, age: usize) {
        self.dynamics.use_all();
        self.archive.fetch(Record::ToGo, age, &mut self.to_go);
    }

    /// The choice at the step of this age. `follow_choice` then moves on to the next.
    pub fn choice(&mut self, age: usize) -> Choice<'_, T> {
        let m = self.feedback.problem.inputs;
        self.dynamics.load(&self.feedback, self.step_of_age(age));
        self.gather(&mut core::iter::repeat_n(true, m));
        let (before, lane) = (self.older(age), self.lane());
        let Self { channels, counted, spare: [covariance, ..], .. } = self;
        self.archive.fetch(Record::Covariance, before, covariance);
        counted.multiply(channels.product.data, covariance, channels.coupling.data);

        let stride = channels.curvature.stride;
        let (whole_benefit, rest) = self.choice.cut_mut(stride * m);
        let columns = whole_benefit.runs_mut(stride).zip(channels.product.iter());
        for (column, spread) in counted.stop.cuts(columns) {
            for (entry, coupling) in column.iter_mut().zip(channels.coupling.iter()) {
                *entry = counted.kernels.dot(coupling, spread);
            }
        }
        counted.work += m as u64 * price::update(covariance.stride, m);
        let (curvature, rest) = rest.cut_mut(stride * m);
        let (benefit, spare) = rest.cut_mut(stride * m);
        Choice {
            lane,
            kernels: counted.kernels,
            stop: counted.stop,
            work: &mut counted.work,
            whole_curvature: channels.curvature.data,
            whole_benefit,
            weighted: channels.weighted.data,
            curvature: Columns { data: curvature, stride },
            benefit: Columns { data: benefit, stride },
            spare,
        }
    }

    /// Takes `P` through the step of this age, as `flags` now has it.
    pub fn follow_choice(&mut self, flags: &[u8], age: usize) -> Result<(), Unsolved> {
        self.step(flags, age, Extra::Nothing)
    }
}

impl<T: Real> Choice<'_, T> {
    /// For a filter: adds the outer product of `vector` to the weight on the error after the readings.
    pub(super) fn add_weight(&mut self, vector: &[T]) {
        let reach = self.spare.part_mut(0, self.curvature.stride);
        let channels = reach.iter_mut().zip(self.weighted.runs(vector.len()));
        channels.for_each(|(entry, weighted)| *entry = self.kernels.dot(weighted, vector));
        self.kernels.rank_one(self.whole_benefit, reach, reach.part(0, self.lane.len()));
    }

    /// Begins a set, with no channel taken.
    pub fn begin_set(&mut self) {
        self.curvature.data.assign(self.whole_curvature);
        self.benefit.data.assign(self.whole_benefit);
    }

    /// What one more channel would save.
    pub fn saving(&self, channel: usize) -> T {
        if !self.lane.contains(&channel) {
            return T::ZERO;
        }
        let own = channel - self.lane.start;
        let saving = self.benefit.at(own, own) / self.curvature.at(own, own);
        if saving > T::ZERO && saving.is_finite() { saving } else { T::ZERO }
    }

    /// Adds a channel to the set, and returns what that saves.
    pub fn take(&mut self, channel: usize) -> T {
        if self.stop.is_due() || !self.lane.contains(&channel) {
            return T::ZERO;
        }
        let saving = self.saving(channel);
        let channel = channel - self.lane.start;
        let authority = T::ONE / self.curvature.at(channel, channel);
        let (common, mixed) = self.spare.cut_mut(self.curvature.stride);
        common
            .iter_mut()
            .zip(self.curvature.column(channel))
            .for_each(|(to, &m)| *to = -m * authority);
        let (kernels, count) = (self.kernels, self.curvature.count());
        mixed.assign(self.curvature.column(channel));
        kernels.rank_one(self.curvature.data, common, mixed.part(0, count));
        // With `c` the column of `M` over its pivot: `U -= c w' + w c'`, where `w = u - c u_jj / 2`.
        mixed.assign(self.benefit.column(channel));
        kernels.axpy(mixed, self.benefit.at(channel, channel) * T::HALF, common);
        kernels.rank_one(self.benefit.data, common, mixed.part(0, count));
        kernels.rank_one(self.benefit.data, mixed, common.part(0, count));
        *self.work += 3 * price::update(count, count);
        saving
    }
}
