//! The Gramian as one step sees it.
//!
//! With `M = (W + slack I)^-1` and `P = A^age`, the engine holds `L = P' M P` and `E = P' M^2 P`.
//! They give every score of that step's channels, and `A' L A` and `A' E A` are those of the step
//! before. So no column `P b` is ever formed.

use super::crew::{Crew, PART, ParallelKernels};
use super::pending::Pending;
use crate::linalg::{Arena, Columns, Kernels, Lookup, Real, Singular, padded, position_of_largest};
use crate::model::{Network, Sparse};
use core::mem::swap;

/// A swap that leaves less than this share of `det W` would cost the scores their digits.
const LEAST_DETERMINANT: f64 = 1e-4;

pub(super) struct Engine<'a, T> {
    network: Network<'a, T>,
    a_transposed: Sparse<'a, T>,
    parallel: ParallelKernels<'a, T>,
    pending: Pending<'a, T>,
    /// `L`. Between `accumulate` and `square`, `M` is made here.
    leverage: Columns<'a, T>,
    /// `E`. Between `accumulate` and `square`, it holds `W`.
    energy: Columns<'a, T>,
    spare: Columns<'a, T>,
    /// `L b` and `E b` of the channel that was last fetched.
    fetched: [&'a mut [T]; 2],
    /// `b' L b` and `b' E b` of each channel.
    scores: &'a mut [[T; 2]],
    /// `Tr M`.
    trace: T,
}

/// The rows and the columns of each matrix.
pub(super) const fn extent(states: usize) -> (usize, usize) {
    (padded(states), states.next_multiple_of(PART))
}

fn transpose<'a, T: Real>(a: Sparse<T>, arena: &mut Arena<'a>) -> Sparse<'a, T> {
    let (n, count) = (a.columns(), a.values.len());
    let (starts, rows, values) = (arena.take::<u32>(n + 2), arena.take(count), arena.take(count));
    if arena.overdrawn {
        return Sparse::new(&[], &[], &[]);
    }
    // Shifted by one, a start serves as its column's cursor, and ends up as the next one's start.
    a.rows.iter().for_each(|&row| starts.put(row as usize + 2, starts.at(row as usize + 2) + 1));
    (2..n + 2).for_each(|place| starts.put(place, starts.at(place) + starts.at(place - 1)));
    for column in 0..n {
        for (row, value) in a.column(column) {
            let place = starts.at(row + 1);
            starts.put(row + 1, place + 1);
            rows.put(place as usize, column as u32);
            values.put(place as usize, value);
        }
    }
    Sparse::new(starts.part(0, n + 1), rows, values)
}

impl<'a, T: Real> Engine<'a, T> {
    pub fn new(
        network: &Network<'a, T>,
        kernels: Kernels,
        crew: &'a dyn Crew<T>,
        arena: &mut Arena<'a>,
    ) -> Self {
        let (stride, width) = extent(network.states());
        Self {
            network: *network,
            a_transposed: transpose(network.a, arena),
            parallel: ParallelKernels { kernels, crew, scratch: arena.take_dirty(stride * width) },
            pending: Pending::new((stride, width), kernels, arena),
            leverage: arena.columns(stride, width),
            energy: arena.columns(stride, width),
            spare: arena.columns(stride, width),
            fetched: [arena.take(stride), arena.take(stride)],
            scores: arena.take(network.inputs()),
            trace: T::ZERO,
        }
    }

    pub fn trace(&self) -> T {
        self.trace
    }

    /// Readies `most_persistent`, for inputs that are so many steps old. `L` is then `P' P`.
    pub fn begin_ranking(&mut self, age: usize) {
        (0..self.network.states()).for_each(|state| self.leverage.put(state, state, T::ONE));
        for _ in 0..age {
            self.parallel.congruence(&mut self.spare, &self.leverage, self.network.a);
            swap(&mut self.spare, &mut self.leverage);
        }
        self.score();
    }

    /// The next pivot of a Cholesky factorisation: the channel of which most is left at that age,
    /// apart from what those before it give.
    pub fn most_persistent(&mut self) -> usize {
        let channel =
            position_of_largest(self.scores.iter().map(|&[left, _]| left + T::MIN_NORMAL));
        self.fetch(channel);
        let (b, [l, _]) = (self.network.b, &self.fetched);
        let pivot = b.dot(channel, l);
        if pivot > T::MIN_NORMAL {
            for (v, [left, _]) in
                self.scores.iter_mut().enumerate().filter(|(_, [left, _])| *left > T::ZERO)
            {
                *left = (*left - b.dot(v, l) * b.dot(v, l) / pivot).at_least(T::ZERO);
            }
            self.pending.push(l, &[], T::ONE / pivot);
        }
        self.scores.put(channel, [-T::ONE; 2]);
        if self.pending.is_full() {
            self.pending.apply(&mut self.parallel, &mut self.leverage, None);
        }
        channel
    }

    /// Takes `W` through one step with these channels on. `W` starts from zero at the first.
    pub fn accumulate(&mut self, step: usize, flags: &[u8]) {
        if step == 0 {
            self.energy.data.fill(T::ZERO);
        } else {
            self.parallel.congruence(&mut self.spare, &self.energy, self.a_transposed);
            swap(&mut self.spare, &mut self.energy);
        }
        for channel in (0..flags.len()).filter(|&channel| flags.at(channel) != 0) {
            let entries = self.network.b.column(channel);
            for (column, right) in entries.clone() {
                for (row, left) in entries.clone() {
                    self.energy.put(row, column, self.energy.at(row, column) + left * right);
                }
            }
        }
    }

