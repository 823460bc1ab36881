//! A schedule that repeats, and the limits that it must keep.
//!
//! It is made of packets: a packet is a group of channels, or a lone one, and goes by the number
//! of its first channel. Outside the crate it is `h m` flags, as an open-loop schedule is.

use super::lengths::{Lengths, Listed, OneSlot};
use super::periodic_limits::PeriodicLimits;
use crate::linalg::{Arena, Lookup, divide};
use core::ops::Range;

/// Steps in a row, round the period.
#[derive(Clone, Copy)]
pub(crate) struct Run {
    pub first: usize,
    pub length: usize,
}

impl Run {
    pub fn step(self, place: usize, horizon: usize) -> usize {
        divide(self.first + place, horizon).1
    }
}

/// One whose packets may differ in length.
pub(crate) type Timetable<'a> = PeriodicSchedule<'a, Listed<'a>>;

pub(crate) struct PeriodicSchedule<'a, L = OneSlot> {
    pub lengths: L,
    max_switches: Option<u32>,
    limits_uses: bool,
    has_groups: bool,
    /// Whether the limits of all steps are alike.
    pub is_time_invariant: bool,
    on: &'a mut [u8],
    /// Whether each channel's packet can be on at each step.
    open: &'a mut [u8],
    /// The packet of each channel; but a packet's first channel has its last.
    leaders: &'a mut [u32],
    /// The first channel on the sensors' own bus; with one bus, the number of channels.
    first_sensor: usize,
    horizon: usize,
    /// For each bus at each step, the length of the packets that it may hold and that it holds.
    budgets: &'a mut [u32],
    loads: &'a mut [u32],
    /// For each packet, the steps at which it may be on and at which it is.
    max_uses: &'a mut [u32],
    uses: &'a mut [u32],
}

impl<'a, L: Lengths> PeriodicSchedule<'a, L> {
    #[inline(always)]
    pub fn new(limits: &PeriodicLimits, lengths: L, arena: &mut Arena<'a>) -> Self {
        let (m, h) = (limits.channels, limits.horizon);
        let buses = 1 + usize::from(limits.sensor_bus.is_some());
        Self {
            lengths,
            max_switches: limits.max_switches.filter(|&most| h > 1 && (most as usize) < m),
            limits_uses: limits
                .max_uses
                .unwrap_or_default()
                .iter()
                .any(|&most| (most as usize) < h),
            has_groups: limits.groups.is_some(),
            is_time_invariant: limits.is_time_invariant(),
            on: arena.take(h * m),
            open: arena.take(h * m),
            leaders: arena.take(m),
            first_sensor: limits.sensor_bus.map_or(m, |bus| bus.first),
            horizon: h,
            budgets: arena.take(buses * h),
            loads: arena.take(buses * h),
            max_uses: arena.take(m),
            uses: arena.take(m),
        }
    }

    /// What `new` and a `Timing` take of an arena, at any alignment.
    #[cfg(feature = "desk")]
    pub fn bytes(limits: &PeriodicLimits) -> usize {
        let (m, h) = (limits.channels, limits.horizon);
        2 * h * m + size_of::<u32>() * (4 * m + 4 * h) + 9 * crate::linalg::ALIGNMENT
    }

    /// Works out the limits of the packets: each is the strictest of its channels'.
    pub fn read_limits(&mut self, limits: &PeriodicLimits) {
        let m = self.inputs();
        self.max_uses.fill(limits.horizon as u32);
        for channel in 0..m {
            let packet = limits.leader(channel);
            self.leaders.put(channel, packet as u32);
            self.leaders.put(packet, channel as u32);
            let own = limits.max_uses.map_or(u32::MAX, |most| most.at(channel));
            self.max_uses.put(packet, self.max_uses.at(packet).min(own));
        }
        for step in 0..self.horizon() {
            self.read_step(limits, step);
        }
        self.open.assign(self.on);
        self.clear();
    }

    /// Turns on the channels that can be on at a step. No bus gets more slots than packets for them.
    #[inline(never)]
    fn read_step(&mut self, limits: &PeriodicLimits, step: usize) {
        let slots = [limits.budget(step), limits.sensor_bus.map_or(0, |bus| bus.sparsity)];
        for packet in 0..self.inputs() {
            let fits = |channel| slots.at(self.bus_of(channel)) >= self.lengths.of(packet) as usize;
            let may_be_on = |channel| limits.is_available(step, channel) && fits(channel);
            if self.is_packet(packet)
                && self.max_uses.at(packet) > 0
                && self.channels_of(packet).all(may_be_on)
            {
                self.set(step, packet, true);
            }
        }
        for (place, &slots) in self.places_of_step(step).zip(&slots) {
            self.budgets.put(place, self.loads.at(place).min(slots as u32));
        }
    }

