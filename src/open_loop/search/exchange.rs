//! The moves of the greedy, of descent and of annealing, made one step at a time so that its pairs
//! stay fresh.

use super::draw::{Draw, HeatBath};
use crate::linalg::{Lookup, Random, Real};
use crate::model::tolerances::NEGLIGIBLE;
use crate::open_loop::gramian::{Commit, Gramian, price};

/// However seldom trades succeed, they keep this share of the work, to notice when that changes.
const LEAST_TRADING: f64 = 0.1;
/// How far a trade's partner may lie, each as likely: near steps have the most alike columns.
const REACHES: [usize; 4] = [1, 2, 6, usize::MAX];
/// Work is tallied in lots of 1024, to fit 32 bits.
const TALLY_SHIFT: u32 = 10;

pub(super) struct Mover<T> {
    pub bath: HeatBath<T>,
    /// The sum of the falls in level that moves have made.
    pub gained: T,
    /// What replacements and trades have cost and done.
    replacing: Tally,
    trading: Tally,
}

#[derive(Default)]
struct Tally {
    lots: u32,
    moves: u32,
}

impl Tally {
    fn add(&mut self, work: u64, moves: u32) {
        self.lots = self.lots.saturating_add((work >> TALLY_SHIFT) as u32 + 1);
        self.moves = self.moves.saturating_add(moves);
    }

    fn rate<T: Real>(&self) -> T {
        (T::count(self.moves as usize) + T::ONE) / (T::count(self.lots as usize) + T::ONE)
    }
}

/// Whether anything can be gained at `step`. If so, its pairs are brought up to date.
fn open<T: Real>(gramian: &mut Gramian<T>, step: usize) -> bool {
    let candidates = gramian.schedule().at_step(step);
    gramian.spend(price::opening(candidates.len()));
    let floor = gramian.gain_unit() * T::pick(NEGLIGIBLE);
    let is_worthwhile = gramian.schedule().budget(step) > 0
        && !candidates.clone().all(|v| gramian.gain_ceiling(v) <= floor)
        && candidates.clone().any(|v| may_enter(gramian, v));
    if is_worthwhile {
        gramian.refresh_range(candidates);
    }
    is_worthwhile
}

#[inline]
fn may_enter<T: Real>(gramian: &Gramian<T>, candidate: usize) -> bool {
    gramian.schedule().is_free(candidate) && gramian.admits(candidate)
}

/// The channel of `step` that gains most, if it gains more than `floor`, with that gain.
fn best_addition<T: Real>(gramian: &mut Gramian<T>, step: usize, floor: T) -> Option<(usize, T)> {
    let (mut best, mut best_gain) = (None, floor);
    for v in gramian.schedule().at_step(step) {
        if gramian.admits(v) && gramian.schedule_mut().may_add(v) {
            let gain = gramian.gain(v);
            if gain > best_gain {
                best = Some(v);
                best_gain = gain;
            }
        }
    }
    best.map(|v| (v, best_gain))
}

impl<T: Real> Mover<T> {
    pub fn new(random: Random) -> Self {
        let (replacing, trading) = Default::default();
        Self {
            bath: HeatBath { random, temperature: T::ZERO },
            gained: T::ZERO,
            replacing,
            trading,
        }
    }

    /// Trades are vital on some plants and useless on others, so their share of the work
    /// follows how often they succeed.
    pub fn is_trade_due(&self) -> bool {
        let success = self.trading.rate::<T>() / self.replacing.rate::<T>();
        let share = (success * T::TWO).at_least(T::of(LEAST_TRADING)).at_most(T::ONE);
        T::count(self.trading.lots as usize) <= T::count(self.replacing.lots as usize) * share
    }

    /// Returns the number of moves made.
    fn end_draw(&mut self, gramian: &mut Gramian<T>, draw: &Draw<T>) -> u32 {
        if draw.choice.is_empty() || gramian.commit(&draw.choice, draw.change) == Commit::Undone {
            return 0;
        }
        self.gained -= draw.change.at_most(T::ZERO);
        1
    }

