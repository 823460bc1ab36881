//! Improving a square basis alone, where little more than a basis matters: by annealing, and then by
//! tabu search. Its moves are several times cheaper than those of the whole schedule, and none is
//! spent on a step that is not in it.

use super::draw::HeatBath;
use super::neighbours::{Move, steps_for, trades};
use super::plan::SquarePlan;
use super::tabu::Tabu;
use crate::linalg::{Lookup, Random, Real};
use crate::model::{Cost, Progress, Schedule, when_done};
use crate::open_loop::gramian::{Gramian, Tableau, price};
use core::ops::Range;

/// One visit in so many draws among trades, and the others among replacements.
const TRADE_ODDS: usize = 4;
/// The tableau is built afresh after so many moves for each dimension, which adds a tenth at most.
const MOVES_PER_DIMENSION: u32 = 20;
/// And at once if a move misses its predicted change by this much. So does a great fall, which costs digits.
const PREDICTION_ERROR: f64 = 0.01;
/// The visits of one piece of work, for which the temperature stands.
const VISITS: u32 = 64;

/// A tableau's pivots are not chosen for their size, so it needs `f64`. Firmware in `f32` links none of it.
pub(super) const fn has_digits<T>() -> bool {
    size_of::<T>() == size_of::<f64>()
}

pub(super) struct SquareMemory<'s, T> {
    /// The candidate of each row.
    pub members: &'s mut [u32],
    /// The best basis.
    pub saved: &'s mut [u8],
    pub tabu: Tabu<'s, T>,
}

enum Stage {
    Reset,
    Grow,
    /// So many moves are left until the tableau is built afresh.
    Move(u32),
}

pub(super) struct Square<T> {
    plan: SquarePlan<T>,
    /// The work at which it began.
    began: u64,
    stage: Stage,
    /// Those of the basis, and one more at either end.
    steps: Range<usize>,
    level: T,
    least_level: T,
    /// That of the saved basis, the least so far.
    saved_score: T,
}

fn steps_around(schedule: &Schedule) -> Range<usize> {
    let mut used = (0..schedule.horizon()).filter(|&step| schedule.used(step) > 0);
    let first = used.next().unwrap_or_default();
    let last = used.next_back().unwrap_or(first);
    first.saturating_sub(1)..(last + 2).min(schedule.horizon())
}

impl<T: Real> Square<T> {
    /// Begins with a basis out of the current schedule, which has full rank.
    pub fn new(gramian: &Gramian<T>, mut memory: SquareMemory<T>, plan: SquarePlan<T>) -> Self {
        memory.saved.assign(gramian.schedule().flags());
        memory.tabu.clear();
        let began = gramian.work();
        Self {
            plan,
            began,
            stage: Stage::Reset,
            steps: 0..0,
            level: T::INFINITY,
            least_level: T::INFINITY,
            saved_score: T::INFINITY,
        }
    }

    /// By its end the schedule is the best basis, and the engine needs a `refactor`.
    pub fn advance(
        &mut self,
        gramian: &mut Gramian<T>,
        bath: &mut HeatBath<T>,
        mut memory: SquareMemory<T>,
    ) -> Progress {
        let has_work = has_digits::<T>() && gramian.work() - self.began < self.plan.work;
        if has_work && self.do_piece(gramian, bath, &mut memory) == Progress::Running {
            return Progress::Running;
        }
        gramian.schedule_mut().load(memory.saved);
        Progress::Done(())
    }

