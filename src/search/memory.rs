//! The memory that all methods share, and the best schedule so far.

use super::paths::Forest;
use crate::analysis::{Diagnosis, Finding, Prober, Subject};
use crate::bound::Weights;
use crate::gramian::Gramian;
use crate::linalg::{Arena, Kernels, Lookup, Real};
use crate::model::{Cost, Options, Outcome, Problem, Status};

/// What is asked.
pub(crate) struct Task<'a, T> {
    pub problem: Problem<'a, T>,
    pub options: Options<'a, T>,
}

/// The best trustworthy schedule so far.
pub(crate) struct Incumbent<'a, T> {
    pub schedule: &'a mut [u8],
    pub outcome: Outcome<T>,
    /// Its cost as a level in the caller's units; infinite if there is none.
    pub level: T,
    pub cost: Cost,
}

pub(crate) struct Search<'a, T> {
    pub gramian: Gramian<'a, T>,
    pub prober: Prober<'a, T>,
    pub best: Incumbent<'a, T>,
    pub weights: Weights<'a, T>,
    pub ceilings: &'a mut [T],
    pub(crate) before_move: &'a mut [u8],
    pub(crate) forest: Forest<'a, T>,
    /// The last known score of each candidate; in branch and bound, the bound at each depth.
    pub(crate) scores: &'a mut [T],
    /// How much each step's choice last mattered to the level.
    pub(crate) influence: &'a mut [T],
    /// The best schedule of the running chain.
    pub(crate) saved: &'a mut [u8],
    /// The schedule that chains start from. It is the same for every worker.
    pub(crate) base: &'a mut [u8],
    /// The branches taken by branch and bound.
    pub(crate) trail: &'a mut [u32],
    /// No column with more noise than this is turned on.
    pub(crate) noise_cap: T,
    /// Columns with no more noise than this may blur the scores: the basis needed such ones.
    pub(crate) noise_needed: T,
}

impl<'a, T: Real> Search<'a, T> {
    #[inline(always)]
    pub fn new(problem: &Problem<T>, options: &Options<T>, arena: &mut Arena<'a>) -> Self {
        let (kernels, count) = (Kernels::new(options.vectorise), problem.horizon * problem.inputs);
        Self {
            gramian: Gramian::new(problem, kernels, arena),
            prober: Prober::new(problem, problem.horizon, kernels, arena),
            best: Incumbent {
                schedule: arena.take(count),
                outcome: Outcome::unfinished(),
                level: T::INFINITY,
                cost: options.cost,
            },
            weights: Weights::new(count, arena),
            ceilings: arena.take(problem.dimension()),
            before_move: arena.take(count),
            forest: Forest::new(problem.horizon, arena),
            scores: arena.take(count),
            influence: arena.take(problem.horizon),
            saved: arena.take(count),
            base: arena.take(count),
            trail: arena.take(count),
            noise_cap: T::INFINITY,
            noise_needed: T::ZERO,
        }
    }

    /// Assesses the current schedule and keeps it if it is the best. Returns its level if it is
    /// trustworthy. Leaves the engine without slack or shift.
    pub fn offer(&mut self, origin: u32) -> Option<T> {
        let (gramian, best) = (&mut self.gramian, &mut self.best);
        let figures = gramian.assess(best.cost == Cost::LambdaMin)?;
        let cost = gramian.true_cost(&figures, best.cost)?;
        let level = best.cost.level(cost, gramian.dimension);
        if gramian.schedule.is_admissible() && best.outcome.cost.is_none_or(|least| cost < least) {
            best.schedule.assign(gramian.schedule.flags());
            best.level = level;
            best.outcome.improve(cost, figures.error, gramian.dimension, origin);
        }
        Some(level)
    }

    pub(crate) fn has_schedule(&self) -> bool {
        self.best.outcome.cost.is_some()
    }

    pub(crate) fn subject<'s>(&'s mut self, problem: &'s Problem<T>) -> Subject<'s, 'a, T> {
        Subject::any_schedule(problem, self.gramian.plant(), &mut self.prober)
    }

    /// Advances `diagnosis`. At its end, says whether the problem is feasible, and records why not.
    pub(crate) fn diagnose(
        &mut self,
        diagnosis: &mut Diagnosis,
        problem: &Problem<T>,
    ) -> Option<bool> {
        let crate::model::Progress::Done(finding) = diagnosis.advance(&mut self.subject(problem))
        else {
            return None;
        };
        if let Finding::Infeasible(infeasibility, rank) = finding {
            let outcome = &mut self.best.outcome;
            (outcome.status, outcome.rank) = (Status::Infeasible, rank);
            outcome.infeasibility = Some(infeasibility);
        }
        Some(matches!(finding, Finding::Feasible))
    }

    /// A column that is blurred by less than this, squared, leaves the cost most of its digits.
    pub(crate) fn harmless_blur() -> T {
        T::by_precision(1e-5, 1e-7)
    }

    /// Scores of a column that is blurred by more than this, squared, mean nothing.
    pub(crate) fn blur_limit() -> T {
        T::of(1e-3)
    }

    /// Whether turning `candidate` on leaves the cost trustworthy. This is what keeps the huge
    /// early columns of an unstable plant out of a schedule.
    #[inline]
    pub(crate) fn admits(&self, candidate: usize) -> bool {
        let (noise, blur) =
            (self.gramian.candidates.noise(candidate), self.gramian.blur(candidate));
        let limit =
            if noise <= self.noise_needed { Self::blur_limit() } else { Self::harmless_blur() };
        // Under slack the whitener is no guide, and the cap alone decides.
        noise <= self.noise_cap && (blur <= limit || self.gramian.slack > T::ZERO)
    }

    /// Sets `noise_needed` from the current schedule.
    pub(crate) fn accept_present_noise(&mut self) {
        let Gramian { schedule, candidates, .. } = &self.gramian;
        let on = schedule.active();
        self.noise_needed =
            on.fold(T::ZERO, |most, c| most.at_least(candidates.noise(c))) * T::of(16.0);
    }

    /// The work after which a scan over the candidates pauses: about that of scoring one step.
    pub(crate) fn pause_at(&self) -> u64 {
        let gramian = &self.gramian;
        let scoring =
            (gramian.dimension * gramian.dimension) as u64 * gramian.schedule.inputs() as u64;
        gramian.work + 2 * scoring + 4000
    }
}
