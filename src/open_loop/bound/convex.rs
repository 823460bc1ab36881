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

use super::rounding::{least_root, rounded_down};
use super::weights::{Decision, Weights};
use crate::linalg::{Lookup, Real, Singular};
use crate::model::{Cost, Progress};
use crate::open_loop::gramian::{Gramian, price};

/// After a change of decisions, weights that had withered may be needed again, so they start here.
const REVIVED_WEIGHT: f64 = 0.05;
/// Later no weight falls below this, from which a few iterations can still bring it back.
const LEAST_WEIGHT: f64 = 1e-7;
/// A column whose weighted leverage is below this is left out of `M`. Any `M` gives a bound.
const NEGLIGIBLE_COLUMN: f64 = 1e-6;
/// A step whose leverages are all below this is scored by their ceilings, with no whitening.
const NEGLIGIBLE_STEP: f64 = 1e-10;
/// The slack that keeps `M` definite, and the allowance on a length, in errors of a column.
const NOISE_ALLOWANCE: f64 = 8.0;
/// The allowance on a squared length that was not computed: four errors.
const BLUR_ALLOWANCE: f64 = 16.0;
/// Steps grow bolder by this factor while they pay, and fall back fast when one does not.
const BOLDER: f64 = 1.25;
const MEEKER: f64 = 0.4;
/// With a larger exponent, one step would wipe out every weight but the best.
const BOLDEST: f64 = 40.0;
/// For `LambdaMin`, the shift is `BLUNTNESS / (iterations + BLUNTNESS_DELAY)` short of the least
/// eigenvalue: far at first, where the stand-in is smooth, and then closing slowly.
const BLUNTNESS: f64 = 5.0;
const BLUNTNESS_DELAY: usize = 8;
/// The exponent for `LambdaMin` is this times the bluntness: a sharper stand-in needs smaller steps.
const STEP_PER_BLUNTNESS: f64 = 1.5;
/// A score counts as at least this share of the highest, so that its logarithm is finite.
const LEAST_SHARE: f64 = 1e-20;

/// One iteration's result, as levels of the scaled Gramian.
pub(crate) struct Iterate<T> {
    pub bound: T,
    /// The cost of the weights.
    pub level: T,
    /// Whether the candidates that are left fall short of full rank, to within their noise.
    pub is_singular: bool,
}

/// The next piece of an iteration.
#[derive(Clone, Copy)]
enum Piece<T> {
    /// Adds a step to `M`; `noise` is the weighted noise of those before.
    Absorb { step: usize, noise: T },
    /// Factorises `M`, and scores the first step.
    Factorise { noise: T },
    /// Scores a step; `sum` is the best sum of those before.
    Score { step: usize, sum: T },
}

pub(crate) struct Relaxation<T> {
    is_valid: bool,
    iterations: u32,
    next: Piece<T>,
    exponent: T,
    level: T,
    is_singular: bool,
}

impl<T: Real> Relaxation<T> {
    const FIRST_PIECE: Piece<T> = Piece::Absorb { step: 0, noise: T::ZERO };

    pub fn new(gramian: &mut Gramian<T>, weights: &mut Weights<T>, cost: Cost) -> Self {
        gramian.set_cost(cost);
        weights.weights.fill(T::ONE);
        let (schedule, mut is_valid) = (gramian.schedule(), true);
        for candidate in 0..schedule.candidates() {
            let has_budget = schedule.budget(schedule.step_of(candidate)) > 0;
            let is_open = has_budget && schedule.is_available(candidate);
            weights.decide(candidate, if is_open { Decision::Free } else { Decision::Off });
            is_valid &= !is_open || gramian.candidates().noise(candidate).is_finite();
        }
        Self {
            is_valid,
            iterations: 0,
            next: Self::FIRST_PIECE,
            exponent: T::ONE,
            level: T::INFINITY,
            is_singular: false,
        }
    }