    /// It ends only if rounding has cost the basis its rank.
    fn do_piece(
        &mut self,
        gramian: &mut Gramian<T>,
        bath: &mut HeatBath<T>,
        SquareMemory { members, saved, tabu }: &mut SquareMemory<T>,
    ) -> Progress {
        if matches!(self.stage, Stage::Reset) {
            self.steps = steps_around(gramian.schedule());
        }
        let is_annealing = gramian.work() - self.began < self.plan.annealing.work;
        let tableau = &mut Tableau::new(gramian, members, self.steps.clone());
        match self.stage {
            Stage::Reset => {
                tableau.reset();
                self.stage = Stage::Grow;
            }
            Stage::Grow if when_done!(tableau.grow()).is_err() => return Progress::Done(()),
            Stage::Grow => {
                self.level = tableau.gramian.level();
                self.checkpoint(tableau, saved);
                self.stage = Stage::Move(MOVES_PER_DIMENSION * tableau.gramian.dimension() as u32);
            }
            Stage::Move(_) if is_annealing => self.anneal(tableau, bath, saved),
            Stage::Move(_) => self.search(tableau, tabu, &mut bath.random, saved),
        }
        Progress::Running
    }

    fn anneal(&mut self, tableau: &mut Tableau<T>, bath: &mut HeatBath<T>, saved: &mut [u8]) {
        bath.temperature =
            self.plan.annealing.temperature_after(tableau.gramian.work() - self.began);
        let most = bath.hopeless().exp() - T::ONE;
        for _ in 0..VISITS {
            if let Some(drawn) = draw_move(tableau, bath, most) {
                self.make(tableau, drawn, saved);
            }
            if matches!(self.stage, Stage::Reset) {
                return;
            }
        }
    }

    fn search(
        &mut self,
        tableau: &mut Tableau<T>,
        tabu: &mut Tabu<T>,
        random: &mut Random,
        saved: &mut [u8],
    ) {
        let chosen = tabu.choose(tableau, random, self.level - self.least_level);
        tabu.remember(tableau, chosen.map(|(chosen, _)| chosen), self.plan.penalty, random);
        if let Some(chosen) = chosen {
            self.make(tableau, chosen, saved);
        }
    }

    /// Makes a move, which comes with its predicted change.
    fn make(&mut self, tableau: &mut Tableau<T>, (chosen, change): (Move, T), saved: &mut [u8]) {
        let predicted = self.level + change;
        chosen.make(tableau);
        self.level = tableau.gramian.level();
        let is_as_predicted = (self.level - predicted).abs() < T::of(PREDICTION_ERROR);
        self.stage = match self.stage {
            Stage::Move(left) if left > 0 && is_as_predicted => {
                self.checkpoint(tableau, saved);
                Stage::Move(left - 1)
            }
            _ => Stage::Reset,
        };
    }

    fn checkpoint(&mut self, tableau: &mut Tableau<T>, saved: &mut [u8]) {
        self.least_level = self.least_level.at_most(self.level);
        let is_for_lambda = tableau.gramian.cost() == Cost::LambdaMin;
        let score = if is_for_lambda { tableau.squared_trace() } else { self.level };
        if score < self.saved_score {
            self.saved_score = score;
            saved.assign(tableau.gramian.schedule().flags());
        }
    }
}

/// Draws a member, and then by heat bath among all its trades or all its replacements.
fn draw_move<T: Real>(
    tableau: &mut Tableau<T>,
    bath: &mut HeatBath<T>,
    most: T,
) -> Option<(Move, T)> {
    tableau.gramian.spend(price::VISITING_MEMBER);
    let rows = tableau.gramian.dimension();
    let row = bath.random.below(rows);
    let (mut mark, mut drawn) = (bath.mark_of_staying(), None);
    if bath.random.below(TRADE_ODDS) == 0 {
        trades(tableau, (row, 0..rows), most, |_, trade, change| {
            if bath.lowers(&mut mark, change) {
                drawn = Some((Move::Trade(trade), change));
            }
        });
        return drawn;
    }
    for step in steps_for(tableau, row, &mut bath.random) {
        tableau.replacements(row, step, most, |candidate, change| {
            if bath.lowers(&mut mark, change) {
                drawn = Some((Move::Replace { row, candidate }, change));
            }
        });
    }
    drawn
}
