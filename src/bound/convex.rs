//! The convex relaxation: weights in `[0, 1]` in place of on and off, within each step's budget.
//!
//! Any positive definite `M` gives a bound. With `z = M^(-1/2) phi`, `y = M^-1 phi`, and each sum
//! taken over the schedule that makes it largest:
//!
//! - `Tr(W^-1) >= Tr(M^-1)^2 / sum |y|^2`
//! - `-ln det W >= -ln det M - n ln(sum |z|^2 / n)`
//! - `1 / lambda_min(W) >= Tr(M^-1) / sum |z|^2`
//!
//! So rounding in `M` cannot spoil it, and each score need only be raised by its column's noise.
//! `M` is the Gramian of the current weights, which multiplicative updates move to the optimum.

use crate::gramian::Gramian;
use crate::linalg::{Arena, Lookup, Real};
use crate::model::{Cost, Schedule};

pub(crate) const FREE: u8 = 0;
pub(crate) const ON: u8 = 1;
pub(crate) const OFF: u8 = 2;

/// The memory of the bounds.
pub(crate) struct Weights<'a, T> {
    /// `FREE`, `ON` or `OFF` for each candidate.
    pub decisions: &'a mut [u8],
    weights: &'a mut [T],
    scores: &'a mut [T],
    /// An upper bound on each eigenvalue.
    pub(super) ceilings: &'a mut [T],
}

impl<'a, T: Real> Weights<'a, T> {
    pub fn new(count: usize, dimension: usize, arena: &mut Arena<'a>) -> Self {
        let (weights, scores) = (arena.take(count), arena.take(count));
        Self { decisions: arena.take(count), weights, scores, ceilings: arena.take(dimension) }
    }

    /// The room left at a step, and the number of its undecided candidates.
    pub fn openings(&self, schedule: &Schedule, step: usize) -> (usize, usize) {
        let decisions = self.decisions.part(step * schedule.inputs(), schedule.inputs());
        let count = |wanted| decisions.iter().filter(|&&decision| decision == wanted).count();
        (schedule.budget(step) - count(ON), count(FREE))
    }

    /// How much of the latest iterate rests on a candidate.
    pub fn lean(&self, candidate: usize) -> T {
        self.weights.at(candidate) * self.scores.at(candidate)
    }

    /// Scales a step's free weights to fill its room, none above 1 and none near 0.
    fn normalise(&mut self, schedule: &Schedule, step: usize, floor: T) {
        let (room, free) = self.openings(schedule, step);
        let decisions = self.decisions.part(step * schedule.inputs(), schedule.inputs());
        let weights = self.weights.part_mut(step * schedule.inputs(), schedule.inputs());
        let mut gain = if free <= room { T::INFINITY } else { T::ZERO };
        for _ in 0..if free <= room { 0 } else { room } {
            let (mut capped, mut rest) = (0, T::ZERO);
            for (&weight, _) in weights.iter().zip(decisions).filter(|&(_, &d)| d == FREE) {
                let weight = weight.at_least(floor);
                if weight * gain >= T::ONE { capped += 1 } else { rest += weight }
            }
            let next = T::count(room.saturating_sub(capped)) / rest;
            if !(next > gain && next.is_finite()) {
                break;
            }
            gain = next;
        }
        for (weight, &decision) in weights.iter_mut().zip(decisions) {
            *weight = match decision {
                FREE => (weight.at_least(floor) * gain).at_most(T::ONE),
                ON => T::ONE,
                _ => T::ZERO,
            };
        }
    }

    /// The largest sum of scores that a step can have.
    fn best_sum(&self, schedule: &Schedule, step: usize) -> T {
        let (mut room, _) = self.openings(schedule, step);
        let with = |wanted| {
            schedule
                .at_step(step)
                .filter(move |&c| self.decisions.at(c) == wanted)
                .map(|c| self.scores.at(c))
        };
        let (mut sum, mut below) = (with(ON).fold(T::ZERO, |sum, score| sum + score), None);
        while room > 0 {
            let remaining = with(FREE).filter(|&score| below.is_none_or(|below| score < below));
            let highest = remaining.fold(T::ZERO, |highest, score| highest.at_least(score));
            let taken = with(FREE).filter(|&score| score == highest).count().max(1).min(room);
            sum += highest * T::count(taken);
            (room, below) = (room - taken, Some(highest));
        }
        sum
    }
}

