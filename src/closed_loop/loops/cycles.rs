//! From a packet's cycle to its offset in a regular table, with readings just ahead of commands.

use super::memory::Memory;
use crate::linalg::{Lookup, Random, Real, common_divisor, divide};
use crate::model::Cycle;

/// The share of a step's budget that is taken is counted in so many parts,
const FULLNESS_PARTS: u64 = 64;
/// and each step that a reading waits for its command as so many.
const WAITING: u64 = 4 * FULLNESS_PARTS;
/// The work of weighing one step, for the packet and for each of its mates.
const WEIGHING: u64 = 30;

/// Lays the packets whose turns make a cycle of so many `steps`. Short cycles are laid first, since long ones
/// fit into what they leave.
pub(super) fn lay_all<T: Real>(memory: &mut Memory<T>, steps: usize, random: &mut Random) {
    let wiring = memory.edits.wiring;
    let (first, turns) = (random.below(wiring.loops()), divide(memory.limits.horizon, steps).0);
    for index in (first..wiring.loops()).chain(0..first) {
        for channel in wiring.place(index).channels() {
            if memory.edits.periodic.is_packet(channel)
                && memory.turns.at(channel) as usize == turns
            {
                memory.edits.keep();
                settle(memory, channel, steps, random);
            }
        }
    }
}

/// Gives a packet that is never on a cycle of so many `steps`, or else the next longer that has room and keeps
/// its gap. It may get none.
pub(super) fn settle<T: Real>(
    memory: &mut Memory<T>,
    packet: usize,
    steps: usize,
    random: &mut Random,
) {
    let mut longer =
        memory.edits.timing.cycles(packet, memory.limits.horizon).filter(|&own| own >= steps);
    if let Some(cycle) = longer.find_map(|steps| best_offset(memory, packet, steps, random)) {
        cycle.turns(memory.limits.horizon).for_each(|step| _ = memory.edits.add(step, packet));
    }
}

fn best_offset<T: Real>(
    memory: &mut Memory<T>,
    packet: usize,
    steps: usize,
    random: &mut Random,
) -> Option<Cycle> {
    let Memory { edits, plants, misfits, .. } = memory;
    let (periodic, wiring, horizon) = (&edits.periodic, edits.wiring, edits.periodic.horizon());
    let (index, is_reading) = (wiring.owner(packet), wiring.is_sensor(packet));
    let delay = divide(plants.delay(index), horizon).1;
    let waits = misfits.part_mut(0, steps);
    waits.fill(0);
    let others = wiring
        .first_channels(index, periodic)
        .filter(|&other| wiring.is_sensor(other) != is_reading);
    for mate in others.map(|other| periodic.packet_of(other)).filter(|&mate| mate != packet) {
        let theirs = periodic.cycle(mate);
        let common = common_divisor(steps as u64, theirs.steps as u64) as usize;
        for (offset, sum) in waits.iter_mut().enumerate() {
            let wanted =
                divide(if is_reading { offset + delay } else { offset + horizon - delay }, horizon)
                    .1;
            let wait = match (theirs, is_reading) {
                (Cycle::NEVER, _) => usize::from(!periodic.has_room_for(wanted, mate)),
                (_, true) => divide(horizon + theirs.offset - wanted, common).1,
                (_, false) => divide(horizon + wanted - theirs.offset, common).1,
            };
            *sum = sum.saturating_add(wait as u32);
        }
        plants.work += WEIGHING * steps as u64;
    }
    plants.work += WEIGHING * horizon as u64;
    let misfit = |cycle: &Cycle| {
        let (load, budget) = (periodic.peak(*cycle) as u64, periodic.budget(cycle.offset) as u64);
        WAITING * u64::from(waits.at(cycle.offset))
            + (FULLNESS_PARTS * load).checked_div(budget).unwrap_or(0)
    };
    let first = random.below(steps);
    let each = (first..steps).chain(0..first).map(|offset| Cycle { steps, offset });
    each.filter(|&cycle| periodic.has_room_in(packet, cycle)).min_by_key(misfit)
}
