//! Reading a closed loop's bus and its setpoints, from flags or else from the file's keys.
//!
//! A file for `lqr` or `kalman`, or a saved workspace, may hold a `delay` or a `loss` that means something
//! else. One that cannot be ours is then only named in a warning.

use super::doubts;
use crate::arguments::{Bus as Flags, Numbers};
use crate::formats::{Array, Document};
use crate::listener::Listener;
use anyhow::{Context, Result, ensure};
use serde_json::Value;
use sparsact::Dialect;
use sparsact::desk::{Bus, ClosedLoop, Key, LoopKind, Plant};

type Setter = fn(&mut Bus, &Plant, Array) -> sparsact::desk::Result<()>;

pub fn read_bus(
    own: &mut ClosedLoop,
    plant: &Plant,
    (flags, file): (&Flags, &Document),
    listener: &dyn Listener,
) -> Result<()> {
    let is_lqg = own.kind == LoopKind::Lqg;
    let sensor_sparsity =
        flags.sensor_sparsity.map(|slots| Numbers { values: vec![slots.into()], is_range: false });
    let parts: [(Key, &Option<Numbers>, Setter); 3] = [
        (Key::Delay, &flags.delay, Bus::set_delay),
        (Key::Loss, &flags.loss, Bus::set_loss),
        (Key::SensorSparsity, &sensor_sparsity, Bus::set_sensor_sparsity),
    ];
    for (key, flag, set) in parts.into_iter().filter(|part| is_lqg || part.0 != Key::SensorSparsity)
    {
        let name = key.spelt(Dialect::Command);
        if let Some(Numbers { values, is_range }) = flag {
            ensure!(!is_range, "{} takes a range only in sweep", key.option(Dialect::Command));
            set(&mut own.bus, plant, Array::matrix(1, values.len(), values.clone()))?;
        } else if let Err(error) = from_file(&mut own.bus, plant, (file, name), set) {
            if is_lqg && file.is_json() {
                return Err(error.context(file.path.clone()));
            }
            listener.warn(format!("{}: {error:#}, so it is not applied", file.path));
            continue;
        }
        doubts::report_key(name, file, flag.is_some(), listener);
    }
    if !flags.track.is_empty() {
        own.bus.set_track(plant, &flags.track)?;
    } else if let Some(list) = file.json("track").filter(|_| own.kind != LoopKind::Kalman) {
        own.bus.set_track(plant, &words(list)).with_context(|| file.path.clone())?;
    }
    Ok(())
}

fn from_file(
    bus: &mut Bus,
    plant: &Plant,
    (file, name): (&Document, &str),
    set: Setter,
) -> Result<()> {
    file.optional(name)?.map_or(Ok(()), |array| Ok(set(bus, plant, array)?))
}

/// A name, a number, or a list of those.
fn words(list: Value) -> Vec<String> {
    match list {
        Value::Null => Vec::new(),
        Value::Array(items) => items.into_iter().flat_map(words).collect(),
        Value::String(name) => vec![name],
        number => vec![number.to_string()],
    }
}