/// One iteration's result, as levels of the scaled Gramian.
pub(crate) struct Iterate<T> {
    pub bound: T,
    /// The cost of the weights.
    pub level: T,
    /// Whether the candidates that are left fall short of full rank, to within their noise.
    pub is_singular: bool,
}

pub(crate) struct Relaxation<T> {
    /// False if a column overflowed, so that nothing can be said of all schedules.
    pub is_valid: bool,
    pub iterations: u32,
    /// Counts the steps twice: into the factor, then for scoring.
    cursor: usize,
    /// Weighted noise while factorising, then the sum of scores.
    sum: T,
    exponent: T,
    level: T,
    is_singular: bool,
}

/// A computed level, lowered by what rounding in sums and logarithms can have added.
pub(super) fn rounded_down<T: Real>(level: T, terms: usize) -> T {
    level - T::EPSILON * (T::count(terms + 32) + level.abs() * T::of(4.0))
}

impl<T: Real> Relaxation<T> {
    pub fn new(gramian: &mut Gramian<T>, weights: &mut Weights<T>, cost: Cost) -> Self {
        gramian.cost = cost;
        weights.weights.fill(T::ONE);
        let (schedule, mut is_valid) = (&gramian.schedule, true);
        for (candidate, decision) in weights.decisions.iter_mut().enumerate() {
            let is_open = schedule.is_available(candidate)
                && schedule.budget(schedule.step_of(candidate)) > 0;
            *decision = if is_open { FREE } else { OFF };
            is_valid &= !is_open || gramian.candidates.noise(candidate).is_finite();
        }
        let (exponent, level) = (T::ONE, T::INFINITY);
        Self {
            is_valid,
            iterations: 0,
            cursor: 0,
            sum: T::ZERO,
            exponent,
            level,
            is_singular: false,
        }
    }

    /// Begins again after the decisions have changed, from the weights as they are.
    pub fn restart(&mut self) {
        (self.iterations, self.exponent, self.level) = (0, T::ONE, T::INFINITY);
    }

    /// Takes one step into the factor, or scores one. Gives each iteration's result.
    pub fn advance(
        &mut self,
        gramian: &mut Gramian<T>,
        weights: &mut Weights<T>,
    ) -> Option<Iterate<T>> {
        let (cursor, horizon) = (self.cursor, gramian.schedule.horizon());
        self.cursor += 1;
        gramian.work += 150 * gramian.schedule.inputs() as u64;
        if cursor < horizon {
            self.absorb(gramian, weights, cursor);
            return None;
        }
        let has_factor = cursor > horizon || self.factorise(gramian);
        if has_factor {
            self.score(gramian, weights, cursor - horizon);
            if self.cursor < 2 * horizon {
                return None;
            }
        }
        let reference = match gramian.cost {
            Cost::LambdaMin => gramian.trace.ln(),
            Cost::Tr => T::ZERO,
            _ => self.level,
        };
        let bound = rounded_down(
            reference - self.sum.ln(),
            gramian.dimension + horizon + gramian.schedule.inputs(),
        );
        (self.cursor, self.iterations) = (0, self.iterations + 1);
        let bound = if has_factor && bound.is_finite() { bound } else { -T::INFINITY };
        Some(Iterate { bound, level: self.level, is_singular: self.is_singular })
    }

    fn absorb(&mut self, gramian: &mut Gramian<T>, weights: &mut Weights<T>, step: usize) {
        if step == 0 {
            gramian.factor.clear();
            self.sum = T::ZERO;
        }
        // After a change of decisions, weights that had withered may be needed again.
        let floor = if self.iterations == 0 { T::of(0.05) } else { T::of(1e-7) };
        weights.normalise(&gramian.schedule, step, floor);
        for candidate in gramian.schedule.at_step(step) {
            let weight = weights.weights.at(candidate);
            let is_faint = self.iterations > 0
                && gramian.candidates.size(candidate) * weight * gramian.spread < T::of(1e-6);
            if weight > T::ZERO && !is_faint {
                gramian.factor.push(gramian.candidates.column(candidate), weight.sqrt());
                self.sum += weight * gramian.candidates.noise(candidate);
            }
        }
        gramian.work += gramian.factor.take_work();
    }

