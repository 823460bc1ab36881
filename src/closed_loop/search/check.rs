//! The check behind `Ok`: a schedule's gains are computed afresh, and the loop that they close
//! must be stable and cost what the Riccati equation says.

use crate::closed_loop::riccati::{Adoption, Decay, Guess, Riccati, Solution};
use crate::linalg::Real;
use crate::model::tolerances::GAINS_ERROR;
use crate::model::{Progress, when_done};

/// How a check ended.
pub(super) enum Checked<T> {
    /// The engine holds the gains.
    Passed { cost: T, decay: T },
    /// The Riccati equation gave no solution.
    Unsolved,
    /// It gave one, but its gains do not bear it out.
    Failed,
}

pub(super) enum Check<T> {
    Solve(Solution<T>),
    Close { adoption: Adoption<T>, promised: T },
    Decay { decay: Decay<T>, cost: T },
}

impl<T: Real> Check<T> {
    pub fn new(engine: &mut Riccati<T>, flags: &[u8]) -> Self {
        Self::Solve(Solution::new(engine, flags, Guess::Careful))
    }

    pub fn advance(&mut self, engine: &mut Riccati<T>, flags: &[u8]) -> Progress<Checked<T>> {
        *self = match self {
            Self::Solve(solution) => match when_done!(solution.advance(engine, flags)) {
                Ok(promised) => Self::Close { adoption: Adoption::new(), promised },
                Err(_) => return Progress::Done(Checked::Unsolved),
            },
            Self::Close { adoption, promised } => match when_done!(adoption.advance(engine, flags))
            {
                Ok(cost) if (cost - *promised).abs() <= *promised * T::pick(GAINS_ERROR) => {
                    Self::Decay { decay: Decay::new(engine), cost }
                }
                _ => return Progress::Done(Checked::Failed),
            },
            Self::Decay { decay, cost } => {
                let decay = when_done!(decay.advance(engine, flags));
                return Progress::Done(
                    decay.map_or(Checked::Failed, |decay| Checked::Passed { cost: *cost, decay }),
                );
            }
        };
        Progress::Running
    }
}
