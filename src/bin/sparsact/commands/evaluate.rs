//! `sparsact evaluate`.

use super::{Scheduled, explain};
use crate::Verdict;
use crate::arguments::{Cost, Evaluate, name_of};
use crate::formats::Array;
use crate::plant::precision::{Float, Model, in_precision, widened, workspace};
use crate::report::{self, Destination, Report, number, number_or_dash};
use anyhow::{Result, bail};
use clap::ValueEnum;
use serde_json::{Value, json};

pub fn run(arguments: &Evaluate) -> Verdict {
    let destination = Destination::new(&arguments.output, None)?;
    let scheduled = Scheduled::load(&arguments.plant, &arguments.schedule)?;
    let report = in_precision!(arguments.plant.precision, evaluate(arguments, &scheduled))?;
    // A rank below full is an answer to the question asked, not a failure.
    destination.send(&report, true, || bail!("there is nothing to draw"))
}

fn evaluate<T: Float>(arguments: &Evaluate, scheduled: &Scheduled) -> Result<Report> {
    let model = Model::<T>::new(&scheduled.plant)?;
    let (problem, dimension) = (model.problem(), scheduled.plant.dimension());
    let mut workspace = workspace(&problem)?;
    let mut evaluation = sparsact::evaluate(&problem, &scheduled.schedule, &mut workspace)?;
    let (status, rank) = (evaluation.status(), evaluation.rank());
    let mut cost = |cost: Cost| evaluation.cost(cost.into()).map(Into::<f64>::into);
    let costs: Vec<_> =
        Cost::value_variants().iter().map(|&kind| (name_of(kind), cost(kind))).collect();
    let mean_energy = cost(Cost::TrInv).map(|trace| trace / dimension as f64);
    let volume = cost(Cost::Logdet).map(|cost| (-cost / dimension as f64).exp());
    let mut eigenvalues = vec![T::default(); dimension];
    evaluation.eigenvalues(&mut eigenvalues)?;
    let eigenvalues = widened(&eigenvalues);

    let message = explain::status(status, rank, dimension);
    let mut facts = vec![
        ("status", format!("{} {message}", status.name()).trim_end().to_owned()),
        ("rank", format!("{rank} of {dimension}")),
    ];
    facts.extend(costs.iter().map(|(name, value)| (name.as_str(), number_or_dash(*value))));
    facts.extend([
        ("Tr(W^-1)/n", number_or_dash(mean_energy)),
        ("det(W)^(1/n)", number_or_dash(volume)),
    ]);
    facts.push(("keeps the limits", evaluation.is_admissible().to_string()));
    facts.push((
        "eigenvalues",
        eigenvalues.iter().map(|&value| number(value)).collect::<Vec<_>>().join(" "),
    ));
    let mut report = Report {
        text: report::labelled(&facts),
        csv: Some(
            costs
                .iter()
                .map(|(name, value)| {
                    vec![name.clone(), value.map(|value| value.to_string()).unwrap_or_default()]
                })
                .collect(),
        ),
        json: json!({
            "status": status.name(),
            "message": message,
            "rank": rank,
            "costs": costs.iter().cloned().collect::<Value>(),
            "cost_error": evaluation.cost_error().map(Into::<f64>::into),
            "mean_energy": mean_energy,
            "volume": volume,
            "eigenvalues": eigenvalues,
            "admissible": evaluation.is_admissible(),
            "same_plant": scheduled.is_same_plant,
        }),
        matrices: vec![("eigenvalues", Array::new(vec![dimension, 1], eigenvalues)?)],
        header: None,
    };
    let mut attach = |name: &'static str, by_columns: &[T]| {
        let matrix =
            Array::from_matlab(vec![dimension, by_columns.len() / dimension], widened(by_columns))?;
        let rows = report::rows_of(&matrix.values, matrix.columns());
        let cells: Vec<_> = rows
            .iter()
            .map(|row| [String::new()].into_iter().chain(row.iter().map(|&x| number(x))).collect())
            .collect();
        report.text += &format!("\n{name}\n{}", report::aligned(&cells));
        report.json[name] = json!(rows);
        report.matrices.push((name, matrix));
        anyhow::Ok(())
    };
    if arguments.gramian {
        let mut gramian = vec![T::default(); dimension * dimension];
        evaluation.gramian(&mut gramian)?;
        attach("gramian", &gramian)?;
    }
    if arguments.reachability {
        let mut reachability =
            vec![T::default(); dimension * report::set_flags(&scheduled.schedule).len()];
        evaluation.reachability(&mut reachability)?;
        attach("reachability", &reachability)?;
    }
    Ok(report)
}
