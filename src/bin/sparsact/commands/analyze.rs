//! `sparsact analyze`.

use crate::Verdict;
use crate::arguments::Analyze;
use crate::formats::Files;
use crate::plant::Plant;
use crate::plant::precision::{self, Float, Model, in_precision};
use crate::report::{self, Destination, Report};
use anyhow::{Result, bail};
use serde_json::{Value, json};

pub fn run(arguments: &Analyze) -> Verdict {
    let destination = Destination::new(&arguments.output, None)?;
    let plant = Plant::load(&mut Files::default(), &arguments.plant, &arguments.size, None)?;
    let json = in_precision!(arguments.plant.precision, analyze(&plant))?;
    let in_words = |value: &Value| if value.is_null() { "none".into() } else { value.to_string() };
    let facts: Vec<_> = json
        .as_object()
        .into_iter()
        .flatten()
        .map(|(key, value)| (key.as_str(), in_words(value)))
        .collect();
    let csv = Some(facts.iter().map(|(key, value)| vec![key.to_string(), value.clone()]).collect());
    let report =
        Report { text: report::labelled(&facts), csv, json: json.clone(), ..Report::default() };
    destination.send(&report, true, || bail!("there is nothing to draw"))
}

fn analyze<T: Float>(plant: &Plant) -> Result<Value> {
    let model = Model::<T>::new(plant)?;
    let problem = model.problem_with_sparsity()?;
    let analysis = precision::analyze(&problem)?;
    Ok(json!({
        "states": plant.states,
        "channels": plant.inputs,
        "controllable": analysis.controllable,
        "controllable_dimension": analysis.controllable_dimension,
        "rank_a": analysis.rank_a,
        "rank_b": analysis.rank_b,
        "min_sparsity": analysis.min_sparsity,
        "kernel_index": analysis.kernel_index,
        "sparsity": problem.budgets.is_none().then_some(problem.sparsity),
        "horizon_bounds": analysis.horizon_bounds,
        "min_horizon": analysis.min_horizon,
        "horizon": plant.horizon,
        "min_sparsity_for_horizon": analysis.min_sparsity_for_horizon,
    }))
}
