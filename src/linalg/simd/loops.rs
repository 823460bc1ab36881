//! The hot loops, written once over four lanes. `dispatch` instantiates them for each instruction set.
//!
//! Vector lengths are multiples of four. Blocking never changes the order of a sum.

use crate::linalg::quad::Quad;
use crate::linalg::real::Real;
use crate::linalg::slices::Lookup;

#[inline(always)]
fn quads<T>(vector: &[T]) -> &[[T; 4]] {
    debug_assert!(vector.len().is_multiple_of(4));
    vector.as_chunks().0
}

#[inline(always)]
fn quads_mut<T>(vector: &mut [T]) -> &mut [[T; 4]] {
    debug_assert!(vector.len().is_multiple_of(4));
    vector.as_chunks_mut().0
}

#[inline(always)]
fn halves<T>(pair: &[T]) -> (&[T], &[T]) {
    pair.split_at_checked(pair.len() / 2).unwrap_or_default()
}

#[inline(always)]
pub fn dot<T: Real, Q: Quad<T>>(a: &[T], b: &[T]) -> T {
    debug_assert_eq!(a.len(), b.len());
    let (a_pairs, a_odd) = quads(a).as_chunks::<2>();
    let (b_pairs, b_odd) = quads(b).as_chunks::<2>();
    let (mut even, mut odd) = (Q::splat(T::ZERO), Q::splat(T::ZERO));
    for ([a0, a1], [b0, b1]) in a_pairs.iter().zip(b_pairs) {
        even = even.add(Q::load(a0).mul(Q::load(b0)));
        odd = odd.add(Q::load(a1).mul(Q::load(b1)));
    }
    if let ([a0], [b0]) = (a_odd, b_odd) {
        even = even.add(Q::load(a0).mul(Q::load(b0)));
    }
    even.add(odd).sum()
}

/// The dot products of the first halves and of the second halves.
#[inline(always)]
pub fn dot_halves<T: Real, Q: Quad<T>>(a: &[T], b: &[T]) -> (T, T) {
    debug_assert_eq!(a.len(), b.len());
    let ((a0, a1), (b0, b1)) = (halves(quads(a)), halves(quads(b)));
    let (mut first, mut second) = (Q::splat(T::ZERO), Q::splat(T::ZERO));
    for (((a0, b0), a1), b1) in a0.iter().zip(b0).zip(a1).zip(b1) {
        first = first.add(Q::load(a0).mul(Q::load(b0)));
        second = second.add(Q::load(a1).mul(Q::load(b1)));
    }
    (first.sum(), second.sum())
}

/// `y += factor * x`.
#[inline(always)]
pub fn axpy<T: Real, Q: Quad<T>>(y: &mut [T], factor: T, x: &[T]) {
    debug_assert_eq!(y.len(), x.len());
    let factor = Q::splat(factor);
    for (y, x) in quads_mut(y).iter_mut().zip(quads(x)) {
        Q::load(y).add(factor.mul(Q::load(x))).store(y);
    }
}

/// `(a, b) = (cos a - sin b, sin a + cos b)`.
#[inline(always)]
pub fn rotate<T: Real, Q: Quad<T>>(a: &mut [T], b: &mut [T], cos: T, sin: T) {
    debug_assert_eq!(a.len(), b.len());
    let (cos, minus_sin, sin) = (Q::splat(cos), Q::splat(-sin), Q::splat(sin));
    for (a, b) in quads_mut(a).iter_mut().zip(quads_mut(b)) {
        let (x, y) = (Q::load(a), Q::load(b));
        cos.mul(x).add(minus_sin.mul(y)).store(a);
        sin.mul(x).add(cos.mul(y)).store(b);
    }
}

/// `matrix += left right'`. Returns the squared Frobenius norm of the result.
#[inline(always)]
pub fn rank_one<T: Real, Q: Quad<T>>(mut matrix: &mut [T], left: &[T], right: &[T]) -> T {
    debug_assert_eq!(matrix.len(), left.len() * right.len());
    let mut total = Q::splat(T::ZERO);
    for &factor in right {
        let Some((column, rest)) = matrix.split_at_mut_checked(left.len()) else { break };
        matrix = rest;
        let (factor, mut squares) = (Q::splat(factor), Q::splat(T::ZERO));
        for (entry, left) in quads_mut(column).iter_mut().zip(quads(left)) {
            let updated = Q::load(entry).add(factor.mul(Q::load(left)));
            updated.store(entry);
            squares = squares.add(updated.mul(updated));
        }
        total = total.add(squares);
    }
    total.sum()
}

