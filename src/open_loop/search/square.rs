//! Annealing a square basis alone, where little more than a basis matters. Its moves are several
//! times cheaper than those of the whole schedule, and none is spent on a step that is not in it.

use super::draw::HeatBath;
use super::neighbours::{Move, steps_for, trades};
use super::plan::Annealing;
use crate::linalg::{Lookup, Real};
use crate::model::{Progress, Schedule, when_done};
use crate::open_loop::gramian::{Gramian, Tableau, price};
use core::ops::Range;

/// One visit in so many draws among trades, and the others among replacements.
const TRADE_ODDS: usize = 4;
/// The tableau is built afresh after so many moves for each dimension, which adds a tenth to their work.
const MOVES_PER_DIMENSION: u32 = 20;
/// And at once if a move misses its predicted change by this much. So does a great fall, which costs digits.
const PREDICTION_ERROR: f64 = 0.01;
/// The visits of one piece of work, for which the temperature stands.
const VISITS: u32 = 64;

/// A tableau's pivots are not chosen for their size, so it needs `f64`. Firmware in `f32` links none of it.
pub(super) const fn has_digits<T>() -> bool {
    size_of::<T>() == size_of::<f64>()
}

pub(super) struct SquareMemory<'s> {
    /// The candidate of each row.
    pub members: &'s mut [u32],
    /// The best basis.
    pub saved: &'s mut [u8],
}

enum Stage {
    Reset,
    Grow,
    /// So many moves are left until the tableau is built afresh.
    Move(u32),
}

pub(super) struct Square<T> {
    annealing: Annealing<T>,
    /// The work at which it began.
    began: u64,
    stage: Stage,
    /// Those of the basis, and one more at either end.
    steps: Range<usize>,
    saved_level: T,
}

fn steps_around(schedule: &Schedule) -> Range<usize> {
    let mut used = (0..schedule.horizon()).filter(|&step| schedule.used(step) > 0);
    let first = used.next().unwrap_or_default();
    let last = used.next_back().unwrap_or(first);
    first.saturating_sub(1)..(last + 2).min(schedule.horizon())
}

impl<T: Real> Square<T> {
    /// Begins with a basis out of the current schedule, which has full rank.
    pub fn new(gramian: &Gramian<T>, saved: &mut [u8], annealing: Annealing<T>) -> Self {
        saved.assign(gramian.schedule().flags());
        let began = gramian.work();
        Self { annealing, began, stage: Stage::Reset, steps: 0..0, saved_level: T::INFINITY }
    }

    /// By its end the schedule is the best basis, and the engine needs a `refactor`.
    pub fn advance(
        &mut self,
        gramian: &mut Gramian<T>,
        bath: &mut HeatBath<T>,
        memory: SquareMemory,
    ) -> Progress {
        let spent = gramian.work() - self.began;
        if has_digits::<T>() && spent < self.annealing.work {
            bath.temperature = self.annealing.temperature_after(spent);
            if self.do_piece(gramian, bath, memory.members, memory.saved) == Progress::Running {
                return Progress::Running;
            }
        }
        gramian.schedule_mut().load(memory.saved);
        Progress::Done(())
    }

    /// It ends only if rounding has cost the basis its rank.
    fn do_piece(
        &mut self,
        gramian: &mut Gramian<T>,
        bath: &mut HeatBath<T>,
        members: &mut [u32],
        saved: &mut [u8],
    ) -> Progress {
        if matches!(self.stage, Stage::Reset) {
            self.steps = steps_around(gramian.schedule());
        }
        let tableau = &mut Tableau::new(gramian, members, self.steps.clone());
        self.stage = match self.stage {
            Stage::Reset => {
                tableau.reset();
                Stage::Grow
            }
            Stage::Grow if when_done!(tableau.grow()).is_err() => return Progress::Done(()),
            Stage::Grow => {
                self.checkpoint(tableau.gramian, tableau.gramian.level(), saved);
                Stage::Move(MOVES_PER_DIMENSION * tableau.gramian.dimension() as u32)
            }
            Stage::Move(left) => self.make_moves(tableau, bath, saved, left),
        };
        Progress::Running
    }

    fn make_moves(
        &mut self,
        tableau: &mut Tableau<T>,
        bath: &mut HeatBath<T>,
        saved: &mut [u8],
        mut left: u32,
    ) -> Stage {
        let (most, mut level) = (bath.hopeless().exp() - T::ONE, tableau.gramian.level());
        for _ in 0..VISITS {
            let Some((drawn, change)) = draw_move(tableau, bath, most) else { continue };
            drawn.make(tableau);
            let predicted = level + change;
            level = tableau.gramian.level();
            let is_as_predicted = (level - predicted).abs() < T::of(PREDICTION_ERROR);
            left -= 1;
            if left == 0 || !is_as_predicted {
                return Stage::Reset;
            }
            self.checkpoint(tableau.gramian, level, saved);
        }
        Stage::Move(left)
    }

    fn checkpoint(&mut self, gramian: &Gramian<T>, level: T, saved: &mut [u8]) {
        if level < self.saved_level {
            self.saved_level = level;
            saved.assign(gramian.schedule().flags());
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
