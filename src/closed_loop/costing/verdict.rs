//! A schedule's cost, or else whether it is proved to have none.

use super::engine::{Engine, Task};
use super::survey::Survey;
use crate::closed_loop::riccati::{Guess, Source, Unsolved};
use crate::linalg::Real;
use crate::model::{Mode, Progress, when_done};

/// Its tag is its own, and no niche of a mode's: a comparison then reads no padding.
#[repr(u8)]
pub(crate) enum Verdict<T> {
    Costs(T),
    /// It does not reach this unstable mode.
    OutOfReach(Mode<T>),
    /// It loses too much.
    Overwhelmed,
    /// This precision finds no cost, and no reason.
    Unknown,
}

pub(crate) enum Trial<T> {
    Cost,
    /// It has no cost. Is a mode out of reach?
    Modes(Survey<T>),
}

impl<T: Real> Trial<T> {
    pub fn new(engine: &mut dyn Engine<T>, flags: &[u8]) -> Self {
        engine.begin(Task::Cost(Guess::Blind), flags);
        Self::Cost
    }

    #[inline(always)]
    pub fn advance(&mut self, engine: &mut dyn Engine<T>, flags: &[u8]) -> Progress<Verdict<T>> {
        Progress::Done(match self {
            Self::Cost => match when_done!(engine.advance(flags)) {
                Ok(cost) => Verdict::Costs(cost),
                Err(Unsolved::Overwhelmed) => Verdict::Overwhelmed,
                Err(_) => {
                    *self = Self::Modes(Survey::new(engine, flags, Source::Channels));
                    return Progress::Running;
                }
            },
            Self::Modes(survey) => {
                let hidden = when_done!(survey.advance(engine, flags));
                hidden.fastest.map_or(Verdict::Unknown, Verdict::OutOfReach)
            }
        })
    }
}
