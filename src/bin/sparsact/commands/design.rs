//! `sparsact design`.

use super::explain;
use crate::Verdict;
use crate::arguments::{Design, Format, Precision, Search, name_of};
use crate::commands::solve::{self, Solution, Supervisor};
use crate::formats::{Array, Files, StoredSchedule};
use crate::plant::Plant;
use crate::plant::precision::{Float, Model, in_precision, widened, workspace};
use crate::report::{self, Destination, Report, header::Header, plot};
use anyhow::{Result, ensure};
use serde_json::{Value, json};
use sparsact::{Options, Problem, Status};

pub fn run(arguments: &Design) -> Verdict {
    let destination = Destination::new(&arguments.output, arguments.plot.as_deref())?;
    ensure!(!(arguments.gains && arguments.plant.sensors), "--gains has no meaning with --sensors");
    let files = &mut Files::default();
    let start =
        arguments.start.as_ref().map(|source| StoredSchedule::load(files, source)).transpose()?;
    let plant = Plant::load(
        files,
        &arguments.plant,
        &arguments.size,
        start.as_ref().map(|start| start.steps.len()),
    )?;
    let start = start.map(|start| start.flags(&plant)).transpose()?;
    in_precision!(
        arguments.plant.precision,
        design(arguments, &plant, start.as_deref(), &destination)
    )
}

fn design<T: Float>(
    arguments: &Design,
    plant: &Plant,
    start: Option<&[u8]>,
    destination: &Destination,
) -> Verdict {
    let model = Model::<T>::new(plant)?;
    let mut problem = model.problem_with_sparsity()?;
    if let (Some(start), None) = (start, &plant.sparsity) {
        // Re-planning keeps the bus that the earlier schedule had.
        let widest = report::channel_lists(start, plant.inputs).iter().map(Vec::len).max();
        problem.sparsity = problem.sparsity.max(widest.unwrap_or(0));
    }
    let mut options = solve::options::<T>(&arguments.search);
    (options.bound, options.start) = (arguments.bound, start);
    let threads = solve::useful_threads(&arguments.search);
    let mut solution =
        Supervisor::new(&arguments.search).solve_shared(&problem, &options, threads)?;
    if arguments.plant.precision == Precision::F32 {
        doubt_infeasibility(&mut solution, plant, problem.sparsity)?;
    }

    let (outcome, schedule) = (&solution.outcome, &solution.schedule[..]);
    let (is_ok, steps) =
        (outcome.status == Status::Ok, report::channel_lists(schedule, plant.inputs));
    let names: Vec<_> = (0..plant.inputs).map(|channel| plant.channel_name(channel)).collect();
    let gains = (arguments.gains && is_ok).then(|| gains(&problem, schedule)).transpose()?;
    let mut report =
        Report { json: to_json(arguments, plant, &problem, &solution)?, ..Report::default() };
    if !destination.wants(Format::Json) || destination.wants(Format::Text) || !is_ok {
        report.text = to_text(arguments, plant, &problem, &solution)?;
    }
    let heading =
        std::iter::once("step".into()).chain(names.iter().map(|name| report::csv_label(name)));
    let row = |(step, flags): (usize, &[u8])| {
        std::iter::once(step.to_string()).chain(flags.iter().map(u8::to_string)).collect()
    };
    report.csv = destination.wants(Format::Csv).then(|| {
        std::iter::once(heading.collect())
            .chain(schedule.chunks(plant.inputs).enumerate().map(row))
            .collect()
    });
    if destination.wants(Format::Mat) {
        let flags = schedule.iter().map(|&flag| flag.into()).collect();
        report
            .matrices
            .push(("schedule", Array::new(vec![plant.horizon, plant.inputs], flags)?.transposed()));
        report.matrices.extend(gains.clone().map(|gains| ("gains", gains)));
    }
    if let Some(gains) = &gains {
        let by_step = gains.values.chunks(gains.rows() * gains.columns());
        report.json["gains"] =
            by_step.map(|step| json!(report::rows_of(step, gains.columns()))).collect();
    }
    let cost = format!(
        "{} {}",
        name_of(arguments.search.cost),
        report::number_or_dash(outcome.cost.map(Into::into))
    );
    if destination.wants(Format::Header) {
        let stem = arguments.output.output.as_ref().and_then(|path| path.file_stem()?.to_str());
        let prefix =
            arguments.prefix.as_deref().or(stem.filter(|&stem| stem != "-")).unwrap_or("schedule");
        let summary = format!(
            "Cost: {cost}. Method: {}, seed {}. Plant digest: {}.",
            name_of(arguments.search.method),
            options.seed,
            plant.digest()?
        );
        let precision = arguments.plant.precision;
        report.header = Some(
            Header { prefix, plant, schedule, summary, gains: gains.as_ref(), precision }.render(),
        );
    }
    destination
        .send(&report, is_ok, || plot::raster(&format!("{}: {cost}", plant.name), &names, &steps))
}

