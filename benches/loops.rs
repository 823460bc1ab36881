//! Separate loops on one bus: cost against round robin and the bound, and time and memory against their number.

mod common;

use common::options;
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use sparsact::{Effort, FeedbackOutcome, Idle, Loops, LoopsSolver, Lqg, Method};
use std::time::Instant;

const PERIOD: usize = 48;
const LOOPS_A_SLOT: usize = 5;
const SAMPLE_TIME: f64 = 0.01;
/// A force on a mass, whose position is read.
const PUSH: [f64; 2] = [0.0, 10.0 * SAMPLE_TIME];
const POSITION: [f64; 2] = [1.0, 0.0];
const NOISE: [f64; 2] = [1e-8, 1e-2];

/// Masses on springs from -100 to 300 a second squared, with friction, by Euler's rule and by columns.
fn masses(count: usize) -> Vec<[f64; 4]> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut uniform = || f64::from(random.next_u32()) / f64::from(u32::MAX);
    let mass = |_| {
        let (spring, friction) = (400.0 * uniform() - 100.0, 3.0 + 20.0 * uniform());
        [1.0, -spring * SAMPLE_TIME, SAMPLE_TIME, 1.0 - friction * SAMPLE_TIME]
    };
    (0..count).map(mass).collect()
}

/// With its seconds and its bytes.
fn design(count: usize, effort: Effort) -> (FeedbackOutcome<f64>, f64, f64) {
    let masses = masses(count);
    let mut each: Vec<_> =
        masses.iter().map(|a| Lqg::new((2, 1, 1), [a, &PUSH, &POSITION], 1, PERIOD)).collect();
    for lqg in &mut each {
        lqg.idle = Idle::Hold;
        lqg.r = Some(&[0.01]);
        lqg.noise = Some(&NOISE);
        lqg.sensor_noise = Some(&[1e-6]);
    }
    let (loops, mut options) =
        (Loops::new(&each, count / LOOPS_A_SLOT), options(Method::Auto, effort));
    options.bound = true;
    let (started, bytes) = (Instant::now(), loops.workspace_size().unwrap());
    let workspace = &mut vec![0; bytes];
    let mut solver = LoopsSolver::new(&loops, &options, workspace).unwrap();
    while !solver.advance(u64::MAX) {}
    (solver.outcome(), started.elapsed().as_secs_f64(), bytes as f64)
}

fn main() {
    for effort in [Effort::Fast, Effort::Balanced] {
        let mut before = None;
        for count in [20, 200, 2000] {
            let (outcome, seconds, bytes) = design(count, effort);
            let (cost, (fewer_seconds, fewer_bytes)) = (
                outcome.cost.unwrap(),
                before.replace((seconds, bytes)).unwrap_or((seconds, bytes)),
            );
            println!(
                "{effort:?}, {count:4} loops: {seconds:6.2} s (x{:.1}), {:5.1} MiB (x{:.1}); round robin {:.2} and bound {:.2} times its cost of {cost:.4}",
                seconds / fewer_seconds,
                bytes / f64::from(1 << 20),
                bytes / fewer_bytes,
                outcome.round_robin.unwrap_or(f64::INFINITY) / cost,
                outcome.lower_bound.unwrap() / cost,
            );
        }
    }
}
