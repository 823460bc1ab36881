//! The options that decide an answer, as its JSON records them.

use crate::arguments::{Paper, Search, SweptCost};
use crate::commands::settings;
use serde_json::{Value, json};
use sparsact::desk::{Choice, Precision};

pub fn options_json(
    cost: SweptCost,
    search: &Search,
    paper: Option<&Paper>,
    precision: Precision,
) -> Value {
    let options = settings(search, paper).options;
    let mut json = json!({
        "cost": cost.name(),
        "method": search.method.name(),
        "effort": search.effort.name(),
        "work": search.work,
        "seed": search.seed,
        "precision": precision.name(),
    });
    let particular = match options.method {
        sparsact::Method::Exact => json!({ "node_limit": options.node_limit }),
        sparsact::Method::NaiveGreedy => json!({ "slack": options.slack }),
        sparsact::Method::SGreedy => json!({ "slack": options.slack, "repair": options.repair }),
        sparsact::Method::Mcmc => json!({
            "slack": options.slack,
            "repair": options.repair,
            "mcmc_start": paper.map(|paper| paper.mcmc_start.name()),
            "initial_temperature": options.initial_temperature,
            "final_temperature": options.final_temperature,
            "cooling": options.cooling,
            "iterations": options.iterations,
            "rank_check": options.rank_check,
        }),
        _ => Value::Null,
    };
    particular.as_object().into_iter().flatten().for_each(|(key, value)| json[key] = value.clone());
    json
}
