//! Proofs by counting that no schedule keeps the gaps, whatever the plant.

use super::edits::Edits;
use super::memory::Memory;
use crate::linalg::Real;
use crate::model::{Cycle, Lengths};

/// Says whether there is one. The packets that it is about are then marked in `clash`.
pub(super) fn is_evident<T: Real>(memory: &mut Memory<T>) -> bool {
    let edits = &memory.edits;
    let watched = || edits.periodic.packets().filter(|&packet| edits.timing.gap(packet).is_some());
    let hopeless = watched().find(|&packet| !can_keep_alone(edits, packet));
    if let Some(packet) = hopeless {
        memory.blame(packet);
        return true;
    }
    let lengths =
        || watched().map(|packet| edits.periodic.lengths.of(packet)).filter(|&length| length > 0);
    let longer = |&length: &u32| lengths().filter(|&other| other > length).min();
    let measures = || {
        let counts = core::iter::successors(lengths().min(), longer).map(Measure::CountOf);
        [Measure::Length].into_iter().chain(counts)
    };
    let demands = |bus| measures().map(move |measure| Demand { bus, measure });
    let Some(demand) = [0, 1].into_iter().flat_map(demands).find(|demand| demand.excess(edits) > 0)
    else {
        return false;
    };
    demand.blame_fewest(memory);
    true
}

fn can_keep_alone(Edits { periodic, timing, .. }: &Edits, packet: usize) -> bool {
    let horizon = periodic.horizon();
    if !timing.is_regular {
        return timing.keeps_gap(periodic.open_flags(), packet)
            && timing.least_turns(packet, horizon) <= periodic.max_uses(packet);
    }
    let has_offset =
        |steps| (0..steps).any(|offset| periodic.is_open_to(packet, Cycle { steps, offset }));
    timing.cycles(packet, horizon).any(has_offset)
}

#[derive(Clone, Copy)]
enum Measure {
    Length,
    /// The number of packets that are at least so long.
    CountOf(u32),
}

/// What the gaps ask of one bus over a period.
struct Demand {
    bus: usize,
    measure: Measure,
}

impl Demand {
    fn of(&self, Edits { periodic, timing, .. }: &Edits, packet: usize) -> u64 {
        let each = match (self.measure, periodic.lengths.of(packet)) {
            _ if !periodic.buses_of(packet).contains(&self.bus) => 0,
            (Measure::Length, length) => length,
            (Measure::CountOf(least), length) => u32::from(length >= least),
        };
        u64::from(each) * timing.least_turns(packet, periodic.horizon()) as u64
    }

    /// By how much it is more than the bus holds.
    fn excess(&self, edits: &Edits) -> u64 {
        let room = |budget: u32| match self.measure {
            Measure::Length => u64::from(budget),
            Measure::CountOf(least) => budget.checked_div(least).unwrap_or(0).into(),
        };
        let asked: u64 = edits.periodic.packets().map(|packet| self.of(edits, packet)).sum();
        asked.saturating_sub(edits.periodic.budgets_of(self.bus).map(room).sum())
    }

    /// Leaves out those that ask least, while the rest still ask too much.
    fn blame_fewest<T: Real>(&self, memory: &mut Memory<T>) {
        let mut excess = self.excess(&memory.edits);
        let mut latest = (0, usize::MAX);
        loop {
            let edits = &memory.edits;
            let each = edits.periodic.packets().map(|packet| (self.of(edits, packet), packet));
            let Some(next @ (own, packet)) = each.filter(|&own| own > latest).min() else { return };
            latest = next;
            if own < excess { excess -= own } else { memory.blame(packet) }
        }
    }
}
