//! The answer of `sweep`.

use super::answer::{Answer, Verdict};
use super::layout::{aligned, number, number_or_dash};
use super::options::options_json;
use super::plot::{self, Panel, Scale};
use crate::arguments::{Cost, SweptCost, name_of};
use crate::commands::sweep::{Axis, Point, Swept};
use crate::formats::Array;
use crate::formats::schedule::channel_lists;
use anyhow::Result;
use serde_json::{Value, json};

impl Swept<'_> {
    fn axis_name(&self) -> &'static str {
        if self.axis == Axis::Horizon { "horizon" } else { "sparsity" }
    }

    fn rows(&self, cell: fn(Option<f64>) -> String) -> Vec<Vec<String>> {
        let mut rows =
            vec![[self.axis_name(), "status", "cost", "lower_bound"].map(String::from).to_vec()];
        for point in &self.points {
            let (value, status) = (self.value(point).to_string(), point.status.name().into());
            rows.push(vec![value, status, cell(point.cost), cell(point.lower_bound)]);
        }
        rows
    }

    fn point_json(&self, point: &Point) -> Value {
        json!({
            "sparsity": point.sparsity,
            "horizon": point.horizon,
            "status": point.status.name(),
            "message": point.message,
            "cost": point.cost,
            "lower_bound": point.lower_bound,
            "optimal": point.optimal,
            "schedule": point.cost.map(|_| channel_lists(&point.schedule, self.plant.inputs)),
        })
    }

    fn column(&self, entry: impl Fn(&Point) -> Option<f64>) -> Result<Array> {
        let entries = self.points.iter().map(|point| entry(point).unwrap_or(f64::NAN));
        Array::new(vec![self.points.len(), 1], entries.collect())
    }

    fn curve(&self, name: &str, entry: fn(&Point) -> Option<f64>) -> (String, Vec<(f64, f64)>) {
        let place = |point| Some((self.value(point) as f64, entry(point)?));
        (name.to_owned(), self.points.iter().filter_map(place).collect())
    }
}

impl Answer for Swept<'_> {
    fn verdict(&self) -> Verdict {
        if self.least().is_some() { Verdict::Good } else { Verdict::Disappointing }
    }

    fn text(&self) -> String {
        let (table, name) = (aligned(&self.rows(number_or_dash)), self.axis_name());
        match (self.arguments.max_cost.map(number), self.least()) {
            (None, _) => table,
            (Some(most), None) => {
                format!("{table}\nno {name} in this range reaches a cost of {most}\n")
            }
            (Some(most), Some(least)) => {
                format!("{table}\n{name} {least} is the least that reaches a cost of {most}\n")
            }
        }
    }

    fn json(&self) -> Value {
        json!({
            "swept": self.axis_name(),
            "points": self.points.iter().map(|point| self.point_json(point)).collect::<Value>(),
            "max_cost": self.arguments.max_cost,
            "least": self.least(),
            "options": options_json(self.arguments.cost, &self.arguments.search, Some(&self.arguments.paper), self.arguments.plant.precision),
            "plant_digest": self.digest,
        })
    }

    fn table(&self) -> Vec<Vec<String>> {
        self.rows(|value| value.map(|value| format!("{value:?}")).unwrap_or_default())
    }

    fn matrices(&self) -> Result<Vec<(&'static str, Array)>> {
        Ok(vec![
            (self.axis_name(), self.column(|point| Some(self.value(point) as f64))?),
            ("cost", self.column(|point| point.cost)?),
            ("lower_bound", self.column(|point| point.lower_bound)?),
        ])
    }

    fn plot(&self) -> Result<String> {
        let cost = self.arguments.cost;
        plot::panels(&[Panel {
            title: self.plant.name.clone(),
            x: (self.axis_name().into(), Scale::Whole),
            y: (
                name_of(cost),
                if cost == SweptCost::Open(Cost::Logdet) { Scale::Linear } else { Scale::Log },
            ),
            curves: vec![
                self.curve("cost", |point| point.cost),
                self.curve("lower bound", |point| point.lower_bound),
            ],
            has_markers: true,
        }])
    }
}
