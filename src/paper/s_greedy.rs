//! The paper's Algorithms 1 to 3: the kernel phase, the rank phase and the cost phase.
//!
//! The rank phase can fill a step that a later direction needs. It is then repaired by
//! augmenting paths.

use super::pick::Pick;
use crate::analysis::Staircase;
use crate::gramian::Gramian;
use crate::linalg::{Lookup, Real};
use crate::model::Problem;
use crate::search::{Basis, Portfolio, Search};

enum Phase<T> {
    /// Finds `K = ker (A^(age+1))' - ker (A^age)'` for each age in turn.
    Kernels {
        age: usize,
        rank: usize,
    },
    /// Algorithm 1's first loop, about to clear the step of this age less one.
    NextStep {
        ages_left: usize,
    },
    /// Algorithm 2 at the step of this age.
    Kernel {
        age: usize,
        pick: Pick<T>,
    },
    /// Algorithm 3 with its rank check.
    Rank(Pick<T>),
    Repair(Basis<T>),
    /// Algorithm 3 without the check, and without slack.
    Cost(Pick<T>),
}

pub(super) struct SGreedy<T> {
    phase: Phase<T>,
    may_repair: bool,
    /// How often the repair has started afresh.
    restarts: u32,
}

/// A residual counts as a new direction if it is this many times its error.
pub(super) fn rank_margin<T: Real>() -> T {
    T::by_precision(30.0, 1e4)
}

impl<T: Real> SGreedy<T> {
    pub fn new(search: &mut Search<T>, problem: &Problem<T>, slack: T, may_repair: bool) -> Self {
        let gramian = &mut search.gramian;
        gramian.slack = slack;
        for candidate in 0..gramian.schedule.candidates() {
            let is_usable = gramian.candidates.noise(candidate) <= search.noise_cap;
            gramian.schedule.set(candidate, is_usable && gramian.schedule.is_available(candidate));
        }
        let mut staircase = Staircase::within(&mut gramian.propagator, gramian.dimension);
        staircase.reset(problem.a_at(0));
        Self { phase: Phase::Kernels { age: 0, rank: gramian.dimension }, may_repair, restarts: 0 }
    }

    /// True at the end.
    pub fn advance(&mut self, search: &mut Search<T>) -> bool {
        let Some(next) = self.next_phase(search) else { return false };
        let Some(phase) = next else { return true };
        self.phase = phase;
        false
    }

    /// `None` to stay in the phase; `Some(None)` at the end.
    fn next_phase(&mut self, search: &mut Search<T>) -> Option<Option<Phase<T>>> {
        let (horizon, dimension) = (search.gramian.schedule.horizon(), search.gramian.dimension);
        Some(Some(match &mut self.phase {
            &mut Phase::Kernels { age, rank } => {
                let gramian = &mut search.gramian;
                let mut staircase = Staircase::within(&mut gramian.propagator, dimension);
                let smaller = staircase.shrink_image(rank);
                gramian.work += 6 * (dimension * dimension) as u64 * rank as u64;
                // Until the repair needs it, this array holds `rank A^(age+1)` for each age.
                search.forest.depth.part_mut(age, horizon - age).fill(smaller as u32);
                if smaller < rank && age + 1 < horizon {
                    Phase::Kernels { age: age + 1, rank: smaller }
                } else {
                    Phase::NextStep { ages_left: horizon - 1 }
                }
            }
            Phase::NextStep { ages_left: 0 } => {
                // The input at the first step is unconstrained.
                clear_step(&mut search.gramian, horizon - 1);
                span_schedule(search);
                _ = search.gramian.refactor();
                Phase::Rank(Pick::anywhere(search, false))
            }
            &mut Phase::NextStep { ages_left } => {
                let age = ages_left - 1;
                let step = clear_step(&mut search.gramian, age);
                search.prober.span.clear();
                if kernel(search, age).is_empty() {
                    Phase::NextStep { ages_left: age }
                } else {
                    _ = search.gramian.refactor();
                    Phase::Kernel { age, pick: Pick::new(search, step..step + 1, false) }
                }
            }
            Phase::Kernel { age, pick } => {
                let (age, step) = (*age, search.gramian.schedule.step_of_age(*age));
                match pick
                    .advance(search, |search, candidate| is_new_in_kernel(search, age, candidate))?
                {
                    Some(candidate) => {
                        is_new_in_kernel(search, age, candidate);
                        take(search, candidate);
                        Phase::Kernel { age, pick: Pick::new(search, step..step + 1, false) }
                    }
                    None => Phase::NextStep { ages_left: age },
                }
            }
            Phase::Rank(_) if search.prober.span.is_full() => {
                return Some(self.after_rank_phase(search));
            }
            Phase::Rank(pick) => match pick.advance(search, raises_rank)? {
                Some(candidate) => {
                    raises_rank(search, candidate);
                    take(search, candidate);
                    Phase::Rank(Pick::anywhere(search, false))
                }
                None if self.may_repair => {
                    search.best.outcome.repaired = true;
                    Phase::Repair(Basis::new(search, 0))
                }
                None => return Some(None),
            },
            Phase::Repair(basis) => {
                basis.advance(search)?;
                return Some(self.after_rank_phase(search));
            }
            Phase::Cost(pick) => match pick.advance(search, |_, _| true)? {
                Some(candidate)
                    if pick.lowers_cost()
                        && search.gramian.commit(&[candidate], T::ZERO)
                            == crate::gramian::Commit::Kept =>
                {
                    Phase::Cost(Pick::anywhere(search, true))
                }
                _ => return Some(None),
            },
        }))
    }

