//! A schedule as flags and as lists, and its gains by channel and by slot.

use super::array::Array;
use alloc::{vec, vec::Vec};
use core::ops::Range;

/// The places of the flags that are set.
pub fn set_flags(flags: &[u8]) -> Vec<usize> {
    (0..flags.len()).filter(|&index| flags[index] != 0).collect()
}

/// A schedule as a list of channels for each step.
pub fn channel_lists(schedule: &[u8], inputs: usize) -> Vec<Vec<usize>> {
    schedule.chunks(inputs).map(set_flags).collect()
}

/// The flags of some of a schedule's channels.
pub fn lane(schedule: &[u8], channels: usize, own: Range<usize>) -> Vec<u8> {
    schedule.chunks(channels).flat_map(|step| &step[own.clone()]).copied().collect()
}

/// The most channels in any step.
pub fn widest(schedule: &[u8], inputs: usize) -> usize {
    let count = |step: &[u8]| step.iter().filter(|&&flag| flag != 0).count();
    schedule.chunks(inputs).map(count).max().unwrap_or(0)
}

/// For each channel that is on, its row among all channels' and among all `slots`.
fn rows_that_are_on(schedule: &[u8], inputs: usize, slots: usize) -> Vec<(usize, usize)> {
    let mut rows = Vec::new();
    for (step, channels) in channel_lists(schedule, inputs).into_iter().enumerate() {
        for (slot, channel) in channels.into_iter().enumerate() {
            rows.push((step * inputs + channel, step * slots + slot));
        }
    }
    rows
}

/// From `[step][channel][entry]` to `[step][slot][entry]`: the channels that are on come first.
/// There is at least one slot.
pub fn gains_by_slot(schedule: &[u8], by_channel: &Array) -> Array {
    let (inputs, length) = (by_channel.rows(), by_channel.columns());
    let slots = widest(schedule, inputs).max(1);
    let mut values = vec![0.0; schedule.len() / inputs * slots * length];
    for (channel, slot) in rows_that_are_on(schedule, inputs, slots) {
        values[slot * length..][..length]
            .copy_from_slice(&by_channel.values[channel * length..][..length]);
    }
    Array::stack(slots, length, values)
}

/// The way back, with zeros for the channels that are off.
pub fn gains_by_channel(schedule: &[u8], inputs: usize, by_slot: &Array) -> Array {
    let length = by_slot.columns();
    let mut values = vec![0.0; schedule.len() * length];
    for (channel, slot) in rows_that_are_on(schedule, inputs, by_slot.rows()) {
        values[channel * length..][..length]
            .copy_from_slice(&by_slot.values[slot * length..][..length]);
    }
    Array::stack(inputs, length, values)
}
