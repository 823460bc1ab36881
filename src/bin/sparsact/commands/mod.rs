//! One file for each subcommand.

pub mod analyze;
pub mod design;
pub mod evaluate;
mod explain;
mod solve;
pub mod steer;
pub mod sweep;

use crate::arguments::{PlantSource, Size};
use crate::formats::{Files, StoredSchedule};
use crate::plant::Plant;
use anyhow::Result;

/// A plant with a stored schedule, whose length is the horizon.
struct Scheduled {
    plant: Plant,
    schedule: Vec<u8>,
    /// Whether the schedule was designed for this plant, if its file says.
    is_same_plant: Option<bool>,
}

impl Scheduled {
    fn load(source: &PlantSource, schedule: &str) -> Result<Self> {
        let files = &mut Files::default();
        let stored = StoredSchedule::load(files, schedule)?;
        let size = Size { sparsity: None, horizon: Some(stored.steps.len()) };
        let plant = Plant::load(files, source, &size, None)?;
        Ok(Self { is_same_plant: stored.is_for(&plant)?, schedule: stored.flags(&plant)?, plant })
    }
}
