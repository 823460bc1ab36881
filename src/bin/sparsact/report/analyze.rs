//! The answer of `analyze`.

use super::answer::Answer;
use super::layout::labelled;
use serde_json::Value;
use sparsact::desk::{Analysed, Settings, ToJson};

impl Answer for Analysed {
    fn text(&self) -> String {
        let rows = self.table();
        labelled(&rows.iter().map(|row| (row[0].as_str(), row[1].clone())).collect::<Vec<_>>())
    }

    fn json(&self) -> Value {
        self.to_json(&Settings::default())
    }

    fn table(&self) -> Vec<Vec<String>> {
        let row = |(key, value): (&String, &Value)| {
            vec![key.clone(), if value.is_null() { "none".into() } else { value.to_string() }]
        };
        self.json().as_object().into_iter().flatten().map(row).collect()
    }
}
