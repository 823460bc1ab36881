//! The options that decide an answer, as its JSON records them.

use crate::arguments::{Precision, Search, name_of};
use crate::commands::solve;
use serde_json::{Value, json};

pub fn options_json(search: &Search, precision: Precision) -> Value {
    let options = solve::options::<f64>(search);
    let mut json = json!({
        "cost": name_of(search.cost),
        "method": name_of(search.method),
        "effort": name_of(search.effort),
        "work": search.work,
        "seed": search.seed,
        "precision": name_of(precision),
    });
    let particular = match options.method {
        sparsact::Method::Exact => json!({ "node_limit": options.node_limit }),
        sparsact::Method::NaiveGreedy => json!({ "slack": options.slack }),
        sparsact::Method::SGreedy => json!({ "slack": options.slack, "repair": options.repair }),
        sparsact::Method::Mcmc => json!({
            "slack": options.slack,
            "repair": options.repair,
            "mcmc_start": name_of(search.paper.mcmc_start),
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
