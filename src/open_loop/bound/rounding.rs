//! The allowances that keep a bound valid in spite of rounding.

use crate::linalg::Real;

/// Units of rounding for the roots, quotients and logarithms around a sum.
const FIXED_ROUNDING: usize = 32;
/// Units of rounding in a logarithm and in the exponential that later undoes it.
const LOGARITHM_ROUNDING: f64 = 4.0;
/// Keeps the sum of a million reciprocal squares of `least_root` in range.
const RANGE_HEADROOM: f64 = 1e3;

/// A computed level, lowered by what rounding in sums and logarithms can have added.
pub(super) fn rounded_down<T: Real>(level: T, terms: usize) -> T {
    let units = T::count(terms + FIXED_ROUNDING) + level.abs() * T::of(LOGARITHM_ROUNDING);
    level - T::EPSILON * units
}

/// The least singular value that a bound works with.
pub(super) fn least_root<T: Real>() -> T {
    T::of(RANGE_HEADROOM) / T::LARGEST_SQUARE.root()
}
