//! Running the design of a regulator or a filter of one period.

use super::search::{Until, for_worker, run_workers};
use crate::closed_loop::FeedbackSolver;
use crate::desk::basics::{Array, Candidate, Finding, Memory, Result, Supervisor};
use crate::desk::plant::{Float, widened};
use crate::explain::Explanation;
use crate::model::{Feedback, FeedbackOutcome, Options, Status};
use alloc::{vec, vec::Vec};

impl Candidate {
    /// Only the sizes and the limits of `feedback` are read.
    pub(super) fn new<T: Float>(
        feedback: &Feedback<T>,
        outcome: &FeedbackOutcome<T>,
        (schedule, gains): (&[u8], &[T]),
        supervisor: &Supervisor,
    ) -> Self {
        let problem = &feedback.problem;
        let (schedule, gains) = match outcome.status {
            Status::Ok => (schedule.to_vec(), widened(gains)),
            _ => (Vec::new(), Vec::new()),
        };
        Self {
            sparsity: Some(problem.sparsity),
            horizon: problem.horizon,
            status: outcome.status,
            message: supervisor.words(Explanation::of_feedback(feedback, outcome)),
            cost: outcome.cost.map(Into::into),
            decay: outcome.decay.map(Into::into),
            lower_bound: outcome.lower_bound.map(Into::into),
            round_robin: outcome.round_robin.map(Into::into),
            optimal: outcome.optimal,
            admissible: outcome.admissible,
            finished: outcome.finished,
            obstacle: outcome.obstacle,
            mode: outcome.mode.map(|mode| (mode.growth.into(), mode.state)),
            schedule,
            gains: Array::stack(problem.inputs, feedback.row_length(), gains),
        }
    }
}

/// The mean variance of each state's error, under a filter's given schedule.
pub(super) fn variances<T: Float>(
    feedback: &Feedback<T>,
    supervisor: &Supervisor,
) -> Result<Vec<f64>> {
    let mut workspace = supervisor.buffer(feedback.workspace_size()?)?;
    let mut solver = FeedbackSolver::new(feedback, &Options::default(), &mut workspace)?;
    solver.run(|_| supervisor.flow());
    supervisor.check()?;
    let mut variances = vec![T::ZERO; feedback.problem.states];
    solver.add_mean_diagonal(&mut variances);
    Ok(widened(&variances))
}

/// Shares one solve among as many of `threads` as memory allows. `constant` is added to its costs.
pub(super) fn solve<T: Float>(
    (feedback, constant): (&Feedback<T>, f64),
    options: &Options<T>,
    (threads, until): (usize, Until),
    supervisor: &Supervisor,
) -> Result<Candidate> {
    // This is the last resort: the search itself is stopped between two pieces of its work.
    let (mut feedback, checking) = (*feedback, supervisor.checking());
    feedback.problem.stop = checking.stop();
    let threads = if feedback.schedule.is_some() { 1 } else { threads };
    let mut workspaces = supervisor.buffers(feedback.workspace_size()?, threads)?;
    let (mut workers, count) = (Vec::new(), workspaces.len());
    for (number, workspace) in workspaces.iter_mut().enumerate() {
        let options = for_worker(options, number, count);
        workers.push(FeedbackSolver::new(&feedback, &options, workspace)?);
    }
    let candidate = |solver: &FeedbackSolver<T>| {
        let parts = (solver.schedule(), solver.gains());
        let mut found = Candidate::new(&feedback, &solver.outcome(), parts, supervisor);
        let costs = [&mut found.cost, &mut found.lower_bound, &mut found.round_robin];
        costs.into_iter().flatten().for_each(|cost| *cost += constant);
        found
    };
    let solver = run_workers(&mut workers, until, supervisor, &|solver| {
        let so_far = || Finding::Closed(candidate(solver));
        let cost = solver.outcome().cost.map(|cost| constant + cost.into());
        supervisor.report(solver.progress().into(), cost, &so_far);
    })?;
    supervisor.require_numbers(solver.gains().len())?;
    Ok(candidate(solver))
}