/// A step of Gauss and Jordan: each row gains its multiple of `row`, which itself becomes its own multiple.
#[inline(always)]
pub fn eliminate<T: Real, Q: Quad<T>>(matrix: &mut [T], multipliers: &[T], row: usize) {
    let own = multipliers.at(row);
    for column in matrix.runs_mut(multipliers.len()) {
        let entry = column.at(row);
        axpy::<T, Q>(column, entry, multipliers);
        column.put(row, entry * own);
    }
}

/// For each column, its products with itself and with `vector`.
#[inline(always)]
pub fn measure<T: Real, Q: Quad<T>>(products: &mut [[T; 2]], matrix: &[T], vector: &[T]) {
    for (own, column) in products.iter_mut().zip(matrix.runs(vector.len())) {
        let (mut length, mut along) = (Q::splat(T::ZERO), Q::splat(T::ZERO));
        for (entries, others) in quads(column).iter().zip(quads(vector)) {
            let entries = Q::load(entries);
            length = length.add(entries.mul(entries));
            along = along.add(entries.mul(Q::load(others)));
        }
        *own = [length.sum(), along.sum()];
    }
}

/// The products `[p'p, q'q, p'q, a'p, b'p, a'q, b'q]`.
#[inline(always)]
pub fn measure_two<T: Real, Q: Quad<T>>([p, q]: [&[T]; 2], [a, b]: [&[T]; 2]) -> [T; 7] {
    let mut sums = [Q::splat(T::ZERO); 7];
    for ((p, q), (a, b)) in quads(p).iter().zip(quads(q)).zip(quads(a).iter().zip(quads(b))) {
        let (p, q, a, b) = (Q::load(p), Q::load(q), Q::load(a), Q::load(b));
        let terms = [p.mul(p), q.mul(q), p.mul(q), a.mul(p), b.mul(p), a.mul(q), b.mul(q)];
        for (sum, term) in sums.iter_mut().zip(terms) {
            *sum = sum.add(term);
        }
    }
    let mut products = [T::ZERO; 7];
    for (product, sum) in products.iter_mut().zip(sums) {
        *product = sum.sum();
    }
    products
}

/// Applies `log`, a run of entries `[a | b | alpha, beta, 0, 0]`, to `pair = [z | y]`:
/// with `t = a'z`, each does `z += alpha t a` and `y += beta t b`.
#[inline(always)]
pub fn replay<T: Real, Q: Quad<T>>(pair: &mut [T], mut log: &[T]) {
    let width = pair.len();
    debug_assert!(log.len().is_multiple_of(width + 4));
    let (z, y) = pair.cut_mut(width / 2);
    while let Some((vectors, [alpha, beta, _, _, rest @ ..])) = log.split_at_checked(width) {
        let (a, b) = halves(vectors);
        let along = dot::<T, Q>(a, z);
        axpy::<T, Q>(z, *alpha * along, a);
        axpy::<T, Q>(y, *beta * along, b);
        log = rest;
    }
}

/// The shape of `out = left * right`. `left` has `rows` rows and no further stride.
#[derive(Clone, Copy)]
pub struct Product {
    pub rows: usize,
    pub inner: usize,
    pub columns: usize,
    pub right_stride: usize,
    pub out_stride: usize,
}

/// One register tile of a product: `R` vectors of rows by `C` columns. Returns its height.
#[inline(always)]
fn tile<T: Real, Q: Quad<T>, const R: usize, const C: usize>(
    out: &mut [T],
    left: &[T],
    factors: impl Iterator<Item = [T; C]>,
    shape: Product,
    (row, column): (usize, usize),
) -> usize {
    let mut sums = [[Q::splat(T::ZERO); R]; C];
    let (left, mut position) = (quads(left), row / 4);
    for factors in factors {
        let Some(panel) = left.get(position..).and_then(<[_]>::first_chunk::<R>) else { break };
        for (sums, factor) in sums.iter_mut().zip(factors) {
            for (sum, entries) in sums.iter_mut().zip(panel) {
                *sum = sum.add(Q::load(entries).mul(Q::splat(factor)));
            }
        }
        position += shape.rows / 4;
    }
    for (offset, sums) in sums.iter().enumerate() {
        let target = out.part_mut((column + offset) * shape.out_stride + row, 4 * R);
        sums.iter().zip(quads_mut(target)).for_each(|(sum, target)| sum.store(target));
    }
    4 * R
}

