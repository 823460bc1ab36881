//! The moves that are open to a member of a square basis.

use crate::linalg::{Random, Real};
use crate::open_loop::gramian::{Tableau, Trade, price};
use core::ops::Range;

/// A trade is between steps at most so far apart: near steps have the most alike columns.
const REACH: usize = 3;

#[derive(Clone, Copy)]
pub(super) enum Move {
    Replace { row: usize, candidate: usize },
    Trade(Trade),
}

impl Move {
    /// Those whose members leave.
    pub fn rows(&self) -> &[usize] {
        match self {
            Self::Replace { row, .. } => core::slice::from_ref(row),
            Self::Trade(trade) => &trade.rows,
        }
    }

    pub fn make<T: Real>(self, tableau: &mut Tableau<T>) {
        match self {
            Self::Replace { row, candidate } => tableau.replace(row, candidate),
            Self::Trade(trade) => tableau.trade(trade),
        }
    }
}

/// The steps in which to replace a member: its own, and one at random if that has room.
pub(super) fn steps_for<T: Real>(
    tableau: &Tableau<T>,
    row: usize,
    random: &mut Random,
) -> impl Iterator<Item = usize> + use<T> {
    let (schedule, steps) = (tableau.gramian.schedule(), tableau.steps());
    let own = schedule.step_of(tableau.member(row));
    let other = steps.start + random.below(steps.len());
    core::iter::once(own).chain((other != own && schedule.has_room(other)).then_some(other))
}

/// Tells `each` of the change of level for every trade of channels between `row` and one of `others` in a
/// near step, unless that would raise the energy by more than the share `most`.
#[inline]
pub(super) fn trades<T: Real>(
    tableau: &mut Tableau<T>,
    (row, others): (usize, Range<usize>),
    most: T,
    mut each: impl FnMut(&Tableau<T>, Trade, T),
) {
    let (schedule, give) = (tableau.gramian.schedule(), tableau.member(row));
    let (inputs, step) = (schedule.inputs(), schedule.step_of(give));
    let own = schedule.at_step(step);
    let near = step.saturating_sub(REACH) * inputs..(step + REACH + 1) * inputs;
    tableau.gramian.spend(price::scanning(others.len()));
    for other in others {
        let take = tableau.member(other);
        if !near.contains(&take) || own.contains(&take) {
            continue;
        }
        let theirs = tableau.gramian.schedule().step_of(take) * inputs;
        let entering = [own.start + (take - theirs), theirs + (give - own.start)];
        let trade = Trade { rows: [row, other], entering };
        if entering.iter().all(|&candidate| tableau.may_enter(candidate))
            && let Some(change) = tableau.trade_change(trade, most)
        {
            each(tableau, trade, change);
        }
    }
}