    /// The greedy: turns on the most useful channel of `step` until none is worth having.
    pub fn fill(&mut self, gramian: &mut Gramian<T>, step: usize) {
        // Under a limit on switches, even a useless channel may prepare the next step.
        let takes_any = gramian.schedule().limits_switches();
        gramian.clear_noise(step);
        if gramian.schedule().has_room(step) && (open(gramian, step) || takes_any) {
            self.add_greedily(gramian, step, takes_any);
        }
    }

    fn add_greedily(&mut self, gramian: &mut Gramian<T>, step: usize, takes_any: bool) {
        while gramian.schedule().has_room(step) {
            let unit = gramian.gain_unit();
            let floor = if takes_any { -T::ONE } else { unit * T::pick(NEGLIGIBLE) };
            let Some((v, gain)) = best_addition(gramian, step, floor) else { return };
            if gramian.commit(&[v], T::ZERO) == Commit::Undone {
                return;
            }
            self.gained += (gain / unit).at_most(T::ONE);
        }
    }

    /// Fills `step` if it has room, and reconsiders each of its channels. Returns the step's
    /// influence: the most that a replacement would change the level.
    pub fn replace(&mut self, gramian: &mut Gramian<T>, step: usize) -> T {
        let candidates = gramian.schedule().at_step(step);
        let (began, mut moves, mut influence) = (gramian.work(), 0, T::ZERO);
        if !open(gramian, step) {
            return influence;
        }
        self.add_greedily(gramian, step, false);
        for u in candidates.clone() {
            if !gramian.is_movable(u) {
                continue;
            }
            let mut draw = self.bath.begin_draw();
            for v in candidates.clone() {
                if may_enter(gramian, v) && gramian.schedule_mut().may_toggle(&[v, u]) {
                    let change = gramian.swap_change(v, u, self.bath.hopeless());
                    influence = influence.at_least(change.abs());
                    self.bath.consider(&mut draw, &[v, u], change);
                }
            }
            moves += self.end_draw(gramian, &draw);
        }
        self.replacing.add(gramian.work() - began, moves);
        influence
    }

    /// Reconsiders each channel of `step` against a trade with one of `other`'s.
    pub fn trade(&mut self, gramian: &mut Gramian<T>, step: usize, other: usize) {
        let (ours, theirs) = (gramian.schedule().at_step(step), gramian.schedule().at_step(other));
        let (began, mut moves) = (gramian.work(), 0);
        gramian.spend(price::offering_trades(ours.len()));
        let may_move =
            |gramian: &Gramian<T>, from, to| gramian.is_movable(from) && may_enter(gramian, to);
        for (give, give_to) in ours.clone().zip(theirs.clone()) {
            if !may_move(gramian, give, give_to) {
                continue;
            }
            let mut draw = self.bath.begin_draw();
            for (take, take_to) in theirs.clone().zip(ours.clone()) {
                let trade = [give_to, take_to, give, take];
                if may_move(gramian, take, take_to) && gramian.schedule_mut().may_toggle(&trade) {
                    let change = gramian.trade_change(trade, self.bath.hopeless());
                    self.bath.consider(&mut draw, &trade, change);
                }
            }
            gramian.spend(price::matching_trades(ours.len()));
            moves += self.end_draw(gramian, &draw);
        }
        self.trading.add(gramian.work() - began, moves);
    }

    /// A step to trade with: mostly a near one.
    pub fn partner(&mut self, step: usize, horizon: usize) -> Option<usize> {
        let random = &mut self.bath.random;
        let reach = REACHES.at(random.below(REACHES.len())).min(horizon);
        let distance = 1 + random.below(reach);
        let before = step.checked_sub(distance);
        let after = Some(step + distance).filter(|&k| k < horizon);
        if random.below(2) == 0 { before.or(after) } else { after.or(before) }
    }
}
