//! Random changes to a schedule. They may break its limits, which the caller checks.

use super::starts::fill;
use crate::linalg::{Lookup, Random, divide};
use crate::model::{PeriodicSchedule, Run};

#[derive(Clone, Copy, Default)]
enum Kind {
    /// One packet in another's place, at one step.
    #[default]
    Replace,
    /// Two packets of two steps change places.
    Trade,
    /// The first step of a run moves to its end, or the last to its start.
    Shift,
    Reverse,
    /// Two packets change places at every step of a run. A limit on switches bars most others.
    Relabel,
}

/// Each is drawn as often as it stands here. The first two are the ones that change least.
const KINDS: [Kind; 8] = [
    Kind::Replace,
    Kind::Replace,
    Kind::Trade,
    Kind::Trade,
    Kind::Trade,
    Kind::Shift,
    Kind::Reverse,
    Kind::Relabel,
];
/// How long a run may be, each as likely. Short ones succeed more often, and are cheaper to judge.
const REACHES: [usize; 4] = [2, 3, 6, usize::MAX];

pub(super) fn draw_run(horizon: usize, random: &mut Random) -> Run {
    let reach = REACHES.at(random.below(REACHES.len())).min(horizon);
    Run { first: random.below(horizon), length: (2 + random.below(reach - 1)).min(horizon) }
}

/// Changes `periodic`, which is `before` on entry. Returns the steps that may differ.
pub(super) fn change(periodic: &mut PeriodicSchedule, before: &[u8], random: &mut Random) -> Run {
    let (horizon, mut run) = (periodic.horizon(), draw_run(periodic.horizon(), random));
    let (first, last) = (run.first, run.step(run.length - 1, horizon));
    match KINDS.at(random.below(KINDS.len())) {
        Kind::Replace => {
            run.length = 1;
            let (leaving, entering) =
                (draw_on(periodic, first, random), draw_any(periodic, random));
            leaving.inspect(|&leaving| exchange(periodic, first, leaving, entering));
        }
        Kind::Trade => {
            let (ours, theirs) =
                (draw_on(periodic, first, random), draw_on(periodic, last, random));
            for (packet, from, to) in [(ours, first, last), (theirs, last, first)] {
                if let Some(packet) =
                    packet.filter(|&packet| before.at(to * periodic.inputs() + packet) == 0)
                {
                    periodic.set(from, packet, false);
                    periodic.set(to, packet, true);
                }
            }
        }
        Kind::Shift => {
            let turn = if random.below(2) == 0 { 1 } else { run.length - 1 };
            rearrange(periodic, before, run, &|place| divide(place + turn, run.length).1);
        }
        Kind::Reverse => rearrange(periodic, before, run, &|place| run.length - 1 - place),
        Kind::Relabel => {
            if random.below(2) == 0 && periodic.is_coupled() {
                run.length = horizon;
            }
            let (one, other) = (draw_on(periodic, first, random), draw_any(periodic, random));
            let one = one.unwrap_or_else(|| draw_any(periodic, random));
            (0..run.length)
                .for_each(|place| exchange(periodic, run.step(place, horizon), one, other));
        }
    }
    let favoured = random.below(periodic.inputs());
    (0..run.length).for_each(|place| fill(periodic, run.step(place, horizon), favoured));
    run
}

fn draw_any(periodic: &PeriodicSchedule, random: &mut Random) -> usize {
    periodic.packet_of(random.below(periodic.inputs()))
}

/// The packet in a random slot of `step`; `None` if that slot is empty.
fn draw_on(periodic: &PeriodicSchedule, step: usize, random: &mut Random) -> Option<usize> {
    let slot = random.below(periodic.budget(step));
    periodic.choices(step).filter(|&packet| periodic.is_on(step, packet)).nth(slot)
}

/// Gives each of two packets the other's state at one step.
fn exchange(periodic: &mut PeriodicSchedule, step: usize, one: usize, other: usize) {
    let (one_was_on, other_was_on) = (periodic.is_on(step, one), periodic.is_on(step, other));
    periodic.set(step, one, other_was_on);
    periodic.set(step, other, one_was_on);
}

/// Gives each step of a run what `before` has at the place that `source` names.
fn rearrange(
    periodic: &mut PeriodicSchedule,
    before: &[u8],
    run: Run,
    source: &dyn Fn(usize) -> usize,
) {
    let (horizon, inputs) = (periodic.horizon(), periodic.inputs());
    for place in 0..run.length {
        let from = run.step(source(place), horizon);
        periodic.set_step(run.step(place, horizon), before.part(from * inputs, inputs));
    }
}
