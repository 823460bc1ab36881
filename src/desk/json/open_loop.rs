//! The answers of `design`, `analyze`, `evaluate` and `steer`.

use super::settings::{FORMAT_VERSION, Settings, ToJson, cure_arguments};
use crate::desk::basics::{Choice, channel_lists};
use crate::desk::questions::{Analysed, Designed, Evaluated, Steered};
use crate::model::Status;
use serde_json::{Value, json};

impl ToJson for Designed {
    fn to_json(&self, settings: &Settings) -> Value {
        let Self { plant, found, .. } = self;
        let why = found.infeasibility;
        let mut json = json!({
            "format_version": FORMAT_VERSION,
            "status": found.status.name(),
            "message": found.message,
            "try": self.cure.as_ref().map(cure_arguments),
            "schedule": found.schedule.as_ref().map(|schedule| channel_lists(schedule, plant.inputs)),
            "cost": found.cost,
            "cost_error": found.cost_error,
            "lower_bound": found.lower_bound,
            "optimal": found.optimal,
            "rank": found.rank,
            "repaired": found.repaired,
            "finished": found.finished,
            "reason": why.map(|why| why.reason.name()),
            "min_sparsity": why.and_then(|why| why.min_sparsity),
            "min_horizon": why.and_then(|why| why.min_horizon),
            "bottleneck": why.map(|_| json!({ "steps": found.bottleneck_steps, "actuators": found.bottleneck_channels })),
            "states": plant.states,
            "channels": plant.inputs,
            "sparsity": plant.budgets().map_or(json!(found.sparsity), |budgets| json!(budgets)),
            "horizon": plant.horizon,
            "sensors": plant.sensors,
            "directions": plant.directions.as_ref().map(|_| plant.dimension()),
            "sample_time": settings.sample_time,
            "seed": settings.search.options.seed,
            "options": settings.options(),
            "plant_digest": self.digest,
            "seconds": found.seconds,
        });
        if let Some(gains) = &self.gains {
            json["gains"] = gains.each_row().chunks(gains.rows()).map(|step| json!(step)).collect();
        }
        json
    }

    fn json_numbers(&self) -> usize {
        self.gains.as_ref().map_or(0, |gains| gains.values.len())
    }
}

impl ToJson for Analysed {
    fn to_json(&self, _: &Settings) -> Value {
        let Self { plant, analysis, .. } = self;
        json!({
            "states": plant.states,
            "channels": plant.inputs,
            "controllable": analysis.controllable,
            "controllable_dimension": analysis.controllable_dimension,
            "rank_a": analysis.rank_a,
            "rank_b": analysis.rank_b,
            "min_sparsity": analysis.min_sparsity,
            "kernel_index": analysis.kernel_index,
            "sparsity": self.sparsity,
            "horizon_bounds": analysis.horizon_bounds,
            "min_horizon": analysis.min_horizon,
            "horizon": plant.horizon,
            "min_sparsity_for_horizon": analysis.min_sparsity_for_horizon,
        })
    }
}

impl ToJson for Evaluated {
    fn to_json(&self, _: &Settings) -> Value {
        let mut json = json!({
            "status": self.status.name(),
            "message": self.message,
            "rank": self.rank,
            "costs": self.costs.iter().map(|&(kind, cost)| (kind.name(), cost)).collect::<Value>(),
            "cost_error": self.cost_error,
            "mean_energy": self.mean_energy,
            "volume": self.volume,
            "eigenvalues": self.eigenvalues,
            "admissible": self.is_admissible,
            "same_plant": self.is_same_plant,
        });
        for (name, matrix) in &self.matrices {
            json[name] = json!(matrix.each_row());
        }
        json
    }

    fn json_numbers(&self) -> usize {
        self.matrices.iter().map(|(_, matrix)| matrix.values.len()).sum()
    }
}

impl ToJson for Steered {
    fn to_json(&self, _: &Settings) -> Value {
        let is_ok = self.status == Status::Ok;
        json!({
            "status": self.status.name(),
            "message": self.message,
            "inputs": is_ok.then(|| self.inputs.each_row()),
            "states": is_ok.then(|| self.states.each_row()),
            "energy": self.energy,
            "final_error": self.error,
            "same_plant": self.scheduled.is_same_plant,
        })
    }

    fn json_numbers(&self) -> usize {
        self.inputs.values.len() + self.states.values.len()
    }
}
