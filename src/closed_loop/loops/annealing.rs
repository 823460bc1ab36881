//! Annealing on the sum of the loops' costs. A loop that is unstable outweighs any cost.

use super::memory::Memory;
use super::mending::Mending;
use super::moves;
use crate::closed_loop::riccati::price;
use crate::linalg::{Lookup, Random, Real};
use crate::model::Progress;
use crate::model::tolerances::NEGLIGIBLE;

/// The temperature falls by this factor, and the last part of the work is a descent.
const COOLING: f64 = 0.03;
const DESCENT_BEGINS: f64 = 0.9;
/// Cycles start at these multiples of the temperature in turn: with few loops, a move changes the cost by much.
const HEATS: [u16; 3] = [1, 4, 16];
/// A move is given up once it would fail even if the loops that are still to be costed saved this share.
const HOPE: f64 = 0.25;
/// Gaps that the start breaks are mended with the plan's work, or that of reading the schedule so often.
const MENDING_PASSES: u64 = 200;

#[derive(Clone, Copy)]
pub(super) struct Plan<T> {
    pub work: u64,
    /// The times that it is heated and cooled.
    pub cycles: u64,
    /// At first, as a share of a loop's usual cost. Zero for a descent.
    pub temperature: T,
    /// The number of its random stream.
    pub origin: u32,
}

pub(super) struct Annealing<T> {
    plan: Plan<T>,
    random: Random,
    /// It comes first, and ends with this work at the latest.
    mending: Option<(Mending, u64)>,
    /// The loops that have been costed under the start.
    costed: usize,
    /// The work at which the moves began, and that at which the schedule was last saved.
    began: u64,
    saved_at: u64,
    /// The loops that are unstable, and a loop's usual cost.
    unstable: usize,
    usual: T,
    /// The cost of the saved schedule. It is infinite while there is none.
    pub least: T,
}

impl<T: Real> Annealing<T> {
    /// Starts from the schedule that is being changed.
    pub fn new(plan: Plan<T>, seed: u64, memory: &mut Memory<T>) -> Self {
        let work = plan.work.max(MENDING_PASSES * price::editing(memory.saved.len()));
        let mending =
            memory.edits.timing.has_gaps.then(|| (Mending::new(memory), memory.plants.work + work));
        let random = Random::new(seed, plan.origin);
        Self {
            plan,
            random,
            mending,
            costed: 0,
            began: 0,
            saved_at: 0,
            unstable: 0,
            usual: T::ZERO,
            least: T::INFINITY,
        }
    }

    pub fn advance(&mut self, memory: &mut Memory<T>) -> Progress {
        if let Some((mending, last)) = &mut self.mending {
            match mending.advance(memory, &mut self.random) {
                Progress::Done(()) => self.mending = None,
                Progress::Running if memory.plants.work > *last => return Progress::Done(()),
                Progress::Running => {}
            }
            return Progress::Running;
        } else if self.costed < memory.costs.len() {
            self.cost_start(memory);
            return Progress::Running;
        }
        let done = memory.plants.work - self.began;
        if done >= self.plan.work {
            self.save_if_best(memory);
            return Progress::Done(());
        }
        let temperature = self.temperature(done);
        let allowance =
            temperature * self.random.exponential::<T>() + self.usual * T::pick(NEGLIGIBLE);
        let is_made = moves::change(memory, &mut self.random)
            && memory.edits.keeps_switches()
            && memory.edits.keeps_gaps();
        if is_made && self.is_accepted(memory, allowance) {
            memory.edits.keep();
            // Saving takes time in proportion to the loops, so on a large bus it is done seldom.
            if memory.plants.work - self.saved_at >= price::editing(memory.saved.len()) {
                self.save_if_best(memory);
            }
        } else {
            memory.edits.take_back();
        }
        Progress::Running
    }

    /// After so much work.
    fn temperature(&self, done: u64) -> T {
        let length = self.plan.work.checked_div(self.plan.cycles).unwrap_or(0).max(1);
        let (cycle, share) = (done / length, T::share(done % length, length));
        if share >= T::of(DESCENT_BEGINS) {
            return T::ZERO;
        }
        let heat = T::count(HEATS.at(cycle as usize % HEATS.len()).into());
        self.usual * self.plan.temperature * heat * (T::of(COOLING).ln() * share).exp()
    }

    fn cost_start(&mut self, memory: &mut Memory<T>) {
        memory.edits.keep();
        memory.recost(self.costed);
        self.costed += 1;
        if self.costed == memory.costs.len() {
            let stable = || memory.costs.iter().copied().filter(|cost| cost.is_finite());
            self.unstable = self.costed - stable().count();
            self.usual = stable().fold(T::ZERO, |sum, cost| sum + cost) / T::count(self.costed);
            self.began = memory.plants.work;
            self.save_if_best(memory);
        }
    }

    /// Whether the move adds less than `allowance` to the cost. If so, its costs become the loops'.
    fn is_accepted(&mut self, memory: &mut Memory<T>, allowance: T) -> bool {
        let Memory { plants, edits, costs, spare_costs, .. } = memory;
        let mut to_save = edits
            .touched
            .iter()
            .fold(T::ZERO, |sum, index| sum + costs.at(index).at_most(T::LARGEST_SQUARE));
        let (mut rise, mut unstable) = (T::ZERO, self.unstable);
        for index in edits.touched.iter() {
            let (before, after) = (costs.at(index), plants.cost(index, edits.periodic.flags()));
            spare_costs.put(index, after);
            match (before.is_finite(), after.is_finite()) {
                (true, true) => rise += after - before,
                (true, false) => unstable += 1,
                (false, true) => unstable -= 1,
                (false, false) => {}
            }
            to_save -= before.at_most(T::LARGEST_SQUARE);
            if self.unstable == 0 && (unstable > 0 || rise - to_save * T::of(HOPE) > allowance) {
                return false;
            }
        }
        if unstable > self.unstable || (unstable == self.unstable && rise > allowance) {
            return false;
        }
        edits.touched.iter().for_each(|index| costs.put(index, spare_costs.at(index)));
        self.unstable = unstable;
        true
    }

    pub fn save_if_best(&mut self, memory: &mut Memory<T>) {
        if self.costed < memory.costs.len() || memory.plants.is_cut_short {
            return;
        }
        let total = memory.total();
        self.saved_at = memory.plants.work;
        if total < self.least {
            self.least = total;
            self.usual = self.usual.at_most(total / T::count(self.costed));
            memory.saved.assign(memory.edits.periodic.flags());
        }
    }
}
