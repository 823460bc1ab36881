//! Checking that the weights are symmetric and definite enough.

use super::engine::Riccati;
use crate::linalg::{Columns, Kernels, Lookup, Real, padded};
use crate::model::tolerances::WEIGHT_ERROR;
use crate::model::{Error, Weight, require};

/// The rank of `Q`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum WeightRank {
    Full,
    /// `Q` is singular, so there may be a mode that it never sees.
    Deficient,
}

/// In rising order.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Definiteness {
    Neither,
    Semidefinite,
    Definite,
}

impl<T: Real> Riccati<'_, T> {
    #[inline(never)]
    pub fn check_weights(&mut self) -> Result<WeightRank, Error> {
        let (feedback, kernels) = (&self.feedback, self.counted.kernels);
        let q = definiteness(kernels, feedback.state_weight(), self.to_go.data);
        require(q >= Definiteness::Semidefinite, Error::StateWeight)?;
        let r = definiteness(kernels, feedback.input_weight(), self.choice);
        require(r == Definiteness::Definite, Error::InputWeight)?;
        let noise = definiteness(kernels, feedback.noise_weight(), self.to_go.data);
        require(noise >= Definiteness::Semidefinite, Error::NoiseWeight)?;
        self.choice.fill(T::ZERO);
        Ok(if q == Definiteness::Definite { WeightRank::Full } else { WeightRank::Deficient })
    }

    /// From zero, the recursion would leave a mode that costs nothing unstable. This starts it
    /// where a state costs about as much as the strongest channel would pay to move it.
    pub fn expect_unseen_modes(&mut self) {
        self.dynamics.load(&self.feedback, 0);
        let r = self.feedback.input_weight();
        let columns = self.dynamics.b.iter().enumerate();
        let strengths = columns.map(|(j, b)| self.counted.kernels.norm_squared(b) / r.at(j, j));
        let strongest = strengths.fold(T::ZERO, T::at_least);
        self.blind_guess = if strongest > T::ZERO { T::ONE / strongest } else { T::ONE };
    }
}

fn definiteness<T: Real>(kernels: Kernels, weight: Weight<T>, memory: &mut [T]) -> Definiteness {
    let (size, tolerance) = (weight.size, T::pick(WEIGHT_ERROR));
    let least = (0..size).map(|index| weight.at(index, index)).fold(T::INFINITY, T::at_most);
    if least < T::ZERO {
        return Definiteness::Neither;
    } else if weight.is_diagonal() {
        return if least > T::ZERO { Definiteness::Definite } else { Definiteness::Semidefinite };
    }
    let root = |index| weight.at(index, index).sqrt();
    for column in 0..size {
        for row in 0..column {
            let skew = (weight.given(row, column) - weight.given(column, row)).abs();
            if skew > tolerance * root(row) * root(column) {
                return Definiteness::Neither;
            }
        }
    }
    // The diagonal is lowered a little, and then raised a little.
    let stride = padded(size);
    let mut matrix = Columns { data: memory.part_mut(0, stride * size), stride };
    for (shift, verdict) in
        [(-tolerance, Definiteness::Definite), (tolerance, Definiteness::Semidefinite)]
    {
        matrix.data.fill(T::ZERO);
        weight.add_to(&mut matrix, 0);
        for (index, column) in matrix.iter_mut().enumerate() {
            let is_empty = column.iter().all(|&entry| entry == T::ZERO);
            column.put(index, if is_empty { shift } else { column.at(index) * (T::ONE + shift) });
        }
        if matrix.is_definite(kernels) {
            return verdict;
        }
    }
    Definiteness::Neither
}
