//! A packet's cycle and offset in a regular table.

use super::periodic_schedule::Timetable;
use crate::linalg::{Lookup, divide};

/// When a packet of a regular table is sent: at the steps that leave `offset` when divided by `steps`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cycle {
    /// It divides the period, or is zero for a packet that is never sent.
    pub steps: usize,
    /// The first step at which it is sent.
    pub offset: usize,
}

impl Cycle {
    pub(crate) const NEVER: Self = Self { steps: 0, offset: 0 };

    /// That of one of a schedule's `channels`. `None` if it has no cycle, or there is no such channel.
    pub fn of(schedule: &[u8], channels: usize, channel: usize) -> Option<Self> {
        let horizon = schedule.len().checked_div(channels).filter(|_| channel < channels)?;
        let flags = || schedule.runs(channels).map(|step| step.at(channel) != 0);
        let Some(offset) = flags().position(|is_on| is_on) else { return Some(Self::NEVER) };
        let (steps, rest) = divide(horizon, flags().filter(|&is_on| is_on).count());
        let is_due = |step| divide(step, steps).1 == offset;
        let is_regular =
            rest == 0 && flags().enumerate().all(|(step, is_on)| is_on == is_due(step));
        is_regular.then_some(Self { steps, offset })
    }

    /// The one of so many steps that has a turn at `step`.
    pub(crate) fn through(step: usize, steps: usize) -> Self {
        Self { steps, offset: step.checked_rem(steps).unwrap_or(0) }
    }

    /// The lengths that a period allows, from the shortest on.
    pub(crate) fn choices(horizon: usize) -> impl DoubleEndedIterator<Item = usize> + Clone {
        (1..=horizon).filter(move |&steps| horizon.is_multiple_of(steps))
    }

    /// The steps of a period at which it is sent.
    pub(crate) fn turns(self, horizon: usize) -> impl ExactSizeIterator<Item = usize> {
        let count = horizon.checked_div(self.steps).unwrap_or(0);
        (0..count).map(move |turn| self.offset + turn * self.steps)
    }
}

/// For a table that is regular.
impl Timetable<'_> {
    pub fn cycle(&self, packet: usize) -> Cycle {
        let steps = self.horizon().checked_div(self.uses(packet)).unwrap_or(0);
        Cycle { steps, offset: (0..steps).position(|step| self.is_on(step, packet)).unwrap_or(0) }
    }

    /// Gives a packet this cycle in place of its own, whatever the limits.
    pub fn set_cycle(&mut self, packet: usize, cycle: Cycle) {
        for (own, is_on) in [(self.cycle(packet), false), (cycle, true)] {
            own.turns(self.horizon()).for_each(|step| self.set(step, packet, is_on));
        }
    }

    /// Whether a packet could have this cycle on a bus that is empty.
    pub fn is_open_to(&self, packet: usize, cycle: Cycle) -> bool {
        let mut turns = cycle.turns(self.horizon());
        turns.len() <= self.max_uses(packet) && turns.all(|step| self.is_open(step, packet))
    }

    /// Whether a packet that is never on could have this cycle.
    pub fn has_room_in(&self, packet: usize, cycle: Cycle) -> bool {
        let switches = || if cycle.steps > 1 { self.channels_of(packet).count() } else { 0 };
        let has_room =
            |step| self.has_room_for(step, packet) && self.has_switches_left(step, switches);
        let mut turns = cycle.turns(self.horizon());
        turns.len() <= self.max_uses(packet) && turns.all(has_room)
    }

    /// The load of its fullest step.
    pub fn peak(&self, cycle: Cycle) -> usize {
        cycle.turns(self.horizon()).map(|step| self.load(step)).max().unwrap_or(0)
    }
}
