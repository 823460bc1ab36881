//! A schedule in its bus's own terms: cycles, offsets and load, and the CAN database that has them.

use super::bus::percent;
use super::layout::aligned;
use crate::commands::OnBus;
use crate::formats::Array;
use crate::formats::dbc::{Times, with_times};
use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use sparsact::Cycle;
use sparsact::desk::{CycleTable, DesignedLoop, Load, Packet, number};

pub fn text(table: &CycleTable) -> String {
    let heading = ["packet", "length", "cycle", "offset", "cycle time", "offset time"];
    let mut rows = vec![heading.map(String::from).to_vec()];
    let time = |steps| table.seconds(steps).map(|seconds| format!("{} ms", number(1e3 * seconds)));
    for (Packet { name, length, .. }, cycle) in &table.rows {
        let mut row = vec![name.clone(), length.to_string()];
        match [cycle.steps, cycle.offset] {
            [0, _] => row.push("never".into()),
            both => row.extend(
                both.map(|steps| steps.to_string())
                    .into_iter()
                    .chain(both.map(time).into_iter().flatten()),
            ),
        }
        rows.push(row);
    }
    rows[0].retain(|word| table.step_time.is_some() || !word.ends_with("time"));
    aligned(&rows) + "\n"
}

pub fn loads(designed: &DesignedLoop) -> Vec<(&'static str, String)> {
    let words = |load: &Load| {
        format!("{}, and {} in the fullest step", percent(load.mean), percent(load.peak))
    };
    ["bus load", "sensors' bus"].into_iter().zip(designed.loads.iter().map(words)).collect()
}

/// An answer with none of a table's limits has none of these.
pub fn add_keys(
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

/// Each channel's cycle and offset.
pub fn matrices(DesignedLoop { plant, cycles, .. }: &DesignedLoop) -> Vec<(&'static str, Array)> {
    let Some(table) = cycles else { return Vec::new() };
    let row = |part: fn(&Cycle) -> usize| {
        let mut values = vec![0.0; plant.channels()];
        for (packet, cycle) in &table.rows {
            packet.channels.iter().for_each(|&channel| values[channel] = part(cycle) as f64);
        }
        Array::matrix(1, values.len(), values)
    };
    vec![("cycles", row(|cycle| cycle.steps)), ("offsets", row(|cycle| cycle.offset))]
}

pub fn database(OnBus { designed, database }: &OnBus) -> Result<(Vec<u8>, Vec<String>)> {
    let (database, can) = database.as_ref().zip(designed.own.can()).context("there is no --dbc")?;
    let table = designed
        .cycles
        .as_ref()
        .context("the schedule is not regular, so a CAN database cannot say it")?;
    ensure!(
        designed.best.admissible,
        "the schedule does not keep the bus's limits, so no CAN database is written"
    );
    let times = |(packet, cycle): &(Packet, Cycle)| Times {
        id: database.ids[packet.channels[0]],
        milliseconds: [cycle.steps, cycle.offset].map(|steps| steps as u64 * can.step_milliseconds),
    };
    with_times(&database.dbc, &table.rows.iter().map(times).collect::<Vec<_>>())
}
