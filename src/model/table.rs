//! The limits of a real bus's table: the packets' lengths, their watchdogs and their cycles.

use super::cycle::Cycle;
use super::error::{Error, require};
use super::periodic_limits::PeriodicLimits;
use super::periodic_schedule::Timetable;
use crate::linalg::{Arena, Lookup};

/// Within this sum of all lengths, no load overflows.
const MOST_LENGTH: u64 = i32::MAX as u64;

/// As a caller gives them.
#[derive(Clone, Copy, Default)]
pub(crate) struct TableLimits<'a> {
    pub lengths: Option<&'a [u32]>,
    pub max_gaps: Option<&'a [u32]>,
    pub is_regular: bool,
}

impl TableLimits<'_> {
    pub fn are_given(&self) -> bool {
        let has_gaps = self.max_gaps.unwrap_or_default().iter().any(|&gap| gap > 0);
        self.lengths.is_some() || has_gaps || self.is_regular
    }

    /// With the other limits, and the length of a schedule if there is one.
    pub fn validate(&self, limits: &PeriodicLimits, schedule: Option<&[u8]>) -> Result<(), Error> {
        let fits = |list: Option<&[u32]>| list.is_none_or(|list| list.len() == limits.channels);
        require(fits(self.lengths) && fits(self.max_gaps), Error::Shape)?;
        let Some(lengths) = self.lengths else { return limits.validate(schedule) };
        limits.validate_up_to(|_| u32::MAX as usize, schedule)?;
        let total: u64 = lengths.iter().map(|&length| u64::from(length)).sum();
        let is_alike = |channel| lengths.at(channel) == lengths.at(limits.leader(channel));
        require(total <= MOST_LENGTH && (0..limits.channels).all(is_alike), Error::Lengths)
    }
}

/// Those of them that are about when a packet is sent.
#[derive(Clone, Copy)]
pub(crate) struct Timing<'a> {
    /// For each packet, the strictest of its channels', and at most the period. Zero is none.
    gaps: &'a [u32],
    pub has_gaps: bool,
    pub is_regular: bool,
}

impl<'a> Timing<'a> {
    pub fn new(table: &TableLimits, limits: &PeriodicLimits, arena: &mut Arena<'a>) -> Self {
        let gaps: &mut [u32] = arena.take(limits.channels);
        let given = table.max_gaps.filter(|_| !arena.overdrawn).unwrap_or_default();
        for (channel, &gap) in given.iter().enumerate().filter(|&(_, &gap)| gap > 0) {
            let packet = limits.leader(channel);
            let so_far = Some(gaps.at(packet)).filter(|&gap| gap > 0);
            gaps.put(packet, gap.min(so_far.unwrap_or(limits.horizon as u32)));
        }
        Self { has_gaps: gaps.iter().any(|&gap| gap > 0), gaps, is_regular: table.is_regular }
    }

    pub fn gap(&self, packet: usize) -> Option<usize> {
        Some(self.gaps.at(packet) as usize).filter(|&gap| gap > 0)
    }

    /// The cycles that keep a packet's gap, from the shortest on.
    pub fn cycles(
        &self,
        packet: usize,
        horizon: usize,
    ) -> impl DoubleEndedIterator<Item = usize> + Clone + use<> {
        let longest = self.gap(packet).unwrap_or(horizon);
        Cycle::choices(horizon).filter(move |&steps| steps <= longest)
    }

    /// With fewer turns in a period, a packet cannot keep its gap.
    pub fn least_turns(&self, packet: usize, horizon: usize) -> usize {
        let Some(gap) = self.gap(packet) else { return 0 };
        let longest =
            if self.is_regular { self.cycles(packet, horizon).next_back() } else { Some(gap) };
        horizon.div_ceil(longest.unwrap_or(1).max(1))
    }

    /// The steps of a schedule by which a packet has been silent for its whole gap.
    pub fn overdue(&self, flags: &[u8], packet: usize) -> impl Iterator<Item = usize> {
        let gap = self.gap(packet);
        let steps = || flags.runs(self.gaps.len()).map(move |step| step.at(packet) != 0);
        let add = |silence: usize, is_on| if is_on { 0 } else { silence + 1 };
        let mut silence = gap.map_or(0, |_| steps().fold(0, add));
        steps().enumerate().take_while(move |_| gap.is_some()).filter_map(move |(step, is_on)| {
            silence = add(silence, is_on);
            (Some(silence) >= gap).then_some(step)
        })
    }

    pub fn keeps_gap(&self, flags: &[u8], packet: usize) -> bool {
        self.overdue(flags, packet).next().is_none()
    }

    pub fn is_kept(&self, periodic: &Timetable) -> bool {
        let has_cycle = |packet| Cycle::of(periodic.flags(), periodic.inputs(), packet).is_some();
        periodic.packets().all(|packet| {
            self.keeps_gap(periodic.flags(), packet) && (!self.is_regular || has_cycle(packet))
        })
    }
}
