//! The moves of descent and annealing, made one step at a time so that its pairs stay fresh.
//!
//! Each choice is a heat bath: among staying and all its alternatives, one is drawn with
//! probability `exp(-change / temperature)`. At temperature zero that is steepest descent.

use super::Search;
use super::fill::negligible;
use crate::cost::Cost;
use crate::linalg::{Lookup, Random, Real};

/// The columns to turn on, then as many to turn off.
type Move = heapless::Vec<usize, 4>;

pub(super) struct Mover<T> {
    pub random: Random,
    pub temperature: T,
    /// The sum of the falls in level that moves have made.
    pub gained: T,
}

/// The running draw among alternatives, by the Gumbel trick.
struct Draw<T> {
    choice: Move,
    change: T,
    mark: T,
}

/// Whether no column of `step` is large enough to matter.
pub(super) fn is_faint<T: Real>(search: &Search<T>, step: usize) -> bool {
    let gramian = &search.gramian;
    let floor = gramian.gain_unit() * negligible::<T>();
    gramian.schedule.at_step(step).all(|candidate| gramian.gain_ceiling(candidate) <= floor)
}

impl<T: Real> Mover<T> {
    fn gumbel(&mut self) -> T {
        if self.temperature > T::ZERO {
            self.temperature * (-self.random.uniform::<T>().ln()).ln()
        } else {
            T::ZERO
        }
    }

    fn begin_draw(&mut self) -> Draw<T> {
        Draw { choice: Move::new(), change: T::ZERO, mark: self.gumbel() - negligible::<T>() }
    }

    #[inline]
    fn consider(&mut self, draw: &mut Draw<T>, candidates: &[usize], change: T) {
        // Beyond seven temperatures the chance is below one in a thousand.
        if change < draw.mark + self.temperature * T::of(7.0) {
            let mark = change + self.gumbel();
            if mark < draw.mark {
                *draw =
                    Draw { choice: Move::from_slice(candidates).unwrap_or_default(), change, mark };
            }
        }
    }

    fn end_draw(&mut self, search: &mut Search<T>, draw: &Draw<T>) {
        if !draw.choice.is_empty() && search.gramian.commit(&draw.choice, draw.change) {
            self.gained -= draw.change.at_most(T::ZERO);
        }
    }

    /// Fills `step` if it has room, and reconsiders each of its channels.
    pub fn replace(&mut self, search: &mut Search<T>, step: usize) {
        let candidates = search.gramian.schedule.at_step(step);
        search.gramian.work += 40 * candidates.len() as u64 + 200;
        search.influence.put(step, T::ZERO);
        if search.gramian.schedule.budget(step) == 0
            || is_faint(search, step)
            || !candidates.clone().any(|v| search.gramian.schedule.is_free(v) && search.admits(v))
        {
            return;
        }
        search.gramian.refresh_range(candidates.clone());
        while self.add_best(search, step) {}
        let mut influence = T::ZERO;
        for u in candidates.clone() {
            if !is_movable(search, u) {
                continue;
            }
            let mut draw = self.begin_draw();
            for v in candidates.clone() {
                if search.gramian.schedule.is_free(v)
                    && search.admits(v)
                    && search.gramian.schedule.may_toggle(&[v, u])
                {
                    let change = search.gramian.swap_change(v, u);
                    influence = influence.at_least(change.abs());
                    self.consider(&mut draw, &[v, u], change);
                }
            }
            self.end_draw(search, &draw);
        }
        search.influence.put(step, influence);
    }

    fn add_best(&mut self, search: &mut Search<T>, step: usize) -> bool {
        if !search.gramian.schedule.has_room(step) {
            return false;
        }
        let unit = search.gramian.gain_unit();
        let (mut best, mut best_gain) = (None, unit * negligible::<T>());
        for v in search.gramian.schedule.at_step(step) {
            if search.admits(v) && search.gramian.schedule.may_add(v) {
                let gain = search.gramian.gain(v);
                if gain > best_gain {
                    (best, best_gain) = (Some(v), gain);
                }
            }
        }
        let added = best.is_some_and(|v| search.gramian.commit(&[v], T::ZERO));
        if added {
            self.gained += (best_gain / unit).at_most(T::ONE);
        }
        added
    }

