//! Random changes to the schedule, each of a few loops. One may break the limit on switches, or a gap.

use super::edits::Edits;
use super::layout::Pattern;
use super::memory::Memory;
use super::{retiming, shoving};
use crate::linalg::{Lookup, Random, Real, divide};
use crate::model::Run;

#[derive(Clone, Copy, Default)]
enum Kind {
    /// A turn changes places with one of a step nearby.
    #[default]
    Trade,
    /// The same, and the reading or the command that goes with it follows.
    TradePair,
    /// A turn goes to another packet.
    Replace,
    /// A few loops are laid out again, perhaps with other rates.
    Redeal,
    /// A run of steps is reversed. That may touch every loop, so on a bus of many it is a trade.
    Reverse,
    /// Two packets change places at every step. A limit on switches bars most others.
    Relabel,
}

/// Each is drawn as often as it stands here.
const KINDS: [Kind; 18] = {
    use Kind::*;
    [
        Trade, Trade, Trade, Trade, Trade, TradePair, TradePair, TradePair, TradePair, TradePair,
        TradePair, Replace, Redeal, Redeal, Redeal, Reverse, Reverse, Relabel,
    ]
};
const MOST_REVERSED_LOOPS: usize = 4;
/// How far a trade may reach, each as likely.
const REACHES: [usize; 8] = [1, 1, 1, 2, 2, 3, 5, usize::MAX];
/// The turns among which a move takes one, each as likely.
const DRAWS: [usize; 4] = [1, 1, 4, 16];
/// In a table, one move in so many is for a packet that is drawn whatever its turns.
const ANY_PACKET: usize = 3;
/// The most loops of a redeal.
const MOST_REDEALT: usize = 3;
/// The work of drawing a move, and that of weighing one turn at one step.
const DRAWING: u64 = 1_000;
const FITTING: u64 = 200;

/// Says whether the move could be made. If not, its edits are to be taken back.
pub(super) fn change<T: Real>(memory: &mut Memory<T>, random: &mut Random) -> bool {
    memory.plants.work += DRAWING;
    let any = (memory.has_table && random.below(ANY_PACKET) == 0)
        .then(|| memory.edits.draw_packet(random));
    if memory.edits.timing.is_regular {
        let ours = any.or_else(|| draw_turn(memory, random).1);
        return ours.and_then(|ours| retiming::change(memory, ours, random)).is_some();
    }
    let Some(packet) = any else { return change_turn(memory, random) };
    let edits = &mut memory.edits;
    if edits.timing.gap(packet).is_some() && random.below(2) == 0 {
        return shoving::spread(edits, packet, random).is_some();
    }
    shoving::shove(edits, random.below(memory.limits.horizon), packet, random).is_some()
}

fn change_turn<T: Real>(memory: &mut Memory<T>, random: &mut Random) -> bool {
    let horizon = memory.limits.horizon;
    let ((step, ours), kind) = (draw_turn(memory, random), KINDS.at(random.below(KINDS.len())));
    let edits = &mut memory.edits;
    let Some(ours) = ours.filter(|_| !matches!(kind, Kind::Replace)) else {
        return replace(edits, step, random);
    };
    let reach = REACHES.at(random.below(REACHES.len())).min(horizon / 2);
    let distance = 1 + random.below(reach);
    let shift = if random.below(2) == 0 { distance } else { horizon - distance };
    match kind {
        Kind::Reverse if edits.wiring.loops() <= MOST_REVERSED_LOOPS => {
            reverse(edits, Run { first: step, length: 1 + random.below(horizon) })
        }
        Kind::Trade | Kind::Replace | Kind::Reverse => {
            trade(edits, (step, ours), shift, None, random).is_some()
        }
        Kind::TradePair => {
            let delay = memory.plants.delay(edits.wiring.owner(ours));
            trade_pair(edits, (step, ours), shift, delay, random)
        }
        Kind::Redeal => redeal(memory, ours, random),
        Kind::Relabel => {
            let theirs = edits.draw_packet(random);
            (0..horizon).all(|step| exchange(edits, step, ours, theirs))
        }
    }
}

/// A step, and a packet that is on at it. Of a few draws, it is that of the loop which is worst off.
fn draw_turn<T: Real>(memory: &Memory<T>, random: &mut Random) -> (usize, Option<usize>) {
    let Edits { periodic, wiring, .. } = &memory.edits;
    let (mut best, mut most) = ((0, None), -T::ONE);
    for _ in 0..DRAWS.at(random.below(DRAWS.len())) {
        let step = random.below(periodic.horizon());
        let packet = memory.edits.draw_on(step, random, |_| true);
        // One that is always on has nowhere to go.
        let packet = packet.filter(|&packet| periodic.uses(packet) < periodic.horizon());
        let excess = packet.map_or(-T::HALF, |packet| memory.excess(wiring.owner(packet)));
        if excess > most {
            (best, most) = ((step, packet), excess);
        }
    }
    best
}

/// A packet of this loop that is on at `step`, other than `not`.
fn on_in_loop(edits: &Edits, index: usize, step: usize, not: usize) -> Option<usize> {
    let mut packets =
        edits.wiring.place(index).channels().map(|channel| edits.periodic.packet_of(channel));
    packets.find(|&packet| packet != not && edits.periodic.is_on(step, packet))
}

