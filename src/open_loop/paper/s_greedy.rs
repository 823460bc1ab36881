//! The paper's Algorithm 1, `s`-sparse greedy selection: the kernel phase, the rank phase and the
//! cost phase. Line numbers are the paper's.
//!
//! The rank phase can fill a step that a later direction needs. It is then repaired by
//! augmenting paths.

use super::greedy::{Change, GreedyForCost, GreedyForRank, raises_rank};
use super::greedy_k::{GreedyK, Kernels};
use crate::linalg::{Real, Span};
use crate::model::{Problem, Progress, when_done};
use crate::open_loop::gramian::{Gramian, price};
use crate::open_loop::search::{Basis, BasisMemory, Incumbent, NoiseTiers, Trust};

enum Phase<T> {
    /// Line 8, for every step beforehand.
    FindKernels,
    /// Line 5, with so many of the steps 1 to `h - 1` to go.
    NextStep {
        left: usize,
    },
    /// Line 9.
    Kernel {
        greedy: GreedyK<T>,
        left: usize,
    },
    /// Lines 15 and 16.
    Rank(GreedyForRank<T>),
    Repair(Basis<T>),
    /// Lines 17 to 20.
    Cost(GreedyForCost<T>),
    /// Line 21.
    Over,
}

pub(super) struct SGreedy<T> {
    phase: Phase<T>,
    kernels: Kernels,
    /// The paper's `epsilon`.
    slack: T,
    may_repair: bool,
    /// How often the repair has started afresh.
    restarts: u32,
}

impl<T: Real> SGreedy<T> {
    /// Line 1: the full schedule.
    pub fn new(gramian: &mut Gramian<T>, problem: &Problem<T>, slack: T, may_repair: bool) -> Self {
        for candidate in 0..gramian.schedule().candidates() {
            let is_usable =
                gramian.is_within_cap(candidate) && gramian.schedule().is_available(candidate);
            gramian.schedule_mut().set(candidate, is_usable);
        }
        let kernels = Kernels::new(gramian, problem);
        Self { phase: Phase::FindKernels, kernels, slack, may_repair, restarts: 0 }
    }

