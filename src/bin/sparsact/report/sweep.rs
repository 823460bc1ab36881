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
use sparsact::desk::{Axis, Choice, Finding, Swept, channel_lists, number, number_or_dash};

impl Asked<'_, Sweep, Swept> {
    fn rows(&self, cell: fn(Option<f64>) -> String) -> Vec<Vec<String>> {
        let mut rows =
            vec![[self.axis.name(), "status", "cost", "lower_bound"].map(String::from).to_vec()];
        for (value, point) in self.values.iter().zip(&self.points) {
            let status = point.status().name().into();
            rows.push(vec![
                value.to_string(),
                status,
                cell(point.cost()),
                cell(point.lower_bound()),
            ]);
        }
        rows
    }

    /// A place on the axis. All but a loss are whole.
    fn place_json(&self, value: f64) -> Value {
        if self.axis == Axis::Loss { value.into() } else { (value as usize).into() }
    }

    fn point_json(&self, (&value, point): (&f64, &Finding)) -> Value {
        let mut keys = json!({
            "sparsity": point.sparsity(),
            "horizon": point.horizon(),
            "status": point.status().name(),
            "message": point.message(),
            "cost": point.cost(),
            "lower_bound": point.lower_bound(),
            "optimal": point.optimal(),
            "schedule": point.schedule().map(|schedule| channel_lists(schedule, self.plant.channels())),
        });
        if self.axis.is_burden() {
            keys[self.axis.name()] = self.place_json(value);
        }
        keys
    }

    fn column(&self, entry: impl Fn(&Finding) -> Option<f64>) -> Result<Array> {
        let entries = self.points.iter().map(|point| entry(point).unwrap_or(f64::NAN));
        Array::new(vec![self.points.len(), 1], entries.collect())
    }

    fn curve(&self, name: &str, entry: fn(&Finding) -> Option<f64>) -> (String, Vec<(f64, f64)>) {
        let place = |(&value, point)| Some((value, entry(point)?));
        (name.to_owned(), self.values.iter().zip(&self.points).filter_map(place).collect())
    }

    /// What `limit` is the most or the least of.
    fn extreme(&self) -> &'static str {
        if self.axis.is_burden() { "most" } else { "least" }
    }
}

impl Answer for Asked<'_, Sweep, Swept> {
    fn verdict(&self) -> Verdict {
        if self.limit(self.flags.max_cost).is_some() {
            Verdict::Good
        } else {
            Verdict::Disappointing
        }
    }

    fn text(&self) -> String {
        let (table, name) = (aligned(&self.rows(number_or_dash)), self.axis.name());
        match (self.flags.max_cost.map(number), self.limit(self.flags.max_cost)) {
            (None, _) => table,
            (Some(most), None) => {
                format!("{table}\nno {name} in this range reaches a cost of {most}\n")
            }
            (Some(most), Some(limit)) => {
                format!(
                    "{table}\n{name} {limit} is the {} that reaches a cost of {most}\n",
                    self.extreme()
                )
            }
        }
    }

    fn json(&self) -> Value {
        json!({
            "swept": self.axis.name(),
            "points": self.values.iter().zip(&self.points).map(|point| self.point_json(point)).collect::<Value>(),
            "max_cost": self.flags.max_cost,
            self.extreme(): self.limit(self.flags.max_cost).map(|value| self.place_json(value)),
            "options": options_json(self.flags.cost, &self.flags.search, Some(&self.flags.paper), self.flags.plant.precision),
            "plant_digest": self.digest,
        })
    }

    fn table(&self) -> Vec<Vec<String>> {
        self.rows(|value| value.map(|value| format!("{value:?}")).unwrap_or_default())
    }

    fn matrices(&self) -> Result<Vec<(&'static str, Array)>> {
        Ok(vec![
            (self.axis.name(), Array::new(vec![self.values.len(), 1], self.values.clone())?),
            ("cost", self.column(Finding::cost)?),
            ("lower_bound", self.column(Finding::lower_bound)?),
        ])
    }

    fn plot(&self) -> Result<String> {
        let cost = self.flags.cost;
        plot::panels(&[Panel {
            title: self.plant.name.clone(),
            x: (
                self.axis.name().into(),
                if self.axis == Axis::Loss { Scale::Linear } else { Scale::Whole },
            ),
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
