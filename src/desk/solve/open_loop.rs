//! Running an open-loop design on the general solver.

use super::search::{Until, for_worker, run_workers};
use crate::desk::basics::{
    Cause, Failure, Finding, Found, Key, Memory, Result, Supervisor, set_flags,
};
use crate::desk::plant::Float;
use crate::explain::{Dialect, Explanation};
use crate::model::{Error, Options, Outcome, Problem, Status};
use crate::open_loop::solver::Solver;
use alloc::{format, string::String, vec::Vec};

/// A solve's result in its own precision.
pub(crate) struct Solution<T> {
    pub outcome: Outcome<T>,
    pub schedule: Vec<u8>,
    bottleneck_steps: Vec<u8>,
    bottleneck_channels: Vec<u8>,
    seconds: f64,
}

impl<T: Float> Solution<T> {
    /// One with no bottleneck.
    pub(super) fn new(outcome: Outcome<T>, schedule: Vec<u8>, seconds: f64) -> Self {
        let (bottleneck_steps, bottleneck_channels) = (Vec::new(), Vec::new());
        Self { outcome, schedule, bottleneck_steps, bottleneck_channels, seconds }
    }

    fn of(solver: &Solver<T>, seconds: f64) -> Self {
        Self {
            bottleneck_steps: solver.bottleneck_steps().to_vec(),
            bottleneck_channels: solver.bottleneck_channels().to_vec(),
            ..Self::new(solver.outcome(), solver.schedule().to_vec(), seconds)
        }
    }

    /// Only the sizes of `problem` are read, unless it is infeasible.
    pub fn found(self, problem: &Problem<T>, supervisor: &Supervisor) -> Found {
        let (outcome, steps, channels) =
            (&self.outcome, &self.bottleneck_steps, &self.bottleneck_channels);
        let has_schedule = matches!(outcome.status, Status::Ok | Status::RankDeficient)
            || self.schedule.contains(&1);
        let explanation = Explanation::of_solve(outcome, problem.dimension(), steps, channels);
        Found {
            sparsity: Some(problem.sparsity),
            horizon: problem.horizon,
            status: outcome.status,
            message: supervisor.words(explanation.about(problem)),
            schedule: has_schedule.then_some(self.schedule),
            cost: outcome.cost.map(Into::into),
            cost_error: outcome.cost.map(|_| outcome.cost_error.into()),
            lower_bound: outcome.lower_bound.map(Into::into),
            optimal: outcome.optimal,
            rank: (has_schedule || outcome.infeasibility.is_some()).then_some(outcome.rank),
            repaired: outcome.repaired,
            finished: outcome.finished,
            infeasibility: outcome.infeasibility,
            bottleneck_steps: set_flags(steps),
            bottleneck_channels: set_flags(channels),
            seconds: self.seconds,
        }
    }
}

impl Found {
    /// That of a solve that was not begun before the time limit or an interrupt.
    pub(crate) fn stopped(
        sparsity: Option<usize>,
        horizon: usize,
        supervisor: &Supervisor,
    ) -> Self {
        let sizes = Problem::<f64>::new((1, 1), &[], &[], 1, horizon);
        let nothing = Solution::new(Outcome::unfinished(), Vec::new(), 0.0);
        Self { sparsity, ..nothing.found(&sizes, supervisor) }
    }
}

/// Shares one solve among as many of `threads` as memory allows.
pub(crate) fn solve<T: Float>(
    problem: &Problem<T>,
    options: &Options<T>,
    (threads, until): (usize, Until),
    supervisor: &Supervisor,
) -> Result<Solution<T>> {
    solve_then(problem, options, (threads, until), supervisor, &mut |_| {})
}

/// The same, after which `then` may use the columns that the solver has computed.
pub(crate) fn solve_then<T: Float>(
    problem: &Problem<T>,
    options: &Options<T>,
    (threads, until): (usize, Until),
    supervisor: &Supervisor,
    then: &mut dyn FnMut(&mut Solver<T>),
) -> Result<Solution<T>> {
    let started = supervisor.host.seconds();
    let solution = |solver: &Solver<T>| Solution::of(solver, supervisor.host.seconds() - started);
    let mut workspaces = supervisor.buffers(problem.workspace_size()?, threads)?;
    let (mut workers, count) = (Vec::new(), workspaces.len());
    for (number, workspace) in workspaces.iter_mut().enumerate() {
        let worker = Solver::new(problem, &for_worker(options, number, count), workspace);
        workers.push(worker.map_err(|error| refusal(error, problem, options, supervisor.dialect))?);
    }
    let solver = run_workers(&mut workers, until, supervisor, &|solver| {
        let so_far = || Finding::Open(solution(solver).found(problem, supervisor).into());
        supervisor.report(solver.progress().into(), solver.outcome().cost.map(Into::into), &so_far);
    })?;
    let solution = solution(solver);
    then(solver);
    Ok(solution)
}

/// Names what a method has refused.
fn refusal<T: Float>(
    error: Error,
    problem: &Problem<T>,
    options: &Options<T>,
    dialect: Dialect,
) -> Failure {
    const FROM_S_GREEDY: &str = "s-greedy, and mcmc started from it,";
    if error != Error::Unsupported {
        return error.into();
    }
    let (who, what) = if problem.max_switches.is_some() {
        ("the paper's methods", Key::MaxSwitches.quoted(dialect))
    } else if options.start.is_some() {
        ("naive-greedy and s-greedy", Key::Start.quoted(dialect))
    } else if problem.outputs.is_some() {
        (FROM_S_GREEDY, Key::Outputs.quoted(dialect))
    } else {
        (FROM_S_GREEDY, String::from("a time-varying A or B"))
    };
    let method = Key::Method.spelt(dialect);
    Failure::new(Cause::Unsupported, format!("{who} cannot take {what}; use {method} auto"))
}
