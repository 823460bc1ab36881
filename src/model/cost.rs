//! The four measures of control energy.

use crate::linalg::Real;

/// What a schedule is judged by, as a function of its Gramian `W`. Lower is better.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cost {
    /// `Tr(W^-1)`: `n` times the mean energy to reach a unit state.
    #[default]
    TrInv,
    /// `1 / lambda_min(W)`: the worst-case energy.
    LambdaMin,
    /// `-ln det W`: minus the log of the reachable volume, up to scale.
    Logdet,
    /// `1 / Tr(W)`: mean controllability.
    Tr,
}

impl Cost {
    /// `value / reference` as a ratio of energies; `Logdet` goes through `det(W)^(-1/dimension)`.
    pub fn ratio<T: Real>(self, value: T, reference: T, dimension: usize) -> T {
        match self {
            Self::Logdet => ((value - reference) / T::count(dimension)).exp(),
            _ => value / reference,
        }
    }

    /// The cost on the scale that searches work in: the logarithm of an energy.
    pub(crate) fn level<T: Real>(self, value: T, dimension: usize) -> T {
        match self {
            Self::Logdet => value / T::count(dimension),
            _ => value.ln(),
        }
    }

    /// The inverse of `level`.
    pub(crate) fn value<T: Real>(self, level: T, dimension: usize) -> T {
        match self {
            Self::Logdet => level * T::count(dimension),
            _ => level.exp(),
        }
    }

    /// The cost of `scale^2 W`, from that of `W`.
    pub(crate) fn rescaled<T: Real>(self, value: T, scale: T, dimension: usize) -> T {
        match self {
            Self::Logdet => value - T::count(2 * dimension) * scale.ln(),
            _ => value / scale / scale,
        }
    }
}
