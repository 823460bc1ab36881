//! The answer of `sweep`.

use super::settings::{Settings, ToJson};
use crate::desk::basics::{Finding, channel_lists};
use crate::desk::questions::{Axis, Swept};
use serde_json::{Value, json};

impl ToJson for Swept {
    fn to_json(&self, settings: &Settings) -> Value {
        json!({
            "swept": self.axis.name(),
            "points": self.values.iter().zip(&self.points).map(|point| self.point_json(point)).collect::<Value>(),
            "max_cost": settings.max_cost,
            self.axis.extreme(): self.limit(settings.max_cost).map(|value| self.place_json(value)),
            "options": settings.options(),
            "plant_digest": self.digest,
        })
    }
}

impl Swept {
    /// A place on the axis. All but a loss are whole.
    fn place_json(&self, value: f64) -> Value {
        if self.axis == Axis::Loss { value.into() } else { (value as usize).into() }
    }

    fn point_json(&self, (&value, point): (&f64, &Finding)) -> Value {
        let mut keys = json!({
            "sparsity": point.sparsity(),
            "horizon": point.horizon(),
            "status": point.status().name(),
            "message": point.message(),
            "cost": point.cost(),
            "lower_bound": point.lower_bound(),
            "optimal": point.optimal(),
            "schedule": point.schedule().map(|schedule| channel_lists(schedule, self.plant.channels())),
        });
        if self.axis.is_burden() {
            keys[self.axis.name()] = self.place_json(value);
        }
        keys
    }
}
