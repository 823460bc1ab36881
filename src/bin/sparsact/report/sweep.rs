//! The answer of `sweep`.

use super::answer::{Answer, Asked, Verdict};
use super::layout::aligned;
use super::options::options_json;
use super::plot::{self, Panel, Scale};
use crate::arguments::{Sweep, SweptCost};
use crate::formats::{Array, FromFile};
use anyhow::Result;
use serde_json::{Value, json};
use sparsact::Cost;
use sparsact::desk::{Choice, Finding, Swept, channel_lists, number, number_or_dash};

impl Asked<'_, Sweep, Swept> {
    fn rows(&self, cell: fn(Option<f64>) -> String) -> Vec<Vec<String>> {
        let mut rows =
            vec![[self.axis.name(), "status", "cost", "lower_bound"].map(String::from).to_vec()];
        for point in &self.points {
            let (value, status) =
                (self.axis.value(point).to_string(), point.status().name().into());
            rows.push(vec![value, status, cell(point.cost()), cell(point.lower_bound())]);
        }
        rows
    }

    fn point_json(&self, point: &Finding) -> Value {
        json!({
            "sparsity": point.sparsity(),
            "horizon": point.horizon(),
            "status": point.status().name(),
            "message": point.message(),
            "cost": point.cost(),
            "lower_bound": point.lower_bound(),
            "optimal": point.optimal(),
            "schedule": point.schedule().map(|schedule| channel_lists(schedule, self.plant.inputs)),
        })
    }

    fn column(&self, entry: impl Fn(&Finding) -> Option<f64>) -> Result<Array> {
        let entries = self.points.iter().map(|point| entry(point).unwrap_or(f64::NAN));
        Array::new(vec![self.points.len(), 1], entries.collect())
    }

    fn curve(&self, name: &str, entry: fn(&Finding) -> Option<f64>) -> (String, Vec<(f64, f64)>) {
        let place = |point| Some((self.axis.value(point) as f64, entry(point)?));
        (name.to_owned(), self.points.iter().filter_map(place).collect())
    }
}

impl Answer for Asked<'_, Sweep, Swept> {
    fn verdict(&self) -> Verdict {
        if self.least(self.flags.max_cost).is_some() {
            Verdict::Good
        } else {
            Verdict::Disappointing
        }
    }

    fn text(&self) -> String {
        let (table, name) = (aligned(&self.rows(number_or_dash)), self.axis.name());
        match (self.flags.max_cost.map(number), self.least(self.flags.max_cost)) {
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
            "swept": self.axis.name(),
            "points": self.points.iter().map(|point| self.point_json(point)).collect::<Value>(),
            "max_cost": self.flags.max_cost,
            "least": self.least(self.flags.max_cost),
            "options": options_json(self.flags.cost, &self.flags.search, Some(&self.flags.paper), self.flags.plant.precision),
            "plant_digest": self.digest,
        })
    }

    fn table(&self) -> Vec<Vec<String>> {
        self.rows(|value| value.map(|value| format!("{value:?}")).unwrap_or_default())
    }

    fn matrices(&self) -> Result<Vec<(&'static str, Array)>> {
        Ok(vec![
            (self.axis.name(), self.column(|point| Some(self.axis.value(point) as f64))?),
            ("cost", self.column(Finding::cost)?),
            ("lower_bound", self.column(Finding::lower_bound)?),
        ])
    }

    fn plot(&self) -> Result<String> {
        let cost = self.flags.cost;
        plot::panels(&[Panel {
            title: self.plant.name.clone(),
            x: (self.axis.name().into(), Scale::Whole),
            y: (
                cost.name().into(),
                if cost == SweptCost::Open(Cost::Logdet) { Scale::Linear } else { Scale::Log },
            ),
            curves: vec![
                self.curve("cost", Finding::cost),
                self.curve("lower bound", Finding::lower_bound),
            ],
            has_markers: true,
        }])
    }
}
