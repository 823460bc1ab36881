//! The eigenvalues of a real matrix: balancing, reduction to Hessenberg form, and Francis'
//! double-shift QR iteration.

use super::columns::Columns;
use super::real::Real;
use super::simd::Kernels;
use super::slices::Lookup;
use super::stop::Stop;

/// Two or three iterations usually split off an eigenvalue. A defective one takes dozens.
const MOST_ITERATIONS: u32 = 300;
/// After so many without a split, the shifts may be caught in a cycle, and one is made up.
const PATIENCE: u32 = 10;
/// The made-up shifts are `(3 +- i sqrt 7) / 4` times the stubborn entries, as in EISPACK.
const MADE_UP_REAL: f64 = 0.75;
const MADE_UP_IMAGINARY_SQUARED: f64 = 0.4375;
/// Balancing settles in a few passes. A triangular matrix would go on for ever.
const MOST_BALANCING_PASSES: u32 = 8;

#[derive(Clone, Copy, Default)]
pub(crate) struct Eigenvalue<T> {
    pub real: T,
    pub imaginary: T,
}

impl<T: Real> Eigenvalue<T> {
    pub fn modulus(self) -> T {
        (self.real * self.real + self.imaginary * self.imaginary).root()
    }
}

/// The iteration did not converge or was stopped, or the matrix is not finite.
#[derive(Debug)]
pub(crate) struct Unconverged;

/// Visits each eigenvalue of a square matrix, which it destroys. `spare` holds two of its columns.
pub(crate) fn for_each_eigenvalue<T: Real>(
    (kernels, stop): (Kernels, Stop),
    matrix: &mut Columns<T>,
    spare: &mut [T],
    visit: &mut dyn FnMut(Eigenvalue<T>),
) -> Result<(), Unconverged> {
    let size = matrix.count();
    balance(matrix);
    let scale = matrix.data.iter().fold(T::ZERO, |most, entry| most.at_least(entry.abs())).binade();
    if !matrix.data.iter().all(|entry| entry.is_finite()) {
        return Err(Unconverged);
    } else if scale > T::ZERO {
        matrix.data.iter_mut().for_each(|entry| *entry /= scale);
    }
    reduce_to_hessenberg((kernels, stop), matrix, spare);
    let mut visit = |real: T, imaginary: T| {
        visit(Eigenvalue { real: real * scale, imaginary: imaginary * scale });
    };
    let (mut end, mut iterations) = (size, 0);
    while end > 0 {
        let start = start_of_block(matrix, end, iterations > PATIENCE);
        if start + 2 < end {
            iterations += 1;
            if iterations > MOST_ITERATIONS || stop.is_due() {
                return Err(Unconverged);
            }
            francis_step(matrix, start, end, iterations % PATIENCE == 0);
            continue;
        }
        if start + 1 == end {
            visit(matrix.at(start, start), T::ZERO);
        } else {
            visit_pair(matrix, start, &mut visit);
        }
        (end, iterations) = (start, 0);
    }
    Ok(())
}

/// A diagonal similarity by powers of two that makes each row about as large as its column.
fn balance<T: Real>(matrix: &mut Columns<T>) {
    let size = matrix.count();
    for _ in 0..MOST_BALANCING_PASSES {
        let mut is_balanced = true;
        for index in 0..size {
            let (mut column, mut row) = (T::ZERO, T::ZERO);
            for other in (0..size).filter(|&other| other != index) {
                column += matrix.at(other, index).abs();
                row += matrix.at(index, other).abs();
            }
            let factor = (row / column).root().binade();
            if factor.is_finite() && (factor > T::TWO || (factor > T::ZERO && factor < T::HALF)) {
                is_balanced = false;
                matrix.column_mut(index).iter_mut().for_each(|entry| *entry *= factor);
                matrix.iter_mut().for_each(|other| other.put(index, other.at(index) / factor));
            }
        }
        if is_balanced {
            return;
        }
    }
}

