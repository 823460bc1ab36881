//! The answer of `steer`.

use super::answer::{Answer, Verdict};
use super::layout::{aligned, labelled, status_line};
use super::plot::{self, Panel, Scale};
use crate::arguments::Format;
use crate::formats::{Array, table};
use anyhow::Result;
use serde_json::Value;
use sparsact::Status;
use sparsact::desk::{Settings, Steered, ToJson, number};

impl Answer for Steered {
    fn verdict(&self) -> Verdict {
        Verdict::of(self.status)
    }

    fn numbers(&self, _: Format) -> usize {
        self.json_numbers()
    }

    fn text(&self) -> String {
        if self.status != Status::Ok {
            let miss = if self.error.is_nan() {
                String::new()
            } else {
                format!("final error  {}\n", number(self.error))
            };
            return status_line(self.status, &self.message) + "\n" + &miss;
        }
        let mut rows = vec![[vec!["step".into()], self.scheduled.plant.channel_labels()].concat()];
        for (step, inputs) in self.inputs.each_row().into_iter().enumerate() {
            rows.push(
                [step.to_string()].into_iter().chain(inputs.iter().copied().map(number)).collect(),
            );
        }
        let facts = [("energy", number(self.energy)), ("final error", number(self.error))];
        aligned(&rows) + "\n" + &labelled(&facts)
    }

    fn json(&self) -> Value {
        self.to_json(&Settings::default())
    }

    fn table(&self) -> Vec<Vec<String>> {
        let plant = &self.scheduled.plant;
        let mut heading = vec!["step".to_owned()];
        heading.extend(plant.channel_labels().iter().map(|name| table::label(name)));
        heading.extend(state_names(plant.states));
        let (mut rows, inputs) = (vec![heading], self.inputs.each_row());
        for (step, state) in self.states.each_row().into_iter().enumerate() {
            let mut row = vec![step.to_string()];
            row.extend(inputs.get(step).into_iter().copied().flatten().map(|u| format!("{u:?}")));
            // The last state has no input.
            row.resize(1 + plant.inputs, String::new());
            row.extend(state.iter().map(|x| format!("{x:?}")));
            rows.push(row);
        }
        rows
    }

    fn matrices(&self) -> Result<Vec<(&'static str, Array)>> {
        Ok(vec![
            ("inputs", self.inputs.clone().transposed()),
            ("states", self.states.clone().transposed()),
        ])
    }

    fn plot(&self) -> Result<String> {
        let plant = &self.scheduled.plant;
        let panel = |what: &str, curves| Panel {
            title: format!("{}: {what}s", plant.name),
            x: ("step".into(), Scale::Whole),
            y: (what.into(), Scale::Linear),
            curves,
            has_markers: false,
        };
        let states = state_names(plant.states).zip(series(&self.states));
        let inputs = plant.channel_labels().into_iter().zip(series(&self.inputs).map(held));
        plot::panels(&[panel("state", states.collect()), panel("input", inputs.collect())])
    }
}

fn state_names(states: usize) -> impl Iterator<Item = String> {
    (0..states).map(|state| format!("x{state}"))
}

/// Each column against the number of its row.
fn series(history: &Array) -> impl Iterator<Item = Vec<(f64, f64)>> {
    (0..history.columns()).map(|column| {
        let values = history.values.iter().skip(column).step_by(history.columns());
        (0..).map(f64::from).zip(values.copied()).collect()
    })
}

/// An input is held until the next step.
fn held(points: Vec<(f64, f64)>) -> Vec<(f64, f64)> {
    points.into_iter().flat_map(|(step, value)| [(step, value), (step + 1.0, value)]).collect()
}
