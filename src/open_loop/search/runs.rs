//! Under a limit on switches single replacements are often barred, so this move puts one channel
//! in another's place over a run of steps.

use super::draw::HeatBath;
use crate::linalg::{Lookup, Random, Real};
use crate::model::Cost;
use crate::open_loop::gramian::{Gramian, price};
use core::ops::Range;

/// `Tr` alone would not notice a loss of rank, so `Tr(W^-1)` may grow by at most this factor.
const MOST_GROWTH: f64 = 1e3;

struct Run {
    old: usize,
    new: usize,
    steps: Range<usize>,
    /// Whether `old` also takes the place of `new`.
    is_exchange: bool,
}

impl Run {
    fn around(step: usize, inputs: usize, horizon: usize, random: &mut Random) -> Self {
        let (old, new) = (random.below(inputs), random.below(inputs));
        let first = [0, step, random.below(step + 1)].at(random.below(3));
        let end = [horizon, step + 1 + random.below(horizon - step)].at(random.below(2));
        Self { old, new, steps: first..end, is_exchange: random.below(2) == 0 }
    }

    fn apply<T: Real>(&self, gramian: &mut Gramian<T>) {
        let inputs = gramian.schedule().inputs();
        for step in self.steps.clone() {
            let (u, v) = (step * inputs + self.old, step * inputs + self.new);
            let is_reversed = self.is_exchange && gramian.schedule().is_on(v);
            let (u, v) = if is_reversed { (v, u) } else { (u, v) };
            let is_usable = gramian.schedule().is_free(v) && gramian.is_within_cap(v);
            let schedule = gramian.schedule_mut();
            if is_usable && schedule.is_on(u) {
                schedule.toggle(&[u, v]);
            } else if is_usable && schedule.has_room(step) {
                schedule.set(v, true);
            }
        }
    }
}

/// Tries a random run around `step`, and returns the fall in level. `before` is to hold the
/// schedule meanwhile.
pub(super) fn replace_run<T: Real>(
    gramian: &mut Gramian<T>,
    bath: &mut HeatBath<T>,
    before: &mut [u8],
    step: usize,
) -> T {
    let schedule = gramian.schedule();
    let run = Run::around(step, schedule.inputs(), schedule.horizon(), &mut bath.random);
    before.assign(schedule.flags());
    gramian.spend(price::editing(before.len()));
    run.apply(gramian);
    let schedule = gramian.schedule_mut();
    if schedule.equals(before) || !schedule.switches_are_legal(run.steps.start..run.steps.end + 1) {
        schedule.load(before);
        return T::ZERO;
    }
    let (level, trace) = (gramian.level(), gramian.trace());
    let allowed = bath.allowance(level);
    let growth = if gramian.cost() == Cost::Tr { T::of(MOST_GROWTH) } else { T::INFINITY };
    if gramian.refactor().is_ok() && gramian.level() <= allowed && gramian.trace() < trace * growth
    {
        return (level - gramian.level()).at_least(T::ZERO);
    }
    gramian.schedule_mut().load(before);
    // The engine held this schedule a moment ago.
    _ = gramian.refactor();
    T::ZERO
}
