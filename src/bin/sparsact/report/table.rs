//! A schedule in its bus's own terms: cycles, offsets and load, and the CAN database that has them.

use super::bus::percent;
use super::layout::aligned;
use crate::commands::OnBus;
use crate::formats::Array;
use crate::formats::dbc::{Times, with_times};
use anyhow::{Context, Result, ensure};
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
