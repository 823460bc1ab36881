//! How much work each part of the search gets. More effort only adds starts and rounds, so it cannot raise the cost.

use super::annealing::Plan;
use super::memory::Memory;
use crate::closed_loop::search::buy_runs;
use crate::linalg::{Lookup, Random, Real};
use crate::model::Options;

/// A descent gets the work of costing every loop so often, and the first round of annealing so often.
const DESCENT_COSTINGS: u64 = 6;
const ROUND_COSTINGS: u64 = 200;
/// A round gets at least this, some hundredths of a second. What a small bus has to spare goes into more cycles.
const LEAST_ROUND: u64 = 500_000_000;
const MOST_CYCLES: u64 = 24;
/// A descent gets at least about a millisecond.
const LEAST_DESCENT: u64 = 8_000_000;
/// The work of each round, in those of the first. Any later one is as the last.
const LENGTHS: [u64; 4] = [1, 2, 4, 8];
/// The rounds of each effort.
const ROUNDS: [u32; 3] = [0, 1, LENGTHS.len() as u32];
/// A round starts at this share of a loop's mean cost.
const TEMPERATURE: f64 = 0.012;
/// From a poor layout of few loops, no move leads to a good one. So above effort `fast` there is a further start for
/// each time that they go into this many.
const RESTARTED_LOOPS: usize = 60;
const MOST_RESTARTS: usize = 12;
/// At any effort, so many try other rates: for a free table with gaps, and for a regular one whose steps hold at
/// most so many packets.
const LADDER_RESTARTS: usize = 2;
const NARROW_BUS: usize = 4;
/// In a table, a loop's work is for each two of its packets, while a round stays within this: about a second.
const MOST_WIDENED_ROUND: u64 = 8_000_000_000;
/// The random streams: the descent from the caller's start, two for each of the search's own, and the rounds'.
const REPLANNER: u32 = 0;
const FIRST_START: u32 = 1;
const FIRST_ROUND: u32 = FIRST_START + 2 * (1 + MOST_RESTARTS as u32);

#[derive(Default)]
pub(super) struct Effort {
    /// About the work of costing every loop once.
    pub costing: u64,
    /// That of a move in every loop, or in a table for every two packets.
    pass: u64,
    /// The starts after the first.
    pub restarts: u32,
    /// The rounds of annealing, and their work.
    pub rounds: u32,
    pub total: u64,
}

impl Effort {
    pub fn new<T: Real>(costing: u64, memory: &Memory<T>, options: &Options<T>) -> Self {
        let (periodic, loops) = (&memory.edits.periodic, memory.costs.len());
        let pairs = periodic.packets().count().checked_div(2 * loops).filter(|_| memory.has_table);
        let widened = costing.saturating_mul(pairs.unwrap_or(1) as u64);
        let pass = widened.min(MOST_WIDENED_ROUND / ROUND_COSTINGS).max(costing);
        let (rounds, total) = buy_runs(options, ROUNDS, &|round| length(pass, round));
        let restarts = RESTARTED_LOOPS.checked_div(loops).filter(|_| rounds > 0).unwrap_or(0);
        let timing = memory.edits.timing;
        let needs_ladders =
            if timing.is_regular { periodic.width(0) <= NARROW_BUS } else { timing.has_gaps };
        let restarts = restarts.max(if needs_ladders { LADDER_RESTARTS } else { 0 });
        Self { costing, pass, restarts: restarts.min(MOST_RESTARTS) as u32, rounds, total }
    }

    /// What lays out the start with this number.
    pub fn layout(seed: u64, start: u32) -> Random {
        Random::new(seed, FIRST_START + 2 * start)
    }

    /// What repairs a schedule that was given.
    pub fn repair(seed: u64) -> Random {
        Random::new(!seed, REPLANNER)
    }

    /// From the start with this number, or else from a given one.
    pub fn descent<T: Real>(&self, start: Option<u32>) -> Plan<T> {
        let origin = start.map_or(REPLANNER, |start| FIRST_START + 2 * start + 1);
        Plan {
            work: (DESCENT_COSTINGS * self.pass).max(LEAST_DESCENT),
            cycles: 1,
            temperature: T::ZERO,
            origin,
        }
    }

    pub fn round<T: Real>(&self, round: u32) -> Plan<T> {
        let cycles = length(self.pass, 0).checked_div(ROUND_COSTINGS * self.pass).unwrap_or(1);
        Plan {
            work: length(self.pass, round),
            cycles: cycles.min(MOST_CYCLES),
            temperature: T::of(TEMPERATURE),
            origin: FIRST_ROUND + round,
        }
    }
}

fn length(pass: u64, round: u32) -> u64 {
    let first = pass.saturating_mul(ROUND_COSTINGS).max(LEAST_ROUND);
    first.saturating_mul(LENGTHS.at((round as usize).min(LENGTHS.len() - 1)))
}
