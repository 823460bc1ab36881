//! The paper's kind of case, the vectorised path, threads and the price of constraints.

mod common;

use common::*;
use sparsact::{Effort, Method, Options, Problem};
use std::time::Instant;

/// One recorded run of the authors' code on such a network, on one core of an AMD EPYC.
const AUTHORS_SECONDS: f64 = 1201.0;

fn on_threads(problem: &Problem<f64>, options: &Options<f64>, workers: u32) -> f64 {
    let started = Instant::now();
    std::thread::scope(|scope| {
        for worker in 0..workers {
            let mut share = *options;
            (share.worker, share.workers) = (worker, workers);
            scope.spawn(move || solve(problem, &share));
        }
    });
    started.elapsed().as_secs_f64()
}

fn main() {
    let fast = options(Method::Auto, Effort::Fast);
    let network = (0..)
        .map(|seed| Plant::geometric(50, seed))
        .find(|plant| plant.least_sparsity() == 19)
        .unwrap();
    let (consensus, lossless) = (Plant::consensus(100, 1), Plant::lossless(24, 12, 1));
    println!("geometric network, n = m = 50, s = 19, h = 50");
    for (name, options) in [
        ("fast", fast),
        ("balanced", Options::default()),
        ("mcmc", options(Method::Mcmc, Effort::Fast)),
    ] {
        let run = fastest(5, &network.problem(19, 50), &options);
        let (cost, ratio) = (run.outcome.cost.unwrap(), AUTHORS_SECONDS / run.seconds);
        println!(
            "  {name:9}{:8.1} ms, cost {cost:.3e}, {ratio:.0} times the authors' recorded speed",
            run.seconds * 1e3
        );
    }

    println!("effort fast: vectorised against portable, and neutral constraints against none");
    for (name, problem) in [
        ("geometric 50", network.problem(19, 50)),
        ("consensus 100", consensus.problem(10, 100)),
        ("lossless 24", lossless.problem(2, 24)),
    ] {
        let (mut portable, mut constrained) = (fast, problem);
        portable.vectorise = false;
        let (budgets, available) = (
            vec![problem.sparsity as u32; problem.horizon],
            vec![1; problem.inputs * problem.horizon],
        );
        let weights = vec![1.0; problem.inputs];
        (constrained.budgets, constrained.available, constrained.weights) =
            (Some(&budgets[..]), Some(&available[..]), Some(&weights[..]));
        let [wide, narrow, limited] =
            [(&problem, &fast), (&problem, &portable), (&constrained, &fast)]
                .map(|(problem, options)| fastest(15, problem, options));
        assert!(wide.outcome == narrow.outcome && wide.outcome == limited.outcome);
        let (gain, price) = (narrow.seconds / wide.seconds, limited.seconds / wide.seconds);
        println!(
            "  {name:14}{:8.2} ms, {gain:.2} times portable; with constraints {price:.2} times as long",
            wide.seconds * 1e3
        );
    }

    let (problem, thorough) = (lossless.problem(1, 24), options(Method::Auto, Effort::Thorough));
    let [one, two] = [1, 2].map(|workers| {
        (0..3).map(|_| on_threads(&problem, &thorough, workers)).fold(f64::MAX, f64::min)
    });
    println!(
        "effort thorough, n = 24: {one:.2} s on one thread, {two:.2} s on two: {:.2} times as fast",
        one / two
    );
}
