//! Running a design on several threads, with reports of progress, a time limit and Ctrl-C.

use crate::arguments::{Effort, Method, Search};
use crate::formats::schedule::set_flags;
use crate::limits;
use crate::listener::Listener;
use crate::plant::precision::{Float, workspace};
use anyhow::{Result, anyhow};
use sparsact::{
    Dialect, Error, Explanation, Infeasibility, Options, Outcome, Problem, Solver, Status,
};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);
/// What a shell gives for a program that Ctrl-C ended.
const INTERRUPTED_EXIT: i32 = 130;
/// The annealing chains of effort `balanced`.
const BALANCED_THREADS: usize = 4;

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
    pub fn found(self, dimension: usize) -> Found {
        let (outcome, steps, channels) =
            (self.outcome, self.bottleneck_steps, self.bottleneck_channels);
        let has_schedule = matches!(outcome.status, Status::Ok | Status::RankDeficient)
            || self.schedule.contains(&1);
        Found {
            status: outcome.status,
            message: words(Explanation::of_solve(&outcome, dimension, &steps, &channels)),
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

pub fn options<T: Float>(search: &Search) -> Options<'static, T> {
    let (mut options, paper) = (Options::default(), &search.paper);
    (options.cost, options.method) = (search.cost.into(), search.method.into());
    (options.effort, options.work, options.seed) = (search.effort.into(), search.work, search.seed);
    options.node_limit = search.node_limit.unwrap_or(options.node_limit);
    (options.slack, options.mcmc_start) = (paper.slack.map(T::narrow), paper.mcmc_start.into());
    (options.repair, options.rank_check) = (!paper.no_repair, !paper.no_rank_check);
    options.initial_temperature =
        paper.initial_temperature.map_or(options.initial_temperature, T::narrow);
    options.final_temperature =
        paper.final_temperature.map_or(options.final_temperature, T::narrow);
    options.cooling = paper.cooling.map_or(options.cooling, T::narrow);
    options.iterations = paper.iterations.unwrap_or(options.iterations);
    options
}

pub fn threads(search: &Search) -> usize {
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    search.threads.map_or_else(cores, |threads| threads as usize)
}

/// The threads that one design can keep busy.
pub fn useful_threads(search: &Search) -> usize {
    match (search.method, search.work, search.effort) {
        (Method::Auto, Some(_), _) | (Method::Auto, _, Effort::Thorough) => threads(search),
        (Method::Auto, _, Effort::Balanced) => threads(search).min(BALANCED_THREADS),
        _ => 1,
    }
}

/// Decides when solves stop early, and tells the listener of their progress.
pub struct Supervisor<'l> {
    started: Instant,
    limit: Option<Duration>,
    listener: &'l dyn Listener,
}

impl<'l> Supervisor<'l> {
    pub fn new(time_limit: Option<f64>, listener: &'l dyn Listener) -> Self {
        // A second Ctrl-C ends the program. Where no handler can be set, the first does.
        _ = ctrlc::set_handler(|| {
            if INTERRUPTED.swap(true, Ordering::Relaxed) {
                std::process::exit(INTERRUPTED_EXIT);
            }
        });
        let limit = time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        Self { started: Instant::now(), limit, listener }
    }

    fn must_stop(&self) -> bool {
        INTERRUPTED.load(Ordering::Relaxed)
            || self.limit.is_some_and(|limit| self.started.elapsed() >= limit)
    }

    /// Solves on this thread. `reports` says whether this solve drives the bar.
    pub fn solve<T: Float>(
        &self,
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
                self.listener
                    .progress(solver.progress().into(), solver.outcome().cost.map(Into::into));
            }
            if self.must_stop() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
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
        &self,
        problem: &Problem<T>,
        options: &Options<T>,
        threads: usize,
    ) -> Result<Solution<T>> {
        let workers = limits::buffers_that_fit(problem.workspace_size()?, threads)? as u32;
        let started = Instant::now();
        let work = |worker| {
            let mut share = *options;
            (share.worker, share.workers) = (worker, workers);
            self.solve(problem, &share, worker == 0)
        };
        std::thread::scope(|scope| {
            let spawn =
                |worker| std::thread::Builder::new().spawn_scoped(scope, move || work(worker));
            let others = (1..workers).map(spawn).collect::<Result<Vec<_>, _>>()?;
            let mut solution = work(0)?;
            for other in others {
                let other = other.join().map_err(|_| anyhow!("a worker thread failed"))??;
                if solution.outcome.merge(&other.outcome) {
                    solution.schedule = other.schedule;
                }
            }
            solution.seconds = started.elapsed().as_secs_f64();
            Ok(solution)
        })
    }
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
