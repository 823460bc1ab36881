//! What a front end lends the desk.

use super::findings::Finding;
use super::warning::Warning;

/// Work for one thread.
pub type Job<'j> = &'j mut (dyn FnMut() + Send);

/// How far a long request is.
pub struct Progress<'p> {
    /// From 0 to 1, roughly.
    pub share: f64,
    pub best_cost: Option<f64>,
    /// What the running solve has so far. This copies its schedule and gains.
    pub so_far: &'p dyn Fn() -> Finding,
}

pub trait Host: Sync {
    /// A clock that never runs back, from any origin.
    fn seconds(&self) -> f64;

    /// Whether the user wants the work to end. It is asked very often, from any thread.
    fn is_interrupted(&self) -> bool;

    /// The threads to use unless the request says.
    fn cores(&self) -> usize;

    /// Runs each job once, on a thread of its own if one can be had, and waits for them all.
    fn run_together(&self, jobs: &mut [Job]);

    /// What the machine can give without swapping.
    fn free_bytes(&self) -> u64;

    /// A warning, as soon as it is known. The answer holds it too.
    fn warn(&self, _warning: &Warning) {}

    /// Called about every millisecond of a solve.
    fn progress(&self, _progress: &Progress) {}

    /// The C library's `log`. Its last bit goes into a scaled network's `A`, and so into the
    /// digests that stored schedules carry.
    fn ln(&self, value: f64) -> f64;

    /// The C library's `exp`, for the same reason.
    fn exp(&self, value: f64) -> f64;
}