    /// `ranks` is to hold those of the powers of `A`.
    pub fn advance<'a>(
        &mut self,
        gramian: &mut Gramian<'a, T>,
        best: &mut Incumbent<T>,
        memory: &mut BasisMemory<'_, 'a, T>,
        ranks: &mut [u32],
    ) -> Progress {
        self.phase = match &mut self.phase {
            Phase::FindKernels => {
                when_done!(self.kernels.advance(gramian, ranks));
                Phase::NextStep { left: gramian.schedule().horizon() - 1 }
            }
            Phase::NextStep { left: 0 } => self.begin_rank_phase(gramian, memory.span),
            &mut Phase::NextStep { left } => self.begin_step(gramian, memory.span, ranks, left - 1),
            Phase::Kernel { greedy, left } => {
                when_done!(greedy.advance(gramian, memory.span));
                Phase::NextStep { left: *left }
            }
            Phase::Rank(_) if memory.span.is_full() => self.end_rank_phase(gramian, best, memory),
            Phase::Rank(greedy) => match when_done!(greedy.advance(gramian, memory.span)) {
                Change::Added => Phase::Rank(GreedyForRank::new(gramian)),
                Change::Unchanged => self.repair_dead_end(gramian, best, memory),
            },
            Phase::Repair(basis) => {
                when_done!(basis.advance(gramian, memory));
                self.end_rank_phase(gramian, best, memory)
            }
            Phase::Cost(greedy) => match when_done!(greedy.advance(gramian)) {
                Change::Added => Phase::Cost(GreedyForCost::new(gramian)),
                Change::Unchanged => Phase::Over,
            },
            Phase::Over => Phase::Over,
        };
        if matches!(self.phase, Phase::Over) { Progress::Done(()) } else { Progress::Running }
    }

    /// Lines 6 to 9: empties the step of this age, to select the channels that it must have.
    fn begin_step(
        &self,
        gramian: &mut Gramian<T>,
        span: &mut Span<T>,
        ranks: &[u32],
        age: usize,
    ) -> Phase<T> {
        let step = clear_step(gramian, age);
        let kernel = self.kernels.of_age(age, ranks);
        if kernel.is_empty() {
            return Phase::NextStep { left: age };
        }
        // The slack keeps `M` definite.
        _ = gramian.set_slack(self.slack);
        Phase::Kernel { greedy: GreedyK::new(gramian, span, step, kernel), left: age }
    }

    /// Line 14 empties the first step, whose input is unconstrained. Lines 10 and 11 follow, for
    /// all steps at once.
    fn begin_rank_phase(&self, gramian: &mut Gramian<T>, columns: &mut Span<T>) -> Phase<T> {
        clear_step(gramian, gramian.schedule().horizon() - 1);
        span_schedule(gramian, columns);
        _ = gramian.set_slack(self.slack);
        gramian.begin_growth();
        Phase::Rank(GreedyForRank::new(gramian))
    }

    /// Not in the paper: no step with room has a column that raises the rank.
    fn repair_dead_end(
        &self,
        gramian: &mut Gramian<T>,
        best: &mut Incumbent<T>,
        memory: &mut BasisMemory<T>,
    ) -> Phase<T> {
        if !self.may_repair {
            return Phase::Over;
        }
        best.record_repair();
        Phase::Repair(Basis::new(gramian, memory, 0))
    }

    fn end_rank_phase(
        &mut self,
        gramian: &mut Gramian<T>,
        best: &mut Incumbent<T>,
        memory: &mut BasisMemory<T>,
    ) -> Phase<T> {
        let is_sound = memory.span.is_full() && best.offer(gramian, 0) == Trust::Trusted;
        if is_sound || !self.may_repair {
            begin_cost_phase(gramian)
        } else {
            self.repair_spoilt_basis(gramian, best, memory)
        }
    }

    /// Not in the paper: rounding has spoilt the basis, so another is built as `auto` would.
    fn repair_spoilt_basis(
        &mut self,
        gramian: &mut Gramian<T>,
        best: &mut Incumbent<T>,
        memory: &mut BasisMemory<T>,
    ) -> Phase<T> {
        let Some(cap) = NoiseTiers::new(gramian).cap(self.restarts) else { return Phase::Over };
        gramian.cap_noise(cap);
        self.restarts += 1;
        best.record_repair();
        Phase::Repair(Basis::from_nothing(gramian, memory, 0))
    }
}

/// Line 18 has no slack.
fn begin_cost_phase<T: Real>(gramian: &mut Gramian<T>) -> Phase<T> {
    gramian.cap_noise(T::INFINITY);
    gramian.accept_present_noise();
    gramian.begin_growth();
    match gramian.set_slack(T::ZERO) {
        Ok(()) => Phase::Cost(GreedyForCost::new(gramian)),
        Err(_) => Phase::Over,
    }
}

/// Empties the step of this age, and returns that step.
fn clear_step<T: Real>(gramian: &mut Gramian<T>, age: usize) -> usize {
    let step = gramian.schedule().step_of_age(age);
    gramian.schedule_mut().clear_step(step);
    gramian.spend(price::editing(gramian.schedule().inputs()));
    step
}

/// Makes the schedule the members of the span, dropping any column that adds nothing.
fn span_schedule<T: Real>(gramian: &mut Gramian<T>, span: &mut Span<T>) {
    span.clear();
    for candidate in 0..gramian.schedule().candidates() {
        if !gramian.schedule().is_on(candidate) {
            continue;
        }
        if raises_rank(gramian, span, candidate) {
            span.insert(candidate, gramian.candidates().noise(candidate));
        } else {
            gramian.schedule_mut().set(candidate, false);
        }
    }
}
