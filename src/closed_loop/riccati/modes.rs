//! The modes that a set of sources never reaches, however often the period repeats.
//!
//! For each age the reached subspace is kept in reduced echelon form. A vector that enlarges it is
//! carried through the next step and offered there, until one adds nothing. The states that are
//! then no pivot are coordinates of what is left, and one period on them gives its eigenvalues.
//!
//! Elimination keeps the zeros that a plant's structure forces. Any other entry counts as zero
//! only if it is rounding beside the terms that made it, so the states' units do not matter.

use super::engine::Riccati;
use super::price;
use crate::linalg::{
    Columns, Eigenvalue, Kernels, Lookup, Random, Real, Tolerance, divide, for_each_eigenvalue,
    position_of_largest,
};
use crate::model::tolerances::{NOISE_MARGIN, UNIT_CIRCLE};
use crate::model::{Mode, Progress};

/// An entry within so many units of rounding of its terms has cancelled. In `f32` that would take
/// in real differences, so there it must cancel exactly.
const CANCELLED: Tolerance = Tolerance { single: 0.0, double: NOISE_MARGIN };
/// Enough periods of the power method to tell which state a mode shows in most.
const POWER_ITERATIONS: usize = 40;

/// Inverse iteration aims so far beside an eigenvalue, lest its matrix be singular.
const MISS: Tolerance = Tolerance { single: 1e-3, double: 1e-7 };

/// What spreads through the plant.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Source {
    /// The channels that a schedule has on.
    Channels,
    /// So many inputs in general position, once a period. No schedule of as many does better.
    Generic(usize),
    /// The columns of `Q`, backwards: what they do not reach is what `Q` cannot see.
    Sight,
}

/// The modes that are not reached and do not die away.
#[derive(Clone, Copy)]
pub(crate) struct HiddenModes<T> {
    pub fastest: Option<Mode<T>>,
    pub on_unit_circle: Option<Mode<T>>,
}

#[derive(Clone, Copy)]
enum Phase<T> {
    /// About to offer the next source.
    Inject,
    /// About to carry the last vector that was added, which is at this age.
    Carry(usize),
    /// Taking what is left through the period; so many steps are done.
    Remainder { done: usize, log_scale: T },
}

pub(crate) struct Modes<T> {
    source: Source,
    /// The horizon, or 1 if all steps are alike.
    period: usize,
    injected: usize,
    phase: Phase<T>,
}

impl<T: Real> Modes<T> {
    /// This voids the adopted schedule.
    pub fn new(engine: &mut Riccati<T>, flags: &[u8], source: Source) -> Self {
        let m = engine.wiring.channels;
        let repeats_each_step = match source {
            Source::Channels => flags.iter().zip(flags.cut(m).1).all(|(flag, next)| flag == next),
            Source::Generic(_) => false,
            Source::Sight => true,
        };
        let is_steady = repeats_each_step && engine.feedback.problem.has_constant_matrices();
        let period = if is_steady { 1 } else { engine.horizon() };
        engine.note_use(flags);
        (0..period).for_each(|age| engine.archive.lend(age).data.fill(T::ZERO));
        Self { source, period, injected: 0, phase: Phase::Inject }
    }

    pub fn advance(&mut self, engine: &mut Riccati<T>, flags: &[u8]) -> Progress<HiddenModes<T>> {
        engine.spend(3 * price::update(engine.to_go.stride, engine.to_go.stride));
        self.phase = match self.phase {
            Phase::Inject => match self.inject(engine, flags) {
                Some(age) => offer(engine, age),
                None => {
                    engine.transition.set_identity(T::ONE);
                    keep_remainder(engine, 0);
                    Phase::Remainder { done: 0, log_scale: T::ZERO }
                }
            },
            Phase::Carry(age) => {
                let next = self.load_step(engine, flags, age);
                let (vector, rest) = engine.spare_columns.cut_mut(engine.to_go.stride);
                let image = rest.part_mut(0, vector.len());
                engine.counted.multiply(image, &engine.spare[0], vector);
                vector.assign(image);
                offer(engine, next)
            }
            Phase::Remainder { done, log_scale } if done < self.period => {
                let age = if self.source == Source::Sight || done == 0 {
                    done
                } else {
                    self.period - done
                };
                let next = self.load_step(engine, flags, age);
                engine.extend_transition();
                keep_remainder(engine, next);
                Phase::Remainder {
                    done: done + 1,
                    log_scale: log_scale + engine.normalise_transition(),
                }
            }
            Phase::Remainder { log_scale, .. } => {
                return Progress::Done(self.hidden(engine, log_scale));
            }
        };
        Progress::Running
    }

