//! Running the design of a closed loop of one period.

use super::search::{Until, for_worker, run_workers};
use crate::closed_loop::LqgSolver;
use crate::desk::basics::{Array, Candidate, Finding, LoopGains, Memory, Result, Supervisor};
use crate::desk::plant::{Float, widened};
use crate::explain::Explanation;
use crate::model::{CostParts, FeedbackOutcome, Lqg, LqgGains, Mode, Options, Status};
use alloc::{vec, vec::Vec};

impl LoopGains {
    /// With no `gains`, its arrays have their widths and no steps.
    fn new<T: Float>(lqg: &Lqg<T>, gains: Option<&[T]>) -> Self {
        let nothing = LqgGains { regulator: &[][..], filter: &[], target: &[], load_rate: &[] };
        let parts = gains.and_then(|gains| lqg.split_gains(gains).ok()).unwrap_or(nothing);
        let sources = lqg.loads() + lqg.track.len();
        let steady = parts.target.len().checked_div(sources).unwrap_or(0);
        Self {
            regulator: Array::stack(lqg.actuators, lqg.row_length(), widened(parts.regulator)),
            filter: Array::stack(lqg.sensors, lqg.states + lqg.loads(), widened(parts.filter)),
            target: Array::matrix(steady, sources, widened(parts.target)),
            load_rate: parts.load_rate.first().map(|&rate| rate.into()),
        }
    }
}

impl Candidate {
    /// Only the sizes and the limits of `lqg` are read.
    pub(super) fn new<T: Float>(
        lqg: &Lqg<T>,
        outcome: &FeedbackOutcome<T>,
        (schedule, gains): (&[u8], &[T]),
        supervisor: &Supervisor,
    ) -> Self {
        let is_ok = outcome.status == Status::Ok;
        let words = Explanation::of_periodic(&lqg.limits(), lqg.has_both_sides(), outcome);
        let widen_parts = |CostParts { control, estimation, delay }: CostParts<T>| CostParts {
            control: control.into(),
            estimation: estimation.into(),
            delay: delay.into(),
        };
        let widen_mode = |Mode { growth, state, is_of_filter, .. }: Mode<T>| Mode {
            growth: growth.into(),
            eigenvalue: None,
            state,
            is_of_filter,
        };
        Self {
            sparsity: Some(lqg.sparsity),
            horizon: lqg.horizon,
            status: outcome.status,
            message: supervisor.words(words),
            cost: outcome.cost.map(Into::into),
            parts: outcome.parts.map(widen_parts),
            decay: outcome.decay.map(Into::into),
            lower_bound: outcome.lower_bound.map(Into::into),
            round_robin: outcome.round_robin.map(Into::into),
            optimal: outcome.optimal,
            admissible: outcome.admissible,
            finished: outcome.finished,
            obstacle: outcome.obstacle,
            mode: outcome.mode.map(widen_mode),
            schedule: if is_ok { schedule.to_vec() } else { Vec::new() },
            gains: LoopGains::new(lqg, is_ok.then_some(gains)),
            loops: Vec::new(),
            culprit: None,
            clash: Vec::new(),
        }
    }
}

/// The mean variance of each state's error, under a filter's given schedule.
pub(super) fn variances<T: Float>(lqg: &Lqg<T>, supervisor: &Supervisor) -> Result<Vec<f64>> {
    let mut workspace = supervisor.buffer(lqg.workspace_size()?)?;
    let mut solver = LqgSolver::new(lqg, &Options::default(), &mut workspace)?;
    solver.run(|_| supervisor.flow());
    supervisor.check()?;
    let mut variances = vec![T::ZERO; lqg.states];
    solver.add_mean_diagonal(&mut variances);
    Ok(widened(&variances))
}

/// Shares one solve among as many of `threads` as memory allows. `constant` is added to its costs.
/// `leader` is the best of earlier solves, for the progress.
pub(super) fn solve<T: Float>(
    (lqg, constant): (&Lqg<T>, f64),
    options: &Options<T>,
    (threads, until, leader): (usize, Until, Option<&Candidate>),
    supervisor: &Supervisor,
) -> Result<Candidate> {
    // This is the last resort: the search itself is stopped between two pieces of its work.
    let (mut lqg, checking) = (*lqg, supervisor.checking());
    lqg.stop = checking.stop();
    let threads = if lqg.schedule.is_some() { 1 } else { threads };
    let mut workspaces = supervisor.buffers(lqg.workspace_size()?, threads)?;
    let (mut workers, count) = (Vec::new(), workspaces.len());
    for (number, workspace) in workspaces.iter_mut().enumerate() {
        let options = for_worker(options, number, count);
        workers.push(LqgSolver::new(&lqg, &options, workspace)?);
    }
    let candidate = |solver: &LqgSolver<T>| {
        let parts = (solver.schedule(), solver.gains());
        Candidate::new(&lqg, &solver.outcome(), parts, supervisor).with_constant(constant)
    };
    let solver = run_workers(&mut workers, until, supervisor, &|solver| {
        let so_far = || Finding::Closed(candidate(solver).into());
        let cost = solver.outcome().cost.map(|cost| constant + cost.into());
        supervisor.report_beside(leader, solver.progress().into(), cost, &so_far);
    })?;
    supervisor.require_numbers(solver.gains().len())?;
    Ok(candidate(solver))
}
