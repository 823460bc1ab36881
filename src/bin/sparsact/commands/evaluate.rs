//! `sparsact evaluate`.

use super::solve::words;
use crate::arguments::{Cost, Evaluate};
use crate::formats::Array;
use crate::formats::schedule::set_flags;
use crate::limits;
use crate::listener::Listener;
use crate::plant::Scheduled;
use crate::plant::precision::{Float, Model, in_precision, widened, workspace};
use anyhow::Result;
use clap::ValueEnum;
use sparsact::{Explanation, Status};

pub struct Evaluated {
    pub status: Status,
    pub message: String,
    pub rank: usize,
    pub costs: Vec<(Cost, Option<f64>)>,
    pub cost_error: Option<f64>,
    /// One for each dimension.
    pub eigenvalues: Vec<f64>,
    pub is_admissible: bool,
    pub is_same_plant: Option<bool>,
    /// The Gramian and the reachability matrix, where they were asked for.
    pub matrices: Vec<(&'static str, Array)>,
}

impl Evaluated {
    fn cost(&self, wanted: Cost) -> Option<f64> {
        self.costs.iter().find(|&&(kind, _)| kind == wanted)?.1
    }

    /// `Tr(W^-1) / n`.
    pub fn mean_energy(&self) -> Option<f64> {
        Some(self.cost(Cost::TrInv)? / self.eigenvalues.len() as f64)
    }

    /// `det(W)^(1/n)`.
    pub fn volume(&self) -> Option<f64> {
        Some((-self.cost(Cost::Logdet)? / self.eigenvalues.len() as f64).exp())
    }
}

pub fn run(arguments: &Evaluate, listener: &dyn Listener) -> Result<Evaluated> {
    let scheduled = Scheduled::load(&arguments.plant, &arguments.schedule, listener)?;
    in_precision!(arguments.plant.precision, evaluate(arguments, &scheduled))
}

fn evaluate<T: Float>(arguments: &Evaluate, scheduled: &Scheduled) -> Result<Evaluated> {
    let model = Model::<T>::new(&scheduled.plant)?;
    let (problem, dimension) = (model.problem(), scheduled.plant.dimension());
    let mut workspace = workspace(&problem)?;
    let mut evaluation = sparsact::evaluate(&problem, &scheduled.schedule, &mut workspace)?;
    let mut cost = |&kind: &Cost| (kind, evaluation.cost(kind.into()).map(Into::into));
    let costs = Cost::value_variants().iter().map(&mut cost).collect();
    let eigenvalues = written(dimension, 1, |out| evaluation.eigenvalues(out))?.values;
    let mut matrices = Vec::new();
    if arguments.gramian {
        matrices.push(("gramian", written(dimension, dimension, |out| evaluation.gramian(out))?));
    }
    if arguments.reachability {
        let columns = set_flags(&scheduled.schedule).len();
        matrices.push((
            "reachability",
            written(dimension, columns, |out| evaluation.reachability(out))?,
        ));
    }
    let (status, rank) = (evaluation.status(), evaluation.rank());
    Ok(Evaluated {
        status,
        message: words(Explanation::of_schedule(status, rank, dimension)),
        rank,
        costs,
        cost_error: evaluation.cost_error().map(Into::into),
        eigenvalues,
        is_admissible: evaluation.is_admissible(),
        is_same_plant: scheduled.is_same_plant,
        matrices,
    })
}

/// A matrix that the library writes by columns.
fn written<T: Float>(
    rows: usize,
    columns: usize,
    write: impl FnOnce(&mut [T]) -> Result<(), sparsact::Error>,
) -> Result<Array> {
    limits::require_room_to_write(rows * columns)?;
    let mut values = vec![T::default(); limits::entries(&[rows, columns])?];
    write(&mut values)?;
    Array::from_matlab(vec![rows, columns], widened(&values))
}
