//! The paper's Algorithm 2, `greedy_k`: the channels that one step must have, because no earlier
//! step reaches their directions. With it, the kernels `K` that hold those directions.

use super::greedy::take;
use super::pick::{Negligible, Pick};
use crate::linalg::{Lookup, Real, Span};
use crate::model::tolerances::RANK_MARGIN;
use crate::model::{Problem, Progress, when_done};
use crate::open_loop::analysis::Staircase;
use crate::open_loop::gramian::{Gramian, price};
use core::ops::Range;

/// `K = ker (A^(age+1))' - ker (A^age)'` for each age, as runs of a staircase's basis vectors.
#[derive(Clone, Copy)]
pub(super) struct Kernels {
    /// The ages that are done. Each had a kernel, and `ranks[age]` is the rank of `A^(age+1)`.
    found: usize,
}

impl Kernels {
    pub fn new<T: Real>(gramian: &mut Gramian<T>, problem: &Problem<T>) -> Self {
        let dimension = gramian.dimension();
        Staircase::within(gramian.plant().propagator, dimension).reset(problem.a_at(0));
        Self { found: 0 }
    }

    /// Finds the next age's kernel. Ends at the first empty one, after which all are.
    pub fn advance<T: Real>(&mut self, gramian: &mut Gramian<T>, ranks: &mut [u32]) -> Progress {
        let dimension = gramian.dimension();
        let rank = self.rank_of_power(self.found, ranks);
        let smaller = Staircase::within(gramian.plant().propagator, dimension).shrink_image(rank);
        gramian.spend(price::shrinking(dimension, rank));
        if smaller == rank {
            return Progress::Done(());
        }
        ranks.put(self.found, smaller as u32);
        self.found += 1;
        if self.found < gramian.schedule().horizon() {
            Progress::Running
        } else {
            Progress::Done(())
        }
    }

    /// `ranks` has a place for each state.
    fn rank_of_power(&self, power: usize, ranks: &[u32]) -> usize {
        power.min(self.found).checked_sub(1).map_or(ranks.len(), |age| ranks.at(age) as usize)
    }

    /// The basis vectors that span the `K` of this age.
    pub fn of_age(&self, age: usize, ranks: &[u32]) -> Range<usize> {
        self.rank_of_power(age + 1, ranks)..self.rank_of_power(age, ranks)
    }
}

pub(super) struct GreedyK<T> {
    step: usize,
    kernel: Range<usize>,
    pick: Pick<T>,
}

impl<T: Real> GreedyK<T> {
    /// `taken` is to hold the projections on `K` of the columns taken.
    pub fn new(
        gramian: &mut Gramian<T>,
        taken: &mut Span<T>,
        step: usize,
        kernel: Range<usize>,
    ) -> Self {
        taken.clear();
        Self { step, kernel, pick: Pick::new(gramian, step..step + 1, Negligible::Considered) }
    }

    pub fn advance(&mut self, gramian: &mut Gramian<T>, taken: &mut Span<T>) -> Progress {
        // Lines 4 to 6 drop the candidates whose projection adds nothing; here they are passed over.
        let mut is_new = |gramian: &mut Gramian<T>, candidate| {
            is_new_in_kernel(gramian, taken, self.kernel.clone(), candidate)
        };
        // Lines 1 and 2: the candidate of the least cost, while there is one.
        let Some(candidate) = when_done!(self.pick.advance(gramian, &mut is_new)) else {
            return Progress::Done(());
        };
        // Line 3.
        is_new(gramian, candidate);
        take(gramian, taken, candidate);
        self.pick = Pick::new(gramian, self.step..self.step + 1, Negligible::Considered);
        Progress::Running
    }
}

/// Examines a column's projection on `K`: is it independent of those taken?
fn is_new_in_kernel<T: Real>(
    gramian: &mut Gramian<T>,
    taken: &mut Span<T>,
    kernel: Range<usize>,
    candidate: usize,
) -> bool {
    let dimension = gramian.dimension();
    let plant = gramian.plant();
    let staircase = Staircase::within(plant.propagator, dimension);
    taken.examine_entries(staircase.project(plant.candidates.column(candidate), kernel.clone()));
    *plant.work += price::examining(dimension, kernel.len());
    let noise = plant.candidates.noise(candidate);
    taken.rank() < kernel.len() && taken.stands_out(noise, T::pick(RANK_MARGIN))
}
