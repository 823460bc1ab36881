//! The answer of `lqg`, `lqr` and `kalman`.

use super::settings::{FORMAT_VERSION, Settings, ToJson, cure_arguments};
use crate::desk::basics::{Candidate, Choice, LoopKind, channel_lists};
use crate::desk::plant::{CycleTable, Packet};
use crate::desk::questions::{DesignedLoop, DesignedPart};
use crate::desk::solve::Tried;
use crate::model::{Cycle, Status};
use serde_json::{Value, json};

/// A step's lists take the memory of so many numbers, beside those in them.
pub const NUMBERS_A_STEP: usize = 4;

impl ToJson for DesignedLoop {
    fn to_json(&self, settings: &Settings) -> Value {
        let Self { plant, own, best, tried, .. } = self;
        let is_ok = best.status == Status::Ok;
        let period = |tried: &Tried| json!({ "horizon": tried.horizon, "status": tried.status.name(), "cost": tried.cost });
        let mut keys = json!({
            "format_version": FORMAT_VERSION,
            "kind": own.kind.name(),
            "status": best.status.name(),
            "message": best.message,
            "try": self.cure.as_ref().map(cure_arguments),
            "schedule": is_ok.then(|| channel_lists(&best.schedule, plant.channels())),
            "cost": best.cost,
            "decay": best.decay,
            "round_robin_cost": best.round_robin,
            "lower_bound": best.lower_bound,
            "optimal": best.optimal,
            "admissible": is_ok.then_some(best.admissible),
            "finished": best.finished,
            "reason": best.obstacle.map(|obstacle| obstacle.name()),
            "mode": best.mode.map(|mode| json!({ "growth": mode.growth, "state": mode.state })),
            "periods": tried.iter().map(period).collect::<Value>(),
            "states": plant.states,
            "channels": plant.channels(),
            "sparsity": plant.budgets().map_or(json!(best.sparsity), |budgets| json!(budgets)),
            "horizon": plant.horizon,
            "idle": (own.kind != LoopKind::Kalman).then(|| own.idle.unwrap_or_default().name()),
            "sample_time": settings.sample_time,
            "continuous_weights": own.has_continuous_weights,
            "seed": settings.search.options.seed,
            "options": settings.options(),
            "plant_digest": self.digest,
            "same_plant": self.is_same_plant,
            "seconds": self.seconds,
        });
        add_bus(&mut keys, self);
        add_table(&mut keys, self);
        if self.is_given_as_loops() || !self.loops.is_empty() {
            keys["loops"] = is_ok.then(|| of_loops(self)).into();
            keys["loop"] = self.culprit.clone().into();
        }
        for side in self.sides() {
            keys[side.key] = is_ok.then(|| side.lists()).into();
        }
        keys
    }

    /// The schedule's table, with each step's gains after its flags.
    fn json_numbers(&self) -> usize {
        let Candidate { schedule, gains, .. } = &self.best;
        let channels_on = schedule.iter().filter(|&&flag| flag != 0).count();
        let steps = schedule.len() / self.plant.channels();
        let row_length = gains.regulator.columns().max(gains.filter.columns());
        channels_on * (row_length + 2) + NUMBERS_A_STEP * steps + gains.target.values.len()
    }
}

/// Adds the keys that all closed loops have, and those of `lqg`.
fn add_bus(keys: &mut Value, designed: &DesignedLoop) {
    let DesignedLoop { plant, own, best, margins, .. } = designed;
    let (bus, is_ok) = (&own.bus, best.cost.is_some());
    let common = json!({
        "delay": bus.delay,
        "loss": if bus.loss.len() > 1 { json!(bus.loss) } else { json!(bus.worst_loss()) },
        "cost_parts": best.parts.map(|parts| json!({ "control": parts.control, "estimation": parts.estimation, "delay": parts.delay })),
        "margins": is_ok.then(|| json!({
            "loss": margins.loss,
            "gain": margins.perfect.map(|perfect| perfect.gain),
            "delay": margins.perfect.map(|perfect| perfect.delay),
        })),
        "track": bus.track,
        "load_rate": best.gains.load_rate,
        "target": best.gains.load_rate.map(|_| best.gains.target.each_row()),
    });
    common.as_object().into_iter().flatten().for_each(|(key, value)| keys[key] = value.clone());
    if own.kind == LoopKind::Lqg {
        keys["actuators"] = plant.actuator_count().into();
        keys["sensor_sparsity"] = bus.sensor_sparsity.into();
    }
}

fn of_loops(designed: &DesignedLoop) -> Value {
    let one = |DesignedPart { designed, states, channels }: &DesignedPart| {
        let mut keys = json!({
            "name": designed.plant.name,
            "states": states,
            "channels": channels,
            "turns": designed.turns(),
            "cost": designed.best.cost,
            "decay": designed.best.decay,
        });
        add_bus(&mut keys, designed);
        keys
    };
    designed.loops.iter().map(one).collect()
}

/// An answer with none of a table's limits has none of these.
fn add_table(
    keys: &mut Value,
    DesignedLoop { plant, own, best, cycles, loads, .. }: &DesignedLoop,
) {
    if plant.lengths.is_none()
        && own.bus.max_gaps.is_none()
        && !own.bus.is_regular
        && loads.is_empty()
    {
        return;
    }
    keys["lengths"] = plant.lengths.clone().into();
    keys["max_gap"] = own.bus.max_gaps.clone().into();
    keys["regular"] = (own.bus.is_regular || cycles.is_some()).into();
    keys["packets"] = cycles.as_ref().map(packets).into();
    keys["clash"] = best.clash.clone().into();
    keys["bus_load"] = loads.first().map(|load| load.mean).into();
    keys["peak_load"] = loads.first().map(|load| load.peak).into();
    if let Some(load) = loads.get(1) {
        keys["sensor_bus_load"] = load.mean.into();
        keys["sensor_peak_load"] = load.peak.into();
    }
    if let Some(can) = own.can() {
        keys["bit_rate"] = can.bit_rate.into();
        keys["max_load"] = can.max_load.into();
    }
}

fn packets(table: &CycleTable) -> Value {
    let one = |(Packet { name, channels, length }, cycle): &(Packet, Cycle)| {
        json!({
            "name": name,
            "channels": channels,
            "length": length,
            "cycle": cycle.steps,
            "offset": cycle.offset,
            "cycle_time": table.seconds(cycle.steps),
            "offset_time": table.seconds(cycle.offset),
        })
    };
    table.rows.iter().map(one).collect()
}
