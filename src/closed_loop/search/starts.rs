//! First schedules, each within the limits.

use crate::linalg::{Arena, Lookup, Real};
use crate::model::{Error, Feedback, Rota, require};

/// Writes the schedule that a design is compared with: the packets in turn, as far as the limits
/// allow. `workspace` is that of the design.
pub fn round_robin<T: Real>(
    feedback: &Feedback<T>,
    schedule: &mut [u8],
    workspace: &mut [u8],
) -> Result<(), Error> {
    feedback.validate()?;
    let arena = &mut Arena::new(workspace);
    let rota = &mut Rota::new(feedback, arena);
    require(!arena.overdrawn, Error::Workspace)?;
    require(schedule.len() == rota.flags().len(), Error::Shape)?;
    rota.read_limits(feedback);
    take_turns(rota);
    schedule.assign(rota.flags());
    Ok(())
}

pub(super) fn take_turns(rota: &mut Rota) {
    rota.clear();
    let mut next = 0;
    for step in 0..rota.horizon() {
        for packet in (next..rota.inputs()).chain(0..next) {
            if rota.try_add(step, packet) {
                next = packet + 1;
            }
        }
    }
    fill_whole_periods(rota);
}

/// As much of `flags` as the limits allow, with the slots that are left filled.
pub(super) fn repair(rota: &mut Rota, flags: &[u8]) {
    rota.restore(flags);
    if rota.is_admissible() {
        return;
    }
    rota.clear();
    for step in 0..rota.horizon() {
        let wanted = flags.iter().skip(step * rota.inputs()).take(rota.inputs());
        for (channel, _) in wanted.enumerate().filter(|&(_, &flag)| flag != 0) {
            rota.try_add(step, rota.packet_of(channel));
        }
    }
    (0..rota.horizon()).for_each(|step| fill(rota, step, 0));
    fill_whole_periods(rota);
}

/// Fills a step's empty slots with the packets that may go there, from `first` on.
pub(super) fn fill(rota: &mut Rota, step: usize, first: usize) {
    if rota.load(step) < rota.budget(step) {
        (first..rota.inputs()).chain(0..first).for_each(|packet| _ = rota.try_add(step, packet));
    }
}

/// Where no channel may turn on, one can still be on throughout.
fn fill_whole_periods(rota: &mut Rota) {
    for packet in 0..rota.inputs() {
        if (0..rota.horizon()).all(|step| rota.has_room_for(step, packet)) {
            (0..rota.horizon()).for_each(|step| rota.set(step, packet, true));
            let is_legal = rota.is_admissible();
            (0..rota.horizon()).for_each(|step| rota.set(step, packet, is_legal));
        }
    }
}
