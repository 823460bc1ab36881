//! The arrays that the parts of the search share.

use super::edits::Edits;
use super::plants::Plants;
use super::wiring::Wiring;
use crate::linalg::{Arena, Lookup, Real};
use crate::model::{Loops, LoopsSize, PeriodicLimits, PeriodicSchedule};

pub(super) struct Memory<'a, T> {
    pub plants: Plants<'a, T>,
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
    /// For each packet, the turns that it is to have, and by how many they last rose.
    pub turns: &'a mut [u32],
    pub raises: &'a mut [u32],
    /// A number for each step.
    pub misfits: &'a mut [u32],
}

impl<'a, T: Real> Memory<'a, T> {
    pub fn new(
        (loops, size): (&Loops<'a, T>, &LoopsSize),
        limits: &PeriodicLimits,
        vectorise: bool,
        arena: &mut Arena<'a>,
    ) -> Self {
        let (wiring, flags) = (Wiring::new(loops, arena), size.horizon * size.channels);
        let periodic = PeriodicSchedule::new(limits, arena);
        Self {
            plants: Plants::new((loops, size), wiring, limits.groups, vectorise, arena),
            edits: Edits::new(periodic, wiring, size, arena),
            costs: arena.take(size.loops),
            even_costs: arena.take(size.loops),
            spare_costs: arena.take(size.loops),
            saved: arena.take(flags),
            spare: arena.take(flags),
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

    pub fn total(&self) -> T {
        self.costs.iter().fold(T::ZERO, |sum, &cost| sum + cost)
    }
}

/// The limits of the bus, with the loops' own groups among them.
pub(super) fn limits<'a, T: Real>(
    loops: &Loops<'a, T>,
    arena: &mut Arena<'a>,
) -> PeriodicLimits<'a> {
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
