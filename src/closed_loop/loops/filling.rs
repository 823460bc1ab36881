//! Round robin within a table's limits.

use crate::closed_loop::search::starts;
use crate::model::{Cycle, Timetable, Timing};

/// Fills the room that is free. It takes no heed of gaps.
pub(super) fn take_turns(periodic: &mut Timetable, timing: &Timing) {
    if !timing.is_regular {
        return starts::take_turns(periodic);
    }
    let mut has_changed = true;
    while core::mem::take(&mut has_changed) {
        for packet in 0..periodic.inputs() {
            has_changed |= periodic.is_packet(packet) && quicken(periodic, packet);
        }
    }
}

/// Gives a packet the next shorter cycle that has room, in the emptiest steps. Says whether there is one.
fn quicken(periodic: &mut Timetable, packet: usize) -> bool {
    let own = periodic.cycle(packet);
    periodic.set_cycle(packet, Cycle::NEVER);
    let emptiest = |steps| {
        let each = (0..steps).map(|offset| Cycle { steps, offset });
        each.filter(|&cycle| periodic.has_room_in(packet, cycle))
            .min_by_key(|&cycle| periodic.peak(cycle))
    };
    let shorter = Cycle::choices(periodic.horizon())
        .rev()
        .filter(|&steps| own == Cycle::NEVER || steps < own.steps);
    let found = shorter.filter_map(emptiest).next();
    periodic.set_cycle(packet, found.unwrap_or(own));
    found.is_some()
}

/// Writes the schedule that a design is compared with, and says whether it keeps the gaps.
#[cfg(feature = "desk")]
pub(crate) fn write_turns(
    (limits, table): (&crate::model::PeriodicLimits, &crate::model::TableLimits),
    schedule: &mut [u8],
    workspace: &mut [u8],
) -> Result<bool, crate::model::Error> {
    use crate::linalg::{Arena, Lookup};
    use crate::model::{Error, Listed, require};

    let arena = &mut Arena::new(workspace);
    let periodic = &mut Timetable::new(limits, Listed::new(table.lengths), arena);
    let timing = &Timing::new(table, limits, arena);
    require(!arena.overdrawn, Error::Workspace)?;
    periodic.read_limits(limits);
    take_turns(periodic, timing);
    schedule.assign(periodic.flags());
    Ok(timing.is_kept(periodic))
}
