//! Tabu search on a square basis. Each move is the best of all that are open, uphill if need be, and
//! what has lately moved is held back, so that the search does not return.

use super::neighbours::{Move, steps_for, trades};
use crate::linalg::{Lookup, Random, Real};
use crate::model::tolerances::NEGLIGIBLE;
use crate::open_loop::gramian::{Tableau, price};

/// A column that leaves the basis is barred for up to so many moves.
const LONGEST_BAN: usize = 10;
/// It also gains a penalty, which each later move of it pays. Penalties fade by this factor a move.
const FADING: f64 = 1.0 - 1.0 / 300.0;
/// No move raises the level by more, with its penalties.
const STEEPEST_RISE: f64 = 0.7;

/// What the search remembers of each candidate.
pub(super) struct Tabu<'s, T> {
    /// The moves for which it is still barred.
    pub bans: &'s mut [u8],
    pub penalties: &'s mut [T],
}

/// The best move so far.
struct Choice<T> {
    chosen: Option<(Move, T)>,
    /// Its change of level, with its penalties.
    mark: T,
    /// The share by which a better one may raise the energy.
    most: T,
    /// A change below this gives the best basis yet, and is neither barred nor penalised.
    record: T,
}

impl<T: Real> Choice<T> {
    fn new(above_best: T) -> Self {
        let mark = T::of(STEEPEST_RISE);
        let record = -above_best - T::pick(NEGLIGIBLE);
        Self { chosen: None, mark, most: mark.exp() - T::ONE, record }
    }
}

impl<T: Real> Tabu<'_, T> {
    pub fn clear(&mut self) {
        self.bans.fill(0);
        self.penalties.fill(T::ZERO);
    }

    /// The best move, with its change of level. This basis lies `above_best` over the best yet.
    pub fn choose(
        &self,
        tableau: &mut Tableau<T>,
        random: &mut Random,
        above_best: T,
    ) -> Option<(Move, T)> {
        let mut choice = Choice::new(above_best);
        let rows = tableau.gramian.dimension();
        for row in 0..rows {
            tableau.gramian.spend(price::VISITING_MEMBER);
            let member = tableau.member(row);
            for step in steps_for(tableau, row, random) {
                tableau.replacements(row, step, choice.most, |candidate, change| {
                    let replace = Move::Replace { row, candidate };
                    self.consider(&mut choice, replace, &[candidate, member], change);
                });
            }
        }
        for row in 0..rows {
            trades(tableau, (row, 0..row), choice.most, |tableau, trade, change| {
                let ([p, q], [u, v]) = (trade.entering, trade.rows.map(|row| tableau.member(row)));
                self.consider(&mut choice, Move::Trade(trade), &[p, q, u, v], change);
            });
        }
        choice.chosen
    }

    #[inline]
    fn consider(&self, choice: &mut Choice<T>, offered: Move, moved: &[usize], change: T) {
        let mut mark = change;
        if change >= choice.record {
            if moved.iter().any(|&candidate| self.bans.at(candidate) > 0) {
                return;
            }
            moved.iter().for_each(|&candidate| mark += self.penalties.at(candidate));
        }
        if mark < choice.mark {
            choice.chosen = Some((offered, change));
            choice.mark = mark;
            choice.most = mark.exp() - T::ONE;
        }
    }

    /// Ages what is remembered, and holds back the members that `chosen` is about to turn off.
    pub fn remember(
        &mut self,
        tableau: &mut Tableau<T>,
        chosen: Option<Move>,
        penalty: T,
        random: &mut Random,
    ) {
        let window = tableau.window();
        let bans = self.bans.part_mut(window.start, window.len());
        bans.iter_mut().for_each(|ban| *ban = ban.saturating_sub(1));
        let penalties = self.penalties.part_mut(window.start, window.len());
        penalties.iter_mut().for_each(|own| *own *= T::of(FADING));
        tableau.gramian.spend(price::listing(window.len()));
        for &row in chosen.as_ref().map_or(&[][..], Move::rows) {
            let member = tableau.member(row);
            self.bans.put(member, 1 + random.below(LONGEST_BAN) as u8);
            self.penalties.put(member, self.penalties.at(member) + penalty);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The candidate that takes the place of member 0, if each changes the level by so much.
    fn chosen(changes: [f64; 3]) -> Option<usize> {
        let tabu = Tabu { bans: &mut [0, 0, 2, 0], penalties: &mut [0.01, 0.0, 0.0, 0.1] };
        let mut choice = Choice::new(0.2);
        for (candidate, change) in (1..).zip(changes) {
            tabu.consider(
                &mut choice,
                Move::Replace { row: 0, candidate },
                &[candidate, 0],
                change,
            );
        }
        match choice.chosen? {
            (Move::Replace { candidate, .. }, change) if change == changes[candidate - 1] => {
                Some(candidate)
            }
            _ => panic!("the change must come without its penalties"),
        }
    }

    #[test]
    fn bans_and_penalties_hold_back_all_but_a_record() {
        assert_eq!(chosen([0.05, -0.1, 0.0]), Some(1));
        assert_eq!(chosen([0.15, -0.1, 0.0]), Some(3));
        assert_eq!(chosen([-0.19, -0.21, 0.0]), Some(2));
        assert_eq!(chosen([-0.19, 0.0, -0.21]), Some(3));
        assert_eq!(chosen([0.8, 0.0, 0.65]), None);
    }
}
