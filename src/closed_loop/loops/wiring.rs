//! Which channels and packets are whose.

use crate::linalg::{Arena, Lookup, Real};
use crate::model::{LoopPlace, Loops, Timetable};

#[derive(Clone, Copy)]
pub(super) struct Wiring<'a> {
    /// Each loop's first actuator, sensor and gain, and then where the last loop's end.
    starts: &'a [[u32; 3]],
    /// The loop of each channel.
    owners: &'a [u32],
}

impl<'a> Wiring<'a> {
    pub fn new<T: Real>(loops: &Loops<T>, arena: &mut Arena<'a>) -> Self {
        let starts: &mut [[u32; 3]] = arena.take(loops.loops.len() + 1);
        let owners: &mut [u32] = arena.take(loops.channels());
        for (index, place) in loops.places().enumerate().filter(|_| !arena.overdrawn) {
            let parts = [&place.actuators, &place.sensors, &place.gains];
            starts.put(index, parts.map(|part| part.start as u32));
            starts.put(index + 1, parts.map(|part| part.end as u32));
            place.channels().for_each(|channel| owners.put(channel, index as u32));
        }
        Self { starts, owners }
    }

    pub fn loops(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn channels(&self) -> usize {
        self.owners.len()
    }

    pub fn place(&self, index: usize) -> LoopPlace {
        let (first, next) = (self.starts.at(index), self.starts.at(index + 1));
        let part = |kind| first.at(kind) as usize..next.at(kind) as usize;
        LoopPlace { actuators: part(0), sensors: part(1), gains: part(2) }
    }

    /// The channels of the loops before this one.
    pub fn channels_before(&self, index: usize) -> usize {
        let place = self.place(index);
        place.actuators.start + place.sensors.start - self.first_sensor()
    }

    fn first_sensor(&self) -> usize {
        self.place(0).sensors.start
    }

    pub fn is_sensor(&self, channel: usize) -> bool {
        channel >= self.first_sensor()
    }

    pub fn owner(&self, channel: usize) -> usize {
        self.owners.at(channel) as usize
    }

    /// One channel of each packet that a loop has a part in.
    pub fn first_channels<'p>(
        &self,
        index: usize,
        periodic: &'p Timetable,
    ) -> impl Iterator<Item = usize> + Clone + use<'p> {
        let channels = self.place(index).channels();
        channels.clone().filter(move |&channel| {
            let is_mate = |&other: &usize| periodic.packet_of(other) == periodic.packet_of(channel);
            periodic.is_packet(channel) || channels.clone().find(is_mate) == Some(channel)
        })
    }
}

/// A set of loops, in the order in which they were added.
pub(super) struct LoopSet<'a> {
    list: &'a mut [u32],
    count: usize,
    is_listed: &'a mut [u8],
}

impl<'a> LoopSet<'a> {
    pub fn new(loops: usize, arena: &mut Arena<'a>) -> Self {
        Self { list: arena.take(loops), count: 0, is_listed: arena.take(loops) }
    }

    pub fn clear(&mut self) {
        for &index in self.list.part(0, core::mem::take(&mut self.count)) {
            self.is_listed.put(index as usize, 0);
        }
    }

    /// Adds those that a packet carries a channel of.
    pub fn add_owners(&mut self, packet: usize, wiring: Wiring, periodic: &Timetable) {
        for index in periodic.channels_of(packet).map(|channel| wiring.owner(channel)) {
            if self.is_listed.at(index) == 0 {
                self.is_listed.put(index, 1);
                self.list.put(self.count, index as u32);
                self.count += 1;
            }
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.list.part(0, self.count).iter().map(|&index| index as usize)
    }
}
