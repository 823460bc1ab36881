//! Exact linear algebra on floats. A float is a fraction over a power of two, so it has an image
//! in the integers modulo a prime. A rank found there is never too high, and is too low with a
//! chance of about `n / PRIME`.
//!
//! Residues are in Montgomery form, which needs no division.

use super::arena::Arena;
use super::columns::Columns;
use super::real::Real;
use super::slices::Lookup;

/// A 31-bit prime far from any power of two, so that round numbers do not collide.
pub(crate) const PRIME: u32 = 1_923_059_639;
const WIDE_PRIME: u64 = PRIME as u64;
pub(crate) const ONE: u32 = ((1 << 32) % WIDE_PRIME) as u32;
const RADIX: u32 = ((ONE as u64 * ONE as u64) % WIDE_PRIME) as u32;
/// `-1 / PRIME` modulo `2^32`, by Newton's iteration.
const REDUCER: u32 = {
    let (mut inverse, mut round) = (PRIME, 0);
    while round < 4 {
        inverse = inverse.wrapping_mul(2u32.wrapping_sub(PRIME.wrapping_mul(inverse)));
        round += 1;
    }
    inverse.wrapping_neg()
};

#[inline]
fn add(a: u32, b: u32) -> u32 {
    let sum = a + b;
    sum.min(sum.wrapping_sub(PRIME))
}

#[inline]
fn multiply(a: u32, b: u32) -> u32 {
    let product = u64::from(a) * u64::from(b);
    let multiple = u64::from((product as u32).wrapping_mul(REDUCER)) * WIDE_PRIME;
    add(((product + multiple) >> 32) as u32, 0)
}

#[inline(never)]
fn power(mut base: u32, mut exponent: u32) -> u32 {
    let mut result = ONE;
    while exponent > 0 {
        if exponent & 1 == 1 {
            result = multiply(result, base);
        }
        base = multiply(base, base);
        exponent >>= 1;
    }
    result
}

pub(crate) fn residue<T: Real>(value: T) -> u32 {
    const HALF: u32 = ((WIDE_PRIME.div_ceil(2) << 32) % WIDE_PRIME) as u32;
    if value == T::ZERO {
        return 0;
    }
    let (mantissa, exponent) = value.dyadic();
    let high = multiply(multiply((mantissa >> 32) as u32, RADIX), RADIX);
    let integer = add(high, multiply(mantissa as u32, RADIX));
    let base = if exponent < 0 { HALF } else { add(ONE, ONE) };
    let magnitude = multiply(integer, power(base, exponent.unsigned_abs()));
    if value < T::ZERO { add(PRIME - magnitude, 0) } else { magnitude }
}

/// `y += factor * x`.
#[inline(never)]
pub(crate) fn axpy(y: &mut [u32], factor: u32, x: &[u32]) {
    debug_assert_eq!(y.len(), x.len());
    if factor != 0 {
        y.iter_mut().zip(x).for_each(|(y, &x)| *y = add(*y, multiply(factor, x)));
    }
}

/// The first `columns` columns of `out = left * right`.
pub(crate) fn product(
    out: &mut Columns<u32>,
    left: &Columns<u32>,
    right: &Columns<u32>,
    (inner, columns): (usize, usize),
) {
    for (sum, factors) in out.range_mut(0, columns).runs_mut(left.stride).zip(right.iter()) {
        sum.fill(0);
        for (&factor, column) in factors.iter().zip(left.range(0, inner).runs(left.stride)) {
            axpy(sum, factor, column);
        }
    }
}

/// A basis in echelon form, grown one vector at a time.
pub(crate) struct Echelon<'a> {
    /// The basis, each vector with -1 at its pivot, then the vector under examination.
    vectors: Columns<'a, u32>,
    pivots: &'a mut [u32],
    rank: usize,
}

impl<'a> Echelon<'a> {
    pub fn new(size: usize, arena: &mut Arena<'a>) -> Self {
        Self { vectors: arena.dirty_columns(size, size + 1), pivots: arena.take(size), rank: 0 }
    }

    pub fn rank(&self) -> usize {
        self.rank
    }

    pub fn clear(&mut self) {
        self.rank = 0;
    }

    /// The vector under examination, for the caller to fill.
    pub fn examined(&mut self) -> &mut [u32] {
        self.vectors.column_mut(self.rank)
    }

    /// Reduces the vector under examination, and gives its first entry that is left.
    fn pivot(&mut self) -> Option<usize> {
        let size = self.vectors.stride;
        let (basis, vector) = self.vectors.split(self.rank);
        for (member, &pivot) in basis.runs(size).zip(self.pivots.iter()) {
            axpy(vector, vector.at(pivot as usize), member);
        }
        vector.iter().position(|&entry| entry != 0)
    }

    /// Whether the vector under examination is outside the span.
    pub fn is_outside(&mut self) -> bool {
        self.pivot().is_some()
    }

    /// Adds the vector under examination if it is outside the span, and says whether it was.
    pub fn offer(&mut self) -> bool {
        let Some(pivot) = self.pivot() else { return false };
        let vector = self.examined();
        let scale = PRIME - power(vector.at(pivot), PRIME - 2);
        vector.iter_mut().for_each(|entry| *entry = multiply(*entry, scale));
        self.pivots.put(self.rank, pivot as u32);
        self.rank += 1;
        true
    }
}
