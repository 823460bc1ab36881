//! Time and workspace against size, a very large network, and the scoring kernel against the peak.

mod common;
#[allow(unused, reason = "only the kernels are needed")]
#[path = "../src/linalg/mod.rs"]
mod linalg;

use common::*;
use sparsact::{Effort, Method};
use std::hint::black_box;
use std::time::Instant;

/// Billions of floating-point operations a second, at the best of several tries.
fn rate(operations: usize, mut task: impl FnMut()) -> f64 {
    let time = |_| {
        let started = Instant::now();
        task();
        started.elapsed().as_secs_f64()
    };
    operations as f64 / (0..30).map(time).fold(f64::MAX, f64::min) / 1e9
}

/// Separate multiplies and adds on registers alone: twelve independent vectors hide their latency.
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2"))]
#[allow(unsafe_code, reason = "it needs the vector instructions")]
unsafe fn arithmetic(rounds: usize) {
    let (mut values, factor, term) = black_box(([1.0f64; 48], 0.5, 0.25));
    for _ in 0..rounds {
        values.iter_mut().for_each(|value| *value = *value * factor + term);
    }
    black_box(values);
}

fn scoring_kernel() {
    #[cfg(target_arch = "x86_64")]
    if !is_x86_feature_detected!("avx2") {
        return;
    }
    // SAFETY: AVX2 was detected above.
    #[allow(unsafe_code, reason = "it needs the vector instructions")]
    let peak = rate(96_000_000, || unsafe { arithmetic(1_000_000) });
    println!("arithmetic peak without fused multiply-add: {peak:.1} Gflop/s");
    for n in [48, 100, 500] {
        let (left, right, mut out) = (vec![0.5; n * n], vec![0.25; n * n], vec![0.0; n * n]);
        let shape =
            linalg::Product { rows: n, inner: n, columns: n, right_stride: n, out_stride: n };
        let own = rate(2 * n * n * n, || {
            linalg::Kernels::new(true).product(black_box(&mut out), &left, &right, shape)
        });
        println!(
            "  scoring kernel, n = m = {n:3}: {own:.1} Gflop/s, {:.0}% of the peak",
            100.0 * own / peak
        );
    }
}

fn main() {
    let fast = options(Method::Auto, Effort::Fast);
    println!("effort fast, s = 4, against the count h m n (n + s)");
    let mut base = None;
    for (n, m, h) in [(20, 20, 60), (200, 20, 60), (20, 200, 60), (20, 20, 600)] {
        let plant = Plant::lossless(n, m, 1);
        let problem = plant.problem(4, h);
        let run = fastest(7, &problem, &fast);
        assert!(run.outcome.cost.is_some());
        let figures =
            [run.seconds, (h * m * n * (n + 4)) as f64, problem.workspace_size().unwrap() as f64];
        let base = *base.get_or_insert(figures);
        let [time, count, bytes] = [0, 1, 2].map(|index| figures[index] / base[index]);
        println!(
            "  n {n:3}, m {m:3}, h {h:3}: {:7.2} ms, {:5.1} MiB; time x{time:.1}, count x{count:.1}, workspace x{bytes:.1}",
            run.seconds * 1e3,
            figures[2] / 1048576.0
        );
    }

    let plant = Plant::consensus(500, 1);
    let problem = plant.problem(50, 100);
    let (run, megabytes) = (solve(&problem, &fast), problem.workspace_size().unwrap() >> 20);
    println!(
        "consensus, n = m = 500, s = 50, h = 100: {} in {:.1} s and {megabytes} MiB; longest slice {:.2} s",
        run.outcome.status.name(),
        run.seconds,
        run.longest_slice
    );
    scoring_kernel();
}
