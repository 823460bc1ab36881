//! Running the design of a regulator or a filter of one period.

use super::search::{Until, for_worker, run_workers};
use crate::closed_loop::FeedbackSolver;
use crate::desk::basics::{Array, Candidate, Finding, Memory, Result, Supervisor};
use crate::desk::plant::{Float, widened};
use crate::explain::Explanation;
use crate::model::{Feedback, FeedbackOutcome, Options, Status};
use alloc::vec::Vec;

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

/// Shares one solve among as many of `threads` as memory allows.
pub(super) fn solve<T: Float>(
    feedback: &Feedback<T>,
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
        Candidate::new(&feedback, &solver.outcome(), parts, supervisor)
    };
    let solver = run_workers(&mut workers, until, supervisor, &|solver| {
        let so_far = || Finding::Closed(candidate(solver));
        supervisor.report(solver.progress().into(), solver.outcome().cost.map(Into::into), &so_far);
    })?;
    supervisor.require_numbers(solver.gains().len())?;
    Ok(candidate(solver))
}