/// Turns `v` into the reflector that gathers it into entry `lead`. Returns `2 / |v|^2`, or `None`
/// if there is nothing to gather.
fn make_reflector<T: Real>(v: &mut [T], lead: usize) -> Option<T> {
    let norm = v.iter().fold(T::ZERO, |sum, &entry| sum + entry * entry).root();
    let first = v.at(lead);
    v.put(lead, if first < T::ZERO { first - norm } else { first + norm });
    (norm * norm > T::MIN_NORMAL).then(|| T::ONE / (norm * (norm + first.abs())))
}

fn reduce_to_hessenberg<T: Real>(
    (kernels, stop): (Kernels, Stop),
    matrix: &mut Columns<T>,
    spare: &mut [T],
) {
    let (size, stride) = (matrix.count(), matrix.stride);
    let (v, product) = spare.part_mut(0, 2 * stride).cut_mut(stride);
    for lead in stop.cuts(1..size.saturating_sub(1)) {
        v.assign(matrix.column(lead - 1));
        v.part_mut(0, lead).fill(T::ZERO);
        if let Some(scale) = make_reflector(v, lead) {
            for column in matrix.range_mut(lead - 1, size + 1 - lead).runs_mut(stride) {
                kernels.axpy(column, -scale * kernels.dot(v, column), v);
            }
            let (later, weights) = (matrix.range_mut(lead, size - lead), v.part(lead, size - lead));
            kernels.combine(product, later, weights);
            product.iter_mut().for_each(|entry| *entry *= -scale);
            kernels.rank_one(later, product, weights);
        }
        matrix.column_mut(lead - 1).cut_mut(lead + 1).1.fill(T::ZERO);
    }
}

/// The first row of the unreduced block that ends before `end`. A stubborn block may split at
/// an entry that is small only beside the whole matrix, whose entries are at most about 1.
fn start_of_block<T: Real>(h: &mut Columns<T>, end: usize, is_stubborn: bool) -> usize {
    let floor = if is_stubborn { T::ONE } else { T::EPSILON };
    for row in (1..end).rev() {
        let neighbours = h.at(row - 1, row - 1).abs() + h.at(row, row).abs();
        if h.at(row, row - 1).abs() <= T::EPSILON * neighbours.at_least(floor) {
            h.put(row, row - 1, T::ZERO);
            return row;
        }
    }
    0
}

fn visit_pair<T: Real>(h: &Columns<T>, first: usize, visit: &mut impl FnMut(T, T)) {
    let (top, bottom) = (h.at(first, first), h.at(first + 1, first + 1));
    let (mean, half_gap) = ((top + bottom) * T::HALF, (top - bottom) * T::HALF);
    let discriminant = half_gap * half_gap + h.at(first, first + 1) * h.at(first + 1, first);
    let root = discriminant.abs().root();
    for &offset in &[root, -root] {
        if discriminant < T::ZERO { visit(mean, offset) } else { visit(mean + offset, T::ZERO) }
    }
}

/// One implicit step on rows and columns `start..end`, shifted by the eigenvalues of the last two.
fn francis_step<T: Real>(h: &mut Columns<T>, start: usize, end: usize, makes_up_shifts: bool) {
    let last = end - 1;
    let (mut upper, mut lower) = (h.at(last - 1, last - 1), h.at(last, last));
    let mut coupling = h.at(last - 1, last) * h.at(last, last - 1);
    if makes_up_shifts {
        let stubborn = h.at(last, last - 1).abs() + h.at(last - 1, last - 2).abs();
        lower += T::of(MADE_UP_REAL) * stubborn;
        upper = lower;
        coupling = -T::of(MADE_UP_IMAGINARY_SQUARED) * stubborn * stubborn;
    }
    // The first column of the shifted product, over the entry below the corner.
    let (corner, below) = (h.at(start, start), h.at(start + 1, start));
    let mut bulge = [
        ((corner - upper) * (corner - lower) - coupling) / below + h.at(start, start + 1),
        (corner - upper) + (h.at(start + 1, start + 1) - lower),
        h.at(start + 2, start + 1),
    ];
    for first in start..last {
        let v = bulge.part_mut(0, (end - first).min(3));
        if first > start {
            v.assign(h.column(first - 1).part(first, v.len()));
        }
        let size = v.iter().fold(T::MIN_NORMAL, |sum, entry| sum + entry.abs());
        v.iter_mut().for_each(|entry| *entry /= size);
        if let Some(scale) = make_reflector(v, 0) {
            reflect_both_sides(h, v, scale, first, start..end);
        }
        if first > start {
            h.column_mut(first - 1).part_mut(first + 1, v.len() - 1).fill(T::ZERO);
        }
    }
}

