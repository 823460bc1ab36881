//! The least-energy inputs from one state to another.

use super::request::{Answer, Desk, Request, Scheduled};
use crate::desk::basics::{Array, Cause, Host, Key, Memory, Result, ensure, refuse};
use crate::desk::plant::{Float, Model, Plant, StoredSchedule, in_precision, narrowed, widened};
use crate::explain::Explanation;
use crate::model::Status;
use crate::open_loop::analysis::evaluate;
use crate::open_loop::steer::steer;
use alloc::{string::String, vec, vec::Vec};

pub struct Steer {
    pub schedule: StoredSchedule,
    pub from: Vec<f64>,
    /// By default, the origin.
    pub to: Option<Vec<f64>>,
}

pub struct Steered {
    pub scheduled: Scheduled,
    pub status: Status,
    pub message: String,
    /// A row for each step. Inputs that miss are given too.
    pub inputs: Array,
    pub states: Array,
    /// NaN if there are no inputs.
    pub energy: f64,
    pub error: f64,
}

impl Request<Steer> {
    pub fn answer(self, host: &dyn Host) -> Result<Answer<Steered>> {
        self.answer_by(host, |desk, plant, Steer { schedule, from, to }| {
            let scheduled = desk.schedule_to_steer(plant, &schedule)?;
            let (plant, length) = (&scheduled.plant, from.len());
            let (n, name) = (plant.states, plant.spelt(Key::From));
            ensure!(
                length == n,
                Key::From,
                "{name} needs {n} numbers, one for each state, but has {length}"
            );
            let to = target(plant, to)?;
            in_precision!(desk.precision, steered(desk, scheduled, &from, &to))
        })
    }
}

impl Desk<'_> {
    /// As `schedule`, for one whose inputs are to be applied.
    pub(super) fn schedule_to_steer(
        &mut self,
        plant: Plant,
        stored: &StoredSchedule,
    ) -> Result<Scheduled> {
        ensure!(!plant.sensors, Cause::Unsupported, "a sensor schedule cannot steer");
        let scheduled = self.schedule(plant, stored)?;
        let Scheduled { plant, schedule, .. } = &scheduled;
        let mut flags = plant.available.iter().flatten().cycle().zip(schedule);
        if let Some(place) = flags.position(|(available, on)| on > available) {
            let [step, channel] = [place / plant.inputs, place % plant.inputs]
                .map(|index| plant.first_index() + index);
            refuse!(
                Key::Schedule,
                "step {step}: the schedule uses channel {channel}, which is not available; re-plan with design {}",
                plant.spelt(Key::Start)
            );
        }
        Ok(scheduled)
    }
}

fn target(plant: &Plant, given: Option<Vec<f64>>) -> Result<Vec<f64>> {
    let dimension = plant.dimension();
    let to = match (given, &plant.directions) {
        (None, _) => vec![0.0; dimension],
        // A whole target is aimed at as far as the kept directions go.
        (Some(whole), Some(kept)) if whole.len() * dimension == kept.len() => {
            let along = |row: &[f64]| row.iter().zip(&whole).map(|(x, y)| x * y).sum();
            kept.chunks(whole.len()).map(along).collect()
        }
        (Some(to), _) => to,
    };
    let (name, length) = (plant.spelt(Key::To), to.len());
    ensure!(length == dimension, Key::To, "{name} needs {dimension} numbers, but has {length}");
    Ok(to)
}

fn steered<T: Float>(
    desk: &Desk,
    scheduled: Scheduled,
    from: &[f64],
    to: &[f64],
) -> Result<Steered> {
    let Scheduled { plant, schedule, .. } = &scheduled;
    let Plant { states: n, inputs: m, horizon: h, dialect, .. } = *plant;
    let model = Model::<T>::new(plant, &desk.supervisor)?;
    let problem = model.problem();
    let (from, to) = (narrowed::<T>(Key::From, dialect, from)?, narrowed(Key::To, dialect, to)?);
    // Each is held as the core writes it, and widened.
    desk.supervisor.require_numbers(2 * (n + m) * h)?;
    let workspace = &mut model.workspace()?;
    let (mut inputs, mut states) = (vec![T::ZERO; h * m], vec![T::ZERO; (h + 1) * n]);
    let steering =
        steer(&problem, schedule, (&from, &to), &mut inputs, Some(&mut states), workspace)?;
    let explanation = match steering.status {
        Status::Ok => Explanation::of_schedule(Status::Ok, 0, 0),
        _ if steering.energy.is_finite() => Explanation::of_miss(),
        status => {
            let rank = evaluate(&problem, schedule, workspace)?.rank();
            Explanation::of_schedule(status, rank, plant.dimension())
        }
    };
    Ok(Steered {
        status: steering.status,
        message: desk.supervisor.words(explanation),
        inputs: Array::matrix(h, m, widened(&inputs)),
        states: Array::matrix(h + 1, n, widened(&states)),
        energy: steering.energy.into(),
        error: steering.error.into(),
        scheduled,
    })
}
