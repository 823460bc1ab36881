//! The changes that a move has made to the schedule, so that they can be costed and taken back.

use super::wiring::{LoopSet, Wiring};
use crate::linalg::{Arena, Lookup, Random};
use crate::model::{LoopsSize, Timetable, Timing};

pub(super) struct Edits<'a> {
    pub periodic: Timetable<'a>,
    pub timing: Timing<'a>,
    pub wiring: Wiring<'a>,
    /// The loops whose schedules may have changed.
    pub touched: LoopSet<'a>,
    /// The step and the packet of each flag that was flipped.
    flips: &'a mut [[u32; 2]],
    count: usize,
}

impl<'a> Edits<'a> {
    pub fn new(
        (periodic, timing): (Timetable<'a>, Timing<'a>),
        wiring: Wiring<'a>,
        size: &LoopsSize,
        arena: &mut Arena<'a>,
    ) -> Self {
        let flips = arena.take_dirty(LoopsSize::EDITS * size.horizon * size.widest);
        Self { periodic, timing, wiring, touched: LoopSet::new(size.loops, arena), flips, count: 0 }
    }

    /// Keeps the changes so far.
    pub fn keep(&mut self) {
        self.count = 0;
        self.touched.clear();
    }

    pub fn take_back(&mut self) {
        self.undo();
        self.keep();
    }

    /// The same, but they stay listed until `keep`.
    pub fn undo(&mut self) {
        for &[step, packet] in self.flips.part(0, self.count) {
            let (step, packet) = (step as usize, packet as usize);
            self.periodic.set(step, packet, !self.periodic.is_on(step, packet));
        }
    }

    /// The number of flags that were flipped.
    pub fn len(&self) -> usize {
        self.count
    }

    /// Whether a flip may have been left out for lack of room.
    pub fn is_full(&self) -> bool {
        self.count == self.flips.len()
    }

    /// The step and the packet of the flip at this place.
    pub fn flip_at(&self, place: usize) -> (usize, usize) {
        self.flips.at(place).map(|entry| entry as usize).into()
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

    /// Turns a packet off at every step, and says whether it is.
    pub fn lift(&mut self, packet: usize) -> bool {
        (0..self.periodic.horizon()).for_each(|step| _ = self.remove(step, packet));
        self.periodic.uses(packet) == 0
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
            let (step, packet) = self.flip_at(place);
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

    pub fn keeps_gaps(&self) -> bool {
        let was_removed =
            |&&[step, packet]: &&[u32; 2]| !self.periodic.is_on(step as usize, packet as usize);
        let mut removed = self.flips.part(0, self.count).iter().filter(was_removed);
        !self.timing.has_gaps
            || removed
                .all(|&[_, packet]| self.timing.keeps_gap(self.periodic.flags(), packet as usize))
    }

    pub fn draw_packet(&self, random: &mut Random) -> usize {
        self.periodic.packet_of(random.below(self.periodic.inputs()))
    }

    /// A packet that is on at `step`, and `will_do`.
    pub fn draw_on(
        &self,
        step: usize,
        random: &mut Random,
        will_do: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let (periodic, channels) = (&self.periodic, self.periodic.inputs());
        // Draws that miss keep the choice fair, and a scan bounds them.
        let draws = core::iter::repeat_with(|| random.below(channels)).take(channels);
        let on = draws.chain(0..channels).filter(|&channel| periodic.is_on(step, channel));
        on.map(|channel| periodic.packet_of(channel)).find(|&packet| will_do(packet))
    }

    /// One that takes room on a bus of `packet`'s.
    pub fn draw_rival(&self, step: usize, packet: usize, random: &mut Random) -> Option<usize> {
        let own = self.periodic.buses_of(packet);
        self.draw_on(step, random, |other| {
            self.periodic.buses_of(other).any(|bus| own.contains(&bus))
        })
    }
}
