//! Schedules: a JSON list of channel lists, or any data file that `design`, `lqr` or `kalman` wrote.

use super::array::Array;
use super::document::{Contents, Document};
use super::table::GAIN_LABEL;
use super::text;
use crate::arguments::{Cost, Idle};
use anyhow::{Context, Result, bail, ensure};
use clap::ValueEnum;
use serde_json::Value;

/// The version of the schedule files that are written.
pub const FORMAT_VERSION: u32 = 1;

/// The name of a gain on a held command has this in it.
pub const HELD_LABEL: &str = " by held ";

/// The cost that a file records for its schedule.
pub struct RecordedCost {
    pub kind: sparsact::Cost,
    pub value: f64,
    pub error: f64,
}

pub struct StoredSchedule {
    pub path: String,
    /// The channels of each step.
    pub steps: Vec<Vec<usize>>,
    pub digest: Option<String>,
    pub cost: Option<RecordedCost>,
    /// What idle actuators did in the design, if the file says.
    pub idle: Option<Idle>,
}

impl StoredSchedule {
    pub fn read(document: &Document) -> Result<Self> {
        let steps = read_steps(document).with_context(|| document.path.clone())?;
        ensure!(!steps.is_empty(), "{}: the schedule has no steps", document.path);
        Ok(Self {
            path: document.path.clone(),
            steps,
            digest: document.text("plant_digest"),
            cost: read_cost(document),
            idle: read_idle(document),
        })
    }

    /// The schedule as the library takes it.
    pub fn flags(&self, horizon: usize, inputs: usize) -> Result<Vec<u8>> {
        let (path, steps) = (&self.path, self.steps.len());
        ensure!(
            steps == horizon,
            "{path}: the schedule has {steps} steps, but the horizon is {horizon}"
        );
        let mut flags = crate::limits::buffer(steps * inputs)?;
        for (step, channels) in self.steps.iter().enumerate() {
            for &channel in channels {
                ensure!(
                    channel < inputs,
                    "{path}: step {step}: channel {channel} is out of range; channels are 0 to {}",
                    inputs - 1
                );
                let flag = &mut flags[step * inputs + channel];
                ensure!(*flag == 0, "{path}: step {step}: channel {channel} is repeated");
                *flag = 1;
            }
        }
        Ok(flags)
    }
}

fn read_idle(document: &Document) -> Option<Idle> {
    if let Contents::Table(table) = &document.contents {
        let mut gains = table.column_names.iter().filter(|name| name.starts_with(GAIN_LABEL));
        return gains
            .next_back()
            .map(|last| if last.contains(HELD_LABEL) { Idle::Hold } else { Idle::Zero });
    }
    Idle::from_str(&document.text("idle")?, true).ok()
}

fn read_cost(document: &Document) -> Option<RecordedCost> {
    Some(RecordedCost {
        kind: Cost::from_str(&document.text("options.cost")?, true).ok()?.into(),
        value: document.json("cost")?.as_f64()?,
        error: document.json("cost_error").and_then(|error| error.as_f64()).unwrap_or(0.0),
    })
}

fn read_steps(document: &Document) -> Result<Vec<Vec<usize>>> {
    if let Some(version) = document.optional("format_version")? {
        let version = version.values[0];
        ensure!(
            version <= FORMAT_VERSION.into(),
            "format version {version} needs a newer sparsact"
        );
    }
    let flags = match &document.contents {
        Contents::Json(json) => {
            let lists = json.value(document.name_of("schedule")?.unwrap_or_default())?;
            return read_lists(&lists.context("there is no key \"schedule\"")?);
        }
        Contents::Matlab(_) => document
            .optional("schedule")?
            .context("there is no variable \"schedule\"")?
            .transposed(),
        Contents::Table(table)
            if table.column_names.iter().any(|name| name.starts_with(GAIN_LABEL)) =>
        {
            let channels =
                table.column_names.iter().take_while(|name| !name.starts_with(GAIN_LABEL)).count();
            let rows = table.array.each_row();
            Array::new(
                vec![rows.len(), channels],
                rows.iter().flat_map(|row| &row[..channels]).copied().collect(),
            )?
        }
        _ => document.only()?.context("it holds no schedule")?,
    };
    ensure!(
        flags.shape.len() == 2
            && flags.columns() > 0
            && flags.values.iter().all(|&flag| flag == 0.0 || flag == 1.0),
        "a schedule as a matrix holds only 0 and 1"
    );
    let bytes: Vec<u8> = flags.values.iter().map(|&flag| flag as u8).collect();
    Ok(channel_lists(&bytes, flags.columns()))
}

fn read_lists(value: &Value) -> Result<Vec<Vec<usize>>> {
    let Some(steps) = value.as_array() else {
        bail!("it holds no schedule: expected a list of channel lists")
    };
    let channels = |(step, channels): (usize, &Value)| {
        let list = channels
            .as_array()
            .with_context(|| format!("step {step}: expected a list of channels"))?;
        let channel = |channel: &Value| {
            let index = channel.as_f64().and_then(|index| text::whole(index).ok());
            index.with_context(|| {
                format!(
                    "step {step}: {} is not a channel; they count from 0",
                    text::excerpt(&channel.to_string())
                )
            })
        };
        list.iter().map(channel).collect()
    };
    steps.iter().enumerate().map(channels).collect()
}

/// The places of the flags that are set.
pub fn set_flags(flags: &[u8]) -> Vec<usize> {
    (0..flags.len()).filter(|&index| flags[index] != 0).collect()
}

/// A schedule as a list of channels for each step.
pub fn channel_lists(schedule: &[u8], inputs: usize) -> Vec<Vec<usize>> {
    schedule.chunks(inputs).map(set_flags).collect()
}

/// The most channels in any step.
pub fn widest(schedule: &[u8], inputs: usize) -> usize {
    channel_lists(schedule, inputs).iter().map(Vec::len).max().unwrap_or(0)
}
