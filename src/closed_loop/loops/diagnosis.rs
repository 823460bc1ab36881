//! Proofs that no schedule stabilises every loop, which need no search.

use super::memory::Memory;
use crate::closed_loop::costing::Verdict;
use crate::closed_loop::search::Proof;
use crate::linalg::{Lookup, Real};
use crate::model::{Lengths, Obstacle, Progress};
use core::ops::Range;

/// A proof, and the loop that it is about if there is one.
pub(super) type Blame<T> = (Proof<T>, Option<usize>);

/// That of a verdict on a schedule which holds all others in question.
pub(super) fn proof_of<T>(verdict: Verdict<T>, obstacle: Obstacle) -> Option<Proof<T>> {
    match verdict {
        Verdict::OutOfReach(mode) => Some(Proof { mode: Some(mode), ..Proof::of(obstacle) }),
        Verdict::Overwhelmed => Some(Proof::of(Obstacle::Loss)),
        Verdict::Costs(_) | Verdict::Unknown => None,
    }
}

pub(super) struct Diagnosis {
    /// The loops that are done.
    done: usize,
    /// The slots that they need on each bus.
    needed: [usize; 2],
}

impl Diagnosis {
    /// A packet's turns then say whether it is indispensable.
    pub fn new<T: Real>(memory: &mut Memory<T>) -> Self {
        memory.turns.fill(0);
        memory.spare.fill(1);
        Self { done: 0, needed: [0; 2] }
    }

    pub fn advance<T: Real>(&mut self, memory: &mut Memory<T>) -> Progress<Option<Blame<T>>> {
        let (index, periodic) = (self.done, &memory.edits.periodic);
        if index == memory.costs.len() {
            let short = (0..self.needed.len())
                .find(|&bus| self.needed.at(bus) as u64 > periodic.slots(bus));
            let proof = |bus| Proof {
                slots_needed: Some(self.needed.at(bus)),
                ..Proof::of(Obstacle::TooFewSlots)
            };
            return Progress::Done(short.map(|bus| (proof(bus), None)));
        }
        self.done += 1;
        let of_plant =
            proof_of(memory.plants.verdict(index, memory.spare), Obstacle::UnreachableMode);
        let of_limits = || {
            proof_of(memory.plants.verdict(index, periodic.open_flags()), Obstacle::BarredChannels)
        };
        if let Some(proof) = of_plant.or_else(of_limits) {
            return Progress::Done(Some((proof, Some(index))));
        }
        let place = memory.plants.wiring.place(index);
        for side in [place.actuators, place.sensors] {
            self.count_slots(index, side, memory);
        }
        Progress::Running
    }

    /// Adds a slot for each packet that one side of a loop cannot do without, or else one if it needs any.
    fn count_slots<T: Real>(&mut self, index: usize, side: Range<usize>, memory: &mut Memory<T>) {
        let Memory { plants, edits, spare, turns, .. } = memory;
        let periodic = &edits.periodic;
        let mut is_needed = |is_off: &dyn Fn(usize) -> bool| {
            let set = |spare: &mut [u8], flag| {
                for step in spare.runs_mut(periodic.inputs()) {
                    side.clone()
                        .filter(|&channel| is_off(channel))
                        .for_each(|channel| step.put(channel, flag));
                }
            };
            set(spare, 0);
            let verdict = plants.verdict(index, spare);
            set(spare, 1);
            matches!(verdict, Verdict::OutOfReach(_))
        };
        if side.is_empty() || !is_needed(&|_| true) {
            return;
        }
        let mut add_slot = |packet| {
            for needed in self.needed.get_mut(periodic.buses_of(packet)).unwrap_or_default() {
                *needed += periodic.lengths.of(packet) as usize;
            }
        };
        let packets = || side.clone().map(|channel| periodic.packet_of(channel));
        for packet in packets() {
            if turns.at(packet) == 0 && is_needed(&|channel| periodic.packet_of(channel) == packet)
            {
                turns.put(packet, 1);
                add_slot(packet);
            }
        }
        // A packet that also serves others may have been counted for them.
        let is_own = |packet| {
            turns.at(packet) == 0
                && periodic.channels_of(packet).all(|channel| side.contains(&channel))
        };
        if packets().all(is_own) {
            packets()
                .min_by_key(|&packet| periodic.lengths.of(packet))
                .into_iter()
                .for_each(add_slot);
        }
    }
}
