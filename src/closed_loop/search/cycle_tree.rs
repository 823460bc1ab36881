//! The same tree for a regular table. Its levels are packets, and each gets a cycle.

use super::tree::{Coverage, Reached, Tree};
use crate::linalg::{Lookup, Real};
use crate::model::{Cycle, Timetable};

/// The number of regular tables, roughly: infinite if it is beyond the precision.
pub(crate) fn count_tables<T: Real>(periodic: &Timetable) -> T {
    let choices = T::count(1 + Cycle::choices(periodic.horizon()).sum::<usize>());
    periodic.packets().fold(T::ONE, |count, _| count * choices)
}

impl<T: Real> Tree<T> {
    /// As `advance`. `order` holds the packet of each level.
    pub fn advance_by_cycles(
        &mut self,
        (periodic, order): (&mut Timetable, &[u32]),
        node: &mut [u8],
        work: u64,
    ) -> Reached {
        let is_first = core::mem::take(&mut self.is_opening);
        self.depth -= usize::from(!is_first);
        let packet = order.at(self.depth) as usize;
        let latest = periodic.cycle(packet);
        if !is_first && latest == Cycle::NEVER {
            return self.after_last_sibling();
        } else if self.is_spent(work) {
            return Reached::End(Coverage::Partial);
        }
        periodic.set_cycle(packet, Cycle::NEVER);
        periodic.set_cycle(packet, self.next_cycle(periodic, packet, latest));
        self.depth += 1;
        self.limits.nodes -= 1;
        write_node(periodic, order.cut(self.depth).1, node);
        Reached::Node
    }

    /// They come by length and then by offset, and never to be sent comes last.
    fn next_cycle(&self, periodic: &Timetable, packet: usize, latest: Cycle) -> Cycle {
        // If turning the period changes nothing, the first packet may as well begin it.
        let is_pinned = self.is_time_invariant && self.depth == 0;
        let of_length = |steps| {
            let offsets = if is_pinned { 1 } else { steps };
            (0..offsets).map(move |offset| Cycle { steps, offset })
        };
        let is_later = |cycle: &Cycle| (cycle.steps, cycle.offset) > (latest.steps, latest.offset);
        let mut later = Cycle::choices(periodic.horizon()).flat_map(of_length).filter(is_later);
        later.find(|&cycle| periodic.has_room_in(packet, cycle)).unwrap_or(Cycle::NEVER)
    }
}

/// The packets that are decided, and the others wherever they have room.
fn write_node(periodic: &Timetable, undecided: &[u32], node: &mut [u8]) {
    node.assign(periodic.flags());
    for packet in undecided.iter().map(|&packet| packet as usize) {
        for (step, flags) in node.runs_mut(periodic.inputs()).enumerate() {
            if periodic.has_room_for(step, packet) {
                periodic.channels_of(packet).for_each(|channel| flags.put(channel, 1));
            }
        }
    }
}
