//! The answer of `analyze`.

use super::answer::Answer;
use super::layout::labelled;
use serde_json::{Value, json};
use sparsact::desk::Analysed;

impl Answer for Analysed {
    fn text(&self) -> String {
        let rows = self.table();
        labelled(&rows.iter().map(|row| (row[0].as_str(), row[1].clone())).collect::<Vec<_>>())
    }

    fn json(&self) -> Value {
        let Self { plant, analysis, .. } = self;
        json!({
            "states": plant.states,
            "channels": plant.inputs,
            "controllable": analysis.controllable,
            "controllable_dimension": analysis.controllable_dimension,
            "rank_a": analysis.rank_a,
            "rank_b": analysis.rank_b,
            "min_sparsity": analysis.min_sparsity,
            "kernel_index": analysis.kernel_index,
            "sparsity": self.sparsity,
            "horizon_bounds": analysis.horizon_bounds,
            "min_horizon": analysis.min_horizon,
            "horizon": plant.horizon,
            "min_sparsity_for_horizon": analysis.min_sparsity_for_horizon,
        })
    }

    fn table(&self) -> Vec<Vec<String>> {
        let row = |(key, value): (&String, &Value)| {
            vec![key.clone(), if value.is_null() { "none".into() } else { value.to_string() }]
        };
        self.json().as_object().into_iter().flatten().map(row).collect()
    }
}
