//! The tolerances that say what an answer means. Numbers that only tune a method stand beside it.

use crate::linalg::Tolerance;

/// `Ok` needs the cost's estimated relative error below this. The estimate is generous, so the
/// true error is usually a tenth of it or less.
pub(crate) const TRUSTED_ERROR: Tolerance = Tolerance { single: 5e-3, double: 1e-3 };

/// Levels closer than this count as equal in a proof: about the digits that a bound keeps.
pub(crate) const PROOF: Tolerance = Tolerance { single: 1e-3, double: 1e-7 };

/// A bound proves a cost within this many times `PROOF`. Branch and bound stops one `PROOF` short
/// of the cost, and the half is for rounding in the logarithms.
pub(crate) const PROOF_WIDTH: f64 = 1.5;

/// A change of level below this is rounding in the scores, and not worth a channel or a move.
pub(crate) const NEGLIGIBLE: Tolerance = Tolerance { single: 1e-5, double: 1e-10 };

/// A residual below this many times its error is noise: the error is only a sample.
pub(crate) const NOISE_MARGIN: f64 = 100.0;

/// A residual above this many times its error is real. No `f32` residual is.
pub(crate) const CLEAR_MARGIN: f64 = 1e9;

/// The paper's methods count a residual as a new direction at this many times its error, which
/// leaves the cost a few digits.
pub(crate) const RANK_MARGIN: Tolerance = Tolerance { single: 30.0, double: 1e4 };

/// Energies this far apart mean inputs a hundred million times apart, which no actuator spans.
pub(crate) const ABSURD_ENERGY: f64 = 1e16;

/// Inputs miss if their simulation ends this far from the target, as a share of the journey.
pub(crate) const JOURNEY_MISS: f64 = 0.01;

/// Gains miss if a unit journey ends this far off. A control loop repeats them, which removes less.
pub(crate) const GAINS_MISS: f64 = 0.1;

/// A weight counts as singular if it would be with this share of its diagonal less, which allows
/// for the rounding in a product such as `C'C`.
pub(crate) const SINGULAR_WEIGHT: Tolerance = Tolerance { single: 1e-5, double: 1e-10 };

/// An entry of a weight may be off by this share. It may have been computed in `f32`, or printed.
pub(crate) const WEIGHT_ROUNDING: Tolerance = Tolerance { single: 1e-5, double: 1e-6 };

/// Gains are `Ok` if the cost of the loop that they close is within this of the Riccati
/// equation's. The two are computed apart, so their gap measures the rounding in both.
pub(crate) const GAINS_ERROR: Tolerance = Tolerance { single: 5e-3, double: 1e-5 };

/// A mode whose growth is within this of 1 lies on the unit circle: a few units of rounding.
pub(crate) const UNIT_CIRCLE: Tolerance = Tolerance { single: 5e-7, double: 1e-13 };