    /// Makes the next source the first spare column, and gives its age. A channel that is off is
    /// a zero column.
    fn inject(&mut self, engine: &mut Riccati<T>, flags: &[u8]) -> Option<usize> {
        let problem = &engine.feedback.problem;
        let (n, number) = (problem.states, self.injected);
        let (each_age, ages) = match self.source {
            Source::Channels => (problem.inputs, self.period),
            Source::Generic(count) => (count.min(n), 1),
            Source::Sight => (n, self.period),
        };
        if number >= each_age * ages {
            return None;
        }
        self.injected += 1;
        let (age, index) = divide(number, each_age);
        let on = engine.load(flags, age);
        let vector = engine.spare_columns.part_mut(0, engine.to_go.stride);
        vector.fill(T::ZERO);
        let states = vector.iter_mut().take(n);
        match self.source {
            Source::Channels if on.at(index) == 0 => {}
            Source::Channels => vector.assign(engine.dynamics.b.column(index)),
            Source::Generic(_) => {
                let mut random = Random::new(0, index as u32);
                states.for_each(|entry| *entry = random.jitter());
            }
            Source::Sight => {
                let q = engine.feedback.state_weight();
                states.enumerate().for_each(|(row, entry)| *entry = q.at(row, index));
            }
        }
        Some(age)
    }

    /// Leaves the map onwards from this age in the first spare matrix. Returns the age it leads to.
    fn load_step(&self, engine: &mut Riccati<T>, flags: &[u8], age: usize) -> usize {
        let n = engine.feedback.problem.states;
        let is_sight = self.source == Source::Sight;
        let older = if age + 1 < self.period { age + 1 } else { 0 };
        let younger = age.checked_sub(1).unwrap_or(self.period - 1);
        let on = engine.load(flags, if is_sight { age } else { younger });
        let (dynamics, map) = (&engine.dynamics, &mut engine.spare[0]);
        map.data.assign(dynamics.a.data);
        if self.source == Source::Channels {
            dynamics.clear_replaced(map, on);
        } else {
            // Held commands play no part.
            map.data.cut_mut(n * map.stride).1.fill(T::ZERO);
        }
        if is_sight {
            map.transpose();
        }
        if is_sight { older } else { younger }
    }

    fn hidden(&self, engine: &mut Riccati<T>, log_scale: T) -> HiddenModes<T> {
        if self.source == Source::Sight {
            // What is left of the transposed plant has the unseen modes as its left eigenvectors.
            engine.transition.transpose();
        }
        let (state, is_of_filter) = (dominant_state(engine), engine.feedback.problem.sensors);
        let mut hidden = HiddenModes { fastest: None, on_unit_circle: None };
        let mut on_unit_circle = Eigenvalue::default();
        let Riccati { counted, transition, spare: [copy, ..], spare_columns, .. } = engine;
        copy.data.assign(transition.data);
        counted.work += price::eigenvalues(transition.stride);
        // Without eigenvalues nothing is claimed.
        let tools = (counted.kernels, counted.stop);
        _ = for_each_eigenvalue(tools, copy, spare_columns, &mut |z| {
            let growth = ((z.modulus().ln() + log_scale) / T::count(self.period)).exp();
            let scale = growth / z.modulus();
            let eigenvalue =
                (self.period == 1).then_some((z.real * scale, z.imaginary.abs() * scale));
            let mode = Some(Mode { growth, eigenvalue, state, is_of_filter });
            let least =
                hidden.fastest.map_or(T::ONE - T::pick(UNIT_CIRCLE), |fastest| fastest.growth);
            if growth > least {
                hidden.fastest = mode;
            }
            if (growth - T::ONE).abs() < T::pick(UNIT_CIRCLE) {
                hidden.on_unit_circle = mode;
                on_unit_circle = z;
            }
        });
        if let (Source::Sight, Some(mode)) = (self.source, &mut hidden.on_unit_circle) {
            mode.state = state_of(engine, on_unit_circle).unwrap_or(state);
        }
        hidden
    }
}