/// Rounding a plant to `f32` can itself remove a direction. That is a limit of the precision.
fn doubt_infeasibility<T: Float>(
    solution: &mut Solution<T>,
    plant: &Plant,
    sparsity: usize,
) -> Result<()> {
    if solution.outcome.status == Status::Infeasible {
        let model = Model::<f64>::new(plant)?;
        let (mut problem, mut options) = (model.problem(), Options::default());
        (problem.sparsity, options.effort) = (sparsity, sparsact::Effort::Fast);
        let unrounded = sparsact::design(
            &problem,
            &options,
            &mut solution.schedule.clone(),
            &mut workspace(&problem)?,
        )?;
        if unrounded.status != Status::Infeasible {
            (solution.outcome.status, solution.outcome.infeasibility) =
                (Status::IllConditioned, None);
        }
    }
    Ok(())
}

/// The gains as `[step][slot][start state, then target]`.
fn gains<T: Float>(problem: &Problem<T>, schedule: &[u8]) -> Result<Array> {
    let slots =
        report::channel_lists(schedule, problem.inputs).iter().map(Vec::len).max().unwrap_or(1);
    let shape = vec![problem.horizon, slots, problem.states + problem.dimension()];
    let mut values = vec![T::default(); crate::limits::entries(&shape)?];
    let status = sparsact::prepare_gains(problem, schedule, &mut values, &mut workspace(problem)?)?;
    ensure!(status == Status::Ok, "the gains overflow this precision; shorten the horizon");
    Array::new(shape, widened(&values))
}

/// The options that decide the answer.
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

fn has_schedule<T>(solution: &Solution<T>) -> bool {
    matches!(solution.outcome.status, Status::Ok | Status::RankDeficient)
        || solution.schedule.contains(&1)
}

fn to_json<T: Float>(
    arguments: &Design,
    plant: &Plant,
    problem: &Problem<T>,
    solution: &Solution<T>,
) -> Result<Value> {
    let (outcome, why) = (&solution.outcome, solution.outcome.infeasibility);
    Ok(json!({
        "format_version": report::FORMAT_VERSION,
        "status": outcome.status.name(),
        "message": explain::solution(solution, plant.dimension()),
        "schedule": has_schedule(solution).then(|| report::channel_lists(&solution.schedule, plant.inputs)),
        "cost": outcome.cost.map(Into::<f64>::into),
        "cost_error": outcome.cost.map(|_| Into::<f64>::into(outcome.cost_error)),
        "lower_bound": outcome.lower_bound.map(Into::<f64>::into),
        "optimal": outcome.optimal,
        "rank": (has_schedule(solution) || why.is_some()).then_some(outcome.rank),
        "repaired": outcome.repaired,
        "finished": outcome.finished,
        "reason": why.map(|why| explain::reason_name(why.reason)),
        "min_sparsity": why.and_then(|why| why.min_sparsity),
        "min_horizon": why.and_then(|why| why.min_horizon),
        "bottleneck": why.map(|_| json!({ "steps": solution.bottleneck_steps, "actuators": solution.bottleneck_channels })),
        "states": plant.states,
        "channels": plant.inputs,
        "sparsity": problem.budgets.map_or(json!(problem.sparsity), |budgets| json!(budgets)),
        "horizon": plant.horizon,
        "sensors": plant.sensors,
        "sample_time": plant.sample_time,
        "seed": arguments.search.seed,
        "options": options_json(&arguments.search, arguments.plant.precision),
        "plant_digest": plant.digest()?,
        "seconds": solution.seconds,
    }))
}

