//! Branch and bound over the schedules of the bus: for the least cost, or for any that keeps the gaps.

use super::memory::Memory;
use crate::closed_loop::costing::Verdict;
use crate::closed_loop::riccati::price;
use crate::closed_loop::search::{Coverage, Limits, Reached, Tree};
use crate::linalg::{Lookup, Real};
use crate::model::{PeriodicLimits, Progress, when_done};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Aim<T> {
    /// A schedule that costs less than this, which may be infinite.
    CostBelow(T),
    /// A schedule of only the packets that have gaps to keep. Nothing is costed.
    KeptGaps,
}

pub(super) struct Branching<T> {
    pub tree: Tree<T>,
    pub aim: Aim<T>,
    /// For a regular table, the number of packets that are decided in turn. They are the first of `raises`.
    levels: Option<usize>,
}

impl<T: Real> Branching<T> {
    pub fn new(memory: &mut Memory<T>, aim: Aim<T>, limits: Limits) -> Self {
        let least = match aim {
            Aim::CostBelow(least) => least,
            Aim::KeptGaps => {
                close_unwatched(memory);
                T::INFINITY
            }
        };
        let Memory { plants, edits, .. } = memory;
        let is_constant = aim == Aim::KeptGaps || plants.has_constant_matrices();
        let tree = Tree::new(&mut edits.periodic, is_constant, least, (limits, plants.work));
        let levels = memory.edits.timing.is_regular.then(|| order_packets(memory));
        Self { tree, aim, levels: levels.filter(|&levels| levels > 0) }
    }

    /// The best schedule is left in `saved`, and the packets whose gaps ruled any out are marked in `clash`.
    pub fn advance(&mut self, memory: &mut Memory<T>) -> Progress<Coverage> {
        let coverage = when_done!(self.visit(memory));
        memory.edits.periodic.clear();
        memory.edits.periodic.read_limits(&memory.limits);
        Progress::Done(coverage)
    }

    fn visit(&mut self, memory: &mut Memory<T>) -> Progress<Coverage> {
        let Memory { plants, edits, spare, raises, .. } = memory;
        let periodic = &mut edits.periodic;
        plants.work += price::editing(spare.len());
        let reached = match self.levels {
            Some(levels) => {
                self.tree.advance_by_cycles((periodic, raises.part(0, levels)), spare, plants.work)
            }
            None => self.tree.advance(periodic, spare, plants.work),
        };
        match reached {
            Reached::End(coverage) => return Progress::Done(coverage),
            Reached::Nothing => return Progress::Running,
            Reached::Node => {}
        }
        let late = periodic.packets().find(|&packet| !edits.timing.keeps_gap(spare, packet));
        if let Some(late) = late {
            memory.blame(late);
            return Progress::Running;
        }
        let height = self.levels.unwrap_or(periodic.horizon());
        let is_costed = self.aim != Aim::KeptGaps;
        let verdict = if is_costed { verdict_on_spare(memory) } else { Verdict::Costs(T::ZERO) };
        self.tree.judge(verdict, height, memory.spare, memory.saved);
        if !is_costed && self.tree.has_improved() {
            Progress::Done(Coverage::Partial)
        } else {
            Progress::Running
        }
    }
}

/// Leaves available only the packets that have gaps to keep.
fn close_unwatched<T: Real>(memory: &mut Memory<T>) {
    let Memory { edits, spare, clash, limits, .. } = memory;
    clash.fill(0);
    spare.assign(edits.periodic.open_flags());
    for packet in edits.periodic.packets().filter(|&packet| edits.timing.gap(packet).is_none()) {
        spare.runs_mut(limits.channels).for_each(|step| step.put(packet, 0));
    }
    edits.periodic.clear();
    edits.periodic.read_limits(&PeriodicLimits { available: Some(spare), ..*limits });
}

/// Lists those that can be on, from the shortest gap on: a clash then shows early. Returns their number.
fn order_packets<T: Real>(memory: &mut Memory<T>) -> usize {
    let Memory { edits, raises: order, .. } = memory;
    let (periodic, horizon, mut count) = (&edits.periodic, edits.periodic.horizon(), 0);
    for gap in (1..=horizon).map(Some).chain([None]) {
        let is_next =
            |&packet: &usize| edits.timing.gap(packet) == gap && periodic.most_uses(packet) > 0;
        for packet in periodic.packets().filter(is_next) {
            order.put(count, packet as u32);
            count += 1;
        }
    }
    count
}

/// That on all loops together.
fn verdict_on_spare<T: Real>(Memory { plants, spare, .. }: &mut Memory<T>) -> Verdict<T> {
    let mut whole = Verdict::Costs(T::ZERO);
    for index in 0..plants.wiring.loops() {
        whole = match (whole, plants.verdict(index, spare)) {
            (Verdict::Costs(sum), Verdict::Costs(cost)) => Verdict::Costs(sum + cost),
            (Verdict::Unknown, Verdict::Costs(_)) => Verdict::Unknown,
            (Verdict::Costs(_) | Verdict::Unknown, failure) => failure,
            (ruled_out, _) => ruled_out,
        };
    }
    whole
}
