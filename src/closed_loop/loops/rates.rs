//! Handing out the turns of a period, each to the loop that saves most by it.
//!
//! A loop is costed as if its turns were evenly spread. A reading is worth little without a command, so
//! it may also bid for a turn of each of its packets at once.

use super::ladder::Ladder;
use super::layout::Pattern;
use super::memory::Memory;
use super::wiring::Wiring;
use crate::linalg::{Arena, Lookup, Real};
use crate::model::{Lengths, Progress, Timetable};

/// What more turns would do for a loop, from the least pressing on.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
enum Need {
    #[default]
    Nothing,
    Saving,
    /// It is unstable, and would still be.
    Hope,
    Stability,
    /// It has not been asked since its turns changed.
    Unknown,
}

const NEEDS: [Need; 5] = [Need::Nothing, Need::Saving, Need::Hope, Need::Stability, Need::Unknown];
/// In a bid, this stands for all of a loop's packets.
const ALL: u32 = u32::MAX;

/// Each loop's best bid.
pub(super) struct Bids<'a, T> {
    needs: &'a mut [u8],
    /// What it saves for each turn, or how it ranks among bids of its need.
    values: &'a mut [T],
    /// A channel of the packet that it is for.
    channels: &'a mut [u32],
}

impl<'a, T: Real> Bids<'a, T> {
    pub fn new(loops: usize, arena: &mut Arena<'a>) -> Self {
        Self { needs: arena.take(loops), values: arena.take(loops), channels: arena.take(loops) }
    }

    fn rank(&self, index: usize) -> (Need, T) {
        (NEEDS.at(self.needs.at(index).into()), self.values.at(index))
    }

    fn set(&mut self, index: usize, (need, value): (Need, T), channel: u32) {
        self.needs.put(index, need as u8);
        self.values.put(index, value);
        self.channels.put(index, channel);
    }
}

pub(super) struct Rates {
    /// The slots of each bus that are not handed out yet.
    room: [u64; 2],
    ladder: Ladder,
    /// The loop that is being asked, and the number of its next bid.
    asking: Option<(usize, usize)>,
}

impl Rates {
    /// Each packet first gets what its gap needs, or all that it can have if it takes no room.
    pub fn new<T: Real>(
        memory: &mut Memory<T>,
        bids: &mut Bids<T>,
        ladder: Ladder,
        mut room: [u64; 2],
    ) -> Self {
        let (periodic, horizon) = (&memory.edits.periodic, memory.limits.horizon);
        for packet in periodic.packets() {
            let least = memory.edits.timing.least_turns(packet, horizon);
            let wanted = if periodic.lengths.of(packet) == 0 { horizon } else { 0 };
            let turns = ladder.rung((least, wanted, periodic.most_uses(packet)), horizon);
            memory.turns.put(packet, turns as u32);
            take_room(&mut room, periodic, packet, turns);
        }
        bids.needs.fill(Need::Unknown as u8);
        Self { room, ladder, asking: None }
    }

    /// Leaves each packet's turns, and each loop's cost at those.
    pub fn advance<T: Real>(&mut self, memory: &mut Memory<T>, bids: &mut Bids<T>) -> Progress {
        if let Some((index, number)) = self.asking {
            self.ask(index, number, memory, bids);
            return Progress::Running;
        }
        let loops = memory.plants.wiring.loops();
        memory.plants.work += loops as u64;
        let index = (1..loops)
            .fold(0, |best, index| if bids.rank(index) > bids.rank(best) { index } else { best });
        match bids.rank(index).0 {
            Need::Nothing => return Progress::Done(()),
            Need::Unknown => {
                let cost = even_cost(index, memory);
                memory.even_costs.put(index, cost);
                bids.set(index, (Need::Nothing, T::ZERO), ALL);
                self.asking = Some((index, 0));
            }
            _ => {
                if let Some(room) = self.raise(index, bids.channels.at(index), memory) {
                    self.room = room;
                }
                for index in memory.edits.touched.iter().chain([index]) {
                    bids.set(index, (Need::Unknown, T::ZERO), ALL);
                }
            }
        }
        Progress::Running
    }