/// Channels down and steps across, in blocks that fit a terminal.
fn grid(plant: &Plant, schedule: &[u8]) -> String {
    const STEPS_PER_BLOCK: usize = 60;
    let names: Vec<String> = (0..plant.inputs)
        .map(|channel| plant.channel_name(channel).chars().take(24).collect())
        .collect();
    let mut text = String::new();
    for first in (0..plant.horizon).step_by(STEPS_PER_BLOCK) {
        let steps = first..plant.horizon.min(first + STEPS_PER_BLOCK);
        let ruler: String = steps.clone().step_by(10).map(|step| format!("{step:<10}")).collect();
        let mark = |channel| {
            steps
                .clone()
                .map(|step| if schedule[step * plant.inputs + channel] != 0 { '#' } else { '.' })
                .collect()
        };
        let rows = names.iter().enumerate().map(|(channel, name)| (name.as_str(), mark(channel)));
        text += &report::labelled(
            &std::iter::once(("step", ruler.trim_end().to_owned())).chain(rows).collect::<Vec<_>>(),
        );
        text += "\n";
    }
    text
}

fn to_text<T: Float>(
    arguments: &Design,
    plant: &Plant,
    problem: &Problem<T>,
    solution: &Solution<T>,
) -> Result<String> {
    let (outcome, cost_kind) = (&solution.outcome, sparsact::Cost::from(arguments.search.cost));
    let sparsity = problem
        .budgets
        .map_or(format!("sparsity {}", problem.sparsity), |_| "a budget for each step".into());
    let mut text = format!(
        "{}: {} states, {} channels, {sparsity}, horizon {}\n\n",
        plant.name, plant.states, plant.inputs, plant.horizon
    );
    if has_schedule(solution) {
        text += &grid(plant, &solution.schedule);
    }
    let message = explain::solution(solution, plant.dimension());
    let mut facts = vec![(
        "status",
        [outcome.status.name(), &message].join(if message.is_empty() { "" } else { ": " }),
    )];
    if let Some(cost) = outcome.cost {
        facts.push((
            "cost",
            format!("{} ({})", report::number(cost.into()), name_of(arguments.search.cost)),
        ));
        let all_on: Vec<u8> = plant
            .available
            .as_deref()
            .unwrap_or(&[1])
            .iter()
            .copied()
            .cycle()
            .take(solution.schedule.len())
            .collect();
        let full = sparsact::evaluate(problem, &all_on, &mut workspace(problem)?)?.cost(cost_kind);
        let channels = if plant.sensors { "every sensor on" } else { "every actuator on" };
        facts.push((
            channels,
            full.map_or("beyond this precision".into(), |full| report::number(full.into())),
        ));
        if outcome.optimal {
            facts.push(("optimal", "proved: within 0% of the optimum".into()));
        } else if let Some(bound) = outcome.lower_bound {
            let gap = 100.0 * (cost_kind.ratio(cost, bound, plant.dimension()).into() - 1.0);
            let gap = report::number((gap * 100.0).ceil() / 100.0);
            facts.push((
                "lower bound",
                format!("{}: within {gap}% of the optimum", report::number(bound.into())),
            ));
        } else if arguments.bound {
            facts.push((
                "lower bound",
                "none: the solve was stopped, or early columns overflow".into(),
            ));
        }
    }
    if outcome.repaired {
        facts.push((
            "repaired",
            "Algorithm 1 dead-ended, and was completed by augmenting paths".into(),
        ));
    }
    facts.push(("time", format!("{:.1} ms", solution.seconds * 1e3)));
    Ok(text + &report::labelled(&facts))
}
