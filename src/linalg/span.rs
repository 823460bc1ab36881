//! The span of a growing set of vectors, by modified Gram-Schmidt, with the noise of each.
//!
//! A vector is examined as a pair `[residual | coefficients]`: what lies outside the span, and
//! how the rest is made from the members. Noise is a squared length in units of `epsilon^2`.

use super::{Arena, Columns, Kernels, Lookup, Real, padded};

pub(crate) struct Span<'a, T> {
    kernels: Kernels,
    pub rank: usize,
    /// For each member, the step that moves a pair's part along it from residual to coefficients.
    steps: Columns<'a, T>,
    noise: &'a mut [T],
    /// One over the squared distance of each member from the span of the others.
    pub crowding: &'a mut [T],
    /// The caller's name for each member.
    pub members: &'a mut [u32],
    /// The pair under examination.
    pub pair: &'a mut [T],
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
            members: arena.take(size),
            pair: arena.take(2 * stride),
        }
    }

    pub fn is_full(&self) -> bool {
        self.rank == self.members.len()
    }

    /// The steps for the members from number `first` on.
    pub fn steps_from(&self, first: usize) -> &[T] {
        self.steps.range(first, self.rank - first)
    }

    /// Makes `vector` the pair under examination.
    pub fn examine(&mut self, vector: &[T]) {
        self.pair.fill(T::ZERO);
        self.pair.assign(vector);
        self.kernels.replay(self.pair, self.steps.range(0, self.rank));
    }

    /// The squared error in the residual of `pair`: its own, and what the members pass on.
    pub fn residual_error(&self, pair: &[T], noise: T) -> T {
        let coefficients = pair.part(pair.len() / 2, self.rank);
        let passed_on = coefficients.iter().zip(self.noise.iter());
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
        let reciprocal = T::ONE / self.residual_squared().sqrt();
        self.pair.put(stride + rank, -T::ONE);
        let step = self.steps.column_mut(rank);
        step.iter_mut().zip(self.pair.iter()).for_each(|(to, &from)| *to = from * reciprocal);
        step.part_mut(2 * stride, 2).fill(-T::ONE);
        self.crowding.put(rank, T::ZERO);
        for (crowding, &dual) in self.crowding.iter_mut().zip(step.part(stride, rank + 1)) {
            *crowding += dual * dual;
        }
        self.noise.put(rank, noise);
        self.members.put(rank, name as u32);
        self.rank += 1;
    }

    /// Examines `vector` and inserts it if it stands out by `margin`.
    pub fn offer(&mut self, name: usize, vector: &[T], noise: T, margin: T) -> bool {
        self.examine(vector);
        let stands_out = self.stands_out(noise, margin);
        if stands_out {
            self.insert(name, noise);
        }
        stands_out
    }
}
