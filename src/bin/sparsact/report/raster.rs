//! A schedule as a grid of text, a table and a matrix.

use super::layout::labelled;
use crate::formats::{Array, FromFile, table};
use anyhow::Result;
use sparsact::desk::Plant;

/// With the names, a block fits a terminal of 88 columns.
const STEPS_PER_BLOCK: usize = 60;
const LONGEST_NAME: usize = 24;

/// The sizes of a problem, with its number of steps under the name `span`.
pub fn title(plant: &Plant, sparsity: Option<usize>, span: &str) -> String {
    let Plant { name, states, inputs, horizon, .. } = plant;
    let channels = match plant.sensing {
        Some(_) => format!("{inputs} actuators, {} sensors", plant.sensor_count()),
        None => format!("{inputs} channels"),
    };
    let sparsity = match (plant.budgets(), sparsity) {
        (Some(_), _) => "a budget for each step, ".into(),
        (None, Some(sparsity)) => format!("sparsity {sparsity}, "),
        (None, None) => String::new(),
    };
    let loops = if plant.loops.is_empty() {
        String::new()
    } else {
        format!("{} loops, ", plant.loops.len())
    };
    format!("{name}: {loops}{states} states, {channels}, {sparsity}{span} {horizon}\n\n")
}

/// Channels down and steps across.
pub fn grid(plant: &Plant, schedule: &[u8]) -> String {
    let mark = |channel, step: usize| {
        if schedule[step * plant.channels() + channel] != 0 { '#' } else { '.' }
    };
    let first_sensor = plant.sensing.as_ref().map(|_| plant.inputs);
    blocks(&plant.channel_labels(), first_sensor, schedule.len() / plant.channels(), &mark)
}

/// The `mark` of each row and step, in blocks. An empty line comes before the row `apart`.
pub fn blocks(
    names: &[String],
    apart: Option<usize>,
    horizon: usize,
    mark: &dyn Fn(usize, usize) -> char,
) -> String {
    let names: Vec<String> =
        names.iter().map(|name| name.chars().take(LONGEST_NAME).collect()).collect();
    let mut text = String::new();
    for first in (0..horizon).step_by(STEPS_PER_BLOCK) {
        let steps = first..horizon.min(first + STEPS_PER_BLOCK);
        let ruler: String = steps.clone().step_by(10).map(|step| format!("{step:<10}")).collect();
        let mut rows = vec![("step", ruler.trim_end().to_owned())];
        for (row, name) in names.iter().enumerate() {
            if apart == Some(row) {
                rows.push(("", String::new()));
            }
            rows.push((name, steps.clone().map(|step| mark(row, step)).collect()));
        }
        text += &labelled(&rows);
        text += "\n";
    }
    text
}

/// A row for each step, with 0 or 1 for each channel.
pub fn rows(plant: &Plant, schedule: &[u8]) -> Vec<Vec<String>> {
    let mut heading = vec!["step".to_owned()];
    heading.extend(plant.channel_labels().iter().map(|name| table::label(name)));
    let mut rows = vec![heading];
    for (step, flags) in schedule.chunks(plant.channels()).enumerate() {
        rows.push([step.to_string()].into_iter().chain(flags.iter().map(u8::to_string)).collect());
    }
    rows
}

/// A column for each step, as MATLAB has it.
pub fn matrix(plant: &Plant, schedule: &[u8]) -> Result<Array> {
    let flags = schedule.iter().map(|&flag| flag.into()).collect();
    Array::from_matlab(vec![plant.channels(), schedule.len() / plant.channels()], flags)
}
