//! For a table of one loop: that loop's own search, on slots of the packets' mean length.
//!
//! Its sweeps weigh all channels at once, where every move here takes a costing.

use super::memory::Memory;
use crate::linalg::{Lookup, Real};
use crate::model::{Effort, Lengths, Lqg, Options, Timetable};
use core::ops::Range;

/// Leaves its schedule in `draft`, and says whether it found one.
pub(super) fn draft<T: Real>(memory: &mut Memory<T>, options: &Options<T>) -> bool {
    let Memory { plants, edits, limits, misfits: budgets, draft, .. } = memory;
    let Some(own) = plants.lqg(0) else { return false };
    let first_bus = 0..limits.sensor_bus.map_or(limits.channels, |bus| bus.first);
    let slots = |room, channels: &Range<usize>| slots_in(room, channels, &edits.periodic);
    for step in 0..limits.horizon {
        budgets.put(step, slots(limits.budget(step), &first_bus) as u32);
    }
    let lqg = Lqg {
        sparsity: slots(limits.sparsity, &first_bus),
        sensor_sparsity: limits
            .sensor_bus
            .map(|bus| slots(bus.sparsity, &(bus.first..limits.channels))),
        budgets: limits.budgets.map(|_| &**budgets),
        available: limits.available,
        max_switches: limits.max_switches,
        max_uses: limits.max_uses,
        ..own
    };
    let fast = Options {
        effort: Effort::Fast,
        seed: options.seed,
        vectorise: options.vectorise,
        ..Options::default()
    };
    plants.design_alone(&lqg, &fast, draft)
}

/// The packets of these channels that `room` holds on average, and at least one if it is any.
fn slots_in(room: usize, channels: &Range<usize>, periodic: &Timetable) -> usize {
    let lengths = || {
        let own = channels.clone().filter(|&channel| periodic.is_packet(channel));
        own.map(|packet| u64::from(periodic.lengths.of(packet)))
    };
    let slots = (room as u64 * lengths().count() as u64).checked_div(lengths().sum());
    slots.unwrap_or(u64::MAX).min(channels.len() as u64).max(room.min(1) as u64) as usize
}
