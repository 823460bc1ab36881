//! Depth-first branch and bound over the steps of the period.
//!
//! A node has its first steps decided and every channel on at the others. No schedule below it
//! costs less, and none is stable if that one does not reach every unstable mode.

use crate::closed_loop::costing::{Engine, Survey, Task};
use crate::closed_loop::riccati::{Guess, Source, Unsolved, price};
use crate::linalg::{Lookup, Real};
use crate::model::tolerances::PROOF;
use crate::model::{Obstacle, PeriodicSchedule, Progress, when_done};

/// Where a tree gives up its proof.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub nodes: u64,
    pub work: u64,
}

/// What a tree has ruled out.
#[derive(PartialEq)]
pub(super) enum Coverage {
    /// Every schedule that costs less than its best.
    Complete,
    /// It met a limit, or a schedule that it could neither cost nor rule out.
    Partial,
}

enum Stage<T> {
    Cost,
    /// The node has no cost. Is it out of reach?
    Modes(Survey<T>),
    /// About to give the deepest step its next set of packets.
    Advance,
}

pub(super) struct Tree<T> {
    stage: Stage<T>,
    /// The steps that are decided. The periodic schedule holds them, and is empty after.
    depth: usize,
    /// The least cost that is known, and whether a schedule of the tree's own has it.
    least: T,
    has_improved: bool,
    is_sure: bool,
    /// What has ruled out the schedules that are not stable.
    obstacle: Obstacle,
    limits: Limits,
}

/// The number of schedules that matter, roughly: infinite if it is beyond the precision.
pub(super) fn count_schedules<T: Real>(periodic: &PeriodicSchedule) -> T {
    let mut count = T::ONE;
    for step in 0..periodic.horizon() {
        let choices = periodic.choices(step).count();
        let (mut full_sets, mut all_sets) = (T::ONE, T::ONE);
        for taken in 0..periodic.budget(step).min(choices) {
            full_sets *= T::count(choices - taken) / T::count(taken + 1);
            all_sets += full_sets;
        }
        count *= if periodic.is_coupled() { all_sets } else { full_sets };
    }
    count
}

impl<T: Real> Tree<T> {
    /// Looks for a schedule that costs less than `least`, which may be infinite.
    pub fn new(
        engine: &dyn Engine<T>,
        periodic: &mut PeriodicSchedule,
        least: T,
        limits: Limits,
    ) -> Self {
        periodic.clear();
        first_set(periodic, 0, 0);
        let limits = Limits { work: engine.work().saturating_add(limits.work), ..limits };
        Self {
            stage: Stage::Advance,
            depth: 0,
            least,
            has_improved: false,
            is_sure: true,
            obstacle: Obstacle::Limits,
            limits,
        }
    }

    pub fn least(&self) -> T {
        self.least
    }

    pub fn obstacle(&self) -> Obstacle {
        self.obstacle
    }

    /// Whether the saved schedule is one that the tree found.
    pub fn has_improved(&self) -> bool {
        self.has_improved
    }

    /// `node` is to hold the schedule of a node, and `saved` the best leaf.
    pub fn advance(
        &mut self,
        engine: &mut dyn Engine<T>,
        periodic: &mut PeriodicSchedule,
        node: &mut [u8],
        saved: &mut [u8],
    ) -> Progress<Coverage> {
        let is_leaf = self.depth == periodic.horizon();
        let is_worth_opening = match &mut self.stage {
            Stage::Advance => return self.next_node(engine, periodic, node),
            Stage::Cost => match when_done!(engine.advance(node)) {
                Ok(cost) if cost >= self.least * (T::ONE - T::pick(PROOF)) => false,
                Ok(cost) if is_leaf => {
                    self.least = cost;
                    self.has_improved = true;
                    saved.assign(node);
                    false
                }
                Ok(_) => true,
                Err(Unsolved::Overwhelmed) => {
                    self.obstacle = Obstacle::Loss;
                    false
                }
                Err(_) => {
                    self.stage = Stage::Modes(Survey::new(engine, node, Source::Channels));
                    return Progress::Running;
                }
            },
            Stage::Modes(modes) => {
                let is_ruled_out = when_done!(modes.advance(engine, node)).fastest.is_some();
                self.is_sure &= is_ruled_out || !is_leaf;
                !is_ruled_out && !is_leaf
            }
        };
        self.stage = Stage::Advance;
        if is_worth_opening {
            first_set(periodic, self.depth, 0);
            return self.enter(engine, periodic, node);
        }
        Progress::Running
    }

    /// Moves to the next sibling, or to that of the nearest ancestor that has one.
    fn next_node(
        &mut self,
        engine: &mut dyn Engine<T>,
        periodic: &mut PeriodicSchedule,
        node: &mut [u8],
    ) -> Progress<Coverage> {
        let Some(step) = self.depth.checked_sub(1) else {
            return self.enter(engine, periodic, node);
        };
        self.depth = step;
        match next_set(periodic, step) {
            Sets::More => self.enter(engine, periodic, node),
            Sets::Exhausted if step > 0 => Progress::Running,
            Sets::Exhausted => {
                Progress::Done(if self.is_sure { Coverage::Complete } else { Coverage::Partial })
            }
        }
    }

    /// Takes the periodic schedule's set at the first undecided step as decided.
    fn enter(
        &mut self,
        engine: &mut dyn Engine<T>,
        periodic: &PeriodicSchedule,
        node: &mut [u8],
    ) -> Progress<Coverage> {
        let (step, m) = (self.depth, periodic.inputs());
        self.depth += 1;
        engine.spend(price::editing(node.len()));
        if self.limits.nodes == 0 || engine.work() > self.limits.work {
            return Progress::Done(Coverage::Partial);
        }
        // If turning the period changes nothing, the first step may as well be the greatest.
        let (first, own) = (periodic.flags().part(0, m), periodic.flags().part(step * m, m));
        let is_time_invariant = periodic.is_time_invariant && engine.has_constant_matrices();
        let is_a_turn = is_time_invariant && own.iter().gt(first);
        let is_last = self.depth == periodic.horizon();
        let is_legal = (step == 0 || periodic.keeps_switches(step))
            && (!is_last || periodic.keeps_switches(0));
        if is_legal && !is_a_turn {
            self.limits.nodes -= 1;
            node.assign(periodic.open_flags());
            node.part_mut(0, self.depth * m).assign(periodic.flags().part(0, self.depth * m));
            engine.begin(Task::Cost(Guess::Blind), node);
            self.stage = Stage::Cost;
        }
        Progress::Running
    }
}

/// Whether a step has another set of packets.
enum Sets {
    More,
    /// The step is left empty.
    Exhausted,
}

/// Fills `step` with the lowest packets from `first` on.
fn first_set(periodic: &mut PeriodicSchedule, step: usize, first: usize) {
    for packet in first..periodic.inputs() {
        if periodic.has_room_for(step, packet) {
            periodic.set(step, packet, true);
        }
    }
}

/// The next set in falling order. Unless the limits tie steps together, only full sets count: a
/// channel that has room is never better left off.
fn next_set(periodic: &mut PeriodicSchedule, step: usize) -> Sets {
    while let Some(last) =
        periodic.choices(step).filter(|&packet| periodic.is_on(step, packet)).last()
    {
        periodic.set(step, last, false);
        let later = periodic.choices(step).filter(|&packet| packet > last).count();
        if periodic.is_coupled() || periodic.load(step) + later >= periodic.budget(step) {
            first_set(periodic, step, last + 1);
            return Sets::More;
        }
    }
    Sets::Exhausted
}
