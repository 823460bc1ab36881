//! A first schedule: turns are handed out, and then laid out.

use super::cycles;
use super::filling::take_turns;
use super::ladder::Ladder;
use super::layout::{Pattern, most_urgent};
use super::memory::Memory;
use super::rates::{Bids, Rates};
use crate::closed_loop::riccati::price;
use crate::closed_loop::search::starts;
use crate::linalg::{Lookup, Random, Real};
use crate::model::{Cycle, Lengths, Progress, when_done};

/// Lengths and cycles leave room that nothing fits into. The turns are then handed out again, at most so often,
/// within what the layout has held.
const MOST_RETRIES: u32 = 3;
/// The starts take their ladders in rounds of so many.
const LADDERS: u32 = 4;

enum Stage {
    Rates(Rates),
    /// Loop by loop, the most urgent first.
    Loops,
    /// Cycle by cycle, after that of so many steps.
    Cycles(usize),
}

pub(super) struct Opening {
    start: u32,
    random: Random,
    ladder: Ladder,
    stage: Stage,
    retries: u32,
}

impl Opening {
    /// The start with this number. With `takes_draft`, the turns are the draft's.
    pub fn new<T: Real>(
        (memory, bids): (&mut Memory<T>, &mut Bids<T>),
        (start, mut random): (u32, Random),
        takes_draft: bool,
    ) -> Self {
        let timing = memory.edits.timing;
        let ladder = match start % LADDERS {
            0 if timing.is_regular => Ladder::Divisors,
            _ if timing.is_regular => Ladder::harmonic(&mut random),
            // Gaps are easily kept by cycles, and a regular table is a free one too.
            1 if timing.has_gaps => Ladder::Divisors,
            2 if timing.has_gaps => Ladder::harmonic(&mut random),
            _ => Ladder::Any,
        };
        let mut opening = Self { start, random, ladder, stage: Stage::Loops, retries: 0 };
        if takes_draft {
            memory.spare.assign(memory.draft);
            count_turns(memory, ladder);
            opening.begin_layout(memory);
        } else {
            let room = [0, 1].map(|bus| memory.edits.periodic.slots(bus));
            opening.stage = Stage::Rates(Rates::new(memory, bids, ladder, room));
            opening.retries = if memory.has_table { MOST_RETRIES } else { 0 };
        }
        opening
    }

    /// Ends with a schedule within all limits but the gaps.
    pub fn advance<T: Real>(&mut self, memory: &mut Memory<T>, bids: &mut Bids<T>) -> Progress {
        match &mut self.stage {
            Stage::Rates(rates) => {
                when_done!(rates.advance(memory, bids));
                self.begin_layout(memory);
                return Progress::Running;
            }
            Stage::Loops => when_done!(lay_next_loop(memory, &mut self.random)),
            Stage::Cycles(latest) => when_done!(lay_next_cycle(memory, latest, &mut self.random)),
        }
        let periodic = &memory.edits.periodic;
        if self.retries > 0
            && periodic
                .packets()
                .any(|packet| periodic.uses(packet) < memory.turns.at(packet) as usize)
        {
            let held = |bus| {
                let own =
                    periodic.packets().filter(|&packet| periodic.buses_of(packet).contains(&bus));
                own.map(|packet| {
                    periodic.uses(packet) as u64 * u64::from(periodic.lengths.of(packet))
                })
                .sum()
            };
            let room = [0, 1].map(held);
            self.retries -= 1;
            self.stage = Stage::Rates(Rates::new(memory, bids, self.ladder, room));
            return Progress::Running;
        }
        if !memory.edits.timing.is_regular {
            let Memory { edits, spare, .. } = memory;
            spare.assign(edits.periodic.flags());
            starts::repair(&mut edits.periodic, spare);
            starts::take_turns(&mut edits.periodic);
        }
        Progress::Done(())
    }

    fn begin_layout<T: Real>(
        &mut self,
        Memory { edits, even_costs, spare_costs, .. }: &mut Memory<T>,
    ) {
        edits.periodic.clear();
        spare_costs.assign(even_costs);
        // Those with gaps to keep come first, while they can still have the steps that they want.
        for packet in edits.periodic.packets().filter(|&packet| edits.timing.gap(packet).is_some())
        {
            spare_costs.put(edits.wiring.owner(packet), T::LARGEST_SQUARE);
        }
        // Later starts take the loops in other orders.
        for urgency in spare_costs.iter_mut().filter(|_| self.start > 0) {
            *urgency *= self.random.uniform();
        }
        self.stage = if let Ladder::Any = self.ladder { Stage::Loops } else { Stage::Cycles(0) };
    }
}

/// Takes as much of the schedule in `spare` as all limits but the gaps allow, and fills what is left.
pub(super) fn repair<T: Real>(memory: &mut Memory<T>, random: &mut Random) {
    let Memory { edits, spare, .. } = memory;
    if !edits.timing.is_regular {
        return starts::repair(&mut edits.periodic, spare);
    }
    edits.periodic.restore(spare);
    if !edits.periodic.is_admissible() || !edits.timing.is_kept(&edits.periodic) {
        edits.periodic.clear();
        count_turns(memory, Ladder::Divisors);
        let mut latest = 0;
        while lay_next_cycle(memory, &mut latest, random) == Progress::Running {}
        take_turns(&mut memory.edits.periodic, &memory.edits.timing);
    }
}

/// Gives each packet about the turns that it has in `spare`.
fn count_turns<T: Real>(Memory { edits, spare, turns, .. }: &mut Memory<T>, ladder: Ladder) {
    let (periodic, horizon) = (&edits.periodic, edits.periodic.horizon());
    for packet in periodic.packets() {
        let wanted = spare.runs(periodic.inputs()).filter(|step| step.at(packet) != 0).count();
        let least = edits.timing.least_turns(packet, horizon);
        turns.put(packet, ladder.rung((least, wanted, periodic.most_uses(packet)), horizon) as u32);
    }
}

fn lay_next_loop<T: Real>(memory: &mut Memory<T>, random: &mut Random) -> Progress {
    let Memory { plants, edits, turns, spare_costs, misfits, .. } = memory;
    let Some(index) = most_urgent(spare_costs) else { return Progress::Done(()) };
    let pattern = Pattern { wiring: plants.wiring, index, delay: plants.delay(index), turns };
    edits.keep();
    plants.work += price::editing(pattern.lay(edits, misfits, random));
    Progress::Running
}

fn lay_next_cycle<T: Real>(
    memory: &mut Memory<T>,
    latest: &mut usize,
    random: &mut Random,
) -> Progress {
    let Some(steps) = Cycle::choices(memory.limits.horizon).find(|&steps| steps > *latest) else {
        return Progress::Done(());
    };
    cycles::lay_all(memory, steps, random);
    *latest = steps;
    Progress::Running
}
