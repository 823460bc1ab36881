//! The options that decide an answer, as its JSON records them.

use crate::arguments::{Paper, Precision, Search, SweptCost, name_of};
use crate::commands::solve;
use serde_json::{Value, json};

pub fn options_json(
    cost: SweptCost,
    search: &Search,
    paper: Option<&Paper>,
    precision: Precision,
) -> Value {
    let with_paper = |paper| solve::options::<f64>(Default::default(), search, paper);
    let options = paper.map_or_else(|| solve::search_options(search), with_paper);
    let mut json = json!({
        "cost": name_of(cost),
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
            "mcmc_start": paper.map(|paper| name_of(paper.mcmc_start)),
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
