//! Every column that a schedule can choose from, equilibrated, with its size and noise.

use super::propagator::Propagator;
use crate::linalg::{Arena, Columns, Kernels, Lookup, Real, Span, padded};
use crate::model::Problem;

/// A column is all noise unless it is four times as long as its error.
const USEFUL_MARGIN: f64 = 16.0;

pub(crate) struct Candidates<'a, T> {
    columns: Columns<'a, T>,
    noise: &'a mut [T],
    /// The largest error in each coordinate of any column, in units of `epsilon`.
    worst_errors: &'a mut [T],
    size: &'a mut [T],
    power: &'a mut [T],
}

impl<'a, T: Real> Candidates<'a, T> {
    pub(super) fn new(problem: &Problem<T>, arena: &mut Arena<'a>) -> Self {
        let count = problem.horizon * problem.inputs;
        Self {
            columns: arena.dirty_columns(padded(problem.dimension()), count),
            noise: arena.take(count),
            worst_errors: arena.take(problem.dimension()),
            size: arena.take(count),
            power: arena.take(count),
        }
    }

    /// Stores the columns that `source` has just computed as those of `step`.
    pub(super) fn store(
        &mut self,
        kernels: Kernels,
        source: &Propagator<T>,
        problem: &Problem<T>,
        step: usize,
    ) {
        for channel in 0..problem.inputs {
            let candidate = step * problem.inputs + channel;
            let column = self.columns.column_mut(candidate);
            let noise = source.column(problem, channel, column, self.worst_errors);
            let size = kernels.norm_squared(column);
            let in_range = noise < T::LARGEST_SQUARE && size < T::LARGEST_SQUARE;
            self.noise.put(candidate, if in_range { noise } else { T::INFINITY });
            if !in_range || size * T::LARGEST_SQUARE < T::ONE {
                column.fill(T::ZERO);
            } else if size > noise * T::EPSILON * T::EPSILON * T::of(USEFUL_MARGIN) {
                let true_entries = column.iter().zip(source.units()).map(|(&x, &unit)| x * unit);
                self.size.put(candidate, size);
                self.power.put(candidate, true_entries.fold(T::ZERO, |sum, x| sum + x * x));
            }
        }
    }

    #[inline]
    pub fn column(&self, candidate: usize) -> &[T] {
        self.columns.column(candidate)
    }

    pub(super) fn columns(&self, first: usize, count: usize) -> &[T] {
        self.columns.range(first, count)
    }

    /// The squared error of a column, in units of `epsilon^2`. Infinite if it overflowed.
    #[inline]
    pub fn noise(&self, candidate: usize) -> T {
        self.noise.at(candidate)
    }

    /// The squared length of a column. Zero for one that is of no use: zero, all noise, or
    /// outside the range of the precision.
    #[inline]
    pub fn size(&self, candidate: usize) -> T {
        self.size.at(candidate)
    }

    pub(super) fn worst_errors(&self) -> &[T] {
        self.worst_errors
    }

    pub fn sizes(&self) -> &[T] {
        self.size
    }

    /// The squared length before equilibration: what the column adds to `Tr(W)`.
    #[inline]
    pub fn power(&self, candidate: usize) -> T {
        self.power.at(candidate)
    }

    /// Offers a column to `span`, under its number. Says whether the span took it.
    pub fn offer_to(&self, span: &mut Span<T>, candidate: usize, margin: T) -> bool {
        span.offer(candidate, self.column(candidate), self.noise(candidate), margin)
    }

    #[inline]
    pub fn is_useful(&self, candidate: usize) -> bool {
        self.size.at(candidate) > T::ZERO
    }
}
