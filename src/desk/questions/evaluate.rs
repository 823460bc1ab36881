//! The rank and costs of any schedule.

use super::request::{Answer, Desk, Request, Scheduled};
use crate::desk::basics::{Array, Choice, Host, Memory, Result, set_flags};
use crate::desk::plant::{Float, Model, StoredSchedule, in_precision, widened};
use crate::explain::Explanation;
use crate::model::{Cost, Error, Status};
use crate::open_loop::analysis::evaluate;
use alloc::{string::String, vec, vec::Vec};

/// A matrix is held as the core writes it, widened, and transposed.
const MATRIX_COPIES: usize = 3;

pub struct Evaluate {
    pub schedule: StoredSchedule,
    pub wants_gramian: bool,
    pub wants_reachability: bool,
}

pub struct Evaluated {
    pub status: Status,
    pub message: String,
    pub rank: usize,
    pub costs: Vec<(Cost, Option<f64>)>,
    pub cost_error: Option<f64>,
    /// `Tr(W^-1) / n`.
    pub mean_energy: Option<f64>,
    /// `det(W)^(1/n)`.
    pub volume: Option<f64>,
    /// One for each dimension.
    pub eigenvalues: Vec<f64>,
    pub is_admissible: bool,
    pub is_same_plant: Option<bool>,
    /// The Gramian and the reachability matrix, where they were asked for.
    pub matrices: Vec<(&'static str, Array)>,
}

impl Request<Evaluate> {
    pub fn answer(self, host: &dyn Host) -> Result<Answer<Evaluated>> {
        self.answer_by(host, |desk, plant, question| {
            let scheduled = desk.schedule(plant, &question.schedule)?;
            in_precision!(desk.precision, evaluated(desk, &scheduled, &question))
        })
    }
}

fn evaluated<T: Float>(
    desk: &Desk,
    scheduled: &Scheduled,
    question: &Evaluate,
) -> Result<Evaluated> {
    let (supervisor, dimension) = (&desk.supervisor, scheduled.plant.dimension());
    let model = Model::<T>::new(&scheduled.plant, supervisor)?;
    let mut workspace = model.workspace()?;
    let mut evaluation = evaluate(&model.problem(), &scheduled.schedule, &mut workspace)?;
    let cost = |&(_, kind): &(_, Cost)| (kind, evaluation.cost(kind).map(Into::into));
    let costs: Vec<(Cost, Option<f64>)> = Cost::NAMES.iter().map(cost).collect();
    supervisor.check()?;
    let eigenvalues = written(dimension, 1, supervisor, |out| evaluation.eigenvalues(out))?.values;
    let mut matrices = Vec::new();
    if question.wants_gramian {
        let gramian = written(dimension, dimension, supervisor, |out| evaluation.gramian(out))?;
        matrices.push(("gramian", gramian));
    }
    if question.wants_reachability {
        let count = set_flags(&scheduled.schedule).len();
        let columns = written(dimension, count, supervisor, |out| evaluation.reachability(out))?;
        matrices.push(("reachability", columns));
    }
    let per_dimension = |wanted| {
        let (_, cost) = costs.iter().find(|&&(kind, _)| kind == wanted)?;
        cost.map(|cost| cost / dimension as f64)
    };
    let (status, rank) = (evaluation.status(), evaluation.rank());
    Ok(Evaluated {
        status,
        message: supervisor.words(Explanation::of_schedule(status, rank, dimension)),
        rank,
        cost_error: evaluation.cost_error().map(Into::into),
        mean_energy: per_dimension(Cost::TrInv),
        volume: per_dimension(Cost::Logdet).map(|mean| supervisor.host.exp(-mean)),
        costs,
        eigenvalues,
        is_admissible: evaluation.is_admissible(),
        is_same_plant: scheduled.is_same_plant,
        matrices,
    })
}

/// A matrix that the core writes by columns.
fn written<T: Float>(
    rows: usize,
    columns: usize,
    memory: &dyn Memory,
    write: impl FnOnce(&mut [T]) -> core::result::Result<(), Error>,
) -> Result<Array> {
    memory.require_numbers(MATRIX_COPIES * rows * columns)?;
    let mut values = vec![T::ZERO; rows * columns];
    write(&mut values)?;
    Ok(Array::matrix(columns, rows, widened(&values)).transposed())
}
