//! The answer of `evaluate`. A rank below full answers the question asked, and is no failure.

use super::answer::Answer;
use super::layout::{aligned, labelled};
use crate::arguments::Format;
use crate::formats::{Array, FromFile};
use anyhow::Result;
use serde_json::Value;
use sparsact::desk::{Choice, Evaluated, Settings, ToJson, number, number_or_dash};

fn named_costs(evaluated: &Evaluated) -> Vec<(String, Option<f64>)> {
    evaluated.costs.iter().map(|&(kind, value)| (kind.name().into(), value)).collect()
}

impl Answer for Evaluated {
    fn numbers(&self, _: Format) -> usize {
        self.json_numbers()
    }

    fn text(&self) -> String {
        let costs = named_costs(self);
        let eigenvalues: Vec<_> = self.eigenvalues.iter().copied().map(number).collect();
        let mut facts = vec![
            ("status", format!("{} {}", self.status.name(), self.message).trim_end().to_owned()),
            ("rank", format!("{} of {}", self.rank, eigenvalues.len())),
        ];
        facts.extend(costs.iter().map(|(name, value)| (name.as_str(), number_or_dash(*value))));
        facts.extend([
            ("Tr(W^-1)/n", number_or_dash(self.mean_energy)),
            ("det(W)^(1/n)", number_or_dash(self.volume)),
            ("keeps the limits", self.is_admissible.to_string()),
            ("eigenvalues", eigenvalues.join(" ")),
        ]);
        let mut text = labelled(&facts);
        for (name, matrix) in &self.matrices {
            let indented = |row: &[f64]| {
                [String::new()].into_iter().chain(row.iter().copied().map(number)).collect()
            };
            let cells: Vec<_> = matrix.each_row().into_iter().map(indented).collect();
            text += &format!("\n{name}\n{}", aligned(&cells));
        }
        text
    }

    fn json(&self) -> Value {
        self.to_json(&Settings::default())
    }

    fn table(&self) -> Vec<Vec<String>> {
        let cell = |value: Option<f64>| value.map(|value| value.to_string()).unwrap_or_default();
        named_costs(self).into_iter().map(|(name, value)| vec![name, cell(value)]).collect()
    }

    fn matrices(&self) -> Result<Vec<(&'static str, Array)>> {
        let eigenvalues = Array::new(vec![self.eigenvalues.len(), 1], self.eigenvalues.clone())?;
        Ok([vec![("eigenvalues", eigenvalues)], self.matrices.clone()].concat())
    }
}