    /// Once `W` is whole: a bound on its largest eigenvalue. NaN if it overflowed.
    pub fn norm(&self) -> T {
        let sums = self
            .energy
            .iter()
            .map(|column| column.iter().fold(T::ZERO, |sum, entry| sum + entry.abs()));
        sums.fold(T::ZERO, |most, sum| {
            if sum.is_finite() && most.is_finite() { most.at_least(sum) } else { T::NAN }
        })
    }

    /// Once `W` is whole: makes `M` by Gauss-Jordan elimination, one symmetric update a pivot.
    pub fn invert(&mut self, slack: T) -> Result<(), Singular> {
        let n = self.network.states();
        // No pivot may exceed 1, or subtracting 1 from it would lose digits.
        let gain = T::ONE / (self.norm() + slack);
        let Self { parallel, pending, leverage, energy, fetched: [column, _], .. } = self;
        pending.clear();
        leverage.data.iter_mut().zip(&*energy.data).for_each(|(to, &from)| *to = from * gain);
        (0..n)
            .for_each(|state| leverage.put(state, state, leverage.at(state, state) + slack * gain));
        for state in 0..n {
            column.assign(leverage.column(state));
            pending.correct(state, T::ONE, column, &mut []);
            let pivot = column.at(state);
            if !pivot.is_finite() || pivot <= T::EPSILON {
                return Err(Singular);
            }
            column.put(state, pivot - T::ONE);
            pending.push(column, &[], T::ONE / pivot);
            leverage.put(state, state, leverage.at(state, state) - T::TWO);
            if pending.is_full() || state + 1 == n {
                pending.apply(parallel, leverage, None);
            }
        }
        leverage.data.iter_mut().for_each(|entry| *entry *= -gain);
        self.trace = (0..n).fold(T::ZERO, |sum, state| sum + self.leverage.at(state, state));
        Ok(())
    }

    /// Straight after `invert`: readies the last step.
    pub fn square(&mut self) {
        self.energy.data.fill(T::ZERO);
        self.parallel.add_products(
            &mut self.energy,
            &[(&self.leverage, &self.leverage)],
            self.network.states(),
        );
    }

    /// Goes on to the step before.
    pub fn step_back(&mut self) {
        self.pending.apply(&mut self.parallel, &mut self.leverage, Some(&mut self.energy));
        for matrix in [&mut self.leverage, &mut self.energy] {
            self.parallel.congruence(&mut self.spare, matrix, self.network.a);
            swap(&mut self.spare, matrix);
        }
    }

    /// Scores every channel. It must come first at each step.
    pub fn score(&mut self) {
        let b = self.network.b;
        for (channel, scores) in self.scores.iter_mut().enumerate() {
            let form = |matrix: &Columns<T>| {
                b.column(channel).fold(T::ZERO, |sum, (state, entry)| {
                    sum + entry * b.dot(channel, matrix.column(state))
                })
            };
            *scores = [form(&self.leverage), form(&self.energy)];
        }
    }

    fn fetch(&mut self, channel: usize) {
        let [first, second] = &mut self.fetched;
        first.fill(T::ZERO);
        second.fill(T::ZERO);
        for (state, entry) in self.network.b.column(channel) {
            self.parallel.kernels.axpy(first, entry, self.leverage.column(state));
            self.parallel.kernels.axpy(second, entry, self.energy.column(state));
            self.pending.correct(state, entry, first, second);
        }
    }

    /// The channel that is off and lowers `Tr M` most, with how much.
    pub fn best_addition(&self, flags: &[u8]) -> Option<(usize, T)> {
        best_of(flags, |v| {
            let [leverage, energy] = self.scores.at(v);
            energy / (T::ONE + leverage)
        })
    }

    /// The same for one that takes the place of `u`.
    pub fn best_replacement(&mut self, u: usize, flags: &[u8]) -> Option<(usize, T)> {
        self.fetch(u);
        let ([leverage_u, energy_u], [first, second]) = (self.scores.at(u), &self.fetched);
        let (b, rest) = (self.network.b, T::ONE - leverage_u);
        best_of(flags, |v| {
            let [leverage, energy] = self.scores.at(v);
            let (overlap, cross) = (b.dot(v, first), b.dot(v, second));
            let ratio = rest * (T::ONE + leverage) + overlap * overlap;
            let fall = rest * energy + (overlap + overlap) * cross - (T::ONE + leverage) * energy_u;
            if ratio > T::of(LEAST_DETERMINANT) { fall / ratio } else { T::ZERO }
        })
    }

    /// Adds `sign` times a channel's `phi phi'` to `W`.
    pub fn update(&mut self, channel: usize, sign: T) {
        self.fetch(channel);
        let (b, [l, f]) = (self.network.b, &mut self.fetched);
        let (factor, energy) = (sign / (T::ONE + sign * b.dot(channel, l)), b.dot(channel, f));
        self.parallel.kernels.axpy(f, -factor * energy * T::HALF, l);
        self.trace -= factor * energy;
        for (v, [leverage, energy]) in self.scores.iter_mut().enumerate() {
            let along = b.dot(v, l);
            *leverage -= factor * along * along;
            *energy -= factor * (along + along) * b.dot(v, f);
        }
        self.pending.push(l, f, factor);
        if self.pending.is_full() {
            self.pending.apply(&mut self.parallel, &mut self.leverage, Some(&mut self.energy));
        }
    }
}

/// The channel that is off and has the largest positive `gain`.
fn best_of<T: Real>(flags: &[u8], gain: impl Fn(usize) -> T) -> Option<(usize, T)> {
    let (mut best, mut most) = (None, T::ZERO);
    for channel in (0..flags.len()).filter(|&channel| flags.at(channel) == 0) {
        let own = gain(channel);
        if own > most {
            (best, most) = (Some(channel), own);
        }
    }
    best.map(|channel| (channel, most))
}
