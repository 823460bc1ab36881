//! `sparsact sweep`.

use super::{design::options_json, explain};
use crate::arguments::{Cost, Size, Sweep, name_of};
use crate::commands::solve::{self, Solution, Supervisor};
use crate::formats::{Array, Files};
use crate::plant::Plant;
use crate::plant::precision::{Float, Model, in_precision, workspace};
use crate::report::plot::{self, Panel, Scale};
use crate::report::{self, Destination, Report};
use crate::{Verdict, limits};
use anyhow::{Result, bail, ensure};
use rayon::prelude::*;
use serde_json::{Value, json};
use sparsact::{Effort, Method, Options, Problem, Status};
use std::sync::atomic::{AtomicUsize, Ordering};

/// What is swept, and over which values.
struct Axis {
    name: &'static str,
    values: Vec<usize>,
}

pub fn run(arguments: &Sweep) -> Verdict {
    let destination = Destination::new(&arguments.output, arguments.plot.as_deref())?;
    let (sparsity, horizon) = (arguments.sparsity.clone(), arguments.horizon.clone());
    let size = Size {
        sparsity: sparsity.as_ref().map(|range| *range.end()),
        horizon: horizon.as_ref().map(|range| *range.end()),
    };
    let mut plant = Plant::load(&mut Files::default(), &arguments.plant, &size, None)?;
    let is_range = |range: &std::ops::RangeInclusive<usize>| range.start() < range.end();
    let (name, range) = match (sparsity, horizon.filter(is_range)) {
        (Some(sparsity), Some(_)) if is_range(&sparsity) => {
            bail!("give a range for --sparsity or for --horizon, not both")
        }
        (_, Some(horizon)) => {
            plant.set_horizon(*horizon.start())?;
            plant.set_horizon(*horizon.end())?;
            ("horizon", horizon)
        }
        (sparsity, None) => {
            plant.set_sparsity(plant.inputs)?;
            ("sparsity", sparsity.unwrap_or(1..=plant.inputs))
        }
    };
    ensure!(
        range.clone().count() <= limits::MOST_SWEEP_POINTS,
        "a sweep is limited to {} points",
        limits::MOST_SWEEP_POINTS
    );
    let axis = Axis { name, values: range.collect() };
    in_precision!(arguments.plant.precision, sweep(arguments, &plant, &axis, &destination))
}

