//! `sparsact steer`.

use super::{Scheduled, explain};
use crate::Verdict;
use crate::arguments::Steer;
use crate::formats::Array;
use crate::plant::Plant;
use crate::plant::precision::{Float, Model, in_precision, narrowed, widened, workspace};
use crate::report::plot::{self, Panel, Scale};
use crate::report::{self, Destination, Report, number, rows_of};
use anyhow::{Result, bail, ensure};
use serde_json::json;
use sparsact::Status;

pub fn run(arguments: &Steer) -> Verdict {
    let destination = Destination::new(&arguments.output, arguments.plot.as_deref())?;
    ensure!(!arguments.plant.sensors, "a sensor schedule cannot steer");
    let scheduled = Scheduled::load(&arguments.plant, &arguments.schedule)?;
    in_precision!(arguments.plant.precision, steer(arguments, &scheduled, &destination))
}

fn steer<T: Float>(arguments: &Steer, scheduled: &Scheduled, destination: &Destination) -> Verdict {
    let (plant, schedule) = (&scheduled.plant, &scheduled.schedule);
    let (n, m, dimension) = (plant.states, plant.inputs, plant.dimension());
    let to = if arguments.to.is_empty() { vec![0.0; dimension] } else { arguments.to.clone() };
    ensure!(
        arguments.from.len() == n,
        "--from needs {n} numbers, one for each state, but has {}",
        arguments.from.len()
    );
    ensure!(to.len() == dimension, "--to needs {dimension} numbers, but has {}", to.len());
    let flags = plant.available.iter().flatten().cycle().zip(schedule);
    if let Some(place) =
        flags.map(|(&available, &on)| on > available).position(|is_barred| is_barred)
    {
        bail!(
            "step {}: the schedule uses channel {}, which is not available; re-plan with design --start",
            place / m,
            place % m
        );
    }
    let model = Model::<T>::new(plant)?;
    let (problem, journey) =
        (model.problem(), (narrowed::<T>("--from", &arguments.from)?, narrowed::<T>("--to", &to)?));
    let mut workspace = workspace(&problem)?;
    let (mut inputs, mut states) =
        (vec![T::default(); schedule.len()], vec![T::default(); n * (plant.horizon + 1)]);
    let steering = sparsact::steer(
        &problem,
        schedule,
        (&journey.0, &journey.1),
        &mut inputs,
        Some(&mut states),
        &mut workspace,
    )?;
    let (is_ok, inputs, states) =
        (steering.status == Status::Ok, widened(&inputs), widened(&states));
    let (energy, error): (f64, f64) = (steering.energy.into(), steering.error.into());
    let rank = if is_ok {
        dimension
    } else {
        sparsact::evaluate(&problem, schedule, &mut workspace)?.rank()
    };
    let message = explain::status(steering.status, rank, dimension);

    let table = |values: &[&[f64]],
                 label: fn(&str) -> String,
                 cell: fn(f64) -> String,
                 with_states: bool|
     -> Vec<Vec<String>> {
        let names = (0..m).map(|channel| label(&plant.channel_name(channel)));
        let heading = ["step".into()]
            .into_iter()
            .chain(names)
            .chain((0..n).filter(|_| with_states).map(|state| format!("x{state}")));
        let row = |(step, state): (usize, &[f64])| {
            let inputs = (0..m)
                .map(|channel| values.get(step).map(|row| cell(row[channel])).unwrap_or_default());
            [step.to_string()]
                .into_iter()
                .chain(inputs)
                .chain(state.iter().filter(|_| with_states).map(|&x| cell(x)))
                .collect()
        };
        let steps = plant.horizon + usize::from(with_states);
        [heading.collect()]
            .into_iter()
            .chain(states.chunks(n).take(steps).enumerate().map(row))
            .collect()
    };
    let text = if is_ok {
        let facts = [("energy", number(energy)), ("final error", number(error))];
        report::aligned(&table(&rows_of(&inputs, m), str::to_owned, number, false))
            + "\n"
            + &report::labelled(&facts)
    } else {
        format!("{}: {message}\n", steering.status.name())
    };
    let report = Report {
        json: json!({
            "status": steering.status.name(),
            "message": message,
            "inputs": is_ok.then(|| rows_of(&inputs, m)),
            "states": is_ok.then(|| rows_of(&states, n)),
            "energy": energy,
            "final_error": error,
            "same_plant": scheduled.is_same_plant,
        }),
        text,
        csv: Some(table(
            &rows_of(&inputs, m),
            report::csv_label,
            |value| format!("{value:?}"),
            true,
        )),
        matrices: vec![
            ("inputs", Array::from_matlab(vec![m, plant.horizon], inputs.clone())?),
            ("states", Array::from_matlab(vec![n, plant.horizon + 1], states.clone())?),
        ],
        header: None,
    };
    destination.send(&report, is_ok, || draw(plant, &inputs, &states))
}

fn draw(plant: &Plant, inputs: &[f64], states: &[f64]) -> Result<String> {
    let series = |values: &[f64], count: usize, index: usize| -> Vec<(f64, f64)> {
        (0..).map(f64::from).zip(values.iter().skip(index).step_by(count).copied()).collect()
    };
    // An input is held until the next step.
    let held = |points: Vec<(f64, f64)>| {
        points.into_iter().flat_map(|(step, value)| [(step, value), (step + 1.0, value)]).collect()
    };
    let panel = |what: &str, curves| Panel {
        title: format!("{}: {what}s", plant.name),
        x: ("step".into(), Scale::Whole),
        y: (what.into(), Scale::Linear),
        curves,
        has_markers: false,
    };
    plot::panels(&[
        panel(
            "state",
            (0..plant.states)
                .map(|state| (format!("x{state}"), series(states, plant.states, state)))
                .collect(),
        ),
        panel(
            "input",
            (0..plant.inputs)
                .map(|channel| {
                    (plant.channel_name(channel), held(series(inputs, plant.inputs, channel)))
                })
                .collect(),
        ),
    ])
}
