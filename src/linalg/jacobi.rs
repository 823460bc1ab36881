//! One-sided Jacobi: rotates the columns of `M` until they are orthogonal. `M M'` is unchanged,
//! and its eigenvalues end up as the squared column norms, the small ones accurate too.

use super::columns::Columns;
use super::real::Real;
use super::simd::Kernels;
use super::slices::Lookup;
use super::stop::Stop;

/// Convergence is quadratic; no matrix of finite entries comes near this many sweeps.
pub(crate) const MOST_SWEEPS: u32 = 40;

/// What finding one rotation costs beside its loops, in multiply-adds: two roots and four quotients.
const ROTATION_WORK: u64 = 100;

/// What a pass over all pairs of columns found.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sweep {
    Turned,
    Orthogonal,
}

/// The multiply-adds of one sweep, roughly.
pub(crate) fn sweep_work(size: usize) -> u64 {
    (size * size) as u64 * (2 * size as u64 + ROTATION_WORK)
}

/// One pass over all pairs. Leaves the squared norms in `norms`.
pub(crate) fn sweep<T: Real>(kernels: Kernels, matrix: &mut Columns<T>, norms: &mut [T]) -> Sweep {
    let (size, stride) = (norms.len(), matrix.stride);
    // The rounding error of a cosine between two columns.
    let tolerance = T::EPSILON * T::count(size + 4).root();
    let mut found = Sweep::Orthogonal;
    for second in 0..size {
        let (earlier, b) = matrix.split(second);
        let mut b_norm = kernels.norm_squared(b);
        for (a, a_norm) in earlier.runs_mut(stride).zip(norms.iter_mut()) {
            let cross = kernels.dot(a, b);
            let is_skew = (cross / *a_norm) * (cross / b_norm) > tolerance * tolerance;
            if !is_skew || a_norm.at_most(b_norm) < T::MIN_NORMAL / T::EPSILON {
                continue;
            }
            found = Sweep::Turned;
            let tan = tangent((b_norm - *a_norm) / (cross + cross));
            let cos = T::ONE / (T::ONE + tan * tan).root();
            kernels.rotate(a, b, cos, cos * tan);
            *a_norm = kernels.norm_squared(a);
            b_norm = kernels.norm_squared(b);
        }
        norms.put(second, b_norm);
    }
    found
}

/// The tangent of an angle below 45 degrees, from the cotangent of twice that angle.
fn tangent<T: Real>(cot: T) -> T {
    let would_overflow = cot.abs() * T::EPSILON > T::ONE;
    let hypotenuse = if would_overflow { cot.abs() } else { (T::ONE + cot * cot).root() };
    T::ONE / if cot < T::ZERO { cot - hypotenuse } else { cot + hypotenuse }
}

/// Sweeps until the columns are orthogonal. Returns the work done.
pub(crate) fn orthogonalise<T: Real>(
    kernels: Kernels,
    matrix: &mut Columns<T>,
    norms: &mut [T],
    stop: Stop,
) -> u64 {
    let goes_on = |_: &u32| !stop.is_due() && sweep(kernels, matrix, norms) == Sweep::Turned;
    let unfinished = (1..MOST_SWEEPS).take_while(goes_on).count();
    (unfinished as u64 + 1) * sweep_work(norms.len())
}

/// Insertion sort, largest first. The library's sorts have a panic path.
pub(crate) fn sort_descending<T: Real>(values: &mut [T]) {
    for end in 1..values.len() {
        let (value, mut place) = (values.at(end), end);
        while place > 0 && values.at(place - 1) < value {
            values.put(place, values.at(place - 1));
            place -= 1;
        }
        values.put(place, value);
    }
}
