//! The equations of a steady state, `[A - I, B; C, D] [x; u]`, and which unknowns meet them.

use crate::linalg::{Columns, Kernels, Lookup, Real, Tolerance, padded};
use crate::model::Lqg;

/// An entry below this share of the terms that made it has cancelled.
pub(super) const CANCELLED: Tolerance = Tolerance { single: 1e-5, double: 1e-10 };
/// Sampling leaves rounding where an entry should be zero. So each counts among its terms this share
/// of the largest that has its units.
const STRAY: Tolerance = Tolerance { single: 1e-2, double: 1e-4 };

/// An entry of the equations, whose rows are the states and then the readings.
pub(super) fn entry<T: Real>(lqg: &Lqg<T>, row: usize, unknown: usize) -> T {
    let unit = |is_own| if is_own { T::ONE } else { T::ZERO };
    match (row.checked_sub(lqg.states), unknown.checked_sub(lqg.states)) {
        (None, None) => lqg.a_at(0).at(row, unknown) - unit(row == unknown),
        (None, Some(input)) => lqg.b_at(0).at(row, input),
        (Some(state), _) if lqg.sensors == 0 => unit(state == unknown),
        (Some(sensor), None) => lqg.c_at(0).at(sensor, unknown),
        (Some(sensor), Some(input)) => lqg.feedthrough().map_or(T::ZERO, |d| d.at(sensor, input)),
    }
}

/// What meets an equation, given those before it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Met {
    ByState,
    ByInput(usize),
    Not,
}

/// Gaussian elimination, an equation at a time. An input is taken only where no state will do.
pub(super) struct Balance<'s, 'a, T> {
    lqg: &'s Lqg<'a, T>,
    /// A column for each equation that is met, and the sizes of the terms of its entries.
    equations: Columns<'s, T>,
    terms: Columns<'s, T>,
    pivots: &'s mut [u32],
    count: usize,
}

impl<'s, 'a, T: Real> Balance<'s, 'a, T> {
    pub fn new(lqg: &'s Lqg<'a, T>, memory: &'s mut [T], pivots: &'s mut [u32]) -> Self {
        let stride = padded(lqg.row_length());
        let (equations, terms) = memory.cut_mut(stride * (lqg.states + lqg.readings()));
        let (equations, terms) =
            (Columns { data: equations, stride }, Columns { data: terms, stride });
        Self { lqg, equations, terms, pivots, count: 0 }
    }

    /// `may_use` says which inputs it may take. One's entry must be this share of its terms.
    #[inline(never)]
    pub fn add(&mut self, row: usize, share: T, may_use: &dyn Fn(usize) -> bool) -> Met {
        self.write(row);
        self.reduce();
        let (n, prices) = (self.lqg.states, self.lqg.side(false).input_weight());
        let (equation, terms) = (self.equations.column(self.count), self.terms.column(self.count));
        let (mut pivot, mut strongest) = (None, T::ZERO);
        for unknown in 0..self.lqg.row_length() {
            let size = equation.at(unknown).abs();
            let strength = match unknown.checked_sub(n) {
                None if size > terms.at(unknown) * T::pick(CANCELLED) => size,
                Some(_) if pivot.is_some_and(|pivot| pivot < n) => break,
                Some(input) if may_use(input) && size > terms.at(unknown) * share => {
                    size / prices.at(input, input).root()
                }
                _ => T::ZERO,
            };
            if strength > strongest {
                (pivot, strongest) = (Some(unknown), strength);
            }
        }
        let Some(pivot) = pivot else { return Met::Not };
        self.pivots.put(self.count, pivot as u32);
        self.count += 1;
        pivot.checked_sub(n).map_or(Met::ByState, Met::ByInput)
    }

    fn write(&mut self, row: usize) {
        let (lqg, n) = (self.lqg, self.lqg.states);
        let size = |row, unknown| {
            entry(lqg, row, unknown).abs()
                + if row == unknown && row < n { T::ONE } else { T::ZERO }
        };
        let of_states = (0..n).fold(T::ZERO, |most, state| most.at_least(size(row, state)));
        for unknown in 0..self.equations.stride {
            let (mut own, mut terms) = (T::ZERO, T::ZERO);
            if unknown < lqg.row_length() {
                let of_input =
                    || (0..n).fold(T::ZERO, |most, state| most.at_least(size(state, unknown)));
                let largest = if unknown < n {
                    of_states
                } else if row < n {
                    of_input()
                } else {
                    T::ZERO
                };
                own = entry(lqg, row, unknown);
                terms = size(row, unknown) + largest * T::pick(STRAY);
            }
            self.equations.put(unknown, self.count, own);
            self.terms.put(unknown, self.count, terms);
        }
    }

    fn reduce(&mut self) {
        let (kernels, stride) = (Kernels::new(false), self.equations.stride);
        let (earlier, equation) = self.equations.split(self.count);
        let (earlier_terms, terms) = self.terms.split(self.count);
        for (index, &pivot) in self.pivots.iter().take(self.count).enumerate() {
            let (met, pivot) = (earlier.part(index * stride, stride), pivot as usize);
            if equation.at(pivot).abs() > terms.at(pivot) * T::pick(CANCELLED) {
                let factor = equation.at(pivot) / met.at(pivot);
                kernels.axpy(equation, -factor, met);
                kernels.axpy(terms, factor.abs(), earlier_terms.part(index * stride, stride));
            }
            equation.put(pivot, T::ZERO);
        }
    }
}
