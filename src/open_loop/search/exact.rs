//! Depth-first branch and bound: each branch turns one candidate on, then off.
//!
//! A node's bound is the convex relaxation's, with the undecided candidates fractional. Every
//! bound comes from a fresh factorisation, so no drift enters a proof.

use super::incumbent::{Incumbent, Trust};
use crate::linalg::{Lookup, Real};
use crate::model::tolerances::PROOF;
use crate::model::{Cost, Progress, Schedule, when_done};
use crate::open_loop::bound::{Decision, Relaxation, Weights};
use crate::open_loop::gramian::Gramian;

/// The most iterations of the relaxation at one node. Past these, branching tightens it faster.
const MOST_ITERATIONS: u32 = 5;
/// With fewer schedules than this, a proof usually takes less work than annealing.
const FEW_SCHEDULES: f64 = 3e5;
/// A singular factor rules a node out only if the quietest column's squared error is so many
/// units of rounding of the noisiest's. Otherwise a small column may just have been drowned.
const LEAST_NOISE_RATIO: f64 = 100.0;

pub(super) struct TreeMemory<'s, 'a, T> {
    pub weights: &'s mut Weights<'a, T>,
    /// The candidate that was branched on at each depth.
    pub branches: &'s mut [u32],
    /// The bound of the node at each depth.
    pub bounds: &'s mut [T],
}

/// Where a tree gives up its proof.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub nodes: u64,
    pub work: u64,
}

pub(super) struct Tree<T> {
    relaxation: Relaxation<T>,
    depth: usize,
    /// The bound at the current node, in the caller's units.
    bound: T,
    /// The least bound of any leaf whose cost could not be trusted.
    unresolved: T,
    trusts_singularity: bool,
    nodes: u64,
    limits: Limits,
    origin: u32,
    is_complete: bool,
}

/// Whether there are so few schedules that a proof is worth a try.
pub(super) fn has_few_schedules<T: Real>(schedule: &Schedule) -> bool {
    let mut count = T::ONE;
    for step in 0..schedule.horizon() {
        let (choices, budget) = (schedule.choices(step), schedule.budget(step));
        for taken in 0..budget.min(choices - budget) {
            count *= T::count(choices - taken) / T::count(taken + 1);
        }
    }
    count < T::of(FEW_SCHEDULES)
}

/// A node whose bound reaches this holds nothing better than the best schedule.
fn cutoff<T: Real>(best: &Incumbent<T>) -> T {
    best.level() - T::pick(PROOF)
}

impl<T: Real> Tree<T> {
    pub fn new(
        gramian: &mut Gramian<T>,
        weights: &mut Weights<T>,
        cost: Cost,
        limits: Limits,
        origin: u32,
    ) -> Self {
        gramian.schedule_mut().clear();
        let relaxation = Relaxation::new(gramian, weights, cost);
        let (mut least, mut most) = (T::INFINITY, T::ZERO);
        for candidate in 0..gramian.schedule().candidates() {
            if gramian.candidates().is_useful(candidate) {
                least = least.at_most(gramian.candidates().noise(candidate));
                most = most.at_least(gramian.candidates().noise(candidate));
            } else if !gramian.schedule().limits_switches() {
                weights.decide(candidate, Decision::Off);
            }
        }
        Self {
            depth: 0,
            bound: -T::INFINITY,
            // Columns that overflowed are beyond any proof.
            unresolved: if relaxation.is_valid() { T::INFINITY } else { -T::INFINITY },
            relaxation,
            trusts_singularity: least > most * T::EPSILON * T::of(LEAST_NOISE_RATIO),
            nodes: 0,
            limits: Limits { work: gramian.work().saturating_add(limits.work), ..limits },
            origin,
            is_complete: false,
        }
    }

    /// Whether every node has been explored or ruled out.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// No schedule has a lower level than this.
    pub fn level(&self, best: &Incumbent<T>, memory: &TreeMemory<T>) -> T {
        let mut level = cutoff(best).at_most(self.unresolved);
        if !self.is_complete {
            level = level.at_most(self.bound);
            for (&candidate, &bound) in
                memory.branches.part(0, self.depth).iter().zip(&*memory.bounds)
            {
                if memory.weights.is(candidate as usize, Decision::On) {
                    level = level.at_most(bound);
                }
            }
        }
        level
    }

