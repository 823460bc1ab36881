//! A controller from a result of `lqg` or `lqr`, which its user may have changed.

use super::arguments::Arguments;
use super::reply::{Refusal, Result};
use crate::desk::{Array, Controller, LoopGains};
use crate::model::Idle;
use alloc::vec::Vec;

const NOT_A_RESULT: &str =
    "must be in a result of design, lqg, lqr or kalman, with all of its fields";

pub(super) fn not_a_result() -> Refusal {
    Refusal::of("schedule", NOT_A_RESULT)
}

/// Whether it is matrices of this size: so many of them, or one if `may_be_constant`.
pub(super) fn fits(
    array: &Array,
    [steps, rows, columns]: [usize; 3],
    may_be_constant: bool,
) -> bool {
    let pages = array.steps().unwrap_or(1);
    (array.rows(), array.columns()) == (rows, columns)
        && (pages == steps || (pages == 1 && may_be_constant))
}

/// What a `Controller` borrows.
pub(super) struct ControllerParts {
    a: Array,
    b: Array,
    c: Option<Array>,
    d: Option<Array>,
    idle: Idle,
    delay: usize,
    track: Vec<u32>,
    schedule: Vec<u8>,
    gains: LoopGains,
}

impl ControllerParts {
    /// A result of an earlier release has no delay and no setpoints.
    pub fn read(result: &Arguments) -> Result<Self> {
        let (schedule, channels) = result.flags("schedule")?;
        let (a, regulator) = (result.required("A")?, result.required("gains")?);
        let filter = result.array("filter_gains")?;
        let from_zero = |number: usize| (number as u32).wrapping_sub(1);
        let parts = Self {
            b: result.required("B")?,
            c: filter.as_ref().map(|_| result.required("C")).transpose()?,
            d: result.array("D")?.filter(|d| filter.is_some() && !d.is_zero()),
            idle: if regulator.columns() > a.rows() { Idle::Hold } else { Idle::Zero },
            delay: result.count("delay")?.unwrap_or(0),
            track: result.counts("track")?.into_iter().flatten().map(from_zero).collect(),
            gains: LoopGains {
                regulator,
                filter: filter.map(Array::transposed).unwrap_or_default(),
                target: result.array("target")?.unwrap_or_default(),
                load_rate: result.scalar("load_rate")?,
            },
            a,
            schedule,
        };
        let is_whole = parts.controller().channels() == channels && parts.is_shaped();
        is_whole.then_some(parts).ok_or_else(not_a_result)
    }

    fn is_shaped(&self) -> bool {
        let (lqg, gains) = (self.controller().lqg(), &self.gains);
        let (n, m, p, h) = (lqg.states, lqg.actuators, lqg.sensors, lqg.horizon);
        let sources = lqg.loads() + lqg.track.len();
        let has_filter =
            |c| fits(c, [h, p, n], true) && fits(&gains.filter, [h, p, n + lqg.loads()], false);
        lqg.validate().is_ok()
            && fits(&self.a, [h, n, n], true)
            && fits(&self.b, [h, n, m], true)
            && fits(&gains.regulator, [h, m, lqg.row_length()], false)
            && self.c.as_ref().is_none_or(has_filter)
            && (sources == 0 || fits(&gains.target, [1, n + m, sources], false))
            && gains.count() + gains.load_rate.iter().count() == lqg.gains_length()
    }

    pub fn controller(&self) -> Controller<'_> {
        Controller {
            states: self.a.rows(),
            actuators: self.b.columns(),
            sensors: self.c.as_ref().map_or(0, Array::rows),
            a: &self.a.values,
            b: &self.b.values,
            c: self.c.as_ref().map_or(&[], |c| &c.values),
            d: self.d.as_ref(),
            idle: self.idle,
            delay: self.delay,
            track: &self.track,
            schedule: &self.schedule,
            gains: &self.gains,
        }
    }
}