    /// Reconsiders each channel of `step` against a trade with one of `other`'s.
    pub fn trade(&mut self, search: &mut Search<T>, step: usize, other: usize) {
        let inputs = search.gramian.schedule.inputs;
        search.gramian.work += 10 * inputs as u64 + 100;
        let is_tradable = |search: &Search<T>, from: usize, to: usize| {
            is_movable(search, from) && search.gramian.schedule.is_free(to) && search.admits(to)
        };
        for ours in 0..inputs {
            let (give, give_to) = (step * inputs + ours, other * inputs + ours);
            if !is_tradable(search, give, give_to) {
                continue;
            }
            let mut draw = self.begin_draw();
            for theirs in 0..inputs {
                let (take, take_to) = (other * inputs + theirs, step * inputs + theirs);
                let trade = [give_to, take_to, give, take];
                if is_tradable(search, take, take_to) && search.gramian.schedule.may_toggle(&trade)
                {
                    let change = search.gramian.trade_change(trade);
                    self.consider(&mut draw, &trade, change);
                }
            }
            search.gramian.work += 6 * inputs as u64;
            self.end_draw(search, &draw);
        }
    }

    /// A step to trade with: mostly a near one.
    pub fn partner(&mut self, step: usize, horizon: usize) -> Option<usize> {
        let reach = [1, 2, 6, horizon].at(self.random.below(4)).min(horizon);
        let distance = 1 + self.random.below(reach);
        let (before, after) =
            (step.checked_sub(distance), Some(step + distance).filter(|&k| k < horizon));
        if self.random.below(2) == 0 { before.or(after) } else { after.or(before) }
    }

    /// Under a limit on switches single replacements are often barred, so this move puts one
    /// channel in another's place over a run of steps around `step`.
    pub fn replace_run(&mut self, search: &mut Search<T>, step: usize) {
        let (inputs, horizon) = (search.gramian.schedule.inputs, search.gramian.schedule.horizon);
        let (old, new) = (self.random.below(inputs), self.random.below(inputs));
        let first = [0, step, self.random.below(step + 1)].at(self.random.below(3));
        let end = [horizon, step + 1 + self.random.below(horizon - step)].at(self.random.below(2));
        let is_exchange = self.random.below(2) == 0;
        let gramian = &mut search.gramian;
        gramian.work += 20 * (inputs * horizon) as u64;
        // The relaxation's flags are idle during a chain.
        let before = &mut *search.weights.decisions;
        before.assign(gramian.schedule.on);
        for k in first..end {
            let (u, v) = (k * inputs + old, k * inputs + new);
            let (u, v) = if is_exchange && gramian.schedule.is_on(v) { (v, u) } else { (u, v) };
            let is_usable =
                gramian.schedule.is_free(v) && gramian.candidates.noise.at(v) <= search.noise_cap;
            if is_usable && gramian.schedule.is_on(u) {
                gramian.schedule.toggle(&[u, v]);
            } else if is_usable && gramian.schedule.has_room(k) {
                gramian.schedule.set(v, true);
            }
        }
        let is_changed = before.iter().zip(gramian.schedule.on.iter()).any(|(old, new)| old != new);
        let is_tried = is_changed && gramian.schedule.switches_are_legal(first..end + 1);
        if is_tried {
            let (level, trace) = (gramian.level(), gramian.trace);
            let allowed =
                level - self.temperature * self.random.uniform::<T>().ln() + negligible::<T>();
            // `Tr` alone would not notice a loss of rank.
            let growth = if gramian.cost == Cost::Tr { T::of(1e3) } else { T::INFINITY };
            if gramian.refactor() && gramian.level() <= allowed && gramian.trace < trace * growth {
                self.gained += (level - gramian.level()).at_least(T::ZERO);
                return;
            }
        }
        gramian.schedule.load(before);
        if is_tried {
            gramian.refactor();
        }
    }
}

/// Whether `candidate` is on and its scores mean something.
#[inline]
fn is_movable<T: Real>(search: &Search<T>, candidate: usize) -> bool {
    search.gramian.schedule.is_on(candidate)
        && search.gramian.blur(candidate) < Search::<T>::blur_limit()
}
