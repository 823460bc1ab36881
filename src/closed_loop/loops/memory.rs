//! The arrays that the parts of the search share.

use super::edits::Edits;
use super::plants::Plants;
use super::wiring::Wiring;
use crate::linalg::{Arena, Lookup, Real};
use crate::model::{Listed, Loops, LoopsSize, PeriodicLimits, Timetable, Timing};

pub(super) struct Memory<'a, T> {
    pub plants: Plants<'a, T>,
    pub limits: PeriodicLimits<'a>,
    /// Whether there are lengths, gaps or cycles.
    pub has_table: bool,
    /// The schedule that is being changed, and each loop's cost under it.
    pub edits: Edits<'a>,
    pub costs: &'a mut [T],
    /// What each would cost at the rates that it was handed, if it had the bus to itself.
    pub even_costs: &'a mut [T],
    /// A number for each loop that holds nothing between two parts.
    pub spare_costs: &'a mut [T],
    /// The best schedule of the running part.
    pub saved: &'a mut [u8],
    /// A schedule that need not keep the limits.
    pub spare: &'a mut [u8],
    /// What one loop's own search has found.
    pub draft: &'a mut [u8],
    /// For each channel, whether its gap has a part in a clash.
    pub clash: &'a mut [u8],
    /// For each packet, the turns that it is to have.
    pub turns: &'a mut [u32],
    /// By how many they last rose. Once they are handed out, other parts borrow it.
    pub raises: &'a mut [u32],
    /// A number for each step.
    pub misfits: &'a mut [u32],
}

impl<'a, T: Real> Memory<'a, T> {
    pub fn new(
        (loops, size): (&Loops<'a, T>, &LoopsSize),
        vectorise: bool,
        arena: &mut Arena<'a>,
    ) -> Self {
        let (limits, table) = (limits(loops, arena), loops.table());
        let (wiring, flags) = (Wiring::new(loops, arena), size.horizon * size.channels);
        let periodic = Timetable::new(&limits, Listed::new(table.lengths), arena);
        let timing = Timing::new(&table, &limits, arena);
        Self {
            plants: Plants::new((loops, size), wiring, limits.groups, vectorise, arena),
            limits,
            has_table: table.are_given(),
            edits: Edits::new((periodic, timing), wiring, size, arena),
            costs: arena.take(size.loops),
            even_costs: arena.take(size.loops),
            spare_costs: arena.take(size.loops),
            saved: arena.take(flags),
            spare: arena.take(flags),
            draft: arena.take_dirty(flags),
            clash: arena.take(size.channels),
            turns: arena.take(size.channels),
            raises: arena.take(size.channels),
            misfits: arena.take(size.horizon),
        }
    }

    /// Costs a loop under the schedule that is being changed.
    pub fn recost(&mut self, index: usize) {
        self.costs.put(index, self.plants.cost(index, self.edits.periodic.flags()));
    }

    /// What a loop costs beyond that. It is infinite for one that is unstable.
    pub fn excess(&self, index: usize) -> T {
        (self.costs.at(index) - self.even_costs.at(index).at_most(T::LARGEST_SQUARE))
            .at_least(T::ZERO)
    }

    pub fn blame(&mut self, packet: usize) {
        self.edits.periodic.channels_of(packet).for_each(|channel| self.clash.put(channel, 1));
    }

    pub fn total(&self) -> T {
        self.costs.iter().fold(T::ZERO, |sum, &cost| sum + cost)
    }
}

/// The limits of the bus, with the loops' own groups among them.
fn limits<'a, T: Real>(loops: &Loops<'a, T>, arena: &mut Arena<'a>) -> PeriodicLimits<'a> {
    let mut limits = loops.limits();
    if limits.groups.is_none() && loops.has_groups() {
        let labels: &mut [u32] = arena.take(limits.channels);
        for (own, place) in loops.loops.iter().zip(loops.places()).filter(|_| !arena.overdrawn) {
            for (number, channel) in place.channels().enumerate() {
                labels.put(
                    channel,
                    place.channels().nth(own.limits().leader(number)).unwrap_or(channel) as u32,
                );
            }
        }
        limits.groups = Some(labels);
    }
    limits
}
