//! The columns `phi(k, j) = C A_(h-1) ... A_(k+1) b_j`, one step at a time, each with its noise.
//!
//! A tiny column may be exact or may be all rounding error. To tell which, a sample of the error
//! travels with the product: each multiplication adds `|left| |right|` with random signs. Errors
//! are in units of `epsilon`.
//!
//! Columns come out equilibrated: the true column is `scale * diag(units) * column`.

use super::price;
use crate::linalg::{Arena, Columns, Kernels, Lookup, Product, Random, Real, padded};
use crate::model::{Problem, View};
use core::mem::swap;

/// Coordinates within this factor of the largest keep their unit, so that an ordinary plant is
/// not rescaled at all.
const EVEN_RANGE: f64 = 8.0;

/// The propagator's memory while it is idle, which lasts until its next `advance`.
pub(crate) struct Idle<'s, T> {
    pub matrices: [Columns<'s, T>; 3],
    pub vectors: [&'s mut [T]; 2],
    pub units: &'s [T],
}

/// A matrix and a sample of its rounding error.
struct Tracked<'a, T> {
    value: &'a mut [T],
    error: &'a mut [T],
}

pub(crate) struct Propagator<'a, T> {
    kernels: Kernels,
    /// `A^age B` for a Krylov problem, otherwise `C A ... A`.
    carrier: Tracked<'a, T>,
    product: Tracked<'a, T>,
    operand: &'a mut [T],
    magnitudes: &'a mut [T],
    /// The size of the terms that made each entry of the latest product.
    terms: &'a mut [T],
    units: &'a mut [T],
    scale: T,
    has_underflowed: bool,
    input_gain: T,
    column_gain: T,
    random: Random,
}

impl<'a, T: Real> Propagator<'a, T> {
    pub fn new(problem: &Problem<T>, kernels: Kernels, arena: &mut Arena<'a>) -> Self {
        let size = padded(problem.states) * problem.states.max(problem.inputs);
        let input_scale = largest_binade(problem.b.iter().copied());
        let column_scale = largest_binade(problem.outputs.unwrap_or_default().iter().copied())
            * largest_binade((0..problem.inputs).map(|channel| problem.authority(channel)));
        Self {
            kernels,
            carrier: Tracked { value: arena.take(size), error: arena.take(size) },
            product: Tracked { value: arena.take(size), error: arena.take(size) },
            operand: arena.take(size),
            magnitudes: arena.take(size),
            terms: arena.take(size),
            units: arena.take(padded(problem.dimension())),
            scale: input_scale * column_scale,
            has_underflowed: false,
            input_gain: T::ONE / input_scale,
            column_gain: T::ONE / column_scale,
            random: Random::new(0, 0),
        }
    }

    pub fn kernels(&self) -> Kernels {
        self.kernels
    }

    /// Powers of two, at most 1: the natural size of each coordinate.
    #[inline]
    pub fn units(&self) -> &[T] {
        self.units
    }

    /// A power of two.
    #[inline]
    pub fn scale(&self) -> T {
        self.scale
    }

    /// Whether, since age 0, an entry has become too small to square.
    pub fn has_underflowed(&self) -> bool {
        self.has_underflowed
    }

    /// Sets `units` from how far the inputs spread through `|A|`. Returns the work done.
    pub fn equilibrate(&mut self, problem: &Problem<T>) -> u64 {
        let (n, stride) = (problem.states, padded(problem.states));
        // No product exists yet, so its memory holds three vectors of states.
        let reach = self.carrier.value.part_mut(0, stride);
        let next = self.product.value.part_mut(0, stride);
        let peak = self.terms.part_mut(0, stride);
        reach.fill(T::ZERO);
        peak.fill(T::ZERO);
        let varies = !problem.has_constant_matrices();
        for age in 0..n {
            let step = problem.step_of_age(age.min(problem.horizon - 1));
            if age == 0 || varies {
                problem.a_at(step).copy_to(self.magnitudes, stride, |entry| entry.abs());
                add_normalised_columns(reach, problem.b_at(step));
            }
            let gain = T::ONE / largest_binade(reach.iter().copied());
            for (peak, reach) in peak.iter_mut().zip(reach.iter_mut()) {
                *reach = (*reach * gain).at_most(T::TWO);
                *peak = peak.at_least(*reach);
            }
            self.kernels.combine(next, self.magnitudes, reach.part(0, n));
            reach.assign(next);
        }
        if let Some(c) = problem.c() {
            c.copy_to(self.magnitudes, self.units.len(), |entry| entry.abs());
            self.kernels.combine(self.units, self.magnitudes, peak.part(0, n));
        } else {
            self.units.assign(peak);
        }
        let gain = T::of(EVEN_RANGE) / largest_binade(self.units.iter().copied());
        let least = T::ONE / T::LARGEST_SQUARE.root().root();
        for unit in self.units.iter_mut() {
            let reached = *unit > T::ZERO;
            *unit = if reached { (*unit * gain).at_least(least).at_most(T::ONE) } else { T::ONE };
            *unit = unit.binade();
        }
        price::equilibrating(n)
    }

