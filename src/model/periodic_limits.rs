//! The limits on a schedule that repeats, as a caller gives them.

use super::error::{Error, require};
use crate::linalg::Lookup;
use core::ops::RangeInclusive;

/// How many periods are worth trying. The best is seldom far past one turn of every channel, and
/// this many in a row hold a multiple of each small number.
const SENSIBLE_PERIODS: usize = 8;

#[derive(Clone, Copy)]
pub(crate) struct PeriodicLimits<'a> {
    pub channels: usize,
    pub horizon: usize,
    pub sparsity: usize,
    pub budgets: Option<&'a [u32]>,
    pub available: Option<&'a [u8]>,
    pub max_switches: Option<u32>,
    pub max_uses: Option<&'a [u32]>,
    pub groups: Option<&'a [u32]>,
}

impl PeriodicLimits<'_> {
    pub fn budget(&self, step: usize) -> usize {
        self.budgets.map_or(self.sparsity, |budgets| budgets.at(step) as usize)
    }

    pub fn is_available(&self, step: usize, channel: usize) -> bool {
        self.available.is_none_or(|flags| {
            let start = if flags.len() > self.channels { step * self.channels } else { 0 };
            flags.at(start + channel) != 0
        })
    }

    /// Whether all steps are alike.
    pub fn is_time_invariant(&self) -> bool {
        self.budgets.is_none() && self.available.is_none_or(|flags| flags.len() == self.channels)
    }

    /// The first channel of a channel's group.
    pub fn leader(&self, channel: usize) -> usize {
        let labels = self.groups.unwrap_or_default();
        labels.iter().position(|label| Some(label) == labels.get(channel)).unwrap_or(channel)
    }

    pub fn packets(&self) -> usize {
        (0..self.channels).filter(|&channel| self.leader(channel) == channel).count()
    }

    pub fn sensible_periods(&self) -> RangeInclusive<usize> {
        match self.packets().div_ceil(self.sparsity.max(1)) {
            0 | 1 => 1..=1,
            turn => turn..=turn + SENSIBLE_PERIODS - 1,
        }
    }

    /// The lengths of the limits that an open-loop problem lacks, and of a schedule if there is one.
    pub fn validate_lists(&self, schedule: Option<&[u8]>) -> Result<(), Error> {
        let fits = |list: Option<&[u32]>| list.is_none_or(|list| list.len() == self.channels);
        let is_shaped = schedule.is_none_or(|flags| flags.len() == self.horizon * self.channels);
        require(is_shaped && fits(self.max_uses) && fits(self.groups), Error::Shape)
    }
}
