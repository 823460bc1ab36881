//! Depth-first branch and bound over the steps of the period.
//!
//! A node has its first steps decided and every channel on at the others. No schedule below it
//! costs less, and none is stable if that one does not reach every unstable mode.

use super::incumbent::Proved;
use crate::closed_loop::costing::Verdict;
use crate::linalg::{Lookup, Real};
use crate::model::tolerances::PROOF;
use crate::model::{Lengths, Obstacle, PeriodicSchedule};

/// Where a tree gives up its proof.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub nodes: u64,
    pub work: u64,
}

/// What a tree has ruled out.
#[derive(PartialEq)]
pub(crate) enum Coverage {
    /// Every schedule that costs less than its best.
    Complete,
    /// It met a limit, or a schedule that it could neither cost nor rule out.
    Partial,
}

/// What a tree has come to.
pub(crate) enum Reached {
    /// A node, which is to be judged.
    Node,
    Nothing,
    End(Coverage),
}

pub(crate) struct Tree<T> {
    /// Whether the next node lies below the last, and not beside it.
    pub(super) is_opening: bool,
    /// Whether turning the period changes nothing.
    pub(super) is_time_invariant: bool,
    /// The steps that are decided. The periodic schedule holds them, and is empty after.
    pub(super) depth: usize,
    /// The least cost that is known, and whether a schedule of the tree's own has it.
    least: T,
    has_improved: bool,
    is_sure: bool,
    /// What has ruled out the schedules that are not stable.
    obstacle: Obstacle,
    pub(super) limits: Limits,
}

/// The number of schedules that matter, roughly: infinite if it is beyond the precision.
pub(crate) fn count_schedules<T: Real>(periodic: &PeriodicSchedule<impl Lengths>) -> T {
    let mut count = T::ONE;
    for step in 0..periodic.horizon() {
        let choices = periodic.choices(step).count();
        let (mut full_sets, mut all_sets) = (T::ONE, T::ONE);
        for taken in 0..periodic.width(step).min(choices) {
            full_sets *= T::count(choices - taken) / T::count(taken + 1);
            all_sets += full_sets;
        }
        count *= if periodic.is_coupled() || periodic.lengths.are_given() {
            all_sets
        } else {
            full_sets
        };
    }
    count
}

impl<T: Real> Tree<T> {
    /// Looks for a schedule that costs less than `least`, which may be infinite. `work` is that so far.
    pub fn new(
        periodic: &mut PeriodicSchedule<impl Lengths>,
        has_constant_matrices: bool,
        least: T,
        (limits, work): (Limits, u64),
    ) -> Self {
        periodic.clear();
        Self {
            is_opening: true,
            is_time_invariant: periodic.is_time_invariant && has_constant_matrices,
            depth: 0,
            least,
            has_improved: false,
            is_sure: true,
            obstacle: Obstacle::Limits,
            limits: Limits { work: work.saturating_add(limits.work), ..limits },
        }
    }

    /// What it has proved, once its coverage is complete.
    pub fn proved(&self) -> Proved<T> {
        if self.least.is_finite() {
            Proved::Least(self.least)
        } else {
            Proved::NoneStable(self.obstacle)
        }
    }

    /// Whether the saved schedule is one that the tree found.
    pub fn has_improved(&self) -> bool {
        self.has_improved
    }

    /// Takes in the verdict on `node`. `height` is the depth of a leaf, and `saved` holds the best.
    #[inline(always)]
    pub fn judge(&mut self, verdict: Verdict<T>, height: usize, node: &[u8], saved: &mut [u8]) {
        let is_leaf = self.depth == height;
        match verdict {
            Verdict::Costs(cost) if cost >= self.least * (T::ONE - T::pick(PROOF)) => {}
            Verdict::Costs(cost) if is_leaf => {
                self.least = cost;
                self.has_improved = true;
                saved.assign(node);
            }
            Verdict::Unknown if is_leaf => self.is_sure = false,
            Verdict::Costs(_) | Verdict::Unknown => self.is_opening = true,
            Verdict::Overwhelmed => self.obstacle = Obstacle::Loss,
            Verdict::OutOfReach(_) => {}
        }
    }

    /// Moves to the first child, to the next sibling, or up. `node` is to hold the schedule of a node.
    #[inline(always)]
    pub fn advance(
        &mut self,
        periodic: &mut PeriodicSchedule<impl Lengths>,
        node: &mut [u8],
        work: u64,
    ) -> Reached {
        if core::mem::take(&mut self.is_opening) {
            first_set(periodic, self.depth, 0);
        } else {
            self.depth -= 1;
            if let Sets::Exhausted = next_set(periodic, self.depth) {
                return self.after_last_sibling();
            }
        }
        if self.is_spent(work) {
            return Reached::End(Coverage::Partial);
        }
        self.enter(periodic, node)
    }

    #[inline(always)]
    pub(super) fn after_last_sibling(&self) -> Reached {
        match self.depth {
            1.. => Reached::Nothing,
            0 if self.is_sure => Reached::End(Coverage::Complete),
            0 => Reached::End(Coverage::Partial),
        }
    }

    #[inline(always)]
    pub(super) fn is_spent(&self, work: u64) -> bool {
        self.limits.nodes == 0 || work > self.limits.work
    }

    /// Takes the periodic schedule's set at the first undecided step as decided.
    #[inline(always)]
    fn enter(&mut self, periodic: &PeriodicSchedule<impl Lengths>, node: &mut [u8]) -> Reached {
        let (step, m) = (self.depth, periodic.inputs());
        self.depth += 1;
        // If turning the period changes nothing, the first step may as well be the greatest.
        let (first, own) = (periodic.flags().part(0, m), periodic.flags().part(step * m, m));
        let is_a_turn = self.is_time_invariant && own.iter().gt(first);
        let is_last = self.depth == periodic.horizon();
        let is_legal = (step == 0 || periodic.keeps_switches(step))
            && (!is_last || periodic.keeps_switches(0));
        if !is_legal || is_a_turn {
            return Reached::Nothing;
        }
        self.limits.nodes -= 1;
        node.assign(periodic.open_flags());
        node.part_mut(0, self.depth * m).assign(periodic.flags().part(0, self.depth * m));
        Reached::Node
    }
}

/// Whether a step has another set of packets.
enum Sets {
    More,
    /// The step is left empty.
    Exhausted,
}

/// Fills `step` with the lowest packets from `first` on.
fn first_set(periodic: &mut PeriodicSchedule<impl Lengths>, step: usize, first: usize) {
    for packet in first..periodic.inputs() {
        if periodic.has_room_for(step, packet) {
            periodic.set(step, packet, true);
        }
    }
}

/// The next set in falling order. Unless the limits tie steps together, only full sets count: a
/// channel that has room is never better left off.
fn next_set(periodic: &mut PeriodicSchedule<impl Lengths>, step: usize) -> Sets {
    while let Some(last) =
        periodic.choices(step).filter(|&packet| periodic.is_on(step, packet)).last()
    {
        periodic.set(step, last, false);
        let length = |packet| periodic.lengths.of(packet) as usize;
        let later = periodic.choices(step).filter(|&packet| packet > last);
        let fullest = later.fold(periodic.load(step), |load, packet| load + length(packet));
        if periodic.is_coupled() || fullest + length(last) > periodic.budget(step) {
            first_set(periodic, step, last + 1);
            return Sets::More;
        }
    }
    Sets::Exhausted
}
