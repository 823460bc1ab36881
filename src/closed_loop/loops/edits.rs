//! The changes that a move has made to the schedule, so that they can be costed and taken back.

use super::wiring::{LoopSet, Wiring};
use crate::linalg::{Arena, Lookup};
use crate::model::{LoopsSize, PeriodicSchedule};

pub(super) struct Edits<'a> {
    pub periodic: PeriodicSchedule<'a>,
    pub wiring: Wiring<'a>,
    /// The loops whose schedules may have changed.
    pub touched: LoopSet<'a>,
    /// The step and the packet of each flag that was flipped.
    flips: &'a mut [[u32; 2]],
    count: usize,
}

impl<'a> Edits<'a> {
    pub fn new(
        periodic: PeriodicSchedule<'a>,
        wiring: Wiring<'a>,
        size: &LoopsSize,
        arena: &mut Arena<'a>,
    ) -> Self {
        let flips = arena.take_dirty(LoopsSize::EDITS * size.horizon * size.widest);
        Self { periodic, wiring, touched: LoopSet::new(size.loops, arena), flips, count: 0 }
    }

    /// Keeps the changes so far.
    pub fn keep(&mut self) {
        self.count = 0;
        self.touched.clear();
    }

    pub fn take_back(&mut self) {
        for &[step, packet] in self.flips.part(0, self.count) {
            let (step, packet) = (step as usize, packet as usize);
            self.periodic.set(step, packet, !self.periodic.is_on(step, packet));
        }
        self.keep();
    }

    /// False if there is no room to note it.
    fn flip(&mut self, step: usize, packet: usize) -> bool {
        let Some(entry) = self.flips.get_mut(self.count) else { return false };
        *entry = [step as u32, packet as u32];
        self.count += 1;
        self.periodic.set(step, packet, !self.periodic.is_on(step, packet));
        self.touched.add_owners(packet, self.wiring, &self.periodic);
        true
    }

    /// Says whether it was on.
    pub fn remove(&mut self, step: usize, packet: usize) -> bool {
        self.periodic.is_on(step, packet) && self.flip(step, packet)
    }

    /// Says whether it had room. The limit on switches is left to `keeps_switches`.
    pub fn add(&mut self, step: usize, packet: usize) -> bool {
        self.periodic.has_room_for(step, packet) && self.flip(step, packet)
    }

    /// Gives each of two steps the other's packets, and says whether they had room.
    pub fn swap_steps(&mut self, one: usize, other: usize) -> bool {
        let first = self.count;
        for packet in 0..self.periodic.inputs() {
            let differs = self.periodic.is_on(one, packet) != self.periodic.is_on(other, packet);
            if self.periodic.is_packet(packet)
                && differs
                && !self.remove(one, packet)
                && !self.remove(other, packet)
            {
                return false;
            }
        }
        (first..self.count).all(|place| {
            let [step, packet] = self.flips.at(place).map(|entry| entry as usize);
            self.add(if step == one { other } else { one }, packet)
        })
    }

    pub fn keeps_switches(&self) -> bool {
        let keeps = |step| {
            self.periodic.keeps_switches(step)
                && self.periodic.keeps_switches(self.periodic.after(step))
        };
        self.flips.part(0, self.count).iter().all(|&[step, _]| keeps(step as usize))
    }
}
