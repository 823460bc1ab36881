//! The paper's network experiment, from seeded graphs. Writes `docs/network.svg`.

mod common;

use common::plot::{Panel, Scale};
use common::*;
use rayon::prelude::*;
use sparsact::{Cost, Effort, Method, Status};

const NODES: usize = 50;
const GRAPHS: u64 = 40;

fn main() {
    let started = std::time::Instant::now();
    let graphs: Vec<_> = (0..GRAPHS)
        .into_par_iter()
        .map(|seed| Plant::geometric(NODES, seed))
        .map(|plant| (plant.least_sparsity(), plant))
        .collect();
    for (name, method) in [
        ("naive-greedy", Method::NaiveGreedy),
        ("s-greedy", Method::SGreedy),
        ("auto", Method::Auto),
    ] {
        let fails = |(least, plant): &&(usize, Plant)| {
            solve(&plant.problem(*least, NODES), &options(method, Effort::Fast)).outcome.status
                != Status::Ok
        };
        println!(
            "{name} fails on {} of {GRAPHS} graphs at the least sparsity",
            graphs.par_iter().filter(fails).count()
        );
    }

    // The paper's figure is of a graph of nullity 20.
    let (nullity, plant) = graphs.iter().min_by_key(|(nullity, _)| nullity.abs_diff(20)).unwrap();
    let panel = |(cost, label, scale): (Cost, &str, Scale)| {
        let curve = |(name, method): (&str, Method)| {
            let mut options = options(method, Effort::Balanced);
            options.cost = cost;
            let point = |s: usize| {
                (s as f64, solve(&plant.problem(s, NODES), &options).outcome.cost.unwrap())
            };
            let points: Vec<_> = (*nullity..nullity + 9).into_par_iter().map(point).collect();
            println!(
                "{label:7}{name:9}{}",
                points.iter().map(|(_, cost)| format!("{cost:10.3e}")).collect::<String>()
            );
            (name.to_owned(), points)
        };
        Panel {
            title: format!("{label} on {NODES} nodes, nullity {nullity}"),
            x: ("sparsity s".into(), Scale::Whole),
            y: (label.into(), scale),
            curves: [("s-greedy", Method::SGreedy), ("mcmc", Method::Mcmc), ("auto", Method::Auto)]
                .map(curve)
                .into(),
            has_markers: true,
        }
    };
    save_figure(
        "network",
        &[(Cost::TrInv, "tr-inv", Scale::Log), (Cost::Logdet, "logdet", Scale::Linear)].map(panel),
    );
    println!("{:.0} s", started.elapsed().as_secs_f64());
}