fn sweep<T: Float>(
    arguments: &Sweep,
    plant: &Plant,
    axis: &Axis,
    destination: &Destination,
) -> Verdict {
    let model = Model::<T>::new(plant)?;
    let largest = model.problem_with_sparsity()?;
    let at = |&value: &usize| {
        let mut problem = largest;
        *(if axis.name == "horizon" { &mut problem.horizon } else { &mut problem.sparsity }) =
            value;
        problem
    };
    let problems: Vec<_> = axis.values.iter().map(at).collect();
    let mut options = solve::options::<T>(&arguments.search);
    options.bound = true;
    let threads =
        limits::buffers_that_fit(largest.workspace_size()?, solve::threads(&arguments.search))?;
    let (supervisor, done) = (Supervisor::new(&arguments.search), AtomicUsize::new(0));
    let solve = |problem| {
        let solution = supervisor.solve(problem, &options, false);
        supervisor.show(
            (done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / problems.len() as f64,
            String::new,
        );
        solution
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
    let mut solutions = pool
        .install(|| problems.par_iter().with_max_len(1).map(solve).collect::<Result<Vec<_>>>())?;
    drop(supervisor);
    for index in 1..solutions.len() {
        let (before, after) = solutions.split_at_mut(index);
        inherit(&mut after[0], &before[index - 1], &problems[index], &options)?;
    }
    send(arguments, plant, axis, (&problems, &solutions), destination)
}

/// The schedule of one point is valid at the next, so a cost that rose is replaced from it.
fn inherit<T: Float>(
    solution: &mut Solution<T>,
    previous: &Solution<T>,
    problem: &Problem<T>,
    options: &Options<T>,
) -> Result<()> {
    let Some(previous_cost) = previous
        .outcome
        .cost
        .filter(|&before| solution.outcome.cost.is_none_or(|cost| cost > before))
    else {
        return Ok(());
    };
    let (mut start, added) =
        (previous.schedule.clone(), solution.schedule.len() - previous.schedule.len());
    // A new step lies furthest from the target. An idle one could break a limit on switches.
    let first = if problem.max_switches.is_some() {
        previous.schedule[..added].to_vec()
    } else {
        vec![0; added]
    };
    if problem.sensors {
        start.resize(start.len() + added, 0)
    } else {
        drop(start.splice(..0, first))
    }
    let outcome = &mut solution.outcome;
    (outcome.status, outcome.cost, outcome.rank) =
        (Status::Ok, Some(previous_cost), previous.outcome.rank);
    solution.schedule.clone_from(&start);
    // The paper's methods are compared by name, so only `auto` goes on to improve the schedule.
    if matches!(options.method, Method::Auto | Method::Exact) {
        let mut polish = Options::default();
        (polish.cost, polish.effort, polish.start) = (options.cost, Effort::Fast, Some(&start[..]));
        let mut schedule = start.clone();
        let polished = sparsact::design(problem, &polish, &mut schedule, &mut workspace(problem)?)?;
        if polished.cost.is_some_and(|cost| cost < previous_cost) {
            (outcome.cost, solution.schedule) = (polished.cost, schedule);
        }
    }
    Ok(())
}

fn send<T: Float>(
    arguments: &Sweep,
    plant: &Plant,
    axis: &Axis,
    (problems, solutions): (&[Problem<T>], &[Solution<T>]),
    destination: &Destination,
) -> Verdict {
    let costs: Vec<Option<f64>> =
        solutions.iter().map(|solution| solution.outcome.cost.map(Into::into)).collect();
    let bounds: Vec<Option<f64>> =
        solutions.iter().map(|solution| solution.outcome.lower_bound.map(Into::into)).collect();
    let table = |cell: fn(Option<f64>) -> String| -> Vec<Vec<String>> {
        let row = |index: usize| {
            vec![
                axis.values[index].to_string(),
                solutions[index].outcome.status.name().into(),
                cell(costs[index]),
                cell(bounds[index]),
            ]
        };
        [[axis.name, "status", "cost", "lower_bound"].map(String::from).to_vec()]
            .into_iter()
            .chain((0..costs.len()).map(row))
            .collect()
    };
    let point = |index: usize| {
        let (solution, problem) = (&solutions[index], &problems[index]);
        json!({
            "sparsity": problem.sparsity,
            "horizon": problem.horizon,
            "status": solution.outcome.status.name(),
            "message": explain::solution(solution, plant.dimension()),
            "cost": costs[index],
            "lower_bound": bounds[index],
            "optimal": solution.outcome.optimal,
            "schedule": costs[index].map(|_| report::channel_lists(&solution.schedule, plant.inputs)),
        })
    };
    let meets = |cost: &Option<f64>| {
        cost.is_some_and(|cost| arguments.max_cost.is_none_or(|most| cost <= most))
    };
    let least = costs.iter().position(meets).map(|index| axis.values[index]);
    let mut text = report::aligned(&table(report::number_or_dash));
    if let Some(most) = arguments.max_cost.map(report::number) {
        text += &least.map_or(
            format!("\nno {} in this range reaches a cost of {most}\n", axis.name),
            |least| format!("\n{} {least} is the least that reaches a cost of {most}\n", axis.name),
        );
    }
    let values: Vec<_> = axis.values.iter().map(|&value| Some(value as f64)).collect();
    let column = |name, entries: &[Option<f64>]| {
        Array::new(
            vec![entries.len(), 1],
            entries.iter().map(|entry| entry.unwrap_or(f64::NAN)).collect(),
        )
        .map(|array| (name, array))
    };
    let report = Report {
        json: json!({
            "swept": axis.name,
            "points": (0..costs.len()).map(point).collect::<Value>(),
            "max_cost": arguments.max_cost,
            "least": least,
            "options": options_json(&arguments.search, arguments.plant.precision),
            "plant_digest": plant.digest()?,
        }),
        text,
        csv: Some(table(|value| value.map(|value| format!("{value:?}")).unwrap_or_default())),
        matrices: vec![
            column(axis.name, &values)?,
            column("cost", &costs)?,
            column("lower_bound", &bounds)?,
        ],
        header: None,
    };
    let curve = |name: &str, entries: &[Option<f64>]| {
        (name.to_owned(), values.iter().zip(entries).filter_map(|(&x, &y)| x.zip(y)).collect())
    };
    let panel = Panel {
        title: plant.name.clone(),
        x: (axis.name.into(), Scale::Whole),
        y: (
            name_of(arguments.search.cost),
            if arguments.search.cost == Cost::Logdet { Scale::Linear } else { Scale::Log },
        ),
        curves: vec![curve("cost", &costs), curve("lower bound", &bounds)],
        has_markers: true,
    };
    destination.send(&report, true, || plot::panels(&[panel])).map(|_| least.is_some())
}
