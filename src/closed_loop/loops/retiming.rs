//! Random changes to a regular table. A packet takes another cycle, and those in its way find new ones.

use super::cycles::settle;
use super::edits::Edits;
use super::memory::Memory;
use crate::linalg::{Lookup, Random, Real};
use crate::model::Cycle;

#[derive(Clone, Copy, Default, PartialEq)]
enum Kind {
    /// The offset changes by a step or two,
    #[default]
    Nudge,
    /// or by any number.
    Shift,
    Quicken,
    /// Another packet is then quickened, if that has room.
    Slow,
    /// It takes the cycle and the offset of another packet.
    TakeOver,
}

/// Each is drawn as often as it stands here.
const KINDS: [Kind; 8] = {
    use Kind::*;
    [Nudge, Nudge, Shift, Quicken, Quicken, Slow, TakeOver, TakeOver]
};
const NUDGE: usize = 2;
/// A loop of up to so many packets moves as a whole. Of a wider one, two packets do.
const MOST_TOGETHER: usize = 3;
/// The most packets that a move lays again.
const MOST_DISPLACED: usize = 24;
/// One move in so many leaves a packet's mates behind, and one in so many slows those that it displaces.
const ALONE: usize = 3;
const SLOWED: usize = 4;

/// Packets with the cycles that they are to have.
type Wishes = heapless::Vec<(usize, Cycle), MOST_TOGETHER>;
/// Packets that are off, with the length of the cycle that they had.
type Displaced = heapless::Vec<(usize, usize), MOST_DISPLACED>;

/// `None` if it could not be made. Its edits are then to be taken back.
pub(super) fn change<T: Real>(
    memory: &mut Memory<T>,
    ours: usize,
    random: &mut Random,
) -> Option<()> {
    let (edits, kind) = (&mut memory.edits, KINDS.at(random.below(KINDS.len())));
    let (own, horizon) = (edits.periodic.cycle(ours), edits.periodic.horizon());
    let new = draw_cycle(edits, own, kind, random).filter(|&new| new != own)?;
    let (mut wishes, mut displaced) = (Wishes::new(), Displaced::new());
    wishes.push((ours, new)).ok()?;
    let is_alone = random.below(ALONE) == 0;
    for mate in mates(edits, ours, random).into_iter().filter(|_| !is_alone) {
        let theirs = edits.periodic.cycle(mate);
        let steps = if new.steps == own.steps { theirs.steps } else { new.steps };
        if theirs != Cycle::NEVER && own != Cycle::NEVER {
            wishes
                .push((
                    mate,
                    Cycle::through(theirs.offset + new.offset + horizon - own.offset, steps),
                ))
                .ok()?;
        } else {
            displace(edits, mate, steps, &mut displaced)?;
        }
    }
    if kind == Kind::Slow {
        let other = edits.draw_packet(random);
        for heir in mates(edits, other, random).into_iter().chain([other]) {
            let is_free = wishes.iter().all(|wish| wish.0 != heir);
            if let Some(steps) = shorter(edits.periodic.cycle(heir), horizon).filter(|_| is_free) {
                displace(edits, heir, steps, &mut displaced)?;
            }
        }
    }
    impose(memory, &wishes, displaced, random)
}

/// Gives a packet one of the cycles that keep its gap, and mostly the longest. As `change`.
pub(super) fn hasten<T: Real>(
    memory: &mut Memory<T>,
    late: usize,
    random: &mut Random,
) -> Option<()> {
    let mut cycles = memory.edits.timing.cycles(late, memory.limits.horizon).rev();
    let steps = cycles.find(|&steps| steps == 1 || random.below(SLOWED) > 0)?;
    let cycle = Cycle { steps, offset: random.below(steps) };
    impose(memory, &[(late, cycle)], Displaced::new(), random)
}