    /// The share of the limit on nodes that is used.
    pub fn share_done(&self) -> T {
        let most = u64::from(u32::MAX);
        T::count(self.nodes.min(most) as usize)
            / T::count(self.limits.nodes.clamp(1, most) as usize)
    }

    /// Ends with a proof or at a limit.
    pub fn advance(
        &mut self,
        gramian: &mut Gramian<T>,
        best: &mut Incumbent<T>,
        memory: &mut TreeMemory<T>,
    ) -> Progress {
        let is_at_limit = self.nodes >= self.limits.nodes || gramian.work() > self.limits.work;
        if is_at_limit || self.unresolved == -T::INFINITY {
            return Progress::Done(());
        }
        let iterate = when_done!(self.relaxation.advance(gramian, memory.weights));
        self.bound = self.bound.at_least(gramian.true_level(iterate.bound));
        let is_pruned =
            self.bound >= cutoff(best) || (iterate.is_singular && self.trusts_singularity);
        let branch = if is_pruned { None } else { choose(gramian.schedule(), memory.weights) };
        let may_yet_prune = gramian.true_level(iterate.level) > cutoff(best);
        if branch.is_some() && may_yet_prune && self.relaxation.iterations() < MOST_ITERATIONS {
            return Progress::Running;
        }
        self.nodes += 1;
        self.relaxation.restart();
        if let Some(candidate) = branch {
            self.branch(gramian.schedule_mut(), memory, candidate);
            return Progress::Running;
        }
        if !is_pruned {
            self.offer_leaf(gramian, best, memory.weights);
        }
        self.backtrack(gramian.schedule_mut(), memory, cutoff(best))
    }

    fn branch(&mut self, schedule: &mut Schedule, memory: &mut TreeMemory<T>, candidate: usize) {
        let is_legal = schedule.may_add(candidate);
        memory.branches.put(self.depth, candidate as u32);
        memory.bounds.put(self.depth, self.bound);
        memory.weights.decide(candidate, if is_legal { Decision::On } else { Decision::Off });
        schedule.set(candidate, is_legal);
        self.depth += 1;
    }

    fn offer_leaf(
        &mut self,
        gramian: &mut Gramian<T>,
        best: &mut Incumbent<T>,
        weights: &Weights<T>,
    ) {
        let schedule = gramian.schedule_mut();
        for step in 0..schedule.horizon() {
            let (room, _) = weights.openings(schedule, step);
            for candidate in schedule.at_step(step) {
                if room > 0 && weights.is(candidate, Decision::Free) {
                    schedule.set(candidate, true);
                }
            }
        }
        if best.offer(gramian, self.origin) == Trust::Untrusted {
            self.unresolved = self.unresolved.at_most(self.bound);
        }
        for candidate in 0..gramian.schedule().candidates() {
            gramian.schedule_mut().set(candidate, weights.is(candidate, Decision::On));
        }
    }

    /// Moves to the deepest branch still to try. The proof is complete if there is none.
    fn backtrack(
        &mut self,
        schedule: &mut Schedule,
        memory: &mut TreeMemory<T>,
        cutoff: T,
    ) -> Progress {
        while let Some(depth) = self.depth.checked_sub(1) {
            let candidate = memory.branches.at(depth) as usize;
            self.bound = memory.bounds.at(depth);
            schedule.set(candidate, false);
            if memory.weights.is(candidate, Decision::On) && self.bound < cutoff {
                memory.weights.decide(candidate, Decision::Off);
                return Progress::Running;
            }
            memory.weights.decide(candidate, Decision::Free);
            self.depth = depth;
        }
        self.is_complete = true;
        Progress::Done(())
    }
}

/// The undecided candidate that the relaxation leans on most. `None` at a leaf.
fn choose<T: Real>(schedule: &Schedule, weights: &Weights<T>) -> Option<usize> {
    let is_limited = schedule.limits_switches();
    let mut best = None;
    for step in 0..schedule.horizon() {
        let (room, free) = weights.openings(schedule, step);
        // Without a limit on switches, a channel that has room is never better left off.
        if room == 0 || (free <= room && !is_limited) {
            continue;
        }
        for candidate in schedule.at_step(step).filter(|&c| weights.is(c, Decision::Free)) {
            let lean = weights.lean(candidate);
            if best.is_none_or(|(_, most)| lean > most) {
                best = Some((candidate, lean));
            }
        }
        // Switches are checked against the step before, so steps are decided in order.
        if is_limited && best.is_some() {
            break;
        }
    }
    best.map(|(candidate, _)| candidate)
}
