//! From each packet's number of turns to steps: spread evenly, with the readings just ahead of the commands.

use super::edits::Edits;
use super::wiring::Wiring;
use crate::linalg::{Lookup, Random, Real, divide};
use crate::model::Timetable;

/// A turn that is a step out of place counts as so many times a step that is nearly full.
const MISPLACEMENT: usize = 4;
/// The share of a step's slots that are taken is counted in so many parts.
const FULLNESS_PARTS: usize = 64;

/// The steps that one loop would like, if it had the bus to itself.
#[derive(Clone, Copy)]
pub(super) struct Pattern<'p> {
    pub wiring: Wiring<'p>,
    pub index: usize,
    pub delay: usize,
    /// For each packet.
    pub turns: &'p [u32],
}

/// The turns of one of its packets.
#[derive(Clone, Copy)]
struct Train {
    count: usize,
    /// The packets of a side take their turns one after another: this is its place among so many.
    rank: usize,
    peers: usize,
    /// The steps by which it comes early.
    lead: usize,
}

impl Train {
    fn steps(self, shift: usize, horizon: usize) -> impl Iterator<Item = usize> {
        let offset = shift + horizon - divide(self.lead, horizon).1;
        (0..self.count).map(move |turn| {
            let place = (turn * self.peers + self.rank) as u64 * horizon as u64;
            let step = place.checked_div((self.count * self.peers) as u64).unwrap_or(0);
            divide(offset + step as usize, horizon).1
        })
    }
}

impl Pattern<'_> {
    /// That of the packet whose first channel in this loop is `channel`.
    fn train(&self, channel: usize, periodic: &Timetable) -> Train {
        let is_sensor = self.wiring.is_sensor(channel);
        let peers = self.wiring.first_channels(self.index, periodic);
        let peers = peers.filter(|&other| self.wiring.is_sensor(other) == is_sensor);
        // In one slot, even a reading that is used at once must come before its command.
        let lead = self.delay.max(usize::from(periodic.width(0) == 1));
        Train {
            count: self.turns.at(periodic.packet_of(channel)) as usize,
            rank: peers.clone().take_while(|&other| other != channel).count(),
            peers: peers.count(),
            lead: if is_sensor { lead } else { 0 },
        }
    }

    /// Gives the loop's channels these steps in a schedule of the bus, whatever the limits.
    pub fn write(&self, periodic: &Timetable, schedule: &mut [u8]) {
        let (channels, horizon) = (periodic.inputs(), periodic.horizon());
        let own = self.wiring.place(self.index).channels();
        for step in schedule.runs_mut(channels) {
            own.clone().for_each(|channel| step.put(channel, 0));
        }
        for first in self.wiring.first_channels(self.index, periodic) {
            let packet = periodic.packet_of(first);
            for step in self.train(first, periodic).steps(0, horizon) {
                let mates = own.clone().filter(|&channel| periodic.packet_of(channel) == packet);
                mates.for_each(|channel| schedule.put(step * channels + channel, 1));
            }
        }
    }

    /// Adds the packets that are not on yet, at the turn of the period that fits best. Returns the work.
    pub fn lay(&self, edits: &mut Edits, misfits: &mut [u32], random: &mut Random) -> usize {
        let (periodic, horizon) = (&edits.periodic, edits.periodic.horizon());
        let mut work = 0;
        misfits.fill(0);
        for first in self.wiring.first_channels(self.index, periodic) {
            let (packet, train) = (periodic.packet_of(first), self.train(first, periodic));
            for step in train.steps(0, horizon) {
                for (shift, sum) in misfits.iter_mut().enumerate() {
                    let own =
                        misfit(periodic, packet, divide(step + shift, horizon).1, train.lead > 0);
                    *sum = sum.saturating_add(own as u32);
                }
                work += horizon;
            }
        }
        let first = random.below(horizon);
        let shifts = (first..horizon).chain(0..first);
        let shift = shifts.min_by_key(|&shift| misfits.at(shift)).unwrap_or(0);
        for channel in self.wiring.place(self.index).channels() {
            let packet = edits.periodic.packet_of(channel);
            if edits.periodic.uses(packet) > 0 {
                continue;
            }
            let train = self.train(channel, &edits.periodic);
            for step in train.steps(shift, horizon) {
                let has_room = |step| edits.periodic.has_room_for(step, packet);
                if let Some((_, step)) = nearest(step, horizon, train.lead > 0, has_room) {
                    edits.add(step, packet);
                }
            }
        }
        work
    }
}

/// How ill a turn at this step suits the schedule so far. A packet that another loop has laid stays where it is.
fn misfit(periodic: &Timetable, packet: usize, step: usize, leads: bool) -> usize {
    let is_laid = periodic.uses(packet) > 0;
    let will_do = |step| {
        if is_laid { periodic.is_on(step, packet) } else { periodic.has_room_for(step, packet) }
    };
    let Some((distance, step)) = nearest(step, periodic.horizon(), leads, will_do) else {
        return 0;
    };
    let taken = FULLNESS_PARTS as u64 * periodic.load(step) as u64;
    let fullness = taken.checked_div(periodic.budget(step) as u64).unwrap_or(0) as usize;
    distance.saturating_mul(MISPLACEMENT * FULLNESS_PARTS) + fullness
}

/// The distance to the nearest step that `will_do`, and that step. One that `leads` is rather early than late.
pub(super) fn nearest(
    step: usize,
    horizon: usize,
    leads: bool,
    will_do: impl Fn(usize) -> bool,
) -> Option<(usize, usize)> {
    (0..=horizon / 2).find_map(|distance| {
        let [early, late] = [step + horizon - distance, step + distance]
            .map(|step| if step < horizon { step } else { step - horizon });
        let order = if leads { [early, late] } else { [late, early] };
        order.into_iter().find(|&step| will_do(step)).map(|step| (distance, step))
    })
}

/// The loop that is to be laid next: the one with the most to lose. Each is given once.
pub(super) fn most_urgent<T: Real>(urgencies: &mut [T]) -> Option<usize> {
    let mut best: Option<(usize, T)> = None;
    for (index, &urgency) in urgencies.iter().enumerate() {
        if urgency >= T::ZERO && best.is_none_or(|(_, most)| urgency > most) {
            best = Some((index, urgency));
        }
    }
    best.inspect(|&(index, _)| urgencies.put(index, -T::ONE)).map(|(index, _)| index)
}
