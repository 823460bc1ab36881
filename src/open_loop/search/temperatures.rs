//! The temperatures of each kind of annealing.

use super::plan::{Annealing, SquarePlan};
use crate::linalg::{Lookup, Real};
use crate::model::Cost;

/// The first temperature, and the last one as a share of it.
type Band = (f64, f64);

/// A rugged landscape freezes within a narrow band, so its chains spend all their work there.
const RUGGED: Band = (0.13, 0.3);
const SQUARE: Band = (0.12, 0.25);
/// The whole schedule goes on from where its basis ended, so that it keeps what that found. It gets
/// one part in so many of the work.
const AFTER_SQUARE: (Band, u64) = ((0.03, 0.3), 8);
/// For `LambdaMin` it has further to go, since the trace steered the basis.
const AFTER_SQUARE_FOR_LAMBDA: (Band, u64) = ((0.06, 0.3), 3);
/// The basis is annealed for one part in so many, which gives each tabu search a good start of its own.
const PARTS_BEFORE_TABU: u64 = 8;
/// That search has no temperature, but penalties as large as the last one.
const TABU_PENALTY: f64 = 0.03;
/// `Logdet` is a mean over the directions, so a move matters as much as to the others' level with so many.
const LOGDET_DIRECTIONS: f64 = 4.0;
/// Other chains end at this share of their first temperature, where moves have all but frozen.
const COOLING: f64 = 0.04;
/// Their first temperatures, for plants on which one move changes the level by about a tenth.
const HOT: f64 = 0.25;
const WARM: f64 = 0.05;
/// For smooth plants they are `2` and this many times a single channel's share of the level.
const COOL_SHARES: f64 = 0.2;
/// Under a limit on switches descent alone sticks, so later openers anneal briefly from here.
const LIMITED: Band = (0.3, COOLING);

fn within<T: Real>((temperature, cooling): Band, work: u64) -> Annealing<T> {
    Annealing { temperature: T::of(temperature), cooling: T::of(cooling), work }
}

pub(super) fn none<T: Real>() -> Annealing<T> {
    within((0.0, COOLING), 0)
}

pub(super) fn limited_opener<T: Real>(work: u64) -> Annealing<T> {
    within(LIMITED, work)
}

pub(super) fn rugged<T: Real>(work: u64) -> Annealing<T> {
    within(RUGGED, work)
}

/// Shares `work` between a square basis and the whole schedule after it.
pub(super) fn square<T: Real>(
    cost: Cost,
    dimension: usize,
    work: u64,
) -> (SquarePlan<T>, Annealing<T>) {
    let directions = T::of(LOGDET_DIRECTIONS) / T::count(dimension);
    let scale = if cost == Cost::Logdet { directions.at_most(T::ONE) } else { T::ONE };
    let scaled = |band, work| {
        let own = within::<T>(band, work);
        Annealing { temperature: own.temperature * scale, ..own }
    };
    let (band, parts) =
        if cost == Cost::LambdaMin { AFTER_SQUARE_FOR_LAMBDA } else { AFTER_SQUARE };
    let after = work / parts;
    let annealing = scaled(SQUARE, work / PARTS_BEFORE_TABU);
    let square = SquarePlan { annealing, penalty: T::of(TABU_PENALTY) * scale, work: work - after };
    (square, scaled(band, after))
}

/// One of four kinds, for a schedule of so many slots.
pub(super) fn varied<T: Real>(kind: u32, slots: usize, work: u64) -> Annealing<T> {
    let share = T::ONE / T::count(slots);
    let temperatures = [T::of(HOT), share * T::of(COOL_SHARES), T::of(WARM), share * T::TWO];
    Annealing { temperature: temperatures.at(kind as usize), cooling: T::of(COOLING), work }
}
