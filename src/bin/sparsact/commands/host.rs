//! What the command lends the desk: the machine's clock, threads and memory, and Ctrl-C.

use crate::limits::Machine;
use crate::listener::Listener;
use signal_hook::consts::SIGINT;
use signal_hook::flag;
use sparsact::desk::{Host, Job, Memory, Progress, Warning};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Instant;

/// What a shell gives for a program that Ctrl-C ended.
const INTERRUPTED_EXIT: i32 = 130;

pub struct Process<'l> {
    started: Instant,
    is_interrupted: Arc<AtomicBool>,
    listener: &'l dyn Listener,
}

impl<'l> Process<'l> {
    /// From here on, a first Ctrl-C stops the work and a second ends the program.
    pub fn new(listener: &'l dyn Listener) -> Self {
        let is_interrupted = Arc::new(AtomicBool::new(false));
        // Where no handler can be set, the first ends it.
        _ = flag::register_conditional_shutdown(SIGINT, INTERRUPTED_EXIT, is_interrupted.clone())
            .and_then(|_| flag::register(SIGINT, is_interrupted.clone()));
        Self { started: Instant::now(), is_interrupted, listener }
    }
}

impl Host for Process<'_> {
    fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    fn is_interrupted(&self) -> bool {
        self.listener.tick();
        self.is_interrupted.load(Ordering::Relaxed)
    }

    fn cores(&self) -> usize {
        std::thread::available_parallelism().map_or(1, usize::from)
    }

    fn run_together(&self, jobs: &mut [Job]) {
        let count = jobs.len();
        let waiting = Mutex::new(jobs.iter_mut());
        let next = || waiting.lock().ok()?.next();
        let work = || std::iter::from_fn(next).for_each(|job| job());
        std::thread::scope(|scope| {
            // The job of a thread that cannot be had is left for the others.
            (1..count).for_each(|_| _ = std::thread::Builder::new().spawn_scoped(scope, work));
            work();
        });
    }

    fn free_bytes(&self) -> u64 {
        Machine.free_bytes()
    }

    fn warn(&self, warning: &Warning) {
        self.listener.warn(warning.message.clone());
    }

    fn progress(&self, progress: &Progress) {
        self.listener.progress(progress.share, progress.best_cost);
    }

    fn ln(&self, value: f64) -> f64 {
        value.ln()
    }

    fn exp(&self, value: f64) -> f64 {
        value.exp()
    }
}