fn shorter(cycle: Cycle, horizon: usize) -> Option<usize> {
    Cycle::choices(horizon).rev().find(|&steps| cycle == Cycle::NEVER || steps < cycle.steps)
}

fn draw_cycle(edits: &Edits, own: Cycle, kind: Kind, random: &mut Random) -> Option<Cycle> {
    let horizon = edits.periodic.horizon();
    let anywhere = random.below(horizon);
    Some(match kind {
        Kind::TakeOver => edits.periodic.cycle(edits.draw_packet(random)),
        _ if kind == Kind::Quicken || own == Cycle::NEVER => {
            Cycle::through(anywhere, shorter(own, horizon)?)
        }
        Kind::Nudge => {
            let distance = (1 + random.below(NUDGE)).min(horizon);
            let shift = if random.below(2) == 0 { distance } else { horizon - distance };
            Cycle::through(own.offset + shift, own.steps)
        }
        Kind::Slow => {
            let longer = Cycle::choices(horizon).find(|&steps| steps > own.steps);
            Cycle::through(
                own.offset + own.steps * random.below(edits.periodic.horizon() / own.steps.max(1)),
                longer.unwrap_or(0),
            )
        }
        _ => Cycle::through(anywhere, own.steps),
    })
}

/// The packets of its loop that move with one.
fn mates(edits: &Edits, packet: usize, random: &mut Random) -> heapless::Vec<usize, MOST_TOGETHER> {
    let firsts = edits.wiring.first_channels(edits.wiring.owner(packet), &edits.periodic);
    let others =
        firsts.map(|first| edits.periodic.packet_of(first)).filter(|&other| other != packet);
    let count = others.clone().count();
    let only = (count >= MOST_TOGETHER).then(|| random.below(count));
    let mut mates = heapless::Vec::new();
    for (_, mate) in
        others.enumerate().filter(|&(number, _)| only.is_none_or(|only| only == number))
    {
        _ = mates.push(mate);
    }
    mates
}

/// Turns a packet off, to be laid again at a cycle of so many `steps`.
fn displace(
    edits: &mut Edits,
    packet: usize,
    steps: usize,
    displaced: &mut Displaced,
) -> Option<()> {
    edits.lift(packet).then_some(())?;
    displaced.push((packet, steps)).ok()
}

fn impose<T: Real>(
    memory: &mut Memory<T>,
    wishes: &[(usize, Cycle)],
    mut displaced: Displaced,
    random: &mut Random,
) -> Option<()> {
    let (edits, horizon) = (&mut memory.edits, memory.limits.horizon);
    let [takes_mates, slows] = [random.below(ALONE) > 0, random.below(SLOWED) == 0];
    for &(packet, cycle) in wishes {
        (edits.periodic.is_open_to(packet, cycle) && edits.lift(packet)).then_some(())?;
    }
    for &(packet, cycle) in wishes {
        for step in cycle.turns(horizon) {
            while !edits.periodic.has_room_for(step, packet) {
                let rival = edits.draw_rival(step, packet, random)?;
                let is_free =
                    |&mate: &usize| takes_mates && wishes.iter().all(|wish| wish.0 != mate);
                for other in mates(edits, rival, random).into_iter().filter(is_free).chain([rival])
                {
                    let steps = edits.periodic.cycle(other).steps;
                    if steps > 0 {
                        displace(
                            edits,
                            other,
                            (steps + usize::from(slows)).min(horizon),
                            &mut displaced,
                        )?;
                    }
                }
            }
            edits.add(step, packet).then_some(())?;
        }
    }
    let mut latest = 0;
    while let Some(steps) = displaced.iter().map(|own| own.1).filter(|&steps| steps > latest).min()
    {
        for &(packet, _) in displaced.iter().filter(|own| own.1 == steps) {
            if memory.edits.periodic.uses(packet) == 0 {
                settle(memory, packet, steps, random);
            }
        }
        latest = steps;
    }
    (!memory.edits.is_full()).then_some(())
}