/// Reflects the rows and then the columns from `first` on, within `block`.
fn reflect_both_sides<T: Real>(
    h: &mut Columns<T>,
    v: &[T],
    scale: T,
    first: usize,
    block: core::ops::Range<usize>,
) {
    for column in first.saturating_sub(1).max(block.start)..block.end {
        let entries = h.column_mut(column).part_mut(first, v.len());
        let along = scale * entries.iter().zip(v).fold(T::ZERO, |sum, (&x, &v)| sum + x * v);
        entries.iter_mut().zip(v).for_each(|(entry, &v)| *entry -= along * v);
    }
    // The bulge reaches one row below the reflector.
    for row in block.start..block.end.min(first + v.len() + 1) {
        let terms = (first..).zip(v).map(|(column, &v)| h.at(row, column) * v);
        let along = scale * terms.fold(T::ZERO, |sum, term| sum + term);
        for (column, &v) in (first..).zip(v) {
            h.put(row, column, h.at(row, column) - along * v);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::columns::padded;
    use crate::linalg::random::Random;
    use nalgebra::{Complex, DMatrix};
    use std::vec::Vec;

    fn eigenvalues(matrix: &DMatrix<f64>) -> Vec<Complex<f64>> {
        let (size, stride) = (matrix.nrows(), padded(matrix.nrows()));
        let mut padded = matrix.clone().resize(stride, size, 0.0);
        let (mut found, mut spare) = (Vec::new(), std::vec![0.0; 2 * stride]);
        let columns = &mut Columns { data: padded.as_mut_slice(), stride };
        let visit = &mut |z: Eigenvalue<f64>| found.push(Complex::new(z.real, z.imaginary));
        for_each_eigenvalue((Kernels::new(true), Stop::never()), columns, &mut spare, visit)
            .unwrap();
        assert_eq!(found.len(), size);
        found
    }

    #[test]
    fn they_match_nalgebra_whatever_the_units() {
        let mut random = Random::new(5, 0);
        for size in 1..30 {
            let plain = DMatrix::from_fn(size, size, |_, _| random.jitter::<f64>());
            let units: Vec<_> = (0..size).map(|_| 10f64.powi(random.below(13) as i32)).collect();
            let scaled = DMatrix::from_fn(size, size, |i, j| plain[(i, j)] * units[i] / units[j]);
            let found = eigenvalues(&scaled);
            for truth in plain.complex_eigenvalues().iter() {
                assert!(found.iter().any(|own| (own - truth).norm() < 1e-9), "{size}");
            }
        }
    }

    #[test]
    fn cycles_and_defective_matrices_converge() {
        let mut random = Random::new(6, 0);
        for size in 2..20 {
            let cycle = DMatrix::from_fn(size, size, |i, j| f64::from((j + 1) % size == i));
            assert!(eigenvalues(&cycle).iter().all(|z| (z.norm() - 1.0).abs() < 1e-12));
        }
        for _ in 0..2000 {
            let size = 2 + random.below(7);
            let entry = |_, _| [0.0, 0.0, 0.0, 0.0, 1.0, -1.0][random.below(6)];
            let matrix = DMatrix::from_fn(size, size, entry);
            let squares: Complex<f64> = eigenvalues(&matrix).iter().map(|z| z * z).sum();
            assert!((squares - (&matrix * &matrix).trace()).norm() < 1e-11);
        }
    }
}
