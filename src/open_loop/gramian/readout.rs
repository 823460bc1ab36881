//! A factorised schedule in the caller's units: its matrices, and its least-energy inputs.

use super::engine::Gramian;
use crate::linalg::{Lookup, Real, Stop};
use crate::model::tolerances::ABSURD_ENERGY;
use crate::model::{OutOfReach, Problem};

/// A state is named if it takes this share of the energy of the one before it.
const WORTH_NAMING: f64 = 0.1;

/// What drives a simulation.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Drive {
    Nothing,
    /// The inputs of the latest `aim`.
    Efforts,
}

impl<'a, T: Real> Gramian<'a, T> {
    /// Whether no column of the schedule overflowed.
    pub(super) fn is_in_range(&self) -> bool {
        self.schedule.active().all(|candidate| self.candidates.noise(candidate).is_finite())
    }

    /// Straight after `assess`. The columns are scaled so that the strongest input's energy is near
    /// 1; easier directions are only an unstable plant's own doing.
    pub fn out_of_reach(&self) -> Option<OutOfReach> {
        let mut ratio = self.trace * self.power.at_most(T::ONE) / T::count(self.dimension);
        if ratio < T::of(ABSURD_ENERGY) {
            return None;
        }
        let mut hardest = OutOfReach { decades: 0, states: [None; 3] };
        while ratio >= T::of(10.0) {
            ratio /= T::of(10.0);
            hardest.decades += 1;
        }
        // The diagonal of `W^-1` is the energy to reach a unit of each state.
        let energy =
            |state| self.root.iter().fold(T::ZERO, |sum, z| sum + z.at(state) * z.at(state));
        let mut floor = T::ZERO;
        for place in 0..hardest.states.len() {
            let mut found = None;
            for state in
                (0..self.dimension).filter(|&state| !hardest.states.contains(&Some(state as u32)))
            {
                if energy(state) > floor {
                    floor = energy(state);
                    found = Some(state as u32);
                }
            }
            let Some(state) = found else { break };
            hardest.states.put(place, Some(state));
            floor *= T::of(WORTH_NAMING);
        }
        Some(hardest)
    }

    /// Writes the eigenvalues of `W`, largest first; NaN if a column overflowed.
    pub fn write_eigenvalues(&mut self, out: &mut [T], stop: Stop) {
        // A singular `W` has a factor too.
        _ = self.refactor();
        self.factor.spectrum(self.propagator.units(), out, stop);
        let scale = if self.is_in_range() { self.scale() } else { T::NAN };
        out.iter_mut().for_each(|value| *value = *value * scale * scale);
    }

    /// The entries of a candidate's column; NaN if it overflowed.
    fn true_column(&self, candidate: usize) -> impl Iterator<Item = T> {
        let is_in_range = self.candidates.noise(candidate).is_finite();
        let scale = if is_in_range { self.scale() } else { T::NAN };
        let entries = self.candidates.column(candidate).iter().zip(self.propagator.units());
        entries.map(move |(&entry, &unit)| entry * unit * scale)
    }

    /// Writes the column of each channel that is on.
    pub fn write_reachability(&self, out: &mut [T]) {
        for (column, candidate) in out.runs_mut(self.dimension).zip(self.schedule.active()) {
            column.iter_mut().zip(self.true_column(candidate)).for_each(|(to, entry)| *to = entry);
        }
    }

    /// Writes `W`.
    pub fn write_gramian(&self, out: &mut [T], stop: Stop) {
        out.fill(T::ZERO);
        for candidate in self.schedule.active().take_while(|_| !stop.is_due()) {
            for (sums, factor) in out.runs_mut(self.dimension).zip(self.true_column(candidate)) {
                let entries = sums.iter_mut().zip(self.true_column(candidate));
                entries.for_each(|(sum, entry)| *sum += entry * factor);
            }
        }
    }

    /// Factorises the schedule once more, in one piece, so that the reflections can be undone.
    /// Solving through them is backward stable; solving through `R` alone is not. It takes the
    /// memory of the pairs, so the engine scores nothing afterwards.
    pub fn prepare_steering(&mut self) {
        self.factor.move_into(self.cache.give_up_memory(), self.schedule.active().count());
        for candidate in self.schedule.active() {
            self.factor.push(self.candidates.column(candidate), T::ONE);
        }
        self.factor.finish();
    }

    /// Runs the plant from a state that is `start` from entry `offset` on, and otherwise zero.
    /// Gives the outputs that it reaches, which are also what `aim` corrects.
    pub fn simulate(
        &mut self,
        problem: &Problem<T>,
        (offset, start): (usize, &[T]),
        drive: Drive,
        states: Option<&mut [T]>,
    ) -> &[T] {
        let (n, m) = (problem.states, problem.inputs);
        let [state, next] = self.propagator.lend_states(n);
        state.fill(T::ZERO);
        state.part_mut(offset, start.len()).assign(start);
        let mut efforts = self.schedule.active().zip(self.factor.solution());
        let mut due = efforts.next();
        let mut history = states.unwrap_or_default().runs_mut(n);
        for step in 0..=problem.horizon {
            if let Some(record) = history.next() {
                record.assign(state);
            }
            if step < problem.horizon {
                next.fill(T::ZERO);
                problem.a_at(step).add_product(next, state);
                while let Some((candidate, &effort)) = due
                    && drive == Drive::Efforts
                    && candidate < (step + 1) * m
                {
                    due = efforts.next();
                    let (b, channel) = (problem.b_at(step), candidate - step * m);
                    let input = effort * problem.authority(channel);
                    next.iter_mut()
                        .enumerate()
                        .for_each(|(row, x)| *x += b.at(row, channel) * input);
                }
                state.assign(next);
            }
        }
        match problem.c() {
            Some(c) => {
                self.temporary.fill(T::ZERO);
                c.add_product(self.temporary, state);
            }
            None => self.temporary.assign(state),
        }
        self.temporary
    }

    /// Straight after `simulate`: the outputs that it reached, and the natural size of each.
    pub fn reached_and_units(&self) -> (&[T], &[T]) {
        (self.temporary, self.propagator.units())
    }

    /// Straight after `simulate`: solves for the inputs that add `shortfall(output, reached)` to
    /// each output.
    pub fn aim(&mut self, shortfall: impl Fn(usize, T) -> T) {
        let entries = self.temporary.iter_mut().zip(self.propagator.units());
        for (output, (entry, &unit)) in entries.enumerate() {
            *entry = shortfall(output, *entry) / self.propagator.scale() / unit;
        }
        self.factor.solve_least_norm(self.temporary);
    }

    /// The step, the channel and the input, as a root of energy, of each slot of the latest `aim`.
    pub fn efforts(&self) -> impl Iterator<Item = (usize, usize, T)> {
        self.schedule.active().zip(self.factor.solution()).map(|(candidate, &effort)| {
            let step = self.schedule.step_of(candidate);
            (step, candidate - step * self.schedule.inputs(), effort)
        })
    }
}