    /// False if a column overflowed, so that nothing can be said of all schedules.
    pub fn is_valid(&self) -> bool {
        self.is_valid
    }

    pub fn iterations(&self) -> u32 {
        self.iterations
    }

    /// Begins again after the decisions have changed, from the weights as they are.
    pub fn restart(&mut self) {
        self.iterations = 0;
        self.exponent = T::ONE;
        self.level = T::INFINITY;
    }

    /// Takes one step into the factor, or scores one. After an iteration's end, the next begins.
    pub fn advance(
        &mut self,
        gramian: &mut Gramian<T>,
        weights: &mut Weights<T>,
    ) -> Progress<Iterate<T>> {
        let horizon = gramian.schedule().horizon();
        gramian.spend(price::weighing(gramian.schedule().inputs()));
        let (step, sum) = match self.next {
            Piece::Absorb { step, noise } => {
                let noise = self.absorb(gramian, weights, step, noise);
                let step = step + 1;
                self.next = if step < horizon {
                    Piece::Absorb { step, noise }
                } else {
                    Piece::Factorise { noise }
                };
                return Progress::Running;
            }
            Piece::Factorise { noise } => match self.factorise(gramian, noise) {
                Ok(()) => (0, T::ZERO),
                Err(Singular) => return self.end_iteration(-T::INFINITY),
            },
            Piece::Score { step, sum } => (step, sum),
        };
        let highest = score(gramian, weights, step);
        let sum = sum + weights.best_sum(gramian.schedule(), step);
        self.reweigh(gramian, weights, step, highest);
        if step + 1 < horizon {
            self.next = Piece::Score { step: step + 1, sum };
            return Progress::Running;
        }
        self.end_iteration(self.bound(gramian, sum))
    }

    fn bound(&self, gramian: &Gramian<T>, sum: T) -> T {
        let reference = match gramian.cost() {
            Cost::LambdaMin => gramian.trace().ln(),
            Cost::Tr => T::ZERO,
            _ => self.level,
        };
        let schedule = gramian.schedule();
        let terms = gramian.dimension() + schedule.horizon() + schedule.inputs();
        let bound = rounded_down(reference - sum.ln(), terms);
        if bound.is_finite() { bound } else { -T::INFINITY }
    }

    fn end_iteration(&mut self, bound: T) -> Progress<Iterate<T>> {
        self.next = Self::FIRST_PIECE;
        self.iterations += 1;
        Progress::Done(Iterate { bound, level: self.level, is_singular: self.is_singular })
    }

    /// Returns `noise` with that of the step added.
    fn absorb(
        &self,
        gramian: &mut Gramian<T>,
        weights: &mut Weights<T>,
        step: usize,
        mut noise: T,
    ) -> T {
        if step == 0 {
            gramian.weighted().clear();
        }
        let is_first = self.iterations == 0;
        let floor = if is_first { T::of(REVIVED_WEIGHT) } else { T::of(LEAST_WEIGHT) };
        weights.normalise(gramian.schedule(), step, floor);
        for candidate in gramian.schedule().at_step(step) {
            let weight = weights.weights.at(candidate);
            let leverage = gramian.candidates().size(candidate) * weight * gramian.spread();
            let is_negligible = !is_first && leverage < T::of(NEGLIGIBLE_COLUMN);
            if weight > T::ZERO && !is_negligible {
                gramian.weighted().add(candidate, weight.root());
                noise += weight * gramian.candidates().noise(candidate);
            }
        }
        gramian.weighted().count_work();
        noise
    }

