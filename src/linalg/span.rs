//! The span of a growing set of vectors, by modified Gram-Schmidt, with the noise of each.
//!
//! A vector is examined as a pair `[residual | coefficients]`: what lies outside the span, and
//! how the rest is made from the members. Noise is a squared length in units of `epsilon^2`.

use super::arena::Arena;
use super::columns::{Columns, padded};
use super::real::Real;
use super::simd::Kernels;
use super::slices::Lookup;

pub(crate) struct Span<'a, T> {
    kernels: Kernels,
    rank: usize,
    /// For each member, the step that moves a pair's part along it from residual to coefficients.
    steps: Columns<'a, T>,
    noise: &'a mut [T],
    crowding: &'a mut [T],
    /// The caller's name for each member.
    names: &'a mut [u32],
    /// The pair under examination.
    pair: &'a mut [T],
}

impl<'a, T: Real> Span<'a, T> {
    pub fn new(size: usize, kernels: Kernels, arena: &mut Arena<'a>) -> Self {
        let stride = padded(size);
        Self {
            kernels,
            rank: 0,
            steps: arena.columns(2 * stride + 4, size),
            noise: arena.take(size),
            crowding: arena.take(size),
            names: arena.take(size),
            pair: arena.take(2 * stride),
        }
    }

    #[inline]
    pub fn rank(&self) -> usize {
        self.rank
    }

    pub fn is_full(&self) -> bool {
        self.rank == self.names.len()
    }

    pub fn clear(&mut self) {
        self.rank = 0;
    }

    /// The members' names, in their order.
    pub fn names(&self) -> &[u32] {
        self.names.part(0, self.rank)
    }

    /// One over the squared distance of each member from the span of the others.
    pub fn crowding(&self) -> &[T] {
        self.crowding.part(0, self.rank)
    }

    /// The steps for the members from number `first` on.
    pub fn steps_from(&self, first: usize) -> &[T] {
        self.steps.range(first, self.rank - first)
    }

    /// Makes `vector` the pair under examination.
    pub fn examine(&mut self, vector: &[T]) {
        self.pair.assign_padded(vector);
        self.kernels.replay(self.pair, self.steps.range(0, self.rank));
    }

    /// The same for a vector that is given entry by entry.
    pub fn examine_entries(&mut self, entries: impl Iterator<Item = T>) {
        self.pair.fill(T::ZERO);
        self.pair.iter_mut().zip(entries).for_each(|(to, entry)| *to = entry);
        self.kernels.replay(self.pair, self.steps.range(0, self.rank));
    }

    /// Puts under examination a pair that the caller has taken through every step.
    pub fn adopt(&mut self, pair: &[T]) {
        self.pair.assign(pair);
    }

    /// The coefficients of a pair, one for each member.
    pub fn coefficients<'p>(&self, pair: &'p [T]) -> &'p [T] {
        pair.part(pair.len() / 2, self.rank)
    }

    /// The squared error in the residual of `pair`: its own, and what the members pass on.
    pub fn residual_error(&self, pair: &[T], noise: T) -> T {
        let passed_on = self.coefficients(pair).iter().zip(self.noise.iter());
        passed_on.fold(noise, |sum, (&x, &noise)| sum + x * (x * noise)) * T::EPSILON * T::EPSILON
    }

    fn residual_squared(&self) -> T {
        self.kernels.norm_squared(self.pair.part(0, self.pair.len() / 2))
    }

    /// Whether the examined vector stands out of the span by `margin` times its error.
    pub fn stands_out(&self, noise: T, margin: T) -> bool {
        let error = self.residual_error(self.pair, noise).at_least(T::MIN_NORMAL);
        !self.is_full() && self.residual_squared() > margin * margin * error
    }

    /// Makes the examined vector a member.
    pub fn insert(&mut self, name: usize, noise: T) {
        let (stride, rank) = (self.pair.len() / 2, self.rank);
        let reciprocal = T::ONE / self.residual_squared().root();
        self.pair.put(stride + rank, -T::ONE);
        let step = self.steps.column_mut(rank);
        step.iter_mut().zip(self.pair.iter()).for_each(|(to, &from)| *to = from * reciprocal);
        step.part_mut(2 * stride, 2).fill(-T::ONE);
        self.crowding.put(rank, T::ZERO);
        for (crowding, &dual) in self.crowding.iter_mut().zip(step.part(stride, rank + 1)) {
            *crowding += dual * dual;
        }
        self.noise.put(rank, noise);
        self.names.put(rank, name as u32);
        self.rank += 1;
    }

    /// Examines `vector` and inserts it if it stands out by `margin`. Says whether it did.
    pub fn offer(&mut self, name: usize, vector: &[T], noise: T, margin: T) -> bool {
        self.examine(vector);
        let stands_out = self.stands_out(noise, margin);
        if stands_out {
            self.insert(name, noise);
        }
        stands_out
    }

    /// Puts another name in a member's place. The span is of no use until it is rebuilt.
    pub fn rename(&mut self, place: usize, name: usize) {
        self.names.put(place, name as u32);
    }

    /// Empties the span, then has `offer` offer it each member's name and then `newcomer`.
    pub fn rebuild(&mut self, newcomer: usize, mut offer: impl FnMut(&mut Self, usize)) {
        let count = core::mem::take(&mut self.rank);
        self.rename(count, newcomer);
        for place in 0..count + 1 {
            offer(self, self.names.at(place) as usize);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::random::Random;
    use nalgebra::DMatrix;

    #[test]
    fn it_gives_the_least_squares_residual_and_coefficients() {
        let (mut random, mut memory) = (Random::new(3, 0), std::vec![0; 1 << 16]);
        let mut matrix = |columns| DMatrix::from_fn(9, columns, |_, _| random.jitter::<f64>());
        let (members, vector) = (matrix(5), matrix(1));
        let mut span = Span::new(9, Kernels::new(true), &mut Arena::new(&mut memory));
        assert!(members.column_iter().all(|member| span.offer(0, member.as_slice(), 1.0, 100.0)));
        let inside = members.column(0) * 0.3 - members.column(4);
        assert!(!span.offer(0, inside.as_slice(), 1.0, 100.0));

        span.examine(vector.as_slice());
        let inverse = members.clone().pseudo_inverse(0.0).unwrap();
        let coefficients = &inverse * &vector;
        let column = |entries: &[f64]| DMatrix::from_column_slice(entries.len(), 1, entries);
        assert!((column(span.coefficients(span.pair)) - &coefficients).norm() < 1e-12);
        assert!((column(&span.pair[..9]) - (vector - members * coefficients)).norm() < 1e-12);
        for (crowding, dual) in span.crowding().iter().zip(inverse.row_iter()) {
            assert!((crowding / dual.norm_squared() - 1.0).abs() < 1e-12);
        }
    }
}
