//! What a regulator or a filter needs beyond the plant: its weights, and the limits that only a
//! repeating schedule can have.

use super::description::Plant;
use super::files::Files;
use super::keys::{refuse_misspelt, whole_numbers};
use super::{doubts, load};
use crate::arguments::{Idle, Loop, PlantSource, Size, Weights};
use crate::formats::{Array, Document, json, text};
use crate::listener::Listener;
use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;
use std::path::Path;

/// A weight is one number, a diagonal or a whole matrix, as the library takes it.
pub struct ClosedLoop {
    pub kind: Loop,
    pub idle: Idle,
    pub q: Option<Vec<f64>>,
    pub r: Option<Vec<f64>>,
    pub noise: Option<Vec<f64>>,
    pub max_uses: Option<Vec<u32>>,
    /// A label for each channel.
    pub groups: Option<Vec<u32>>,
}

impl ClosedLoop {
    pub fn load(
        kind: Loop,
        files: &mut Files,
        source: &PlantSource,
        size: &Size,
        flags: &Weights,
        listener: &dyn Listener,
    ) -> Result<(Plant, Self)> {
        let is_filter = kind == Loop::Kalman;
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
        let source = &PlantSource { sensors: is_filter, ..source.clone() };
        let (mut plant, file) = load::assemble(files, source, size, None, listener)?;
        drop_other_keys(&mut plant, &file, listener);
        if is_filter {
            plant.drive = read_drive(&mut plant, &file, listener);
        }
        load::make_discrete(&mut plant, files, source, listener)?;

        let in_file = || file.path.clone();
        refuse_misspelt(&file, &["max_uses", "groups", "noise"]).with_context(in_file)?;
        for key in ["max_uses", "groups"] {
            doubts::report_key(key, &file, false, listener);
        }
        let mut weight = |key, flag: &Option<String>, size| {
            doubts::report_key(key, &file, flag.is_some(), listener);
            let array = match flag {
                Some(flag) => Some(from_flag(files, flag, source, key)?),
                None => file.optional(key).with_context(in_file)?,
            };
            array.map(|array| shaped(key, array, size)).transpose()
        };
        let own = Self {
            kind,
            idle: flags.idle.unwrap_or(Idle::Zero),
            q: weight("Q", &flags.q, plant.states)?,
            r: weight("R", &flags.r, plant.inputs)?,
            noise: if is_filter { None } else { weight("noise", &flags.noise, plant.states)? },
            max_uses: read_max_uses(&file, plant.inputs).with_context(in_file)?,
            groups: read_groups(&file, &plant).with_context(in_file)?,
        };
        Ok((plant, own))
    }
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

/// A filter's schedule and gains do not depend on `B`, so one that does not fit only warns.
fn read_drive(plant: &mut Plant, file: &Document, listener: &dyn Listener) -> Option<Array> {
    let mut b = file.optional("B").ok()??;
    if b.is_list() && b.values.len() == plant.states {
        b.shape = vec![plant.states, 1];
    }
    let has_steps = b.shape.len() == 2
        || (b.shape.len() == 3 && plant.has_horizon && b.shape[0] == plant.horizon);
    if !(has_steps && b.rows() == plant.states) {
        listener
            .warn(format!("B is {}, which does not fit; the filter takes no inputs", b.describe()));
        return None;
    }
    plant.timed.extend((b.shape.len() == 3).then_some(("B", plant.horizon)));
    Some(b)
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

fn shaped(key: &str, array: Array, size: usize) -> Result<Vec<f64>> {
    let is_list = array.is_list() && [1, size].contains(&array.values.len());
    ensure!(
        is_list || array.shape == [size, size],
        "{key} must be one number, a diagonal of {size} or {size} by {size}, but is {}",
        array.describe()
    );
    Ok(array.values)
}

fn read_max_uses(file: &Document, inputs: usize) -> Result<Option<Vec<u32>>> {
    let Some(array) = file.optional("max_uses")? else { return Ok(None) };
    ensure!(
        array.is_list() && [1, inputs].contains(&array.values.len()),
        "\"max_uses\" must be one number, or one for each of the {inputs} channels, but is {}",
        array.describe()
    );
    let uses = whole_numbers("max_uses", &array, i32::MAX as usize)?;
    Ok(Some(uses.into_iter().cycle().take(inputs).collect()))
}

/// In JSON a list of lists of channels; in any file, a label for each channel.
fn read_groups(file: &Document, plant: &Plant) -> Result<Option<Vec<u32>>> {
    if let Some(Value::Array(groups)) = file.json("groups")
        && groups.iter().all(Value::is_array)
    {
        return labels_of(&groups, plant).context("\"groups\"").map(Some);
    }
    let Some(array) = file.optional("groups")? else { return Ok(None) };
    ensure!(
        array.is_list() && array.values.len() == plant.inputs,
        "\"groups\" must be lists of channels, or a label for each of the {} channels, but is {}",
        plant.inputs,
        array.describe()
    );
    whole_numbers("groups", &array, i32::MAX as usize).map(Some)
}

/// A channel that is in no group travels alone.
fn labels_of(groups: &[Value], plant: &Plant) -> Result<Vec<u32>> {
    let m = plant.inputs;
    let mut labels: Vec<u32> = (0..m as u32).collect();
    for (label, group) in (m as u32..).zip(groups) {
        for member in group.as_array().into_iter().flatten() {
            let channel = match member.as_str() {
                Some(name) => (0..m).find(|&channel| plant.channel_name(channel) == name),
                None => member.as_f64().and_then(|index| text::whole(index).ok()),
            };
            let Some(channel) = channel.filter(|&channel| channel < m) else {
                bail!(
                    "{} is not a channel; they are 0 to {}",
                    text::excerpt(&member.to_string()),
                    m - 1
                );
            };
            ensure!(labels[channel] == channel as u32, "channel {channel} is listed twice");
            labels[channel] = label;
        }
    }
    Ok(labels)
}
