//! First schedules, each within the limits.

use crate::closed_loop::costing::Engine;
use crate::linalg::{Arena, Lookup, Real};
use crate::model::{Error, Feedback, Lengths, OneSlot, PeriodicSchedule, require};

/// Writes the schedule that a design is compared with: the packets in turn, as far as the limits
/// allow. `workspace` is that of the design.
pub fn round_robin<T: Real>(
    feedback: &Feedback<T>,
    schedule: &mut [u8],
    workspace: &mut [u8],
) -> Result<(), Error> {
    feedback.validate()?;
    let limits = &feedback.limits();
    let arena = &mut Arena::new(workspace);
    let periodic = &mut PeriodicSchedule::new(limits, OneSlot, arena);
    require(!arena.overdrawn, Error::Workspace)?;
    require(schedule.len() == periodic.flags().len(), Error::Shape)?;
    periodic.read_limits(limits);
    take_turns(periodic);
    schedule.assign(periodic.flags());
    Ok(())
}

/// Round robin, around any channels that the engine needs and that it would leave out.
pub(super) fn open<T: Real>(engine: &dyn Engine<T>, periodic: &mut PeriodicSchedule) {
    periodic.clear();
    take_turns(periodic);
    if engine.keep_needed(periodic) {
        take_turns(periodic);
    }
}

/// Every channel, from `first` on and round.
fn in_turn(first: usize, channels: usize) -> impl Iterator<Item = usize> {
    (first..first + channels)
        .map(move |place| if place < channels { place } else { place - channels })
}

/// Fills the slots that are free.
pub(crate) fn take_turns(periodic: &mut PeriodicSchedule<impl Lengths>) {
    let mut next = 0;
    for step in 0..periodic.horizon() {
        for packet in in_turn(next, periodic.inputs()) {
            if periodic.try_add(step, packet) {
                next = packet + 1;
            }
        }
    }
    fill_whole_periods(periodic);
}

/// Adds so many evenly spread turns of a packet, from the first step that has room. One that finds no
/// room is put off.
pub(super) fn spread(periodic: &mut PeriodicSchedule, packet: usize, turns: usize) {
    let (horizon, mut due) = (periodic.horizon(), 0);
    for step in 0..horizon {
        // `due` is the turns so far less those that are owed, times the horizon.
        if due < turns as isize && periodic.try_add(step, packet) {
            due += horizon as isize;
        }
        if periodic.uses(packet) > 0 {
            due -= turns as isize;
        }
    }
}

/// As much of `flags` as the limits allow, with the slots that are left filled.
pub(crate) fn repair(periodic: &mut PeriodicSchedule<impl Lengths>, flags: &[u8]) {
    periodic.restore(flags);
    if periodic.is_admissible() {
        return;
    }
    periodic.clear();
    for step in 0..periodic.horizon() {
        let wanted = flags.part(step * periodic.inputs(), periodic.inputs()).iter();
        for (channel, _) in wanted.enumerate().filter(|&(_, &flag)| flag != 0) {
            periodic.try_add(step, periodic.packet_of(channel));
        }
    }
    (0..periodic.horizon()).for_each(|step| fill(periodic, step, 0));
    fill_whole_periods(periodic);
}

/// Fills a step's empty slots with the packets that may go there, from `first` on.
pub(crate) fn fill(periodic: &mut PeriodicSchedule<impl Lengths>, step: usize, first: usize) {
    if periodic.load(step) < periodic.budget(step) {
        in_turn(first, periodic.inputs()).for_each(|packet| _ = periodic.try_add(step, packet));
    }
}

/// Where no channel may turn on, one can still be on throughout.
fn fill_whole_periods(periodic: &mut PeriodicSchedule<impl Lengths>) {
    for packet in 0..periodic.inputs() {
        if (0..periodic.horizon()).all(|step| periodic.has_room_for(step, packet)) {
            (0..periodic.horizon()).for_each(|step| periodic.set(step, packet, true));
            let is_legal = periodic.is_admissible();
            (0..periodic.horizon()).for_each(|step| periodic.set(step, packet, is_legal));
        }
    }
}
