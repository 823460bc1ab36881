//! One-sided Jacobi: rotates the columns of `M` until they are orthogonal. `M M'` is unchanged,
//! and its eigenvalues end up as the squared column norms, the small ones accurate too.

use super::{Columns, Kernels, Lookup, Real};

/// Convergence is quadratic; no matrix of finite entries comes near this many sweeps.
pub(crate) const MOST_SWEEPS: u32 = 40;

/// The multiply-adds of one sweep, roughly.
pub(crate) fn sweep_work(size: usize) -> u64 {
    (size * size) as u64 * (2 * size as u64 + 100)
}

/// One pass over all pairs. Leaves the squared norms in `norms`; true if nothing had to turn.
pub(crate) fn sweep<T: Real>(kernels: Kernels, matrix: &mut Columns<T>, norms: &mut [T]) -> bool {
    let (size, stride) = (norms.len(), matrix.stride);
    let tolerance = T::EPSILON * T::count(size + 4).sqrt();
    let mut orthogonal = true;
    for second in 0..size {
        let (earlier, b) = matrix.split(second);
        let mut b_norm = kernels.norm_squared(b);
        for first in 0..second {
            let (a, a_norm) = (earlier.part_mut(first * stride, stride), norms.at(first));
            let cross = kernels.dot(a, b);
            let is_skew = (cross / a_norm) * (cross / b_norm) > tolerance * tolerance;
            if !is_skew || a_norm.at_most(b_norm) < T::MIN_NORMAL / T::EPSILON {
                continue;
            }
            orthogonal = false;
            let cot = (b_norm - a_norm) / (cross + cross);
            let hypotenuse = if cot.abs() * T::EPSILON > T::ONE {
                cot.abs()
            } else {
                (T::ONE + cot * cot).sqrt()
            };
            let tan = T::ONE / if cot < T::ZERO { cot - hypotenuse } else { cot + hypotenuse };
            let cos = T::ONE / (T::ONE + tan * tan).sqrt();
            kernels.rotate(a, b, cos, cos * tan);
            norms.put(first, kernels.norm_squared(a));
            b_norm = kernels.norm_squared(b);
        }
        norms.put(second, b_norm);
    }
    orthogonal
}

/// Sweeps until the columns are orthogonal. Returns the work done.
pub(crate) fn orthogonalise<T: Real>(
    kernels: Kernels,
    matrix: &mut Columns<T>,
    norms: &mut [T],
) -> u64 {
    let unfinished = (1..MOST_SWEEPS).take_while(|_| !sweep(kernels, matrix, norms)).count();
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