    fn factorise(&mut self, gramian: &mut Gramian<T>, noise: T) -> Result<(), Singular> {
        let root = (noise.root() * T::EPSILON * T::of(NOISE_ALLOWANCE)).at_least(least_root());
        self.is_singular = false;
        gramian.weighted().factorise(root)?;
        // The slack alone holds up a direction.
        self.is_singular = self.iterations == 0 && gramian.spread() * root * root > T::HALF;
        if gramian.cost() == Cost::LambdaMin {
            let bluntness = T::of(BLUNTNESS) / T::count(self.iterations as usize + BLUNTNESS_DELAY);
            self.exponent = bluntness * T::of(STEP_PER_BLUNTNESS);
            self.level = -gramian.weighted().sharpen(T::ONE - bluntness).ln();
        } else {
            let level = if gramian.cost() == Cost::Tr { -T::INFINITY } else { gramian.level() };
            let growth = if level < self.level { T::of(BOLDER) } else { T::of(MEEKER) };
            self.exponent = (self.exponent * growth).at_most(T::of(BOLDEST));
            self.level = level;
        }
        Ok(())
    }

    /// The multiplicative update of a step's free weights.
    fn reweigh(&self, gramian: &Gramian<T>, weights: &mut Weights<T>, step: usize, highest: T) {
        // The scores of `TrInv` go with the inverse square of `M`.
        let exponent = self.exponent * if gramian.cost() == Cost::TrInv { T::HALF } else { T::ONE };
        for candidate in gramian.schedule().at_step(step) {
            if weights.is(candidate, Decision::Free) && highest.is_finite() {
                let share = weights.scores.at(candidate) / highest.at_least(T::MIN_NORMAL);
                let factor = (share.at_least(T::of(LEAST_SHARE)).ln() * exponent).exp();
                weights.weights.put(candidate, weights.weights.at(candidate) * factor);
            }
        }
    }
}

/// A ceiling on a candidate's leverage that needs no whitening.
fn reach<T: Real>(gramian: &Gramian<T>, candidate: usize) -> T {
    let blur = gramian.blur(candidate) * T::of(BLUR_ALLOWANCE);
    gramian.candidates().size(candidate) * gramian.spread() + blur
}

/// Scores the candidates of a step, and returns the highest score.
fn score<T: Real>(gramian: &mut Gramian<T>, weights: &mut Weights<T>, step: usize) -> T {
    let candidates = gramian.schedule().at_step(step);
    let is_negligible = candidates.clone().all(|c| reach(gramian, c) < T::of(NEGLIGIBLE_STEP));
    let (mut highest, mut refreshed) = (T::ZERO, candidates.start);
    for candidate in candidates.clone() {
        weights.scores.put(candidate, T::ZERO);
        if weights.weights.at(candidate) == T::ZERO {
            continue;
        }
        if candidate >= refreshed && !is_negligible && gramian.cost() != Cost::Tr {
            let run = (candidate..candidates.end).take_while(|&c| weights.weights.at(c) > T::ZERO);
            refreshed = candidate + run.count();
            gramian.refresh_range(candidate..refreshed);
        }
        let root = root_of_score(gramian, candidate, is_negligible);
        weights.scores.put(candidate, if root.is_finite() { root * root } else { T::INFINITY });
        highest = highest.at_least(root * root);
    }
    highest
}

/// The length whose square is a candidate's score, raised by what its noise could add.
fn root_of_score<T: Real>(gramian: &mut Gramian<T>, candidate: usize, is_negligible: bool) -> T {
    let blur = gramian.blur(candidate).root() * T::TWO;
    match gramian.cost() {
        Cost::Tr => {
            let error = gramian.candidates().noise(candidate).root() * T::EPSILON;
            gramian.candidates().power(candidate).root() + error * T::of(NOISE_ALLOWANCE)
        }
        _ if is_negligible => reach(gramian, candidate).root() + blur,
        Cost::TrInv => (gramian.refresh(candidate).energy / gramian.trace()).root() + blur,
        Cost::LambdaMin => gramian.refresh(candidate).leverage.root() + blur,
        Cost::Logdet => {
            let length = gramian.refresh(candidate).leverage.root() + blur;
            length / T::count(gramian.dimension()).root()
        }
    }
}
