//! Every column that a schedule can choose from, equilibrated, with its size and noise.

use super::propagator::Propagator;
use crate::linalg::{Arena, Columns, Kernels, Lookup, Real, padded};
use crate::model::Problem;

pub(crate) struct Candidates<'a, T> {
    pub columns: Columns<'a, T>,
    /// The squared error of each column, in units of `epsilon^2`. Infinite for a column that
    /// overflowed.
    pub noise: &'a mut [T],
    /// The squared length of each column. Zero for one that is of no use: zero, all noise, or
    /// outside the range of the precision.
    pub size: &'a mut [T],
    /// The squared length before equilibration: what the column adds to `Tr(W)`.
    pub power: &'a mut [T],
}

impl<'a, T: Real> Candidates<'a, T> {
    pub fn new(problem: &Problem<T>, arena: &mut Arena<'a>) -> Self {
        let count = problem.horizon * problem.inputs;
        Self {
            columns: arena.dirty_columns(padded(problem.dimension()), count),
            noise: arena.take(count),
            size: arena.take(count),
            power: arena.take(count),
        }
    }

    /// Stores the columns that `source` has just computed as those of `step`.
    pub fn store(
        &mut self,
        kernels: Kernels,
        source: &Propagator<T>,
        problem: &Problem<T>,
        step: usize,
    ) {
        for channel in 0..problem.inputs {
            let candidate = step * problem.inputs + channel;
            let column = self.columns.column_mut(candidate);
            let noise = source.column(problem, channel, column);
            let size = kernels.norm_squared(column);
            let in_range = noise < T::LARGEST_SQUARE && size < T::LARGEST_SQUARE;
            self.noise.put(candidate, if in_range { noise } else { T::INFINITY });
            if !in_range || size * T::LARGEST_SQUARE < T::ONE {
                column.fill(T::ZERO);
            } else if size > noise * T::EPSILON * T::EPSILON * T::of(16.0) {
                let true_entries =
                    column.iter().zip(source.units.iter()).map(|(&x, &unit)| x * unit);
                self.size.put(candidate, size);
                self.power.put(candidate, true_entries.fold(T::ZERO, |sum, x| sum + x * x));
            }
        }
    }

    #[inline]
    pub fn is_useful(&self, candidate: usize) -> bool {
        self.size.at(candidate) > T::ZERO
    }
}
