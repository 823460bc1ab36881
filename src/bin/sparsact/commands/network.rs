//! Giving a large sparse plant to the solver for networks.

use super::solve::Solution;
use super::supervisor::Supervisor;
use crate::limits;
use crate::plant::precision::Float;
use anyhow::Result;
use rayon::prelude::*;
use sparsact::{Crew, Error, Network, Options, PartTask, Problem, Sparse, Status};
use std::time::Instant;

struct Pool(rayon::ThreadPool);

impl<T: Float> Crew<T> for Pool {
    fn share(&self, output: &mut [T], scratch: &mut [T], length: usize, task: PartTask<T>) {
        let parts = output.par_chunks_mut(length).zip(scratch.par_chunks_mut(length)).enumerate();
        self.0.install(|| parts.for_each(|(part, (output, scratch))| task(part, output, scratch)));
    }
}

/// The arrays of a `Sparse`.
struct Compressed<T>(Vec<u32>, Vec<u32>, Vec<T>);

impl<T: Float> Compressed<T> {
    /// From a matrix that is stored by rows.
    fn new(dense: &[T], columns: usize) -> Self {
        let (mut starts, mut rows, mut values) = (vec![0], Vec::new(), Vec::new());
        for column in 0..columns {
            for (row, &value) in (0..).zip(dense[column..].iter().step_by(columns)) {
                if value != T::default() {
                    rows.push(row);
                    values.push(value);
                }
            }
            starts.push(rows.len() as u32);
        }
        Self(starts, rows, values)
    }

    fn view(&self) -> Sparse<'_, T> {
        Sparse::new(&self.0, &self.1, &self.2)
    }
}

/// `None` if the problem is one for the general solver.
pub fn solve<T: Float>(
    supervisor: &Supervisor,
    problem: &Problem<T>,
    options: &Options<T>,
    threads: usize,
) -> Result<Option<Solution<T>>> {
    let (n, m, h, started) = (problem.states, problem.inputs, problem.horizon, Instant::now());
    let is_limited =
        problem.budgets.is_some() || problem.available.is_some() || problem.max_switches.is_some();
    let is_plain = problem.weights.is_none() && problem.outputs.is_none() && !problem.sensors;
    if is_limited || !is_plain || problem.a.len() != n * n || problem.b.len() != n * m {
        return Ok(None);
    }
    let (a, b) = (Compressed::new(problem.a, n), Compressed::new(problem.b, m));
    let network = Network::new(a.view(), b.view(), problem.sparsity, h);
    if !network.is_suitable() {
        return Ok(None);
    }
    let bytes = sparsact::network_workspace_size::<T>(n, m, h, a.2.len()).ok_or(Error::TooLarge)?;
    let (mut workspace, mut schedule) = (limits::buffer(bytes)?, limits::buffer(h * m)?);
    let pool = Pool(rayon::ThreadPoolBuilder::new().num_threads(threads).build()?);
    let progress = &mut |outcome: &sparsact::Outcome<T>, share: T| {
        supervisor.report(share.into(), outcome.cost.map(Into::into));
        supervisor.flow()
    };
    match sparsact::design_network(
        &network,
        options,
        &pool,
        progress,
        &mut schedule,
        &mut workspace,
    ) {
        Ok(outcome) if outcome.status != Status::IllConditioned => {
            Ok(Some(Solution::of_network(outcome, schedule, started.elapsed().as_secs_f64())))
        }
        Ok(_) | Err(Error::Unsupported) => Ok(None),
        Err(error) => Err(error.into()),
    }
}
