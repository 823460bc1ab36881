//! What every answer's JSON says of its request.

use crate::desk::basics::{Choice, Precision};
use crate::desk::cure::{Cure, Setting};
use crate::desk::solve::Search;
use crate::explain::Dialect;
use crate::model::Method;
use alloc::string::{String, ToString};
use alloc::{format, vec::Vec};
use serde_json::{Value, json};

/// The version of the schedule files that are written.
pub const FORMAT_VERSION: u32 = 1;

pub trait ToJson {
    /// All but the warnings, which are the front end's to add.
    fn to_json(&self, settings: &Settings) -> Value;

    /// How many numbers that may hold, if they can be many.
    fn json_numbers(&self) -> usize {
        0
    }
}

/// The parts of a request that an answer records, and does not hold itself.
#[derive(Clone, Copy, Default)]
pub struct Settings {
    /// The name of an open-loop cost, or of a kind of loop.
    pub cost: &'static str,
    pub search: Search,
    pub precision: Precision,
    pub sample_time: Option<f64>,
    /// For a sweep.
    pub max_cost: Option<f64>,
}

impl Settings {
    /// Those that decide an answer.
    pub(super) fn options(&self) -> Value {
        let options = self.search.options;
        let mut json = json!({
            "cost": self.cost,
            "method": options.method.name(),
            "effort": options.effort.name(),
            "work": options.work,
            "seed": options.seed,
            "precision": self.precision.name(),
        });
        let particular = match options.method {
            Method::Exact => json!({ "node_limit": options.node_limit }),
            Method::NaiveGreedy => json!({ "slack": options.slack }),
            Method::SGreedy => json!({ "slack": options.slack, "repair": options.repair }),
            Method::Mcmc => json!({
                "slack": options.slack,
                "repair": options.repair,
                "mcmc_start": options.mcmc_start.name(),
                "initial_temperature": options.initial_temperature,
                "final_temperature": options.final_temperature,
                "cooling": options.cooling,
                "iterations": options.iterations,
                "rank_check": options.rank_check,
            }),
            _ => Value::Null,
        };
        particular
            .as_object()
            .into_iter()
            .flatten()
            .for_each(|(key, value)| json[key] = value.clone());
        json
    }
}

fn flat(values: &[f64]) -> String {
    values.iter().map(|value| format!("{value:?}")).collect::<Vec<_>>().join(",")
}

/// A cure as the arguments that are added to the command.
pub fn cure_arguments(cure: &Cure) -> Vec<String> {
    let mut arguments = Vec::new();
    for (key, setting) in cure {
        arguments.push(key.option(Dialect::Command));
        arguments.push(match setting {
            Setting::Number(number) => number.to_string(),
            Setting::Numbers(array) if array.is_list() => flat(&array.values),
            Setting::Numbers(array) => {
                let rows: Vec<_> = array.each_row().into_iter().map(flat).collect();
                format!("[[{}]]", rows.join("],["))
            }
            Setting::Word(word) => word.to_string(),
        });
    }
    arguments
}