    fn bus_of(&self, channel: usize) -> usize {
        usize::from(channel >= self.first_sensor)
    }

    /// Where the buses have their budgets and loads of this step.
    fn places_of_step(&self, step: usize) -> Range<usize> {
        let buses = 1 + self.bus_of(self.inputs() - 1);
        step * buses..(step + 1) * buses
    }

    /// A packet with both kinds of channel takes a slot on each bus.
    pub fn buses_of(&self, packet: usize) -> Range<usize> {
        self.bus_of(packet)..self.bus_of(self.span(packet).end - 1) + 1
    }

    /// Those of a packet's buses.
    fn places(&self, step: usize, packet: usize) -> Range<usize> {
        let (first, buses) = (self.places_of_step(step).start, self.buses_of(packet));
        first + buses.start..first + buses.end
    }

    /// Those of one bus over the period.
    pub fn slots(&self, bus: usize) -> u64 {
        self.budgets_of(bus).map(u64::from).sum()
    }

    /// Those of one bus at each step.
    pub fn budgets_of(&self, bus: usize) -> impl Iterator<Item = u32> {
        let places = (0..self.horizon()).filter_map(move |step| self.places_of_step(step).nth(bus));
        places.map(|place| self.budgets.at(place))
    }

    /// The steps at which a packet can be on.
    pub fn most_uses(&self, packet: usize) -> usize {
        let open = (0..self.horizon()).filter(|&step| self.is_open(step, packet));
        open.count().min(self.max_uses.at(packet) as usize)
    }

    #[inline]
    pub fn inputs(&self) -> usize {
        self.leaders.len()
    }

    #[inline]
    pub fn horizon(&self) -> usize {
        self.horizon
    }

    /// One byte for each step and channel, 1 where it is on.
    pub fn flags(&self) -> &[u8] {
        self.on
    }

    /// The same with everything on that can be.
    pub fn open_flags(&self) -> &[u8] {
        self.open
    }

    /// Whether `flags` are this schedule's.
    pub fn equals(&self, flags: &[u8]) -> bool {
        self.on.iter().zip(flags).all(|(own, other)| own == other)
    }

    /// Whether the limits tie one step or bus to another, so that it can pay to leave a slot empty.
    pub fn is_coupled(&self) -> bool {
        let has_two_buses = self.first_sensor < self.inputs();
        let may_tie_buses = (self.has_groups || self.lengths.are_given()) && has_two_buses;
        self.max_switches.is_some() || self.limits_uses || may_tie_buses
    }

    #[inline]
    pub fn packet_of(&self, channel: usize) -> usize {
        channel.min(self.leaders.at(channel) as usize)
    }

    #[inline]
    pub fn is_packet(&self, channel: usize) -> bool {
        self.packet_of(channel) == channel
    }

    pub fn channels_of(&self, packet: usize) -> impl Iterator<Item = usize> {
        self.span(packet).filter(move |&channel| self.packet_of(channel) == packet)
    }

    /// From a packet's first channel to its last.
    fn span(&self, packet: usize) -> Range<usize> {
        packet..self.leaders.at(packet) as usize + 1
    }