    /// Computes the columns of age `age`. Ages run from 0 without gaps. Returns the work done.
    pub fn advance(&mut self, problem: &Problem<T>, age: usize) -> u64 {
        let (n, m, stride) = (problem.states, problem.inputs, padded(problem.states));
        let (gain, rows) = (self.input_gain, self.units.len());
        let a = problem.a_at(problem.step_of_age(age.saturating_sub(1)));
        let b = problem.b_at(problem.step_of_age(age));
        if age == 0 {
            (self.random, self.has_underflowed) = (Random::new(0, 0), false);
            self.carrier.error.fill(T::ZERO);
        }
        if problem.is_krylov() {
            if age == 0 {
                self.load(a, T::ONE);
                b.copy_to(self.carrier.value, stride, |entry| entry * gain);
                b.copy_to(self.terms, stride, |entry| entry.abs() * gain);
            } else {
                self.multiply(n, m, false);
                swap(&mut self.carrier, &mut self.product);
            }
            return price::propagating(n * m, n);
        }
        if age > 0 {
            self.load(a, T::ONE);
            self.multiply(n, n, true);
            swap(&mut self.carrier, &mut self.product);
        } else if let Some(c) = problem.c() {
            c.copy_to(self.carrier.value, rows, |entry| entry);
        } else {
            self.carrier.value.fill(T::ZERO);
            (0..n).for_each(|state| self.carrier.value.put(state * (rows + 1), T::ONE));
        }
        self.load(b, gain);
        self.multiply(n, m, true);
        price::propagating(n * (n + m), rows)
    }

    fn load(&mut self, matrix: View<T>, gain: T) {
        let stride = padded(matrix.rows);
        matrix.copy_to(self.operand, stride, |entry| entry * gain);
        matrix.copy_to(self.magnitudes, stride, |entry| entry.abs() * gain);
    }

    /// `product = carrier * operand`, or `operand * carrier`.
    fn multiply(&mut self, inner: usize, columns: usize, carrier_first: bool) {
        let (rows, right_stride) = (self.units.len(), padded(inner));
        let shape = Product { rows, inner, columns, right_stride, out_stride: rows };
        let kernels = self.kernels;
        let times = |out: &mut [T], carrier: &[T], operand: &[T]| {
            let (left, right) = if carrier_first { (carrier, operand) } else { (operand, carrier) };
            kernels.product(out, left, right, shape);
        };
        let carried =
            self.carrier.value.part(0, rows * if carrier_first { inner } else { columns });
        self.product.value.iter_mut().zip(carried).for_each(|(to, from)| *to = from.abs());
        times(self.terms, self.product.value, self.magnitudes);
        times(self.product.value, self.carrier.value, self.operand);
        times(self.product.error, self.carrier.error, self.operand);
        let entries = self.product.value.iter_mut().zip(self.product.error.iter_mut());
        for ((value, error), &terms) in entries.zip(self.terms.part(0, rows * columns)) {
            if terms != T::ZERO {
                *error += terms * self.random.jitter::<T>();
            }
            // Subnormal numbers are slow, and far below anything that a cost can use.
            let reach = error.abs() + terms;
            self.has_underflowed |= reach != T::ZERO && reach * reach * T::LARGEST_SQUARE < T::ONE;
            if reach < T::MIN_NORMAL / T::EPSILON {
                (*value, *error) = (T::ZERO, T::ZERO);
            }
        }
    }

    /// Writes one column of the current age and returns its noise: the squared length of its
    /// error, in units of `epsilon^2`. That is NaN or infinite if the product overflowed. Raises
    /// each entry of `worst` to that coordinate's error.
    pub fn column(
        &self,
        problem: &Problem<T>,
        channel: usize,
        out: &mut [T],
        worst: &mut [T],
    ) -> T {
        let block = if problem.is_krylov() { &self.carrier } else { &self.product };
        let (rows, gain) = (self.units.len(), problem.authority(channel) * self.column_gain);
        let start = channel * rows;
        let errors = block.error.part(start, rows).iter().zip(self.terms.part(start, rows));
        let values = block.value.part(start, rows).iter().zip(self.units.iter());
        let mut noise = T::ZERO;
        let entries = out.iter_mut().zip(values.zip(errors));
        for (row, (out, ((&value, &unit), (&error, &terms)))) in entries.enumerate() {
            let gain = gain / unit;
            let error = error.abs().at_least(terms) * gain;
            *out = value * gain;
            noise += error * error;
            if let Some(worst) = worst.get_mut(row) {
                *worst = worst.at_least(error);
            }
        }
        noise
    }

    /// Lends its matrices and vectors, each with a row for each dimension.
    pub fn idle(&mut self) -> Idle<'_, T> {
        let stride = self.units.len();
        let matrix = |data| Columns { data, stride };
        let Tracked { value, error } = &mut self.product;
        Idle {
            matrices: [matrix(&mut *self.operand), matrix(self.magnitudes), matrix(self.terms)],
            vectors: [value.part_mut(0, stride), error.part_mut(0, stride)],
            units: self.units,
        }
    }

    /// Lends two vectors of states until the next `advance`.
    pub(super) fn lend_states(&mut self, states: usize) -> [&mut [T]; 2] {
        [self.operand.part_mut(0, states), self.magnitudes.part_mut(0, states)]
    }
}

/// The power of two of the largest magnitude; 1 if all are zero.
fn largest_binade<T: Real>(values: impl Iterator<Item = T>) -> T {
    let largest = values.fold(T::ZERO, |largest, value| largest.at_least(value.abs())).binade();
    if largest > T::ZERO && largest.is_finite() { largest } else { T::ONE }
}

fn add_normalised_columns<T: Real>(sum: &mut [T], matrix: View<T>) {
    for column in 0..matrix.columns {
        let gain = T::ONE / largest_binade((0..matrix.rows).map(|row| matrix.at(row, column)));
        for (row, sum) in sum.iter_mut().enumerate().take(matrix.rows) {
            *sum = sum.at_least(matrix.at(row, column).abs() * gain);
        }
    }
}
