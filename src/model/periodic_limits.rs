//! The limits on a schedule that repeats, as a caller gives them.

use super::error::{Error, require};
use crate::linalg::Lookup;
use core::ops::{Range, RangeInclusive};

/// How many periods are worth trying. The best is seldom far past one turn of every channel, and
/// this many in a row hold a multiple of each small number.
pub(crate) const SENSIBLE_PERIODS: usize = 8;

/// A second bus, for the channels from `first` on.
#[derive(Clone, Copy)]
pub(crate) struct SensorBus {
    pub first: usize,
    pub sparsity: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct PeriodicLimits<'a> {
    pub channels: usize,
    pub horizon: usize,
    pub sparsity: usize,
    pub sensor_bus: Option<SensorBus>,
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
        self.packets_among(0..self.channels)
    }

    fn packets_among(&self, channels: Range<usize>) -> usize {
        let Some(labels) = self.groups.and_then(|labels| labels.get(channels.clone())) else {
            return channels.len();
        };
        labels
            .iter()
            .enumerate()
            .filter(|&(place, label)| !labels.part(0, place).contains(label))
            .count()
    }

    pub fn sensible_periods(&self) -> RangeInclusive<usize> {
        let first_sensor = self.sensor_bus.map_or(self.channels, |bus| bus.first);
        let turn = |channels: Range<usize>, sparsity: usize| {
            self.packets_among(channels).div_ceil(sparsity.max(1))
        };
        let of_sensors =
            self.sensor_bus.map_or(0, |bus| turn(bus.first..self.channels, bus.sparsity));
        match turn(0..first_sensor, self.sparsity).max(of_sensors) {
            0 | 1 => 1..=1,
            turn => turn..=turn + SENSIBLE_PERIODS - 1,
        }
    }

    /// With the length of a schedule, if there is one.
    pub fn validate(&self, schedule: Option<&[u8]>) -> Result<(), Error> {
        self.validate_up_to(|channels| channels, schedule)
    }

    /// The same, where a bus of so many channels has `most` slots at most.
    #[inline(always)]
    pub fn validate_up_to(
        &self,
        most: impl Fn(usize) -> usize,
        schedule: Option<&[u8]>,
    ) -> Result<(), Error> {
        let (m, h) = (self.channels, self.horizon);
        let is_shaped = self.budgets.is_none_or(|budgets| budgets.len() == h)
            && self.available.is_none_or(|flags| flags.len() == m || flags.len() == m * h);
        require(is_shaped, Error::Shape)?;
        let is_within = (0..h).all(|step| self.budget(step) <= most(m))
            && (self.budgets.is_some() || self.sparsity > 0)
            && self
                .sensor_bus
                .is_none_or(|bus| bus.sparsity > 0 && bus.sparsity <= most(m - bus.first));
        require(is_within, Error::Sparsity)?;
        self.validate_lists(schedule)
    }

    /// The lengths of the limits that an open-loop problem lacks, and of a schedule if there is one.
    pub fn validate_lists(&self, schedule: Option<&[u8]>) -> Result<(), Error> {
        let fits = |list: Option<&[u32]>| list.is_none_or(|list| list.len() == self.channels);
        let is_shaped = schedule.is_none_or(|flags| flags.len() == self.horizon * self.channels);
        require(is_shaped && fits(self.max_uses) && fits(self.groups), Error::Shape)
    }
}
