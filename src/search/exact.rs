//! Depth-first branch and bound: each branch turns one candidate on, then off.
//!
//! A node's bound is the convex relaxation's, with the undecided candidates fractional. Every
//! bound comes from a fresh factorisation, so no drift enters a proof.

use super::Search;
use crate::bound::{Decision, Relaxation};
use crate::linalg::{Lookup, Real};

/// The most iterations of the relaxation at one node.
const MOST_ITERATIONS: u32 = 5;

pub(super) struct Tree<T> {
    relaxation: Relaxation<T>,
    depth: usize,
    /// The bound at the current node, in the caller's units.
    bound: T,
    /// The least bound of any leaf whose cost could not be trusted.
    unresolved: T,
    /// Whether the columns are alike enough in size for a singular factor to rule a node out.
    trusts_singularity: bool,
    nodes: u64,
    node_limit: u64,
    work_limit: u64,
    origin: u32,
    pub is_complete: bool,
}

impl<T: Real> Tree<T> {
    /// Whether there are so few schedules that a proof is worth a try.
    pub fn is_small(search: &Search<T>) -> bool {
        let schedule = &search.gramian.schedule;
        let mut count = T::ONE;
        for step in 0..schedule.horizon() {
            let (choices, budget) = (schedule.choices(step), schedule.budget(step));
            for taken in 0..budget.min(choices - budget) {
                count *= T::count(choices - taken) / T::count(taken + 1);
            }
        }
        count < T::of(3e5)
    }

    pub fn new(search: &mut Search<T>, node_limit: u64, work: u64, origin: u32) -> Self {
        let Search { gramian, weights, .. } = search;
        let is_limited = gramian.schedule.limits_switches();
        let (mut least, mut most) = (T::INFINITY, T::ZERO);
        gramian.schedule.clear();
        let relaxation = Relaxation::new(gramian, weights, search.best.cost);
        for candidate in 0..gramian.schedule.candidates() {
            let noise = gramian.candidates.noise(candidate);
            if gramian.candidates.is_useful(candidate) {
                (least, most) = (least.at_most(noise), most.at_least(noise));
            } else if !is_limited {
                weights.decide(candidate, Decision::Off);
            }
        }
        Self {
            depth: 0,
            bound: -T::INFINITY,
            // Columns that overflowed are beyond any proof.
            unresolved: if relaxation.is_valid() { T::INFINITY } else { -T::INFINITY },
            relaxation,
            trusts_singularity: least > most * T::EPSILON * T::of(100.0),
            nodes: 0,
            node_limit,
            work_limit: gramian.work.saturating_add(work),
            origin,
            is_complete: false,
        }
    }

    fn cutoff(search: &Search<T>) -> T {
        search.best.level - T::pick(crate::model::tolerances::PROOF)
    }

    /// No schedule has a lower level than this.
    pub fn level(&self, search: &Search<T>) -> T {
        let mut level = Self::cutoff(search).at_most(self.unresolved);
        if !self.is_complete {
            level = level.at_most(self.bound);
            for (depth, &candidate) in search.trail.part(0, self.depth).iter().enumerate() {
                if search.weights.is(candidate as usize, Decision::On) {
                    level = level.at_most(search.scores.at(depth));
                }
            }
        }
        level
    }

    pub fn progress(&self) -> T {
        let most = u64::from(u32::MAX);
        T::count(self.nodes.min(most) as usize) / T::count(self.node_limit.clamp(1, most) as usize)
    }

    /// True at the end, be it a proof or a limit.
    pub fn advance(&mut self, search: &mut Search<T>) -> bool {
        if self.nodes >= self.node_limit
            || search.gramian.work > self.work_limit
            || self.unresolved == -T::INFINITY
        {
            return true;
        }
        let crate::model::Progress::Done(iterate) =
            self.relaxation.advance(&mut search.gramian, &mut search.weights)
        else {
            return false;
        };
        let cutoff = Self::cutoff(search);
        self.bound = self.bound.at_least(search.gramian.true_level(iterate.bound));
        let is_pruned = self.bound >= cutoff || (iterate.is_singular && self.trusts_singularity);
        let branch = if is_pruned { None } else { self.choose(search) };
        let may_yet_prune = search.gramian.true_level(iterate.level) > cutoff;
        if branch.is_some() && may_yet_prune && self.relaxation.iterations() < MOST_ITERATIONS {
            return false;
        }
        self.nodes += 1;
        if let Some(candidate) = branch {
            let is_legal = search.gramian.schedule.may_add(candidate);
            search.trail.put(self.depth, candidate as u32);
            search.scores.put(self.depth, self.bound);
            search.weights.decide(candidate, if is_legal { Decision::On } else { Decision::Off });
            search.gramian.schedule.set(candidate, is_legal);
            self.depth += 1;
        } else {
            if !is_pruned {
                self.offer_leaf(search);
            }
            self.is_complete = !self.backtrack(search);
        }
        self.relaxation.restart();
        self.is_complete
    }

    /// The undecided candidate that the relaxation leans on most. `None` at a leaf.
    fn choose(&self, search: &Search<T>) -> Option<usize> {
        let (schedule, weights) = (&search.gramian.schedule, &search.weights);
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

    fn offer_leaf(&mut self, search: &mut Search<T>) {
        for step in 0..search.gramian.schedule.horizon() {
            let (room, _) = search.weights.openings(&search.gramian.schedule, step);
            for candidate in search.gramian.schedule.at_step(step) {
                if room > 0 && search.weights.is(candidate, Decision::Free) {
                    search.gramian.schedule.set(candidate, true);
                }
            }
        }
        if search.offer(self.origin).is_none() {
            self.unresolved = self.unresolved.at_most(self.bound);
        }
        for candidate in 0..search.gramian.schedule.candidates() {
            search.gramian.schedule.set(candidate, search.weights.is(candidate, Decision::On));
        }
    }

    /// Moves to the deepest branch still to try. False if there is none.
    fn backtrack(&mut self, search: &mut Search<T>) -> bool {
        while let Some(depth) = self.depth.checked_sub(1) {
            let candidate = search.trail.at(depth) as usize;
            self.bound = search.scores.at(depth);
            search.gramian.schedule.set(candidate, false);
            if search.weights.is(candidate, Decision::On) && self.bound < Self::cutoff(search) {
                search.weights.decide(candidate, Decision::Off);
                return true;
            }
            search.weights.decide(candidate, Decision::Free);
            self.depth = depth;
        }
        false
    }
}
