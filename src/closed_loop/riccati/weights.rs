//! Checking that the weights are symmetric and definite enough.

use super::engine::{BlindGuess, Riccati};
use crate::linalg::{Columns, Real, Tolerance};
use crate::model::{Definiteness, Error, require};

/// A state that costs less than this share of its move is too faint to start the recursion on.
const FAINT: Tolerance = Tolerance { single: 1e-3, double: 1e-7 };

impl<T: Real> Riccati<'_, T> {
    #[inline(never)]
    pub fn check_weights(&mut self) -> Result<(), Error> {
        let (feedback, kernels) = (&self.feedback, self.counted.kernels);
        let q = feedback.state_weight().definiteness(kernels, self.to_go.data);
        let q = q.map_err(|_| Error::StateWeight)?;
        let r = feedback.input_weight().definiteness(kernels, self.choice);
        require(r == Ok(Definiteness::Definite), Error::InputWeight)?;
        let noise = feedback.noise_weight().definiteness(kernels, self.to_go.data);
        require(noise.is_ok(), feedback.noise_error())?;
        self.note_faint_states();
        if self.feedback.cross.is_some() && self.check_cross()? == Definiteness::Semidefinite {
            // The inputs can then hide a mode that `Q` alone would see.
            self.expect_unseen_modes();
        }
        self.choice.fill(T::ZERO);
        self.has_singular_weight = q != Definiteness::Definite;
        Ok(())
    }

    /// The definiteness of `Q - N R^-1 N'`, which is what a step leaves of `P = 0`.
    fn check_cross(&mut self) -> Result<Definiteness, Error> {
        let (q, n) = (self.feedback.state_weight(), self.feedback.problem.states);
        let verdict = Definiteness::by_shifting(n, &mut |share| {
            self.to_go.data.fill(T::ZERO);
            if self.step_with_all_on().is_err() {
                return Some((0, T::ZERO));
            }
            let stride = self.to_go.stride;
            let mut rest = Columns { data: self.to_go.range_mut(0, n), stride };
            q.shift_diagonal(&mut rest, share);
            rest.first_bad_pivot(self.counted.kernels)
        });
        verdict.map_err(|_| Error::CrossWeight)
    }

    fn note_faint_states(&mut self) {
        let (q, price) = (self.feedback.state_weight(), self.price_of_a_move());
        let is_faint = |entry: T| entry > T::ZERO && entry < price * T::pick(FAINT);
        if (0..q.size).any(|state| is_faint(q.at(state, state))) {
            self.blind_guess = BlindGuess::First(price);
        }
    }

    pub fn expect_unseen_modes(&mut self) {
        self.blind_guess = BlindGuess::Only(self.price_of_a_move());
    }

    /// About what the strongest channel pays to move the state by 1.
    pub(super) fn price_of_a_move(&mut self) -> T {
        self.dynamics.load(&self.feedback, 0);
        let r = self.feedback.input_weight();
        let columns = self.dynamics.b.iter().enumerate();
        let strengths = columns.map(|(j, b)| self.counted.kernels.norm_squared(b) / r.at(j, j));
        let strongest = strengths.fold(T::ZERO, T::at_least);
        if strongest > T::ZERO { T::ONE / strongest } else { T::ONE }
    }
}
