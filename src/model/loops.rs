//! Separate loops that share one bus.

use super::error::{Error, require};
use super::feedback_outcome::CostParts;
use super::lqg::Lqg;
use super::periodic_limits::{PeriodicLimits, SensorBus};
use super::table::TableLimits;
use crate::linalg::{Lookup, Real, Stop};
use core::ops::Range;

/// A design remembers so many costs for each loop and step, and at least so many in all.
const MEMO_PER_STEP: usize = 16;
const LEAST_MEMO: usize = 1024;
/// Within this, no count of flags or gains overflows.
const MOST_ENTRIES: u64 = 1 << 30;

/// One schedule to design for separate loops, with each loop's own gains. The cost is the sum of theirs.
///
/// The channels are numbered as in the block-diagonal plant: every loop's actuators, then every loop's
/// sensors. The limits count them so, and are as in [`Lqg`]. One loop alone may be given, for the limits
/// that an `Lqg` lacks: `lengths`, `max_gaps` and `regular`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Loops<'a, T> {
    /// Each has its own matrices, weights, idling, delay, loss, setpoints and perhaps `groups`, and no other
    /// limit; its sparsity is not read. All have one horizon, and all or none have actuators, and likewise sensors.
    pub loops: &'a [Lqg<'a, T>],
    /// The most packets in one step. Ignored if there are `budgets`.
    pub sparsity: usize,
    /// The slots of a bus that the sensors have to themselves.
    pub sensor_sparsity: Option<usize>,
    /// The most packets at each step.
    pub budgets: Option<&'a [u32]>,
    /// A flag for each channel, or such flags for each step: zero where it may not be used.
    pub available: Option<&'a [u8]>,
    /// The most channels that may turn on between one step and the next, round the period.
    pub max_switches: Option<u32>,
    /// For each channel, the most steps of a period at which it may be on.
    pub max_uses: Option<&'a [u32]>,
    /// A label for each channel, in place of the loops' own. A group may span loops.
    pub groups: Option<&'a [u32]>,
    /// For each channel, what its packet takes of a step: alike within a group, and counted once for it. The
    /// sparsities and the budgets are then in the same unit, such as bits.
    pub lengths: Option<&'a [u32]>,
    /// For each channel: it must be on in every run of so many steps, round the period. Zero is no limit.
    pub max_gaps: Option<&'a [u32]>,
    /// Whether each packet must have a [`Cycle`](crate::Cycle).
    pub regular: bool,
    /// Search nothing, and give the gains and cost of this schedule.
    pub schedule: Option<&'a [u8]>,
    pub(crate) stop: Stop<'a>,
}

/// Where one loop lies in a design of [`Loops`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct LoopPlace {
    /// Its actuators among the channels.
    pub actuators: Range<usize>,
    /// Its sensors among them.
    pub sensors: Range<usize>,
    /// Its gains among all, which are as a design of that [`Lqg`] gives them.
    pub gains: Range<usize>,
}

/// One loop's part of the result.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LoopOutcome<T> {
    /// The cost of its gains.
    pub cost: T,
    /// Its spectral radius for each step.
    pub decay: T,
    /// Those of its cost, if it has actuators.
    pub parts: Option<CostParts<T>>,
}

impl LoopPlace {
    /// Its channels among all, in its own order.
    pub fn channels(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        self.actuators.clone().chain(self.sensors.clone())
    }

    /// Writes the loop's own schedule, for an [`LqgController`](crate::LqgController), from that of all
    /// `channels`.
    pub fn extract(&self, schedule: &[u8], channels: usize, own: &mut [u8]) -> Result<(), Error> {
        let width = self.actuators.len() + self.sensors.len();
        let is_within = width > 0 && self.actuators.end.max(self.sensors.end) <= channels;
        let steps =
            schedule.len().checked_div(channels).filter(|steps| steps * channels == schedule.len());
        require(is_within && steps.map(|steps| steps * width) == Some(own.len()), Error::Shape)?;
        for (own, all) in own.runs_mut(width).zip(schedule.runs(channels)) {
            own.iter_mut().zip(self.channels()).for_each(|(to, channel)| *to = all.at(channel));
        }
        Ok(())
    }
}

