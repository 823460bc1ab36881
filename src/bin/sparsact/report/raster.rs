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
    format!("{name}: {states} states, {channels}, {sparsity}{span} {horizon}\n\n")
}

/// Channels down and steps across, in blocks.
pub fn grid(plant: &Plant, schedule: &[u8]) -> String {
    let shorten = |name: &String| name.chars().take(LONGEST_NAME).collect();
    let names: Vec<String> = plant.channel_labels().iter().map(shorten).collect();
    let mut text = String::new();
    for (block, flags) in schedule.chunks(STEPS_PER_BLOCK * plant.channels()).enumerate() {
        let steps = (block * STEPS_PER_BLOCK..).take(flags.len() / plant.channels());
        let ruler: String = steps.step_by(10).map(|step| format!("{step:<10}")).collect();
        let mut rows = vec![("step", ruler.trim_end().to_owned())];
        for (channel, name) in names.iter().enumerate() {
            if plant.sensing.is_some() && channel == plant.inputs {
                rows.push(("", String::new()));
            }
            let mark = |step: &[u8]| if step[channel] != 0 { '#' } else { '.' };
            rows.push((name, flags.chunks(plant.channels()).map(mark).collect()));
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
