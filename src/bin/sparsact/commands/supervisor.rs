//! Running work on several threads, with reports of progress, a time limit and Ctrl-C.

use crate::arguments::{Effort, Method, Search};
use crate::limits;
use crate::listener::Listener;
use anyhow::{Result, anyhow};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);
/// What a shell gives for a program that Ctrl-C ended.
const INTERRUPTED_EXIT: i32 = 130;
/// The annealing chains of effort `balanced`.
const BALANCED_THREADS: usize = 4;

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
#[derive(Clone, Copy)]
pub struct Supervisor<'l> {
    started: Instant,
    limit: Option<Duration>,
    listener: &'l dyn Listener,
    /// The part of the whole task that this one watches over: its number, and how many there are.
    part: (usize, usize),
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
        Self { started: Instant::now(), limit, listener, part: (0, 1) }
    }

    /// Watches over part `index` of `count`, which gets an even share of the time that is left.
    pub fn part(&self, index: usize, count: usize) -> Self {
        let left = self.limit.map(|limit| limit.saturating_sub(self.started.elapsed()));
        let limit = left.map(|left| left / (count - index) as u32);
        let part = (self.part.0 * count + index, self.part.1 * count);
        Self { started: Instant::now(), limit, listener: self.listener, part }
    }

    /// For a little work that an answer in hand still needs.
    pub fn without_limit(&self) -> Self {
        Self { limit: None, ..*self }
    }

    pub fn must_stop(&self) -> bool {
        INTERRUPTED.load(Ordering::Relaxed)
            || self.limit.is_some_and(|limit| self.started.elapsed() >= limit)
    }

    /// Tells the listener how far the work is.
    pub fn report(&self, share: f64, best_cost: Option<f64>) {
        let (index, count) = self.part;
        self.listener.progress((index as f64 + share) / count as f64, best_cost);
    }

    /// What a solver's callback is to return.
    pub fn flow(&self) -> ControlFlow<()> {
        if self.must_stop() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

/// Runs `work(worker, workers)` on as many of `threads` as have room for `bytes` each, and merges
/// the others' results into worker 0's.
pub fn share<S: Send>(
    threads: usize,
    bytes: usize,
    work: impl Fn(u32, u32) -> Result<S> + Sync,
    merge: impl Fn(&mut S, S),
) -> Result<S> {
    let (workers, work) = (limits::buffers_that_fit(bytes, threads)? as u32, &work);
    std::thread::scope(|scope| {
        let spawn =
            |worker| std::thread::Builder::new().spawn_scoped(scope, move || work(worker, workers));
        let others = (1..workers).map(spawn).collect::<Result<Vec<_>, _>>()?;
        let mut result = work(0, workers)?;
        for other in others {
            merge(&mut result, other.join().map_err(|_| anyhow!("a worker thread failed"))??);
        }
        Ok(result)
    })
}
