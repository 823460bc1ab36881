//! Giving a large sparse plant to the solver for networks.

use super::open_loop::Solution;
use super::search::Until;
use crate::desk::basics::{Finding, Found, Key, Memory, Result, Supervisor};
use crate::desk::plant::{Compressed, Float, Plant, narrowed};
use crate::linalg::Real;
use crate::model::{Error, Network, NetworkSize, Options, Outcome, Problem, Status};
use crate::open_loop::network::{Crew, PartTask, design_network, is_plain, network_workspace_size};
use alloc::{boxed::Box, vec, vec::Vec};

struct Threads<'t> {
    count: usize,
    supervisor: &'t Supervisor<'t>,
}

impl<T: Real> Crew<T> for Threads<'_> {
    fn share(&self, output: &mut [T], scratch: &mut [T], length: usize, task: PartTask<T>) {
        let count = self.count.min(output.len().div_ceil(length));
        let mut shares: Vec<Vec<_>> = (0..count).map(|_| Vec::new()).collect();
        for part in output.chunks_mut(length).zip(scratch.chunks_mut(length)).enumerate() {
            shares[part.0 % count].push(part);
        }
        self.supervisor.for_each(&mut shares, &|_, parts| {
            parts.iter_mut().for_each(|(part, (output, scratch))| task(*part, output, scratch));
        });
    }
}

/// Whether that solver takes the plant's kind and these options, at some sparsity and horizon.
pub(crate) fn may_take<T: Float>(plant: &Plant, options: &Options<T>) -> bool {
    let Plant { states, inputs, .. } = *plant;
    let is_limited =
        plant.budgets().is_some() || plant.available.is_some() || plant.max_switches.is_some();
    let is_priced = plant.weights.is_some() || plant.outputs.is_some();
    let is_constant = plant.a.len() <= states * states && plant.b.len() <= states * inputs;
    let size = NetworkSize { states, inputs };
    if is_limited || is_priced || plant.sensors || !is_constant || !is_plain(options) {
        return false;
    }
    let count = |dense: &[f64]| dense.iter().filter(|&&entry| entry != 0.0).count();
    size.is_large()
        && match plant.sparse.as_deref() {
            Some([a, b]) => size.is_sparse(a.values.len(), b.values.len()),
            None => size.is_sparse(count(&plant.a), count(&plant.b)),
        }
}

/// What became of a design that was offered to the solver for networks.
pub(crate) enum Offer {
    /// It is not one for that solver.
    Declined,
    /// That solver could not keep enough digits.
    Failed,
    Solved(Box<Found>),
}

pub(crate) fn offer<T: Float>(
    (plant, sparsity): (&Plant, usize),
    options: &Options<T>,
    (threads, until): (usize, Until),
    supervisor: &Supervisor,
) -> Result<Offer> {
    let Plant { states, inputs, horizon, .. } = *plant;
    let has_slots = NetworkSize { states, inputs }.has_slots(sparsity, horizon);
    if !(has_slots && may_take(plant, options)) {
        return Ok(Offer::Declined);
    }
    let started = supervisor.host.seconds();
    let [a, b] = compressed::<T>(plant)?;
    let bytes = network_workspace_size::<T>(states, inputs, horizon, a.values.len());
    let mut workspace = supervisor.buffer(bytes.ok_or(Error::TooLarge)?)?;
    let mut schedule = supervisor.buffer(horizon * inputs)?;
    let found = |outcome, schedule| {
        let sizes = Problem::new((states, inputs), &[], &[], sparsity, horizon);
        let seconds = supervisor.host.seconds() - started;
        Solution::new(outcome, schedule, seconds).found(&sizes, supervisor)
    };
    let progress = &mut |outcome: &Outcome<T>, share: T| {
        // The solver holds the schedule while it runs.
        let so_far = || Finding::Open(found(*outcome, vec![0; horizon * inputs]).into());
        supervisor.report(share.into(), outcome.cost.map(Into::into), &so_far);
        until.flow(outcome.cost.is_some(), supervisor)
    };
    let network = Network::new(a.view(), b.view(), sparsity, horizon);
    let crew = Threads { count: threads, supervisor };
    let outcome =
        design_network(&network, options, &crew, progress, &mut schedule, &mut workspace)?;
    Ok(match outcome.status {
        Status::IllConditioned => Offer::Failed,
        _ => Offer::Solved(Box::new(found(outcome, schedule))),
    })
}

fn compressed<T: Float>(plant: &Plant) -> Result<[Compressed<T>; 2]> {
    let narrow = |key, values| narrowed::<T>(key, plant.dialect, values);
    let Some([a, b]) = plant.sparse.as_deref() else {
        let a = Compressed::of_dense(&narrow(Key::A, &plant.a)?, plant.states);
        return Ok([a, Compressed::of_dense(&narrow(Key::B, &plant.b)?, plant.inputs)]);
    };
    let with_values = |matrix: &Compressed<f64>, values| Compressed {
        rows: matrix.rows,
        starts: matrix.starts.clone(),
        entry_rows: matrix.entry_rows.clone(),
        values,
    };
    let (a_values, b_values) = (narrow(Key::A, &a.values)?, narrow(Key::B, &b.values)?);
    Ok([with_values(a, a_values.into_owned()), with_values(b, b_values.into_owned())])
}