    /// Goes on to the cost phase. If rounding has spoilt the basis, the repair first builds
    /// another, as `auto` would.
    fn after_rank_phase(&mut self, search: &mut Search<T>) -> Option<Phase<T>> {
        let is_full = search.prober.span.is_full();
        if !(is_full && search.offer(0).is_some()) && self.may_repair {
            search.noise_cap = Portfolio::new(search).noise_cap(self.restarts)?;
            self.restarts += 1;
            search.best.outcome.repaired = true;
            return Some(Phase::Repair(Basis::from_nothing(search, 0)));
        }
        search.noise_cap = T::INFINITY;
        search.accept_present_noise();
        search.gramian.slack = T::ZERO;
        search.gramian.refactor().is_ok().then(|| Phase::Cost(Pick::anywhere(search, true)))
    }
}

fn clear_step<T: Real>(gramian: &mut Gramian<T>, age: usize) -> usize {
    let step = gramian.schedule.step_of_age(age);
    gramian.schedule.at_step(step).for_each(|candidate| gramian.schedule.set(candidate, false));
    gramian.work += 20 * gramian.schedule.inputs() as u64;
    step
}

/// The staircase's basis vectors that span the `K` of this age.
fn kernel<T: Real>(search: &Search<T>, age: usize) -> core::ops::Range<usize> {
    let rank = |age| search.forest.depth.at(age) as usize;
    rank(age)..age.checked_sub(1).map_or(search.gramian.dimension, rank)
}

/// Whether a column's projection on `K` is independent of those taken at its step.
fn is_new_in_kernel<T: Real>(search: &mut Search<T>, age: usize, candidate: usize) -> bool {
    let vectors = kernel(search, age);
    let (gramian, span) = (&mut search.gramian, &mut search.prober.span);
    let staircase = Staircase::within(&mut gramian.propagator, gramian.dimension);
    let column = gramian.candidates.column(candidate);
    span.examine_entries(staircase.project(column, vectors.clone()));
    gramian.work += 4 * (gramian.dimension * vectors.len()) as u64;
    span.rank() < vectors.len()
        && span.stands_out(gramian.candidates.noise(candidate), rank_margin())
}

fn raises_rank<T: Real>(search: &mut Search<T>, candidate: usize) -> bool {
    let (gramian, span) = (&mut search.gramian, &mut search.prober.span);
    span.examine(gramian.candidates.column(candidate));
    gramian.work += 4 * (gramian.dimension * span.rank()) as u64;
    span.stands_out(gramian.candidates.noise(candidate), rank_margin())
}

/// Schedules the candidate that the span has just examined.
fn take<T: Real>(search: &mut Search<T>, candidate: usize) {
    search.prober.span.insert(candidate, search.gramian.candidates.noise(candidate));
    _ = search.gramian.toggle(&[candidate]);
}

/// Makes the schedule the members of the span, dropping any column that adds nothing.
fn span_schedule<T: Real>(search: &mut Search<T>) {
    search.prober.span.clear();
    for candidate in 0..search.gramian.schedule.candidates() {
        if !search.gramian.schedule.is_on(candidate) {
            continue;
        }
        if raises_rank(search, candidate) {
            search.prober.span.insert(candidate, search.gramian.candidates.noise(candidate));
        } else {
            search.gramian.schedule.set(candidate, false);
        }
    }
}