/// Moves a turn on by `shift` steps. If that step is full, one of its turns moves back, and by preference one
/// of the loop `partner`. Gives the loop that gave way, or else the turn's own.
fn trade(
    edits: &mut Edits,
    (step, ours): (usize, usize),
    shift: usize,
    partner: Option<usize>,
    random: &mut Random,
) -> Option<usize> {
    let target = divide(step + shift, edits.periodic.horizon()).1;
    if edits.periodic.is_on(target, ours) || !edits.remove(step, ours) {
        return None;
    } else if edits.add(target, ours) {
        return Some(edits.wiring.owner(ours));
    }
    let preferred = partner.and_then(|partner| {
        let mut packets =
            edits.wiring.place(partner).channels().map(|channel| edits.periodic.packet_of(channel));
        let is_alike = |packet| edits.wiring.is_sensor(packet) == edits.wiring.is_sensor(ours);
        let on = packets
            .clone()
            .find(|&packet| edits.periodic.is_on(target, packet) && is_alike(packet));
        on.or_else(|| packets.find(|&packet| edits.periodic.is_on(target, packet)))
    });
    let theirs = preferred.or_else(|| edits.draw_on(target, random, |_| true))?;
    let is_made =
        edits.remove(target, theirs) && edits.add(target, ours) && edits.add(step, theirs);
    is_made.then(|| edits.wiring.owner(theirs))
}

fn trade_pair(
    edits: &mut Edits,
    (step, ours): (usize, usize),
    shift: usize,
    delay: usize,
    random: &mut Random,
) -> bool {
    let (horizon, index) = (edits.periodic.horizon(), edits.wiring.owner(ours));
    let is_reading = edits.wiring.is_sensor(ours);
    let mate = [delay, delay + 1].into_iter().find_map(|lead| {
        let lead = divide(lead, horizon).1;
        let its_step =
            divide(if is_reading { step + lead } else { step + horizon - lead }, horizon).1;
        on_in_loop(edits, index, its_step, ours).map(|mate| (its_step, mate))
    });
    let Some(mate) = mate else { return trade(edits, (step, ours), shift, None, random).is_some() };
    // The one in front goes first, and leaves its step to the other.
    let goes_first = is_reading != (2 * shift <= horizon);
    let [first, second] = if goes_first { [(step, ours), mate] } else { [mate, (step, ours)] };
    let partner = trade(edits, first, shift, None, random);
    partner.is_some() && trade(edits, second, shift, partner, random).is_some()
}

fn replace(edits: &mut Edits, step: usize, random: &mut Random) -> bool {
    let entering = edits.draw_packet(random);
    if edits.add(step, entering) {
        return true;
    }
    let leaving = edits.draw_on(step, random, |_| true);
    leaving.is_some_and(|leaving| {
        leaving != entering && edits.remove(step, leaving) && edits.add(step, entering)
    })
}

fn reverse(edits: &mut Edits, run: Run) -> bool {
    let horizon = edits.periodic.horizon();
    (0..run.length / 2).all(|place| {
        let [one, other] = [place, run.length - 1 - place].map(|place| run.step(place, horizon));
        edits.swap_steps(one, other)
    })
}

/// Gives each of two packets the other's state at one step.
fn exchange(edits: &mut Edits, step: usize, one: usize, other: usize) -> bool {
    match (edits.periodic.is_on(step, one), edits.periodic.is_on(step, other)) {
        (true, false) => edits.remove(step, one) && edits.add(step, other),
        (false, true) => edits.remove(step, other) && edits.add(step, one),
        _ => true,
    }
}

fn redeal<T: Real>(memory: &mut Memory<T>, ours: usize, random: &mut Random) -> bool {
    let Memory { edits, turns, plants, misfits, .. } = memory;
    let (wiring, horizon) = (edits.wiring, edits.periodic.horizon());
    let mut chosen = [wiring.owner(ours); MOST_REDEALT];
    chosen.iter_mut().skip(1).for_each(|index| *index = random.below(wiring.loops()));
    let chosen = chosen.part(0, 2 + random.below(MOST_REDEALT - 1));
    let channels = || chosen.iter().flat_map(|&index| wiring.place(index).channels());
    for packet in channels().map(|channel| edits.periodic.packet_of(channel)) {
        turns.put(packet, edits.periodic.uses(packet) as u32);
    }
    if random.below(2) == 0 {
        let is_paired = random.below(2) == 0;
        for (index, is_raised) in [(chosen.at(0), false), (chosen.at(1), true)] {
            let firsts = wiring.first_channels(index, &edits.periodic);
            let only = random.below(firsts.clone().count());
            for (_, first) in firsts.enumerate().filter(|&(number, _)| is_paired || number == only)
            {
                let packet = edits.periodic.packet_of(first);
                let now = turns.at(packet);
                turns.put(
                    packet,
                    if is_raised { (now + 1).min(horizon as u32) } else { now.saturating_sub(1) },
                );
            }
        }
    }
    for channel in channels() {
        edits.lift(edits.periodic.packet_of(channel));
    }
    for &index in chosen.iter().rev() {
        let pattern = Pattern { wiring, index, delay: plants.delay(index), turns };
        plants.work += FITTING * pattern.lay(edits, misfits, random) as u64;
    }
    true
}
