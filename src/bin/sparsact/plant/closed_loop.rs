//! Reading what a regulator or a filter needs beyond the plant.

use super::doubts;
use super::files::Files;
use super::keys::refuse_misspelt;
use super::load::{Loaded, assemble, with_modelling};
use crate::arguments::{PlantSource, Size, Weights};
use crate::formats::{Array, Document, FromFile, json, text};
use crate::listener::Listener;
use anyhow::{Context, Result, ensure};
use serde_json::Value;
use sparsact::Idle;
use sparsact::desk::{ClosedLoop, LoopKind, Plant};
use std::path::Path;

pub fn load_loop(
    kind: LoopKind,
    mut files: Files,
    source: &PlantSource,
    (size, flags): (&Size, &Weights),
    listener: &dyn Listener,
) -> Result<(Loaded, ClosedLoop)> {
    let is_filter = kind == LoopKind::Kalman;
    refuse_other_flags(is_filter, source, flags)?;
    let (mut plant, file) = assemble(&mut files, (source, is_filter), size, listener)?;
    doubts::warn_of_stacks(&plant, listener);
    drop_other_keys(&mut plant, &file, listener);
    if is_filter {
        plant.drive = file.optional("B").ok().flatten();
    }
    let loaded = with_modelling(plant, &mut files, source)?;
    let (plant, in_file) = (&loaded.plant, || file.path.clone());

    refuse_misspelt(&file, &["max_uses", "groups", "noise"]).with_context(in_file)?;
    for key in ["max_uses", "groups"] {
        doubts::report_key(key, &file, false, listener);
    }
    let mut weight = |key, flag: &Option<String>| {
        doubts::report_key(key, &file, flag.is_some(), listener);
        match flag {
            Some(flag) => from_flag(&mut files, flag, source, key).map(Some),
            None => file.optional(key).with_context(in_file),
        }
    };
    let mut own = ClosedLoop::new(kind);
    own.idle = flags.idle;
    if let Some(array) = weight("Q", &flags.q)? {
        own.set_q(plant, array)?;
    }
    if let Some(array) = weight("R", &flags.r)? {
        own.set_r(plant, array)?;
    }
    if !is_filter && let Some(array) = weight("noise", &flags.noise)? {
        own.set_noise(plant, array)?;
    }
    read_limits(&mut own, plant, &file).with_context(in_file)?;
    Ok((loaded, own))
}

fn refuse_other_flags(is_filter: bool, source: &PlantSource, flags: &Weights) -> Result<()> {
    ensure!(is_filter || !source.sensors, "lqr schedules actuators; for sensors, use kalman");
    ensure!(
        !is_filter || flags.idle != Some(Idle::Hold),
        "--idle hold is for actuators; a filter has none"
    );
    ensure!(!is_filter || flags.noise.is_none(), "kalman takes its two noises as --q and --r");
    ensure!(
        source.directions.is_none(),
        "--directions is for design; a closed loop needs only the unstable ones"
    );
    Ok(())
}

fn drop_other_keys(plant: &mut Plant, file: &Document, listener: &dyn Listener) {
    if plant.weights.take().is_some() {
        listener
            .warn("\"weights\" is for design, and is not applied; R prices the channels".into());
    }
    if plant.outputs.take().is_some() {
        listener
            .warn("\"outputs\" is for design, and is not applied; Q = C'C prices only C x".into());
    }
    if plant.sensors && file.has("noise") {
        listener
            .warn("\"noise\" is for lqr, and is not applied; kalman's noises are Q and R".into());
    }
}

/// A weight that is written out, or else `FILE[:VARIABLE]`.
fn from_flag(files: &mut Files, flag: &str, source: &PlantSource, key: &str) -> Result<Array> {
    let option = || format!("--{}", key.to_lowercase());
    if let Some(values) = flag.split(',').map(text::number).collect::<Option<Vec<_>>>() {
        return Array::new(vec![values.len()], values)?.checked().with_context(option);
    } else if flag.starts_with('[') && !Path::new(flag).exists() {
        return json::parse(flag)
            .and_then(|rows| rows.array("").context("it is no list")??.checked())
            .with_context(option);
    }
    Ok(files.matrix(flag, source.file.as_deref(), key, true).with_context(option)?.array)
}

/// `groups` is in JSON a list of lists of channels, and in any file a label for each channel.
fn read_limits(own: &mut ClosedLoop, plant: &Plant, file: &Document) -> Result<()> {
    if let Some(array) = file.optional("max_uses")? {
        own.set_max_uses(plant, &array)?;
    }
    if let Some(Value::Array(groups)) = file.json("groups")
        && let Some(groups) = groups.iter().map(Value::as_array).collect::<Option<Vec<_>>>()
    {
        let labels = plant.channel_labels();
        let channels = |group: &Vec<Value>| group.iter().map(|one| channel(one, &labels)).collect();
        let lists: Result<Vec<_>> = groups.into_iter().map(channels).collect();
        own.set_groups(plant, &lists.context("\"groups\"")?)?;
    } else if let Some(array) = file.optional("groups")? {
        own.set_group_labels(plant, &array)?;
    }
    Ok(())
}

/// A channel by its name or its number.
fn channel(value: &Value, labels: &[String]) -> Result<usize> {
    let channel = match value.as_str() {
        Some(name) => labels.iter().position(|label| label == name),
        None => value.as_f64().and_then(|index| text::whole(index).ok()),
    };
    channel.filter(|&channel| channel < labels.len()).with_context(|| {
        let (given, last) = (text::excerpt(&value.to_string()), labels.len() - 1);
        format!("{given} is not a channel; they are 0 to {last}")
    })
}
