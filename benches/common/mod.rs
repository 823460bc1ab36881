//! Seeded plants and timing for the benchmarks.

#![allow(dead_code, reason = "each benchmark uses its own part")]

#[path = "../../src/bin/sparsact/report/plot.rs"]
pub mod plot;

use nalgebra::DMatrix;
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use sparsact::{Effort, Method, Options, Outcome, Problem, Solver};
use std::time::Instant;

pub struct Plant {
    pub a: DMatrix<f64>,
    pub b: DMatrix<f64>,
}

fn uniform(rows: usize, columns: usize, seed: u64) -> DMatrix<f64> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    DMatrix::from_fn(rows, columns, |_, _| f64::from(random.next_u32()) / 2f64.powi(32))
}

impl Plant {
    /// The paper's network: nodes in the unit square, joined within 0.1, each with an actuator.
    pub fn geometric(n: usize, seed: u64) -> Self {
        let places = uniform(2, n, seed);
        let joined = |i, j| i != j && (places.column(i) - places.column(j)).norm() < 0.1;
        Self {
            a: DMatrix::from_fn(n, n, |i, j| f64::from(joined(i, j)) / n as f64),
            b: DMatrix::identity(n, n),
        }
    }

    /// `A = I - L / n` on an Erdos-Renyi graph of mean degree `2 ln n`; `B` is uniform on `[0, 1]`.
    pub fn consensus(n: usize, seed: u64) -> Self {
        let (draws, chance) = (uniform(n, n, seed), 2.0 * (n as f64).ln() / n as f64);
        let edges = DMatrix::from_fn(n, n, |i, j| {
            f64::from(i != j && draws[(i.min(j), i.max(j))] < chance)
        });
        let laplacian = DMatrix::from_diagonal(&edges.column_sum()) - edges;
        Self { a: DMatrix::identity(n, n) - laplacian / n as f64, b: uniform(n, n, seed + 1) }
    }

    /// An orthogonal `A`, so that every step matters equally, and a dense `B`.
    pub fn lossless(n: usize, m: usize, seed: u64) -> Self {
        Self {
            a: uniform(n, n, seed).add_scalar(-0.5).qr().q(),
            b: uniform(n, m, seed + 1).add_scalar(-0.5),
        }
    }

    pub fn problem(&self, sparsity: usize, horizon: usize) -> Problem<'_, f64> {
        Problem::new(self.b.shape(), self.a.as_slice(), self.b.as_slice(), sparsity, horizon)
    }

    pub fn least_sparsity(&self) -> usize {
        let problem = self.problem(1, self.a.nrows());
        let analysis = sparsact::analyze(&problem, &mut vec![0; problem.workspace_size().unwrap()]);
        analysis.unwrap().min_sparsity.unwrap()
    }
}

pub fn options(method: Method, effort: Effort) -> Options<'static, f64> {
    let mut options = Options::default();
    (options.method, options.effort) = (method, effort);
    options
}

pub struct Run {
    pub outcome: Outcome<f64>,
    pub seconds: f64,
    pub work: u64,
    pub longest_slice: f64,
}

/// One solve in slices of about a millisecond, timed with its allocation.
pub fn solve(problem: &Problem<f64>, options: &Options<f64>) -> Run {
    let started = Instant::now();
    let mut workspace = vec![0; problem.workspace_size().unwrap()];
    let mut solver = Solver::new(problem, options, &mut workspace).unwrap();
    let (mut is_over, mut longest_slice) = (false, 0f64);
    while !is_over {
        let slice = Instant::now();
        is_over = solver.advance(5_000_000);
        longest_slice = longest_slice.max(slice.elapsed().as_secs_f64());
    }
    Run {
        outcome: solver.outcome(),
        seconds: started.elapsed().as_secs_f64(),
        work: solver.work(),
        longest_slice,
    }
}

pub fn fastest(repeats: usize, problem: &Problem<f64>, options: &Options<f64>) -> Run {
    (0..repeats)
        .map(|_| solve(problem, options))
        .min_by(|a, b| a.seconds.total_cmp(&b.seconds))
        .unwrap()
}

pub fn save_figure(name: &str, panels: &[plot::Panel]) {
    let path = format!("docs/{name}.svg");
    std::fs::write(&path, plot::panels(panels).unwrap()).unwrap();
    println!("wrote {path}");
}
