//! The steering law of a schedule, for any start and target.

use super::request::{Answer, Desk, Request, Scheduled};
use crate::desk::basics::{Array, Host, Memory, Result, Supervisor, Topic, Warnings, widest};
use crate::desk::plant::{
    Float, Model, Plant, StoredSchedule, grows_faster_than, in_precision, widened,
};
use crate::explain::{Dialect, Explanation};
use crate::model::Status;
use crate::open_loop::steer::prepare_gains;
use alloc::{format, string::String, vec};

/// A plant that grows by more than this at each step is unstable beyond the rounding of its entries.
const UNSTABLE_GROWTH: f64 = 1.001;

pub struct Gains {
    pub schedule: StoredSchedule,
}

pub enum SteeringLaw {
    /// As `[step][slot][start state, then target]`.
    Gains(Array),
    /// The schedule cannot steer, or its gains miss in a simulation.
    Refused { status: Status, message: String },
}

impl Request<Gains> {
    pub fn answer(self, host: &dyn Host) -> Result<Answer<(Scheduled, SteeringLaw)>> {
        self.answer_by(host, |desk, plant, question| {
            let scheduled = desk.schedule_to_steer(plant, &question.schedule)?;
            let Desk { supervisor, warnings, .. } = desk;
            let Scheduled { plant, schedule, .. } = &scheduled;
            let law =
                in_precision!(desk.precision, steering_law(plant, schedule, supervisor, warnings))?;
            Ok((scheduled, law))
        })
    }
}

pub(super) fn steering_law<T: Float>(
    plant: &Plant,
    schedule: &[u8],
    supervisor: &Supervisor,
    warnings: &mut Warnings,
) -> Result<SteeringLaw> {
    let (slots, length) = (widest(schedule, plant.inputs).max(1), plant.states + plant.dimension());
    // They are held as the core writes them, and widened.
    supervisor.require_numbers(2 * plant.horizon * slots * length)?;
    let mut values = vec![T::ZERO; plant.horizon * slots * length];
    let model = Model::<T>::new(plant, supervisor)?;
    let status = prepare_gains(&model.problem(), schedule, &mut values, &mut model.workspace()?)?;
    if status != Status::Ok {
        let misses = status == Status::IllConditioned;
        let message = if misses { supervisor.words(Explanation::of_miss()) } else { String::new() };
        return Ok(SteeringLaw::Refused { status, message });
    }
    if grows_faster_than(plant, UNSTABLE_GROWTH, supervisor)? {
        let lqr = if plant.dialect == Dialect::Command { "sparsact lqr" } else { "sparsact.lqr" };
        let message = format!(
            "the plant is unstable, and these gains are blind within a period; for a controller, use {lqr}"
        );
        warnings.add(Topic::Unstable, message);
    }
    Ok(SteeringLaw::Gains(Array::stack(slots, length, widened(&values))))
}
