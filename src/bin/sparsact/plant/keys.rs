//! The optional keys of a plant file: its size and its constraints.

use super::description::{Plant, Sparsity};
use super::doubts::report_key;
use crate::arguments::Size;
use crate::formats::{Array, Document};
use crate::listener::Listener;
use anyhow::{Result, anyhow, bail, ensure};

const KEYS: [&str; 6] = ["sparsity", "horizon", "available", "weights", "outputs", "max_switches"];

/// Reads the keys into `plant`. Returns the horizon, if it is one of them.
pub fn read(
    plant: &mut Plant,
    file: &Document,
    flags: &Size,
    listener: &dyn Listener,
) -> Result<Option<usize>> {
    refuse_misspelt(file, &KEYS)?;
    let has_named_outputs = file.holds_words("outputs");
    if has_named_outputs {
        listener.warn(format!("{}: \"outputs\" is not a matrix, and is not applied", file.path));
    }
    for key in KEYS.into_iter().filter(|&key| key != "outputs" || !has_named_outputs) {
        let is_overridden = (key == "sparsity" && flags.sparsity.is_some())
            || (key == "horizon" && flags.horizon.is_some());
        report_key(key, file, is_overridden, listener);
    }
    plant.feedback_limits =
        ["max_uses", "groups"].into_iter().filter(|key| file.has(key)).collect();
    if let Some(array) = file.optional("sparsity")? {
        read_sparsity(plant, &array)?;
    }
    if let Some(array) = file.optional("available")? {
        read_available(plant, array, file.is_from_matlab())?;
    }
    if let Some(array) = file.optional("weights")? {
        read_weights(plant, array)?;
    }
    if !has_named_outputs && let Some(array) = file.optional("outputs")? {
        read_outputs(plant, array)?;
    }
    plant.max_switches = whole_number(file, "max_switches")?;
    Ok(whole_number(file, "horizon")?.map(|horizon| horizon as usize))
}

pub fn refuse_misspelt(file: &Document, keys: &[&str]) -> Result<()> {
    for name in file.keys_written_by_hand() {
        let near = |key: &&&str| strsim::osa_distance(&name.trim().to_lowercase(), key) == 1;
        if let Some(key) = keys.iter().find(near) {
            bail!("unknown key \"{name}\": did you mean \"{key}\"?");
        }
    }
    Ok(())
}

fn read_sparsity(plant: &mut Plant, array: &Array) -> Result<()> {
    let budgets = whole_numbers("sparsity", array, plant.inputs)?;
    ensure!(
        array.is_list(),
        "\"sparsity\" must be a number or a flat list, but is {}",
        array.describe()
    );
    if array.shape.len() == 1 || budgets.len() != 1 {
        plant.timed.push(("sparsity", budgets.len()));
        plant.sparsity = Some(Sparsity::Budgets(budgets));
    } else {
        plant.set_sparsity(budgets[0] as usize)?;
    }
    Ok(())
}

fn read_available(plant: &mut Plant, mut array: Array, has_steps_last: bool) -> Result<()> {
    let m = plant.inputs;
    if !(array.is_list() && array.values.len() == m) {
        array = if has_steps_last { array.transposed() } else { array };
        ensure!(
            array.shape.len() == 2 && array.columns() == m,
            "\"available\" must be {m} flags, or a list of {m} for each step, but is {}",
            array.describe()
        );
        plant.timed.push(("available", array.rows()));
    }
    plant.available =
        Some(whole_numbers("available", &array, 1)?.into_iter().map(|flag| flag as u8).collect());
    Ok(())
}

fn read_weights(plant: &mut Plant, array: Array) -> Result<()> {
    let m = plant.inputs;
    ensure!(
        array.is_list() && array.values.len() == m,
        "\"weights\" must be {m} numbers, but is {}",
        array.describe()
    );
    if let Some(channel) = array.values.iter().position(|&weight| weight <= 0.0) {
        bail!("\"weights\" must be positive, but entry {channel} is {}", array.values[channel]);
    }
    plant.weights = Some(array.values);
    Ok(())
}

fn read_outputs(plant: &mut Plant, array: Array) -> Result<()> {
    let n = plant.states;
    let is_shaped =
        array.shape.len() < 3 && array.columns() == n && (1..=n).contains(&array.rows());
    ensure!(
        is_shaped,
        "\"outputs\" must have {n} columns and 1 to {n} rows, but is {}",
        array.describe()
    );
    ensure!(!plant.sensors, "\"outputs\" has no meaning with --sensors");
    plant.outputs = Some(array.values);
    Ok(())
}

pub fn whole_numbers(key: &str, array: &Array, most: usize) -> Result<Vec<u32>> {
    let whole = |&value: &f64| {
        let is_whole = value.fract() == 0.0 && (0.0..=most as f64).contains(&value);
        is_whole
            .then_some(value as u32)
            .ok_or_else(|| anyhow!("\"{key}\" takes whole numbers from 0 to {most}, not {value}"))
    };
    array.values.iter().map(whole).collect()
}

fn whole_number(file: &Document, key: &str) -> Result<Option<u32>> {
    let Some(array) = file.optional(key)? else { return Ok(None) };
    ensure!(array.values.len() == 1, "\"{key}\" must be one number, but is {}", array.describe());
    Ok(whole_numbers(key, &array, i32::MAX as usize)?.pop())
}
