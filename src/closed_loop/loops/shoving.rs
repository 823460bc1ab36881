//! Turns that make room for themselves, in a table whose packets differ in length or have gaps to keep.
//!
//! Those in their way go to the nearest step with room, if there is one. Each function gives `None` if its move
//! could not be made.

use super::edits::Edits;
use super::layout::nearest;
use crate::linalg::{Random, divide};
use crate::model::Lengths;
use core::ops::Range;

/// One packet in so many is spread out from any step, and not from beside one of its turns.
const UNANCHORED: usize = 4;

/// Gives a packet a turn at `step`: a new one, or its nearest.
pub(super) fn shove(
    edits: &mut Edits,
    step: usize,
    packet: usize,
    random: &mut Random,
) -> Option<()> {
    let periodic = &edits.periodic;
    let is_moved = periodic.uses(packet) >= periodic.max_uses(packet) || random.below(2) == 0;
    let left = nearest_turn(edits, step, packet, random).filter(|_| is_moved);
    if let Some(step) = left {
        edits.remove(step, packet).then_some(())?;
    }
    let first_flip = edits.len();
    occupy(edits, step, packet, random)?;
    rehouse(edits, first_flip..edits.len(), packet, random);
    left.into_iter().chain([step]).for_each(|step| fill(edits, step, packet, random));
    Some(())
}

/// Spreads a packet's turns evenly, with as many as its gap needs. One whose gap is tight can move in no other way.
pub(super) fn spread(edits: &mut Edits, packet: usize, random: &mut Random) -> Option<()> {
    let horizon = edits.periodic.horizon();
    let count = edits.periodic.uses(packet).max(edits.timing.least_turns(packet, horizon));
    let anywhere = random.below(horizon);
    let anchor =
        nearest_turn(edits, anywhere, packet, random).filter(|_| random.below(UNANCHORED) > 0);
    let first = anchor.map_or(anywhere, |step| step + horizon - 1 + random.below(3));
    edits.lift(packet).then_some(())?;
    let first_flip = edits.len();
    for turn in 0..count as u64 {
        let distance = (turn * horizon as u64).checked_div(count as u64)? as usize;
        occupy(edits, divide(first + distance, horizon).1, packet, random)?;
    }
    rehouse(edits, first_flip..edits.len(), packet, random);
    Some(())
}

fn nearest_turn(edits: &Edits, step: usize, packet: usize, random: &mut Random) -> Option<usize> {
    let is_on = |step| edits.periodic.is_on(step, packet);
    nearest(step, edits.periodic.horizon(), random.below(2) == 0, is_on).map(|(_, step)| step)
}

/// Turns a packet on, and off those in its way.
fn occupy(edits: &mut Edits, step: usize, packet: usize, random: &mut Random) -> Option<()> {
    (edits.periodic.is_open(step, packet) && !edits.periodic.is_on(step, packet)).then_some(())?;
    while !edits.periodic.has_room_for(step, packet) {
        // Of two, it is one with no gap to keep, and then the one with more turns.
        let [one, other] = [(); 2].map(|()| edits.draw_rival(step, packet, random));
        let rank = |&rival: &usize| (edits.timing.gap(rival).is_none(), edits.periodic.uses(rival));
        let rival = one.into_iter().chain(other).max_by_key(rank)?;
        edits.remove(step, rival).then_some(())?;
    }
    edits.add(step, packet).then_some(())
}

/// The turns that these flips took from packets other than `ours`.
fn rehouse(edits: &mut Edits, flips: Range<usize>, ours: usize, random: &mut Random) {
    for place in flips {
        let (step, rival) = edits.flip_at(place);
        let has_room = |step| rival != ours && edits.periodic.has_room_for(step, rival);
        if let Some((_, step)) =
            nearest(step, edits.periodic.horizon(), random.below(2) == 0, has_room)
        {
            edits.add(step, rival);
        }
    }
}

/// With any packets but one.
fn fill(edits: &mut Edits, step: usize, not: usize, random: &mut Random) {
    let channels = edits.periodic.inputs();
    let first = random.below(channels);
    for packet in (first..channels).chain(0..first).filter(|&packet| packet != not) {
        let room = edits.periodic.budget(step).saturating_sub(edits.periodic.load(step));
        if edits.periodic.lengths.most_packets(room) == 0 {
            return;
        }
        edits.add(step, packet);
    }
}
