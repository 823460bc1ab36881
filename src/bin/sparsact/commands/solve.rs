//! Running a design on several threads, with a progress bar, a time limit and Ctrl-C.

use crate::arguments::{Effort, Method, Search};
use crate::limits;
use crate::plant::precision::{Float, workspace};
use anyhow::{Result, anyhow};
use indicatif::{ProgressBar, ProgressStyle};
use sparsact::{Error, Options, Outcome, Problem, Solver};
use std::io::IsTerminal;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);
const BAR_LENGTH: u64 = 1000;

pub struct Solution<T> {
    pub outcome: Outcome<T>,
    pub schedule: Vec<u8>,
    pub bottleneck_steps: Vec<usize>,
    pub bottleneck_channels: Vec<usize>,
    pub seconds: f64,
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
        (Method::Auto, _, Effort::Balanced) => threads(search).min(4),
        _ => 1,
    }
}

/// Decides when solves stop early, and shows their progress on a terminal.
pub struct Supervisor {
    started: Instant,
    limit: Option<Duration>,
    bar: Option<ProgressBar>,
}

impl Supervisor {
    pub fn new(search: &Search) -> Self {
        // A second Ctrl-C ends the program. Where no handler can be set, the first does.
        _ = ctrlc::set_handler(|| {
            if INTERRUPTED.swap(true, Ordering::Relaxed) {
                std::process::exit(130);
            }
        });
        let bar = std::io::stderr().is_terminal().then(|| {
            let style = ProgressStyle::with_template("{elapsed:>4} {wide_bar} {percent:>3}% {msg}");
            ProgressBar::new(BAR_LENGTH)
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        });
        let limit = search.time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        Self { started: Instant::now(), limit, bar }
    }

    pub fn show(&self, share: f64, message: impl FnOnce() -> String) {
        if let Some(bar) =
            self.bar.as_ref().filter(|_| self.started.elapsed() > Duration::from_millis(300))
        {
            bar.set_position((share * BAR_LENGTH as f64) as u64);
            bar.set_message(message());
        }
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
                let best = |cost: T| format!("best cost {}", crate::report::number(cost.into()));
                self.show(solver.progress().into(), || {
                    solver.outcome().cost.map(best).unwrap_or_default()
                });
            }
            if self.must_stop() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        Ok(Solution {
            seconds: started.elapsed().as_secs_f64(),
            outcome: solver.outcome(),
            schedule: solver.schedule().to_vec(),
            bottleneck_steps: crate::report::set_flags(solver.bottleneck_steps()),
            bottleneck_channels: crate::report::set_flags(solver.bottleneck_channels()),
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

impl Drop for Supervisor {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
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
