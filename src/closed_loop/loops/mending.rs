//! From a schedule that breaks some gaps to one that keeps all. Nothing is costed.

use super::memory::Memory;
use super::{retiming, shoving};
use crate::closed_loop::riccati::price;
use crate::linalg::{Lookup, Random, Real, divide};
use crate::model::Progress;

/// One move in so many is kept though it makes matters a little worse.
const DARING: usize = 12;
/// One in so many gives the packet one turn where it is overdue. The others spread all of its turns.
const SHOVING: usize = 8;

/// A packet's lateness is the number of steps at which it is overdue. Each is kept in `raises`.
pub(super) struct Mending {
    lateness: u64,
}

impl Mending {
    pub fn new<T: Real>(memory: &mut Memory<T>) -> Self {
        let mut mending = Self { lateness: 0 };
        memory.edits.keep();
        memory.raises.fill(0);
        (0..memory.raises.len()).for_each(|channel| mending.recount(memory, channel));
        mending
    }

    /// Makes one move for a packet that is overdue, and ends once none is.
    pub fn advance<T: Real>(&mut self, memory: &mut Memory<T>, random: &mut Random) -> Progress {
        let (before, channels) = (self.lateness, memory.raises.len());
        let first = random.below(channels);
        let Some(late) =
            (first..channels).chain(0..first).find(|&packet| memory.raises.at(packet) > 0)
        else {
            return Progress::Done(());
        };
        memory.plants.work += price::editing(channels);
        let is_made = hasten(memory, late, random).is_some() && memory.edits.keeps_switches();
        self.recount_edited(memory);
        let allowance =
            if random.below(DARING) == 0 { 1 + random.below(memory.limits.horizon) } else { 0 };
        if !is_made || self.lateness > before + allowance as u64 {
            memory.edits.undo();
            self.recount_edited(memory);
        }
        memory.edits.keep();
        Progress::Running
    }

    fn recount_edited<T: Real>(&mut self, memory: &mut Memory<T>) {
        for place in 0..memory.edits.len() {
            let packet = memory.edits.flip_at(place).1;
            if place == 0 || packet != memory.edits.flip_at(place - 1).1 {
                self.recount(memory, packet);
            }
        }
    }

    fn recount<T: Real>(
        &mut self,
        Memory { edits, raises, plants, .. }: &mut Memory<T>,
        packet: usize,
    ) {
        let own = edits.timing.overdue(edits.periodic.flags(), packet).count() as u32;
        self.lateness = self.lateness + u64::from(own) - u64::from(raises.at(packet));
        raises.put(packet, own);
        plants.work += edits.periodic.horizon() as u64;
    }
}

fn hasten<T: Real>(memory: &mut Memory<T>, late: usize, random: &mut Random) -> Option<()> {
    let (edits, horizon) = (&mut memory.edits, memory.limits.horizon);
    if edits.timing.is_regular {
        return retiming::hasten(memory, late, random);
    } else if random.below(SHOVING) > 0 {
        return shoving::spread(edits, late, random);
    }
    let chosen = random.below(memory.raises.at(late) as usize);
    let due = edits.timing.overdue(edits.periodic.flags(), late).nth(chosen)?;
    let step = divide(due + horizon - random.below(edits.timing.gap(late)?), horizon).1;
    shoving::shove(edits, step, late, random)
}