    fn factorise(&mut self, gramian: &mut Gramian<T>) -> bool {
        // A slack just above the noise keeps `M` definite.
        let root = (self.sum.sqrt() * T::EPSILON * T::of(8.0))
            .at_least(T::of(1e3) / T::LARGEST_SQUARE.sqrt());
        (0..gramian.dimension)
            .for_each(|coordinate| gramian.factor.push_diagonal(coordinate, root));
        (gramian.shift, self.sum) = (T::ZERO, T::ZERO);
        let has_factor = gramian.adopt_factor().is_ok();
        self.is_singular =
            has_factor && self.iterations == 0 && gramian.spread * root * root > T::of(0.5);
        let level = match gramian.cost {
            _ if !has_factor => return false,
            Cost::Tr => -T::INFINITY,
            Cost::LambdaMin => {
                let bluntness = T::of(5.0) / T::count(self.iterations as usize + 8);
                self.exponent = bluntness * T::of(1.5);
                self.level = -gramian.sharpen(T::ONE - bluntness).ln();
                return true;
            }
            _ => gramian.level(),
        };
        // Bolder steps while they pay.
        self.exponent = (self.exponent * if level < self.level { T::of(1.25) } else { T::of(0.4) })
            .at_most(T::of(40.0));
        self.level = level;
        true
    }

    fn score(&mut self, gramian: &mut Gramian<T>, weights: &mut Weights<T>, step: usize) {
        let candidates = gramian.schedule.at_step(step);
        let reach = |gramian: &Gramian<T>, c| {
            gramian.candidates.size(c) * gramian.spread + gramian.blur(c) * T::of(16.0)
        };
        let is_faint = candidates.clone().all(|c| reach(gramian, c) < T::of(1e-10));
        let (mut highest, mut run) = (T::ZERO, candidates.start);
        for candidate in candidates.clone() {
            weights.scores.put(candidate, T::ZERO);
            if weights.weights.at(candidate) == T::ZERO {
                continue;
            }
            if candidate >= run && !is_faint && gramian.cost != Cost::Tr {
                run = candidate
                    + (candidate..candidates.end)
                        .take_while(|&c| weights.weights.at(c) > T::ZERO)
                        .count();
                gramian.refresh_range(candidate..run);
            }
            let blur = gramian.blur(candidate).sqrt() * T::of(2.0);
            let root = match gramian.cost {
                Cost::Tr => {
                    let noise = gramian.candidates.noise(candidate).sqrt() * T::EPSILON;
                    gramian.candidates.power(candidate).sqrt() + noise * T::of(8.0)
                }
                _ if is_faint => reach(gramian, candidate).sqrt() + blur,
                Cost::TrInv => (gramian.refresh(candidate).energy / gramian.trace).sqrt() + blur,
                Cost::LambdaMin => gramian.refresh(candidate).leverage.sqrt() + blur,
                Cost::Logdet => {
                    (gramian.refresh(candidate).leverage.sqrt() + blur)
                        / T::count(gramian.dimension).sqrt()
                }
            };
            weights.scores.put(candidate, if root.is_finite() { root * root } else { T::INFINITY });
            highest = highest.at_least(root * root);
        }
        self.sum += weights.best_sum(&gramian.schedule, step);
        let exponent =
            self.exponent * if gramian.cost == Cost::TrInv { T::of(0.5) } else { T::ONE };
        for candidate in
            candidates.filter(|&c| weights.decisions.at(c) == FREE && highest.is_finite())
        {
            let share = (weights.scores.at(candidate) / highest.at_least(T::MIN_NORMAL))
                .at_least(T::of(1e-20));
            weights
                .weights
                .put(candidate, weights.weights.at(candidate) * (share.ln() * exponent).exp());
        }
    }
}