    pub fn packets(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.inputs()).filter(|&channel| self.is_packet(channel))
    }

    pub fn max_uses(&self, packet: usize) -> usize {
        self.max_uses.at(packet) as usize
    }

    /// The steps at which a packet is on.
    pub fn uses(&self, packet: usize) -> usize {
        self.uses.at(packet) as usize
    }

    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    pub fn is_on(&self, step: usize, channel: usize) -> bool {
        self.on.at(step * self.inputs() + channel) != 0
    }

    #[inline]
    pub fn is_open(&self, step: usize, channel: usize) -> bool {
        self.open.at(step * self.inputs() + channel) != 0
    }

    /// The packets that can be on at `step`.
    pub fn choices(&self, step: usize) -> impl Iterator<Item = usize> {
        (0..self.inputs())
            .filter(move |&packet| self.is_packet(packet) && self.is_open(step, packet))
    }

    /// Over both buses.
    pub fn budget(&self, step: usize) -> usize {
        self.total(self.budgets, step)
    }

    /// The most packets that a step can hold.
    #[inline(always)]
    pub fn width(&self, step: usize) -> usize {
        self.lengths.most_packets(self.budget(step))
    }

    pub fn load(&self, step: usize) -> usize {
        self.total(self.loads, step)
    }

    fn total(&self, counts: &[u32], step: usize) -> usize {
        self.places_of_step(step).fold(0, |sum, place| sum + counts.at(place) as usize)
    }

    /// The most packets that a period can hold.
    pub fn capacity(&self) -> usize {
        let most = |&budget: &u32| self.lengths.most_packets(budget as usize);
        let slots = self.budgets.iter().map(most).sum::<usize>();
        let packets = (0..self.inputs()).filter(|&packet| self.is_packet(packet));
        slots.min(packets.map(|packet| self.max_uses.at(packet) as usize).sum())
    }

    /// Turns a packet on or off, whatever the limits.
    pub fn set(&mut self, step: usize, packet: usize, on: bool) {
        let (was_on, length) = (u32::from(self.is_on(step, packet)), self.lengths.of(packet));
        for bus in self.places(step, packet) {
            self.loads.put(bus, self.loads.at(bus) + length * u32::from(on) - length * was_on);
        }
        self.uses.put(packet, self.uses.at(packet) + u32::from(on) - was_on);
        for channel in self.span(packet) {
            if self.packet_of(channel) == packet {
                self.on.put(step * self.inputs() + channel, u8::from(on));
            }
        }
    }

    pub fn clear(&mut self) {
        self.on.fill(0);
        self.loads.fill(0);
        self.uses.fill(0);
    }

    /// Gives `step` these `m` flags, with each packet as its first channel has it.
    pub fn set_step(&mut self, step: usize, flags: &[u8]) {
        for (packet, &flag) in flags.iter().enumerate() {
            if self.is_packet(packet) && (flag != 0) != self.is_on(step, packet) {
                self.set(step, packet, flag != 0);
            }
        }
    }

    /// Takes every step of `flags`, whatever the limits.
    pub fn restore(&mut self, flags: &[u8]) {
        flags.runs(self.inputs()).enumerate().for_each(|(step, flags)| self.set_step(step, flags));
    }

    /// The step after this one, round the period.
    #[inline]
    pub fn after(&self, step: usize) -> usize {
        if step + 1 < self.horizon() { step + 1 } else { 0 }
    }

    /// Whether few enough channels turn on at `step`.
    pub fn keeps_switches(&self, step: usize) -> bool {
        self.has_switches_left(step, || 0)
    }

    /// Whether so many `more` could.
    #[inline(always)]
    pub fn has_switches_left(&self, step: usize, more: impl FnOnce() -> usize) -> bool {
        let before = step.checked_sub(1).unwrap_or(self.horizon() - 1);
        let turns_on = |&channel: &usize| self.is_on(step, channel) && !self.is_on(before, channel);
        self.max_switches.is_none_or(|most| {
            (0..self.inputs()).filter(turns_on).count() + more() <= most as usize
        })
    }

    /// Whether a packet that is off could be on at `step`, but for the limit on switches.
    pub fn has_room_for(&self, step: usize, packet: usize) -> bool {
        self.is_packet(packet)
            && self.is_open(step, packet)
            && !self.is_on(step, packet)
            && self.places(step, packet).all(|bus| self.fits(bus, packet))
            && self.uses.at(packet) < self.max_uses.at(packet)
    }

    #[inline(always)]
    fn fits(&self, place: usize, packet: usize) -> bool {
        match self.lengths.are_given() {
            true => self.loads.at(place) + self.lengths.of(packet) <= self.budgets.at(place),
            false => self.loads.at(place) < self.budgets.at(place),
        }
    }

    /// Turns a packet on if the limits allow it, and says whether they do.
    pub fn try_add(&mut self, step: usize, packet: usize) -> bool {
        if !self.has_room_for(step, packet) {
            return false;
        }
        self.set(step, packet, true);
        let is_legal = self.keeps_switches(step);
        self.set(step, packet, is_legal);
        is_legal
    }

    /// Whether every limit is kept.
    pub fn is_admissible(&self) -> bool {
        let within =
            |counts: &[u32], most: &[u32]| counts.iter().zip(most).all(|(n, most)| n <= most);
        within(self.loads, self.budgets)
            && within(self.uses, self.max_uses)
            && self.on.iter().zip(self.open.iter()).all(|(on, open)| on <= open)
            && (0..self.horizon()).all(|step| self.keeps_switches(step))
    }
}