impl<'a, T: Real> Loops<'a, T> {
    /// With no limit but `sparsity`.
    pub fn new(loops: &'a [Lqg<'a, T>], sparsity: usize) -> Self {
        Self {
            loops,
            sparsity,
            sensor_sparsity: None,
            budgets: None,
            available: None,
            max_switches: None,
            max_uses: None,
            groups: None,
            lengths: None,
            max_gaps: None,
            regular: false,
            schedule: None,
            stop: Stop::never(),
        }
    }

    /// The period.
    pub fn horizon(&self) -> usize {
        self.loops.first().map_or(0, |first| first.horizon)
    }

    /// Those of all loops.
    pub fn channels(&self) -> usize {
        self.total(Lqg::channels)
    }

    /// The number of gains, or 0 if the sizes are too large.
    pub fn gains_length(&self) -> usize {
        self.workspace_size().map_or(0, |_| self.total(Lqg::gains_length))
    }

    /// That of each loop in turn, for sizes that have a workspace.
    pub fn places(&self) -> impl Iterator<Item = LoopPlace> + use<'a, T> {
        let first_sensor = self.total(|own| own.actuators);
        let start = LoopPlace { sensors: first_sensor..first_sensor, ..LoopPlace::default() };
        self.loops.iter().scan(start, |place, own| {
            let after = |before: &Range<usize>, count| before.end..before.end.saturating_add(count);
            place.actuators = after(&place.actuators, own.actuators);
            place.sensors = after(&place.sensors, own.sensors);
            place.gains = after(&place.gains, own.gains_length());
            Some(place.clone())
        })
    }

    fn total(&self, count: impl Fn(&Lqg<'a, T>) -> usize) -> usize {
        self.loops.iter().map(count).fold(0, usize::saturating_add)
    }

    /// Bytes of workspace that a design needs. They grow in proportion to the loops.
    pub fn workspace_size(&self) -> Result<usize, Error> {
        let mut size = LoopsSize::default();
        self.loops.iter().try_for_each(|own| size.add(own))?;
        size.bytes::<T>()
    }

    pub(crate) fn has_groups(&self) -> bool {
        self.groups.is_some() || self.loops.iter().any(|own| own.groups.is_some())
    }

    /// Its groups are not the loops' own.
    pub(crate) fn limits(&self) -> PeriodicLimits<'a> {
        let Self { sparsity, budgets, available, max_switches, max_uses, groups, .. } = *self;
        let first = self.total(|own| own.actuators);
        PeriodicLimits {
            channels: self.channels(),
            horizon: self.horizon(),
            sparsity,
            sensor_bus: self.sensor_sparsity.map(|sparsity| SensorBus { first, sparsity }),
            budgets,
            available,
            max_switches,
            max_uses,
            groups,
        }
    }

    pub(crate) fn table(&self) -> TableLimits<'a> {
        TableLimits { lengths: self.lengths, max_gaps: self.max_gaps, is_regular: self.regular }
    }

    /// All but what each loop says of itself.
    pub(crate) fn validate(&self) -> Result<(), Error> {
        self.workspace_size()?;
        let kind = |own: &Lqg<T>| (own.actuators > 0, own.sensors > 0);
        let first = self.loops.first().map(kind);
        for own in self.loops {
            require(own.horizon == self.horizon(), Error::Shape)?;
            require(own.groups.is_none_or(|labels| labels.len() == own.channels()), Error::Shape)?;
            let has_limits = own.sensor_sparsity.is_some()
                || own.budgets.is_some()
                || own.available.is_some()
                || own.max_switches.is_some()
                || own.max_uses.is_some()
                || own.schedule.is_some()
                || (own.groups.is_some() && self.groups.is_some());
            require(Some(kind(own)) == first && !has_limits, Error::Unsupported)?;
        }
        require(self.sensor_sparsity.is_none() || first == Some((true, true)), Error::Unsupported)?;
        self.table().validate(&self.limits(), self.schedule)
    }
}

/// What the memory of a design depends on.
#[derive(Default)]
pub(crate) struct LoopsSize {
    pub loops: usize,
    pub horizon: usize,
    pub channels: usize,
    pub gains: usize,
    /// The most channels, and the most bytes of workspace, of any one loop.
    pub widest: usize,
    pub scratch: usize,
}

impl LoopsSize {
    /// A move changes at most so many times the flags of the widest loop.
    pub const EDITS: usize = 8;

    pub fn add<T: Real>(&mut self, own: &Lqg<T>) -> Result<(), Error> {
        self.scratch = self.scratch.max(own.workspace_size()?);
        self.loops += 1;
        self.horizon = self.horizon.max(own.horizon);
        self.channels = self.channels.saturating_add(own.channels());
        self.gains = self.gains.saturating_add(own.gains_length());
        self.widest = self.widest.max(own.channels());
        Ok(())
    }

    /// The number of costs that are remembered.
    pub fn memo(&self) -> usize {
        (MEMO_PER_STEP * self.horizon * self.loops).max(LEAST_MEMO)
    }

    pub fn bytes<T: Real>(&self) -> Result<usize, Error> {
        require(self.loops > 0, Error::ZeroSize)?;
        let [loops, h, channels, gains, widest] =
            [self.loops, self.horizon, self.channels, self.gains, self.widest]
                .map(|size| size as u64);
        let is_small = gains.max(channels) < MOST_ENTRIES
            && h * channels < MOST_ENTRIES / MEMO_PER_STEP as u64;
        require(is_small, Error::TooLarge)?;
        let memo = self.memo() as u64;
        let reals = 2 * gains + 20 * loops + memo;
        let words =
            2 * memo + 2 * Self::EDITS as u64 * h * widest + 12 * loops + 10 * channels + 4 * h;
        let flags = 7 * h * channels + h * widest + 2 * channels + 4 * loops;
        let alignment = 512 * size_of::<usize>() as u64;
        let bytes =
            reals * size_of::<T>() as u64 + 4 * words + flags + self.scratch as u64 + alignment;
        require(bytes < isize::MAX as u64 / 2, Error::TooLarge).map(|()| bytes as usize)
    }
}
