//! Running an open-loop design.

use super::supervisor::{Supervisor, share};
use crate::arguments::{Paper, Search};
use crate::formats::schedule::set_flags;
use crate::plant::precision::{Float, workspace};
use anyhow::{Result, anyhow};
use sparsact::{
    Dialect, Error, Explanation, Infeasibility, Options, Outcome, Problem, Solver, Status,
};
use std::time::Instant;

/// A solve's result in its own precision.
pub struct Solution<T> {
    pub outcome: Outcome<T>,
    pub schedule: Vec<u8>,
    bottleneck_steps: Vec<u8>,
    bottleneck_channels: Vec<u8>,
    seconds: f64,
}

/// A solve's result as it is reported.
pub struct Found {
    pub status: Status,
    pub message: String,
    /// Given if the status is `Ok`, and where one of the paper's methods fell short.
    pub schedule: Option<Vec<u8>>,
    pub cost: Option<f64>,
    pub cost_error: Option<f64>,
    pub lower_bound: Option<f64>,
    pub optimal: bool,
    pub rank: Option<usize>,
    pub repaired: bool,
    pub finished: bool,
    pub infeasibility: Option<Infeasibility>,
    pub bottleneck_steps: Vec<usize>,
    pub bottleneck_channels: Vec<usize>,
    pub seconds: f64,
}

impl<T: Float> Solution<T> {
    pub fn of_network(outcome: Outcome<T>, schedule: Vec<u8>, seconds: f64) -> Self {
        Self {
            outcome,
            schedule,
            bottleneck_steps: Vec::new(),
            bottleneck_channels: Vec::new(),
            seconds,
        }
    }

    pub fn found(self, problem: &Problem<T>) -> Found {
        let (outcome, steps, channels) =
            (self.outcome, self.bottleneck_steps, self.bottleneck_channels);
        let has_schedule = matches!(outcome.status, Status::Ok | Status::RankDeficient)
            || self.schedule.contains(&1);
        Found {
            status: outcome.status,
            message: words(
                Explanation::of_solve(&outcome, problem.dimension(), &steps, &channels)
                    .about(problem),
            ),
            schedule: has_schedule.then_some(self.schedule),
            cost: outcome.cost.map(Into::into),
            cost_error: outcome.cost.map(|_| outcome.cost_error.into()),
            lower_bound: outcome.lower_bound.map(Into::into),
            optimal: outcome.optimal,
            rank: (has_schedule || outcome.infeasibility.is_some()).then_some(outcome.rank),
            repaired: outcome.repaired,
            finished: outcome.finished,
            infeasibility: outcome.infeasibility,
            bottleneck_steps: set_flags(&steps),
            bottleneck_channels: set_flags(&channels),
            seconds: self.seconds,
        }
    }
}

pub fn words(explanation: Explanation) -> String {
    explanation.in_dialect(Dialect::Command).to_string()
}

/// The options that every design takes.
pub fn search_options<T: Float>(search: &Search) -> Options<'static, T> {
    let mut options = Options::default();
    options.method = search.method.into();
    options.effort = search.effort.into();
    options.work = search.work;
    options.seed = search.seed;
    options.node_limit = search.node_limit.unwrap_or(options.node_limit);
    options
}

pub fn options<T: Float>(
    cost: sparsact::Cost,
    search: &Search,
    paper: &Paper,
) -> Options<'static, T> {
    let mut options = search_options(search);
    let or = |given: Option<f64>, default: T| given.map_or(default, T::narrow);
    options.cost = cost;
    options.slack = paper.slack.map(T::narrow);
    options.mcmc_start = paper.mcmc_start.into();
    options.repair = !paper.no_repair;
    options.rank_check = !paper.no_rank_check;
    options.initial_temperature = or(paper.initial_temperature, options.initial_temperature);
    options.final_temperature = or(paper.final_temperature, options.final_temperature);
    options.cooling = or(paper.cooling, options.cooling);
    options.iterations = paper.iterations.unwrap_or(options.iterations);
    options
}

/// Solves on this thread. `reports` says whether this solve drives the bar.
pub fn solve<T: Float>(
    supervisor: &Supervisor,
    problem: &Problem<T>,
    options: &Options<T>,
    reports: bool,
) -> Result<Solution<T>> {
    let started = Instant::now();
    let mut workspace = workspace(problem)?;
    let mut solver = Solver::new(problem, options, &mut workspace)
        .map_err(|error| refusal(error, problem, options))?;
    solver.run(|solver| {
        if reports {
            supervisor.report(solver.progress().into(), solver.outcome().cost.map(Into::into));
        }
        supervisor.flow()
    });
    Ok(Solution {
        seconds: started.elapsed().as_secs_f64(),
        outcome: solver.outcome(),
        schedule: solver.schedule().to_vec(),
        bottleneck_steps: solver.bottleneck_steps().to_vec(),
        bottleneck_channels: solver.bottleneck_channels().to_vec(),
    })
}

/// Shares one solve among as many of `threads` as memory allows.
pub fn solve_shared<T: Float>(
    supervisor: &Supervisor,
    problem: &Problem<T>,
    options: &Options<T>,
    threads: usize,
) -> Result<Solution<T>> {
    let started = Instant::now();
    let work = |worker, workers| {
        let mut own = *options;
        own.worker = worker;
        own.workers = workers;
        solve(supervisor, problem, &own, worker == 0)
    };
    let merge = |solution: &mut Solution<T>, other: Solution<T>| {
        if solution.outcome.merge(&other.outcome) {
            solution.schedule = other.schedule;
        }
    };
    let solution = share(threads, problem.workspace_size()?, work, merge)?;
    Ok(Solution { seconds: started.elapsed().as_secs_f64(), ..solution })
}

/// Names what a method has refused.
fn refusal<T: Float>(error: Error, problem: &Problem<T>, options: &Options<T>) -> anyhow::Error {
    if error != Error::Unsupported {
        return error.into();
    }
    let (who, what) = if problem.max_switches.is_some() {
        ("the paper's methods", "\"max_switches\"")
    } else if options.start.is_some() {
        ("naive-greedy and s-greedy", "--start")
    } else if problem.outputs.is_some() {
        ("s-greedy, and mcmc started from it,", "\"outputs\"")
    } else {
        ("s-greedy, and mcmc started from it,", "a time-varying A or B")
    };
    anyhow!("{who} cannot take {what}; use --method auto")
}
