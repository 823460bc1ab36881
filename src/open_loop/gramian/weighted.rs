//! The engine as the bounds see it: `M` is a weighted sum over all candidates, not a schedule's.

use super::engine::Gramian;
use crate::linalg::jacobi::Sweep;
use crate::linalg::{Real, Singular};

pub(crate) struct Weighted<'s, 'a, T>(&'s mut Gramian<'a, T>);

impl<'a, T: Real> Gramian<'a, T> {
    /// Scores of the schedule need a `refactor` after any use of this view.
    #[inline]
    pub fn weighted(&mut self) -> Weighted<'_, 'a, T> {
        Weighted(self)
    }
}

impl<T: Real> Weighted<'_, '_, T> {
    /// Starts the sum again from zero.
    pub fn clear(self) {
        self.0.factor.clear();
    }

    /// Adds `root^2 phi phi'`.
    pub fn add(self, candidate: usize, root: T) {
        self.0.factor.push(self.0.candidates.column(candidate), root);
    }

    /// Counts the work that the sum has taken so far.
    pub fn count_work(self) {
        self.0.work += self.0.factor.take_work();
    }

    /// Adds `root^2 I`, in equilibrated units, and makes the sum the `M` of all scores.
    pub fn factorise(self, root: T) -> Result<(), Singular> {
        let gramian = self.0;
        (0..gramian.dimension)
            .for_each(|coordinate| gramian.factor.push_diagonal(coordinate, root));
        gramian.shift = T::ZERO;
        gramian.adopt_factor()
    }

    /// After `factorise`: shifts `M` by `sharpness` times its least eigenvalue, which it returns.
    pub fn sharpen(self, sharpness: T) -> T {
        self.0.sharpen(sharpness)
    }

    /// Sets the sum aside to find its eigenvalues.
    pub fn begin_spectrum(self) {
        self.0.factor.finish();
        self.0.factor.begin_spectrum(self.0.propagator.units());
    }

    /// Lets more columns follow a spectrum.
    pub fn resume(self) {
        self.0.factor.resume();
    }
}

impl<'s, T: Real> Weighted<'s, '_, T> {
    /// One sweep towards the spectrum. Gives the eigenvalues, in no order, once they are found.
    pub fn sweep_spectrum(self) -> Option<&'s mut [T]> {
        let sweep = self.0.factor.sweep_spectrum(self.0.temporary);
        (sweep == Sweep::Orthogonal).then_some(self.0.temporary)
    }
}
