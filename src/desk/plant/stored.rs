//! A stored schedule, checked against the plant that it is used with.

use super::description::Plant;
use super::precision::Model;
use crate::desk::basics::{Key, Memory, Result, Supervisor, Topic, Warnings, ensure};
use crate::model::{Cost, Idle};
use crate::open_loop::analysis::evaluate;
use alloc::{format, string::String, vec::Vec};

/// Two costs this near are those of one schedule on one plant, as far as `f32` can tell.
const SAME_COST: f64 = 1e-6;

/// The cost that was recorded with a schedule.
#[derive(Clone)]
pub struct RecordedCost {
    pub kind: Cost,
    pub value: f64,
    pub error: f64,
}

#[derive(Clone)]
pub struct StoredSchedule {
    /// What messages call it: a path or an argument.
    pub origin: String,
    /// The channels of each step, from 0.
    pub steps: Vec<Vec<usize>>,
    /// That of the plant that it was designed for.
    pub digest: Option<String>,
    pub cost: Option<RecordedCost>,
    /// What idle actuators did in its design.
    pub idle: Option<Idle>,
}

impl StoredSchedule {
    /// The schedule as the core takes it. `key` is the part of the request that it is.
    pub(crate) fn flags(&self, key: Key, plant: &Plant, memory: &dyn Memory) -> Result<Vec<u8>> {
        let (origin, steps) = (&self.origin, self.steps.len());
        let (horizon, inputs) = (plant.horizon, plant.channels());
        ensure!(
            steps == horizon,
            key,
            "{origin}: the schedule has {steps} steps, but the horizon is {horizon}"
        );
        let mut flags = memory.buffer(steps * inputs)?;
        for (step, channels) in self.steps.iter().enumerate() {
            for &channel in channels {
                ensure!(
                    channel < inputs,
                    key,
                    "{origin}: step {step}: channel {channel} is out of range; channels are 0 to {}",
                    inputs - 1
                );
                let flag = &mut flags[step * inputs + channel];
                ensure!(*flag == 0, key, "{origin}: step {step}: channel {channel} is repeated");
                *flag = 1;
            }
        }
        Ok(flags)
    }

    /// Whether it was designed for the plant of this digest, if it says. Warns if it was not.
    pub(crate) fn check_plant(
        &self,
        flags: &[u8],
        (plant, digest, is_sampled): (&Plant, &str, bool),
        supervisor: &Supervisor,
        warnings: &mut Warnings,
    ) -> Result<Option<bool>> {
        let Some(recorded) = &self.digest else { return Ok(None) };
        // Another program's zero-order hold differs in entries that are all rounding, which the
        // digest sees and the cost does not.
        let is_same =
            recorded == digest || (is_sampled && self.has_its_cost(flags, plant, supervisor)?);
        if !is_same {
            let origin = &self.origin;
            let matrices = if plant.sensing.is_some() { "A, B and C" } else { "A and B" };
            let message = format!(
                "{origin} was designed for another plant: the digest of {matrices} differs"
            );
            warnings.add(Topic::OtherPlant, message);
        }
        Ok(Some(is_same))
    }

    fn has_its_cost(&self, flags: &[u8], plant: &Plant, supervisor: &Supervisor) -> Result<bool> {
        let Some(recorded) =
            self.cost.as_ref().filter(|_| plant.sensing.is_none() && plant.loops.is_empty())
        else {
            return Ok(false);
        };
        let model = Model::<f64>::new(plant, supervisor)?;
        let cost = evaluate(&model.problem(), flags, &mut model.workspace()?)?.cost(recorded.kind);
        supervisor.check()?;
        let ratio = cost.map(|cost| recorded.kind.ratio(cost, recorded.value, plant.dimension()));
        Ok(ratio.is_some_and(|ratio| (ratio - 1.0).abs() <= SAME_COST.max(recorded.error)))
    }
}
