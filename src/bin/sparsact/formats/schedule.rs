//! Schedules: a JSON list of channel lists, or any data file that `design` wrote.

use super::{Contents, Files, text};
use crate::plant::Plant;
use crate::report::FORMAT_VERSION;
use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;

pub struct StoredSchedule {
    path: String,
    /// The channels of each step.
    pub steps: Vec<Vec<usize>>,
    digest: Option<String>,
}

impl StoredSchedule {
    pub fn load(files: &mut Files, source: &str) -> Result<Self> {
        let document = files.document(source)?;
        let read = || {
            if let Some(version) = document.optional("format_version")? {
                ensure!(
                    version.values[0] <= FORMAT_VERSION.into(),
                    "format version {} needs a newer sparsact",
                    version.values[0]
                );
            }
            let flags = match &document.contents {
                Contents::Json(value) if value.is_array() => return channel_lists(value),
                Contents::Json(_) => {
                    return channel_lists(
                        document.json("schedule").context("there is no key \"schedule\"")?,
                    );
                }
                Contents::Matlab(_) => document
                    .optional("schedule")?
                    .context("there is no variable \"schedule\"")?
                    .transposed(),
                _ => document.only()?.context("it holds no schedule")?,
            };
            ensure!(
                flags.shape.len() == 2
                    && flags.values.iter().all(|&flag| flag == 0.0 || flag == 1.0),
                "a schedule as a matrix holds only 0 and 1"
            );
            let on =
                |step: &[f64]| (0..step.len()).filter(|&channel| step[channel] == 1.0).collect();
            Ok(flags.values.chunks(flags.columns()).map(on).collect())
        };
        let steps = read().with_context(|| document.path.clone())?;
        ensure!(!steps.is_empty(), "{}: the schedule has no steps", document.path);
        let digest = document.json("plant_digest").and_then(Value::as_str).map(str::to_owned);
        Ok(Self { path: document.path.clone(), steps, digest })
    }

    /// The schedule as the library takes it.
    pub fn flags(&self, plant: &Plant) -> Result<Vec<u8>> {
        let (path, inputs, steps) = (&self.path, plant.inputs, self.steps.len());
        ensure!(
            steps == plant.horizon,
            "{path}: the schedule has {steps} steps, but the horizon is {}",
            plant.horizon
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

    /// Whether the schedule was designed for `plant`, if its file says. Warns if it was not.
    pub fn is_for(&self, plant: &Plant) -> Result<Option<bool>> {
        let own = plant.digest()?;
        let is_same = self.digest.as_ref().map(|digest| *digest == own);
        if is_same == Some(false) {
            crate::remark(
                "warning",
                &format!(
                    "{} was designed for another plant: the digest of A and B differs",
                    self.path
                ),
            );
        }
        Ok(is_same)
    }
}

fn channel_lists(value: &Value) -> Result<Vec<Vec<usize>>> {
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
