//! What a continuous cost and a continuous noise come to over one sample time.
//!
//! These are Van Loan's integrals. His block exponential holds `exp(-A T)`, which overflows on a
//! stiff plant, so they are summed as series over a short time, which is then doubled.

use super::dense::{congruence, product};
use crate::desk::basics::{Memory, Result, Supervisor};
use nalgebra::DMatrix;

type Matrix = DMatrix<f64>;

/// Over the short time, the sum of all of `|A|`'s entries comes to at most this,
const SHORT: f64 = 0.25;
/// so that the series' terms are below the rounding after so many.
const TERMS: u32 = 16;
/// The matrices that are held at once.
const WORKING_MATRICES: usize = 10;

/// Of `dx/dt = A x + w`, under the cost `x'Qx` and with noise of intensity `V`.
pub(super) struct Integrals {
    /// `exp(A t) - I`, which keeps the digits of a slow mode.
    change: Matrix,
    /// The weight on the state at the start: the integral of `exp(A't) Q exp(A t)`.
    pub weight: Matrix,
    /// The covariance of the noise at the end: the integral of `exp(A t) V exp(A't)`.
    pub covariance: Matrix,
    /// What that noise has cost by then.
    pub constant: f64,
}

impl Integrals {
    pub fn over(time: f64, [a, q, v]: [&Matrix; 3], supervisor: &Supervisor) -> Result<Self> {
        supervisor.require_numbers(WORKING_MATRICES * a.len())?;
        let size = a.iter().map(|entry| entry.abs()).sum::<f64>();
        let (mut short, mut doublings) = (time, 0);
        while size * short > SHORT {
            short /= 2.0;
            doublings += 1;
        }
        let mut integrals = Self::by_series(short, [a, q, v], supervisor)?;
        for _ in 0..doublings {
            integrals.double(supervisor)?;
        }
        Ok(integrals)
    }

    fn by_series(time: f64, [a, q, v]: [&Matrix; 3], supervisor: &Supervisor) -> Result<Self> {
        let transposed = a.transpose();
        // The derivative of `exp(M t) X exp(M't)`.
        let rate = |map: &Matrix, term: &Matrix| {
            product(map, term, supervisor).map(|half| half.transpose() + half)
        };
        let mut term =
            Self { change: a * time, weight: q * time, covariance: v * time, constant: 0.0 };
        let zero = Matrix::zeros(a.nrows(), a.ncols());
        let mut sum =
            Self { change: zero.clone(), weight: zero.clone(), covariance: zero, constant: 0.0 };
        for order in 1..=TERMS {
            let factor = time / f64::from(order + 1);
            sum.change += &term.change;
            sum.weight += &term.weight;
            sum.covariance += &term.covariance;
            sum.constant += term.weight.dot(v) * factor;
            term.change = product(a, &term.change, supervisor)? * factor;
            term.weight = rate(&transposed, &term.weight)? * factor;
            term.covariance = rate(a, &term.covariance)? * factor;
        }
        Ok(sum)
    }

    fn double(&mut self, supervisor: &Supervisor) -> Result<()> {
        let size = self.change.nrows();
        let transition = &self.change + Matrix::identity(size, size);
        self.constant = 2.0 * self.constant + self.weight.dot(&self.covariance);
        self.weight += congruence(&transition.transpose(), &self.weight, supervisor)?;
        self.covariance += congruence(&transition, &self.covariance, supervisor)?;
        self.change = product(&self.change, &self.change, supervisor)? + &self.change * 2.0;
        Ok(())
    }
}
