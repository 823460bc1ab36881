//! The moves of the greedy, of descent and of annealing, made one step at a time so that its pairs
//! stay fresh.
//!
//! Each choice is a heat bath: among staying and all its alternatives, one is drawn with a
//! chance near `exp(-change / temperature)`. At temperature zero that is steepest descent.

use super::Search;
use crate::linalg::{Lookup, Random, Real};
use crate::model::Cost;

/// The columns to turn on, then as many to turn off.
type Move = heapless::Vec<usize, 4>;

pub(super) struct Mover<T> {
    pub random: Random,
    pub temperature: T,
    /// The sum of the falls in level that moves have made.
    pub gained: T,
    /// What replacements and trades have cost and done.
    replacing: Tally,
    trading: Tally,
}

#[derive(Default)]
struct Tally {
    /// In thousands of multiply-adds.
    work: u32,
    moves: u32,
}

impl Tally {
    fn add(&mut self, work: u64, moves: u32) {
        self.work = self.work.saturating_add((work >> 10) as u32 + 1);
        self.moves = self.moves.saturating_add(moves);
    }

    fn rate<T: Real>(&self) -> T {
        (T::count(self.moves as usize) + T::ONE) / (T::count(self.work as usize) + T::ONE)
    }
}

/// The running draw: the alternative with the least change, after each has had its luck.
struct Draw<T> {
    choice: Move,
    change: T,
    mark: T,
}

/// A change of level below this is not worth a channel or a move.
pub(super) fn negligible<T: Real>() -> T {
    T::by_precision(1e-5, 1e-10)
}

/// Whether no column of `step` is large enough to matter.
fn is_faint<T: Real>(search: &Search<T>, step: usize) -> bool {
    let gramian = &search.gramian;
    let floor = gramian.gain_unit() * negligible::<T>();
    gramian.schedule.at_step(step).all(|candidate| gramian.gain_ceiling(candidate) <= floor)
}

impl<T: Real> Mover<T> {
    pub fn new(random: Random) -> Self {
        let (replacing, trading) = Default::default();
        Self { random, temperature: T::ZERO, gained: T::ZERO, replacing, trading }
    }

    /// Trades are vital on some plants and useless on others, so their share of the work
    /// follows how often they succeed.
    pub fn is_trade_due(&self) -> bool {
        let share = (self.trading.rate::<T>() / self.replacing.rate::<T>() * T::of(2.0))
            .at_least(T::of(0.1))
            .at_most(T::ONE);
        T::count(self.trading.work as usize) <= T::count(self.replacing.work as usize) * share
    }

    #[inline]
    fn luck(&mut self) -> T {
        -self.temperature * self.random.exponential::<T>()
    }

    /// A change that has no chance in a draw: beyond seven temperatures it is below one in a thousand.
    fn hopeless(&self) -> T {
        self.temperature * T::of(7.0)
    }

    fn begin_draw(&mut self) -> Draw<T> {
        Draw { choice: Move::new(), change: T::ZERO, mark: self.luck() - negligible::<T>() }
    }

    #[inline]
    fn consider(&mut self, draw: &mut Draw<T>, candidates: &[usize], change: T) {
        if change < draw.mark + self.hopeless() {
            let mark = change + self.luck();
            if mark < draw.mark {
                *draw =
                    Draw { choice: Move::from_slice(candidates).unwrap_or_default(), change, mark };
            }
        }
    }

    /// Returns the number of moves made.
    fn end_draw(&mut self, search: &mut Search<T>, draw: &Draw<T>) -> u32 {
        let has_moved = !draw.choice.is_empty()
            && search.gramian.commit(&draw.choice, draw.change) == crate::gramian::Commit::Kept;
        if has_moved {
            self.gained -= draw.change.at_most(T::ZERO);
        }
        has_moved.into()
    }

    /// Brings the pairs of `step` up to date, unless nothing can be gained there.
    fn open(search: &mut Search<T>, step: usize) -> bool {
        let candidates = search.gramian.schedule.at_step(step);
        search.gramian.work += 40 * candidates.len() as u64 + 200;
        let is_worthwhile = search.gramian.schedule.budget(step) > 0
            && !is_faint(search, step)
            && candidates.clone().any(|v| search.gramian.schedule.is_free(v) && search.admits(v));
        if is_worthwhile {
            search.gramian.refresh_range(candidates);
        }
        is_worthwhile
    }

    /// The greedy: turns on the most useful channel of `step` until none is worth having.
    pub fn fill(&mut self, search: &mut Search<T>, step: usize) {
        // Under a limit on switches, even a useless channel may prepare the next step.
        let takes_any = search.gramian.schedule.limits_switches();
        if search.gramian.schedule.has_room(step) && (Self::open(search, step) || takes_any) {
            while self.add_best(search, step, takes_any) {}
        }
    }