/// Takes from `vector` its part in the subspace. Column `p` of `basis` is zero, or has the pivot `p`.
fn reduce<T: Real>(kernels: Kernels, basis: &Columns<T>, vector: &mut [T], terms: &mut [T]) {
    terms.iter_mut().zip(vector.iter()).for_each(|(terms, entry)| *terms = entry.abs());
    for (pivot, member) in basis.iter().enumerate() {
        let along = vector.at(pivot) * member.at(pivot);
        if along != T::ZERO {
            kernels.axpy(vector, -along, member);
            terms
                .iter_mut()
                .zip(member)
                .for_each(|(terms, &entry)| *terms += (along * entry).abs());
        }
    }
    for (entry, &terms) in vector.iter_mut().zip(terms.iter()) {
        if entry.abs() <= terms * T::EPSILON * T::pick(CANCELLED) {
            *entry = T::ZERO;
        }
    }
}

/// Offers the first spare column to the subspace of this age.
fn offer<T: Real>(engine: &mut Riccati<T>, age: usize) -> Phase<T> {
    let (kernels, mut basis) = (engine.counted.kernels, engine.archive.lend(age));
    let (vector, terms) = engine.spare_columns.cut_mut(basis.stride);
    reduce(kernels, &basis, vector, terms);
    let pivot = largest_entry(vector);
    let lead = vector.at(pivot);
    if lead == T::ZERO {
        return Phase::Inject;
    }
    vector.iter_mut().for_each(|entry| *entry /= lead);
    vector.put(pivot, T::ONE);
    for member in basis.iter_mut() {
        kernels.axpy(member, -member.at(pivot), vector);
    }
    basis.column_mut(pivot).assign(vector);
    if lead.is_finite() { Phase::Carry(age) } else { Phase::Inject }
}

/// Reduces each column of the transition by the subspace of this age.
fn keep_remainder<T: Real>(engine: &mut Riccati<T>, age: usize) {
    let basis = engine.archive.lend(age);
    for column in engine.counted.stop.cuts(engine.transition.iter_mut()) {
        reduce(engine.counted.kernels, &basis, column, engine.spare_columns);
    }
    engine.counted.work += 3 * price::product(basis.stride, basis.stride, basis.stride);
}

/// The state in which the transition's mode of eigenvalue `z` shows most. That mode is the dominant
/// one of the inverse of `T - z`, or for a pair of `(T - z)(T - conj z)`.
fn state_of<T: Real>(engine: &mut Riccati<T>, z: Eigenvalue<T>) -> Option<usize> {
    let Riccati { counted, transition, spare: [square, ..], spare_columns, swaps, .. } = engine;
    transition.add_to_diagonal(-z.real - z.modulus() * T::pick(MISS));
    if z.imaginary != T::ZERO {
        counted.multiply(square.data, transition, transition.data);
        square.add_to_diagonal(z.imaginary * z.imaginary);
        core::mem::swap(transition, square);
    }
    let (columns, weights) = spare_columns.cut_mut(2 * transition.stride);
    weights.fill(T::ONE);
    transition.invert((counted.kernels, counted.stop), weights, columns, swaps).ok()?;
    Some(dominant_state(engine))
}

fn dominant_state<T: Real>(engine: &mut Riccati<T>) -> usize {
    let (vector, rest) = engine.spare_columns.cut_mut(engine.transition.stride);
    let (image, mut random) = (rest.part_mut(0, vector.len()), Random::new(0, 0));
    vector.iter_mut().for_each(|entry| *entry = random.jitter());
    for _ in 0..POWER_ITERATIONS {
        engine.counted.multiply(image, &engine.transition, vector);
        let lead = image.at(largest_entry(image));
        vector.iter_mut().zip(image.iter()).for_each(|(to, &entry)| *to = entry / lead);
    }
    largest_entry(vector.part(0, engine.feedback.problem.states))
}

fn largest_entry<T: Real>(vector: &[T]) -> usize {
    position_of_largest(vector.iter().map(|entry| entry.abs()))
}
