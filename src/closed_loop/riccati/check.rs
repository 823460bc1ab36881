//! The check behind `Ok`: a schedule's gains are computed afresh, and the loop that they close
//! must be stable and cost what the Riccati equation says. The rounding of the plant itself must
//! not decide that cost.

use super::closed_loop::{Adoption, Decay};
use super::engine::{Riccati, Unsolved};
use super::link::Link;
use super::solution::{Guess, Solution};
use crate::linalg::Real;
use crate::model::tolerances::{GAINS_ERROR, TRUSTED_ERROR};
use crate::model::{Progress, when_done};

/// What a check that is passed has found. The engine holds the gains.
pub(crate) struct Checked<T> {
    pub cost: T,
    pub decay: T,
}

pub(crate) enum Check<T> {
    Solve(Solution<T>),
    Close {
        adoption: Adoption<T>,
        promised: T,
    },
    /// `exposure` is the sum over the ages before this one.
    Weigh {
        age: usize,
        exposure: T,
        cost: T,
    },
    Decay {
        decay: Decay<T>,
        cost: T,
    },
}

impl<T: Real> Check<T> {
    pub fn new(engine: &mut Riccati<T>, flags: &[u8]) -> Self {
        Self::Solve(Solution::new(engine, flags, Guess::Careful))
    }

    pub fn advance(
        &mut self,
        engine: &mut Riccati<T>,
        link: &mut dyn Link<T>,
        flags: &[u8],
    ) -> Progress<Result<Checked<T>, Unsolved>> {
        *self = match self {
            Self::Solve(solution) => match when_done!(solution.advance(engine, link, flags)) {
                Ok(promised) => Self::Close { adoption: Adoption::new(), promised },
                Err(why) => return Progress::Done(Err(why)),
            },
            Self::Close { adoption, promised } => {
                match when_done!(adoption.advance(engine, link, flags)) {
                    Ok(cost) if (cost - *promised).abs() <= *promised * T::pick(GAINS_ERROR) => {
                        Self::Weigh { age: 0, exposure: T::ZERO, cost }
                    }
                    _ => return Progress::Done(Err(Unsolved::FailedCheck)),
                }
            }
            &mut Self::Weigh { age, exposure, cost } if age < engine.horizon() => {
                Self::Weigh { age: age + 1, exposure: exposure + engine.exposure(age), cost }
            }
            &mut Self::Weigh { age, exposure, cost } => {
                let error = exposure / T::count(age) * T::EPSILON;
                if error > cost * T::pick(TRUSTED_ERROR) {
                    return Progress::Done(Err(Unsolved::FailedCheck));
                }
                Self::Decay { decay: Decay::new(engine), cost }
            }
            Self::Decay { decay, cost } => {
                let decay = when_done!(decay.advance(engine, flags));
                let checked = decay.map(|decay| Checked { cost: *cost, decay });
                return Progress::Done(checked.map_err(|_| Unsolved::FailedCheck));
            }
        };
        Progress::Running
    }
}