/// `out = left * right`.
#[inline(always)]
pub fn product<T: Real, Q: Quad<T>>(out: &mut [T], left: &[T], right: &[T], shape: Product) {
    // So many columns of `right` stay in cache while the panels of `left` pass by.
    const BLOCK: usize = 48;
    debug_assert!(left.len() >= shape.rows * shape.inner);
    if cfg!(target_os = "none") {
        return compact_product::<T, Q>(out, left, right, shape);
    }
    let factors = |column: usize| right.part(column * shape.right_stride, shape.inner).iter();
    let tiled = shape.columns & !3;
    for first in (0..tiled.div_ceil(BLOCK)).map(|block| block * BLOCK) {
        for row in (0..shape.rows.div_ceil(8)).map(|panel| panel * 8) {
            for column in (first / 4..tiled.min(first + BLOCK) / 4).map(|group| group * 4) {
                let pairs = factors(column).zip(factors(column + 1));
                let four = pairs.zip(factors(column + 2).zip(factors(column + 3)));
                let four = four.map(|((&a, &b), (&c, &d))| [a, b, c, d]);
                if row + 8 <= shape.rows {
                    tile::<T, Q, 2, 4>(out, left, four, shape, (row, column));
                } else {
                    tile::<T, Q, 1, 4>(out, left, four, shape, (row, column));
                }
            }
        }
    }
    for column in tiled..shape.columns {
        let mut row = 0;
        while row < shape.rows {
            let one = factors(column).map(|&factor| [factor]);
            row += match (shape.rows - row) / 4 {
                6.. => tile::<T, Q, 6, 1>(out, left, one, shape, (row, column)),
                3.. => tile::<T, Q, 3, 1>(out, left, one, shape, (row, column)),
                2 => tile::<T, Q, 2, 1>(out, left, one, shape, (row, column)),
                _ => tile::<T, Q, 1, 1>(out, left, one, shape, (row, column)),
            };
        }
    }
}

/// The same sums for a microcontroller, which has neither the registers for wide tiles nor the
/// flash. Nothing is left for its compiler to unroll, since it optimises for size.
#[inline(always)]
fn compact_product<T: Real, Q: Quad<T>>(out: &mut [T], left: &[T], right: &[T], shape: Product) {
    let (left, height, zero) = (quads(left), shape.rows / 4, Q::splat(T::ZERO));
    for column in 0..shape.columns {
        let factors = right.part(column * shape.right_stride, shape.inner);
        let mut targets = quads_mut(out.part_mut(column * shape.out_stride, shape.rows));
        while let [first, later @ ..] = targets {
            let mut position = height - later.len() - 1;
            if let [second, third, later @ ..] = later {
                let (mut sum_0, mut sum_1, mut sum_2) = (zero, zero, zero);
                for &factor in factors {
                    let Some([a, b, c, ..]) = left.get(position..) else { break };
                    sum_0 = sum_0.add(Q::load(a).mul(Q::splat(factor)));
                    sum_1 = sum_1.add(Q::load(b).mul(Q::splat(factor)));
                    sum_2 = sum_2.add(Q::load(c).mul(Q::splat(factor)));
                    position += height;
                }
                sum_0.store(first);
                sum_1.store(second);
                sum_2.store(third);
                targets = later;
            } else {
                let mut sum = zero;
                for &factor in factors {
                    let Some(a) = left.get(position) else { break };
                    sum = sum.add(Q::load(a).mul(Q::splat(factor)));
                    position += height;
                }
                sum.store(first);
                targets = later;
            }
        }
    }
}

/// Reflects `column` in `I - scale v v'`, then takes out entry `pivot`.
/// Returns that entry and the squared norm of the rest.
#[inline(always)]
pub fn reflect<T: Real, Q: Quad<T>>(column: &mut [T], v: &[T], scale: T, pivot: usize) -> (T, T) {
    let along = -scale * dot::<T, Q>(v, column);
    let taken = column.at(pivot) + along * v.at(pivot);
    // This makes the pivot entry cancel exactly in the update.
    column.put(pivot, -(along * v.at(pivot)));
    (taken, rank_one::<T, Q>(column, v, &[along]))
}