    /// Costs one bid: first that for each packet, then that for all.
    fn ask<T: Real>(
        &mut self,
        index: usize,
        number: usize,
        memory: &mut Memory<T>,
        bids: &mut Bids<T>,
    ) {
        let packets = || memory.plants.wiring.first_channels(index, &memory.edits.periodic);
        let channel = packets().nth(number).map_or(ALL, |channel| channel as u32);
        let is_last = channel == ALL || packets().count() == 1;
        self.asking = (!is_last).then_some((index, number + 1));
        let Some(room) = self.raise(index, channel, memory) else { return };
        let added: u64 = (0..room.len()).map(|bus| self.room.at(bus) - room.at(bus)).sum();
        let added = T::count(added.min(u32::MAX.into()) as usize);
        let (mut saving, mut need) = (T::ZERO, Need::Saving);
        for place in 0..memory.edits.touched.iter().count() {
            let other = memory.edits.touched.iter().nth(place).unwrap_or(index);
            match (memory.even_costs.at(other), even_cost(other, memory)) {
                (before, after) if before.is_finite() => saving += before - after,
                (_, after) if other == index => {
                    need = if after.is_finite() { Need::Stability } else { Need::Hope }
                }
                _ => {}
            }
        }
        let turns = self.lower(index, channel, memory);
        let value = match need {
            Need::Saving => saving / added,
            // A loop that lacks several packets gets all of them, and failing that each in turn.
            Need::Hope if channel == ALL => T::ONE,
            Need::Hope => -T::count(turns),
            _ => -added,
        };
        if (need, value) > bids.rank(index) && value.is_finite() {
            bids.set(index, (need, value), channel);
        }
    }

    /// Gives a bid its turns, and notes the loops that they touch. Returns the room that is left; `None`, with
    /// nothing changed, if they do not fit.
    fn raise<T: Real>(
        &self,
        index: usize,
        channel: u32,
        memory: &mut Memory<T>,
    ) -> Option<[u64; 2]> {
        let Memory { edits, turns, raises, .. } = memory;
        let (periodic, wiring) = (&edits.periodic, edits.wiring);
        let mut room = self.room;
        edits.touched.clear();
        for packet in packets_of_bid(index, channel, wiring, periodic) {
            let now = turns.at(packet) as usize;
            let (most, horizon) = (periodic.most_uses(packet), periodic.horizon());
            let left = periodic.buses_of(packet).map(|bus| room.at(bus)).min().unwrap_or(0);
            let affordable = left.checked_div(periodic.lengths.of(packet).into()).unwrap_or(0);
            let within_room = most.min(now + affordable.min(horizon as u64) as usize);
            let more = match self.ladder.above(now, within_room, horizon) {
                Some(next) => next - now,
                None if self.ladder.above(now, most, horizon).is_some() => return None,
                None => 0,
            };
            take_room(&mut room, periodic, packet, more);
            raises.put(packet, more as u32);
        }
        for packet in packets_of_bid(index, channel, wiring, periodic) {
            turns.put(packet, turns.at(packet) + raises.at(packet));
            edits.touched.add_owners(packet, wiring, periodic);
        }
        (room != self.room).then_some(room)
    }

    /// Takes back the last `raise`. Returns the turns that its packets then have.
    fn lower<T: Real>(&self, index: usize, channel: u32, memory: &mut Memory<T>) -> usize {
        let Memory { edits, turns, raises, .. } = memory;
        packets_of_bid(index, channel, edits.wiring, &edits.periodic).fold(0, |sum, packet| {
            turns.put(packet, turns.at(packet) - raises.at(packet));
            sum + turns.at(packet) as usize
        })
    }
}

fn take_room(room: &mut [u64; 2], periodic: &Timetable, packet: usize, turns: usize) {
    for left in room.get_mut(periodic.buses_of(packet)).unwrap_or_default() {
        *left = left.saturating_sub(turns as u64 * u64::from(periodic.lengths.of(packet)));
    }
}

fn packets_of_bid(
    index: usize,
    channel: u32,
    wiring: Wiring,
    periodic: &Timetable,
) -> impl Iterator<Item = usize> {
    let firsts = wiring.first_channels(index, periodic);
    firsts
        .filter(move |&own| channel == ALL || own == channel as usize)
        .map(|own| periodic.packet_of(own))
}

/// A loop's cost with its turns evenly spread.
fn even_cost<T: Real>(index: usize, memory: &mut Memory<T>) -> T {
    let Memory { plants, edits, turns, spare, .. } = memory;
    Pattern { wiring: plants.wiring, index, delay: plants.delay(index), turns }
        .write(&edits.periodic, spare);
    plants.cost(index, spare)
}
