//! The closed loop: cost and time against round robin and the Gramian's schedule, and against size.

mod common;

use common::{Plant, options};
use sparsact::{Effort, Feedback, FeedbackSolver, Method, Options};
use std::time::Instant;

struct Run {
    /// Infinite for a loop that is not stable.
    cost: f64,
    round_robin: f64,
    seconds: f64,
}

fn regulate(feedback: &Feedback<f64>, options: &Options<f64>) -> Run {
    let started = Instant::now();
    let mut workspace = vec![0; feedback.workspace_size().unwrap()];
    let mut solver = FeedbackSolver::new(feedback, options, &mut workspace).unwrap();
    while !solver.advance(u64::MAX) {}
    Run {
        cost: solver.outcome().cost.unwrap_or(f64::INFINITY),
        round_robin: solver.outcome().round_robin.unwrap_or(f64::INFINITY),
        seconds: started.elapsed().as_secs_f64(),
    }
}

/// The schedule of `design`, with the best gains for it.
fn from_gramian(feedback: &Feedback<f64>) -> Run {
    let (problem, started) = (&feedback.problem, Instant::now());
    let mut schedule = vec![0; problem.horizon * problem.inputs];
    let mut workspace = vec![0; problem.workspace_size().unwrap()];
    sparsact::design(problem, &Options::default(), &mut schedule, &mut workspace).unwrap();
    let mut given = *feedback;
    given.schedule = Some(&schedule);
    let run = regulate(&given, &Options::default());
    Run { seconds: started.elapsed().as_secs_f64(), ..run }
}

fn growing(mut plant: Plant, growth: f64) -> Plant {
    plant.a *= growth;
    plant
}

fn quality() {
    println!("cost over that of balanced, and time");
    let plants = [
        ("consensus, n = m = 20, s = 2", Plant::consensus(20, 1), 2),
        ("lossless, n = 12, m = 6, s = 1", Plant::lossless(12, 6, 1), 1),
        ("growing by 1.1, n = 12, m = 6, s = 2", growing(Plant::lossless(12, 6, 2), 1.1), 2),
        ("growing by 1.3, n = 8, m = 8, s = 1", growing(Plant::lossless(8, 8, 3), 1.3), 1),
    ];
    for (name, plant, sparsity) in plants {
        let feedback = Feedback::new(plant.problem(sparsity, 12));
        let balanced = regulate(&feedback, &Options::default());
        let fast = regulate(&feedback, &options(Method::Auto, Effort::Fast));
        print!("  {name}: round robin {:.2}", balanced.round_robin / balanced.cost);
        for (method, run) in
            [("Gramian", &from_gramian(&feedback)), ("fast", &fast), ("balanced", &balanced)]
        {
            print!("; {method} {:.2} in {:.1} ms", run.cost / balanced.cost, run.seconds * 1e3);
        }
        println!();
    }
}

fn scaling() {
    println!("effort fast, s = 2");
    let mut base = None;
    for (n, m, h) in [(12, 6, 12), (120, 6, 12), (12, 60, 12), (12, 6, 120)] {
        let plant = Plant::lossless(n, m, 1);
        let feedback = Feedback::new(plant.problem(2, h));
        let time = |_| regulate(&feedback, &options(Method::Auto, Effort::Fast)).seconds;
        let seconds = (0..7).map(time).fold(f64::MAX, f64::min);
        let bytes = feedback.workspace_size().unwrap() as f64;
        let (base_seconds, base_bytes) = *base.get_or_insert((seconds, bytes));
        println!(
            "  n {n:3}, m {m:2}, h {h:3}: {:6.2} ms, {:5.0} KiB; time x{:.1}, workspace x{:.1}",
            seconds * 1e3,
            bytes / 1024.0,
            seconds / base_seconds,
            bytes / base_bytes
        );
    }
}

fn main() {
    quality();
    scaling();
}