    /// Fills `step` if it has room, and reconsiders each of its channels.
    pub fn replace(&mut self, search: &mut Search<T>, step: usize) {
        let candidates = search.gramian.schedule.at_step(step);
        let (began, mut moves) = (search.gramian.work, 0);
        search.influence.put(step, T::ZERO);
        if !Self::open(search, step) {
            return;
        }
        while self.add_best(search, step, false) {}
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
                    let change = search.gramian.swap_change(v, u, self.hopeless());
                    influence = influence.at_least(change.abs());
                    self.consider(&mut draw, &[v, u], change);
                }
            }
            moves += self.end_draw(search, &draw);
        }
        search.influence.put(step, influence);
        self.replacing.add(search.gramian.work - began, moves);
    }

    fn add_best(&mut self, search: &mut Search<T>, step: usize, takes_any: bool) -> bool {
        if !search.gramian.schedule.has_room(step) {
            return false;
        }
        let unit = search.gramian.gain_unit();
        let (mut best, mut best_gain) =
            (None, if takes_any { -T::ONE } else { unit * negligible::<T>() });
        for v in search.gramian.schedule.at_step(step) {
            if search.admits(v) && search.gramian.schedule.may_add(v) {
                let gain = search.gramian.gain(v);
                if gain > best_gain {
                    (best, best_gain) = (Some(v), gain);
                }
            }
        }
        let added = best
            .is_some_and(|v| search.gramian.commit(&[v], T::ZERO) == crate::gramian::Commit::Kept);
        if added {
            self.gained += (best_gain / unit).at_most(T::ONE);
        }
        added
    }

    /// Reconsiders each channel of `step` against a trade with one of `other`'s.
    pub fn trade(&mut self, search: &mut Search<T>, step: usize, other: usize) {
        let inputs = search.gramian.schedule.inputs();
        let (began, mut moves) = (search.gramian.work, 0);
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
                    let change = search.gramian.trade_change(trade, self.hopeless());
                    self.consider(&mut draw, &trade, change);
                }
            }
            search.gramian.work += 6 * inputs as u64;
            moves += self.end_draw(search, &draw);
        }
        self.trading.add(search.gramian.work - began, moves);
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
        let (inputs, horizon) =
            (search.gramian.schedule.inputs(), search.gramian.schedule.horizon());
        let (old, new) = (self.random.below(inputs), self.random.below(inputs));
        let first = [0, step, self.random.below(step + 1)].at(self.random.below(3));
        let end = [horizon, step + 1 + self.random.below(horizon - step)].at(self.random.below(2));
        let is_exchange = self.random.below(2) == 0;
        let gramian = &mut search.gramian;
        gramian.work += 20 * (inputs * horizon) as u64;
        let before = &mut *search.before_move;
        before.assign(gramian.schedule.flags());
        for k in first..end {
            let (u, v) = (k * inputs + old, k * inputs + new);
            let (u, v) = if is_exchange && gramian.schedule.is_on(v) { (v, u) } else { (u, v) };
            let is_usable =
                gramian.schedule.is_free(v) && gramian.candidates.noise(v) <= search.noise_cap;
            if is_usable && gramian.schedule.is_on(u) {
                gramian.schedule.toggle(&[u, v]);
            } else if is_usable && gramian.schedule.has_room(k) {
                gramian.schedule.set(v, true);
            }
        }
        let is_changed =
            before.iter().zip(gramian.schedule.flags().iter()).any(|(old, new)| old != new);
        let is_tried = is_changed && gramian.schedule.switches_are_legal(first..end + 1);
        if is_tried {
            let (level, trace) = (gramian.level(), gramian.trace);
            let allowed =
                level - self.temperature * self.random.uniform::<T>().ln() + negligible::<T>();
            // `Tr` alone would not notice a loss of rank.
            let growth = if gramian.cost == Cost::Tr { T::of(1e3) } else { T::INFINITY };
            if gramian.refactor().is_ok()
                && gramian.level() <= allowed
                && gramian.trace < trace * growth
            {
                self.gained += (level - gramian.level()).at_least(T::ZERO);
                return;
            }
        }
        gramian.schedule.load(before);
        if is_tried {
            _ = gramian.refactor();
        }
    }
}

/// Whether `candidate` is on and its scores mean something.
#[inline]
fn is_movable<T: Real>(search: &Search<T>, candidate: usize) -> bool {
    search.gramian.schedule.is_on(candidate)
        && search.gramian.blur(candidate) < Search::<T>::blur_limit()
}
