//! Cost against time for each method and effort. Writes `docs/cost-time.svg`.

mod common;

use common::plot::{Panel, Scale};
use common::*;
use sparsact::{Effort, Method};

/// The highest cost over the lowest among ten seeds, at the default effort.
fn spread_over_seeds(problem: &sparsact::Problem<f64>) -> f64 {
    let cost = |seed| {
        let mut options = options(Method::Auto, Effort::Balanced);
        options.seed = seed;
        solve(problem, &options).outcome.cost.unwrap()
    };
    let costs: Vec<f64> = (0..10).map(cost).collect();
    costs.iter().copied().fold(0.0, f64::max) / costs.iter().copied().fold(f64::MAX, f64::min)
}

fn main() {
    let plants: Vec<_> = (0..3)
        .flat_map(|seed| {
            let network = Plant::geometric(30, seed);
            [
                (network.least_sparsity(), 30, network),
                (3, 30, Plant::consensus(30, seed)),
                (1, 16, Plant::lossless(16, 8, seed)),
                (1, 9, Plant::lossless(8, 4, seed)),
            ]
        })
        .collect();
    let mut exact = options(Method::Exact, Effort::Balanced);
    exact.node_limit = 2000;
    let entrants = [
        ("naive-greedy", options(Method::NaiveGreedy, Effort::Fast)),
        ("s-greedy", options(Method::SGreedy, Effort::Fast)),
        ("mcmc", options(Method::Mcmc, Effort::Fast)),
        ("auto, fast", options(Method::Auto, Effort::Fast)),
        ("auto, balanced", options(Method::Auto, Effort::Balanced)),
        ("auto, thorough", options(Method::Auto, Effort::Thorough)),
        ("exact, 2000 nodes", exact),
    ];
    let runs = entrants.map(|(_, options)| {
        plants
            .iter()
            .map(|(s, h, plant)| solve(&plant.problem(*s, *h), &options))
            .collect::<Vec<_>>()
    });
    let best = |index: usize| {
        runs.iter().filter_map(|runs| runs[index].outcome.cost).fold(f64::MAX, f64::min)
    };
    let mean = |values: Vec<f64>| {
        (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
    };
    let point = |((name, _), runs): (&(&str, _), &Vec<Run>)| {
        let ratios: Vec<_> = runs
            .iter()
            .enumerate()
            .filter_map(|(index, run)| Some(run.outcome.cost? / best(index)))
            .collect();
        let (solved, time, cost) =
            (ratios.len(), mean(runs.iter().map(|run| run.seconds * 1e3).collect()), mean(ratios));
        println!(
            "{name:18} solves {solved:2} of {}, {time:8.2} ms, {cost:.3} times the best cost",
            plants.len()
        );
        (name.to_string(), vec![(time, cost)])
    };
    let mut spreads: Vec<_> =
        plants.iter().map(|(s, h, plant)| spread_over_seeds(&plant.problem(*s, *h))).collect();
    spreads.sort_by(f64::total_cmp);
    println!("highest cost over lowest among ten seeds, for each plant: {spreads:.2?}");
    let panel = Panel {
        title: "Cost against time: geometric means over 12 plants".into(),
        x: ("milliseconds on one thread".into(), Scale::Log),
        y: ("tr-inv over the best found".into(), Scale::Log),
        curves: entrants.iter().zip(&runs).map(point).collect(),
        has_markers: true,
    };
    save_figure("cost-time", &[panel]);
}
