//! The periods that are worth trying for a table.

use crate::desk::plant::{ClosedLoop, Packet, Plant};
use crate::model::SENSIBLE_PERIODS;
use alloc::{vec, vec::Vec};

/// Each has more divisors than any shorter period. Longer ones are multiples of the last.
const MANY_DIVISORS: [usize; 14] = [2, 4, 6, 12, 24, 36, 48, 60, 120, 180, 240, 360, 720, 840];
const REGULAR_PERIODS: usize = 4;
/// A period in which the other messages repeat loses no room to them. It is tried up to this length.
const LONGEST_SHARED_PERIOD: usize = 200;

/// From one turn of every packet on.
pub(super) fn table_periods(plant: &Plant, own: &ClosedLoop, sparsity: usize) -> Vec<usize> {
    let (buses, can) = (own.buses(plant), own.can());
    let turn_within = |room: usize| {
        let rooms = [room].into_iter().chain(own.bus.sensor_sparsity);
        buses
            .iter()
            .zip(rooms)
            .map(|(packets, room)| steps_of_one_turn(packets, room))
            .fold(1, usize::max)
    };
    let in_fullest_step =
        sparsity.saturating_sub(can.map_or(0, |can| can.reserved(sparsity, 1)[0]));
    let is_ample = buses[0].iter().all(|packet| packet.length <= in_fullest_step || can.is_none());
    if is_ample && turn_within(in_fullest_step) == 1 {
        return vec![1];
    }
    let turn =
        turn_within(sparsity.saturating_sub(can.map_or(0, |can| can.mean_of_others() as usize)));
    if !own.bus.is_regular {
        return (turn..turn + SENSIBLE_PERIODS).collect();
    }
    let last = MANY_DIVISORS[MANY_DIVISORS.len() - 1];
    let all = MANY_DIVISORS.into_iter().chain((2..).map(|times| times * last));
    let shared = can.map(|can| can.period_of_others()).filter(|&period| period > 1);
    let shared = shared
        .map(|period| turn.next_multiple_of(period))
        .filter(|&period| period <= LONGEST_SHARED_PERIOD);
    all.filter(|&period| period >= turn).take(REGULAR_PERIODS).chain(shared).collect()
}

/// By first fit, the longest first. One that is longer than a step is left out.
fn steps_of_one_turn(packets: &[Packet], room: usize) -> usize {
    let mut lengths: Vec<_> =
        packets.iter().map(|packet| packet.length).filter(|&length| length <= room).collect();
    lengths.sort_unstable();
    let mut steps: Vec<usize> = Vec::new();
    for &length in lengths.iter().rev() {
        match steps.iter_mut().find(|left| **left >= length) {
            Some(left) => *left -= length,
            None => steps.push(room - length),
        }
    }
    steps.len()
}
