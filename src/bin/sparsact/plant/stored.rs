//! A stored schedule, checked against the plant that it is used with.

use super::description::Plant;
use super::files::Files;
use super::load::load;
use super::precision::{Model, digest, workspace};
use crate::arguments::{PlantSource, Size};
use crate::formats::schedule::StoredSchedule;
use crate::listener::Listener;
use anyhow::Result;

/// Two costs this near are those of one schedule on one plant, as far as `f32` can tell.
const SAME_COST: f64 = 1e-6;

/// A plant with a stored schedule, whose length is the horizon.
pub struct Scheduled {
    pub plant: Plant,
    pub schedule: Vec<u8>,
    /// Whether the schedule was designed for this plant, if its file says.
    pub is_same_plant: Option<bool>,
}

impl Scheduled {
    pub fn load(source: &PlantSource, schedule: &str, listener: &dyn Listener) -> Result<Self> {
        let files = &mut Files::default();
        let stored = files.schedule(schedule)?;
        let size = Size { sparsity: None, horizon: Some(stored.steps.len()) };
        let plant = load(files, source, &size, None, listener)?;
        let schedule = stored.flags(plant.horizon, plant.inputs)?;
        let is_same_plant = check_plant(&stored, &schedule, &plant, listener)?;
        Ok(Self { plant, schedule, is_same_plant })
    }
}

/// Whether `stored`, whose flags are `schedule`, was designed for `plant`, if its file says. Warns
/// if it was not.
pub fn check_plant(
    stored: &StoredSchedule,
    schedule: &[u8],
    plant: &Plant,
    listener: &dyn Listener,
) -> Result<Option<bool>> {
    let is_same = is_for(stored, schedule, plant)?;
    if is_same == Some(false) {
        let path = &stored.path;
        listener
            .warn(format!("{path} was designed for another plant: the digest of A and B differs"));
    }
    Ok(is_same)
}

fn is_for(stored: &StoredSchedule, schedule: &[u8], plant: &Plant) -> Result<Option<bool>> {
    let Some(recorded) = &stored.digest else { return Ok(None) };
    if *recorded == digest(plant)? {
        return Ok(Some(true));
    }
    // Another program's zero-order hold differs in entries that are all rounding, which the digest
    // sees and the cost does not.
    let (Some(recorded), Some(_)) = (&stored.cost, plant.sample_time) else {
        return Ok(Some(false));
    };
    let model = Model::<f64>::new(plant)?;
    let problem = model.problem();
    let cost =
        sparsact::evaluate(&problem, schedule, &mut workspace(&problem)?)?.cost(recorded.kind);
    let ratio = cost.map(|cost| recorded.kind.ratio(cost, recorded.value, plant.dimension()));
    Ok(Some(ratio.is_some_and(|ratio| (ratio - 1.0).abs() <= SAME_COST.max(recorded.error))))
}
