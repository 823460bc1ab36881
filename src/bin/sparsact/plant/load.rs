//! Assembles the plant from files and flags, and checks each part against the rest.

use super::description::Plant;
use super::files::{Files, Found};
use super::{directions, doubts, keys, modelling, sampling};
use crate::arguments::{PlantSource, Size};
use crate::formats::{Array, Document, edges, table};
use crate::limits;
use crate::listener::Listener;
use anyhow::{Context, Result, ensure};
use std::rc::Rc;

/// Sampling a plant and narrowing it take so many copies of its matrices at once.
const WORKING_COPIES: usize = 3;

/// `steps` is the horizon to fall back on, before the number of states.
pub fn load(
    files: &mut Files,
    source: &PlantSource,
    size: &Size,
    steps: Option<usize>,
    listener: &dyn Listener,
) -> Result<Plant> {
    let (mut plant, _) = assemble(files, source, size, steps, listener)?;
    make_discrete(&mut plant, files, source, listener)?;
    if let Some(count) = source.directions {
        directions::keep_most_reachable(&mut plant, count, listener)?;
    }
    Ok(plant)
}

/// From the matrices as they were given to those of `x(k+1) = A x + B u`.
pub(super) fn make_discrete(
    plant: &mut Plant,
    files: &mut Files,
    source: &PlantSource,
    listener: &dyn Listener,
) -> Result<()> {
    limits::require_room(
        size_of_val(&plant.a[..]) * WORKING_COPIES + size_of_val(&plant.b[..]) * WORKING_COPIES,
    )?;
    if let Some(place) = &source.e {
        let main = source.file.as_deref().or(source.a.as_deref());
        let e = files.matrix(place, main, "E", true)?;
        modelling::apply_descriptor(plant, &e.array).with_context(|| e.file.path.clone())?;
    }
    if let Some(network) = source.network {
        modelling::apply_network(plant, network)?;
    }
    sampling::sample(plant, listener)
}

/// The plant as it was given, and the file that holds its keys.
pub(super) fn assemble(
    files: &mut Files,
    source: &PlantSource,
    size: &Size,
    steps: Option<usize>,
    listener: &dyn Listener,
) -> Result<(Plant, Rc<Document>)> {
    let (mut plant, home) = load_a(files, source, listener)?;
    load_b(&mut plant, files, source, &home, listener)?;
    doubts::warn_of_ignored_model(&plant, &home, source, listener);
    let keyed =
        source.file.as_deref().map(|path| files.document(path)).transpose()?.unwrap_or(home);
    let horizon =
        keys::read(&mut plant, &keyed, size, listener).with_context(|| keyed.path.clone())?;
    if let Some(sparsity) = size.sparsity {
        plant.set_sparsity(sparsity)?;
    }
    let stated = size.horizon.or(horizon);
    if stated.or(steps).is_none() {
        doubts::warn_of_stacks(&plant, listener);
    }
    let horizon = stated.or(plant.timed.first().map(|&(_, steps)| steps)).or(steps);
    plant.has_horizon = horizon.is_some();
    plant.set_horizon(horizon.unwrap_or(plant.states))?;
    Ok((plant, keyed))
}

fn load_a(
    files: &mut Files,
    source: &PlantSource,
    listener: &dyn Listener,
) -> Result<(Plant, Rc<Document>)> {
    let main = source.file.as_deref();
    let mut found = match &source.edges {
        Some(list) => files.edges(list, source.directed)?,
        None => {
            let place = source.a.as_deref().or(main);
            files.matrix(
                place.context("no plant: give a FILE, or --a and --b")?,
                main,
                "A",
                true,
            )?
        }
    };
    found.file.settle_at(found.name.as_deref().unwrap_or_default());
    let states = found.array.rows().min(found.array.columns());
    doubts::drop_numbering(&mut found, states, Some(states), listener);
    doubts::report_choice("A", &found, listener);
    let Found { file, array: a, .. } = found;
    let could_be_edges =
        source.edges.is_none() && file.table().is_some() && edges::could_be_list(&a);
    let advice = if could_be_edges { "; if it is an edge list, give it to --edges" } else { "" };
    ensure!(
        a.rows() == a.columns() && states > 0,
        "{}: A must be square and not empty, but is {}{advice}",
        file.path,
        a.describe()
    );
    if could_be_edges {
        listener.warn(format!("{} is read as a matrix{advice}", file.path));
    }
    let mut plant = Plant {
        name: file.title(),
        states,
        sensors: source.sensors,
        sample_time: source.sample_time,
        ..Plant::default()
    };
    plant.a = plant.steps_of("A", a);
    Ok((plant, file))
}

fn load_b(
    plant: &mut Plant,
    files: &mut Files,
    source: &PlantSource,
    home: &Document,
    listener: &dyn Listener,
) -> Result<()> {
    let (key, n) = (if plant.sensors { "C" } else { "B" }, plant.states);
    let nodes = home.table().map_or(&[][..], |table| &table.row_names);
    let place = source.b.as_deref().or(source.file.as_deref());
    if place.map_or(source.edges.is_some(), |place| place.eq_ignore_ascii_case("identity")) {
        plant.inputs = n;
        plant.b = Array::zeros(vec![n, n])?.values;
        plant.b.iter_mut().step_by(n + 1).for_each(|entry| *entry = 1.0);
        plant.channel_names = if source.edges.is_some() { nodes.to_vec() } else { Vec::new() };
        return Ok(());
    }
    let mut found = files.matrix(
        place.unwrap_or(&home.source),
        source.file.as_deref(),
        key,
        source.b.is_some(),
    )?;
    if plant.sensors {
        let rows = found.array.rows();
        doubts::drop_numbering(&mut found, rows, Some(n), listener);
    } else {
        doubts::drop_numbering(&mut found, n, None, listener);
    }
    doubts::report_choice(key, &found, listener);
    let Found { file, array, .. } = found;
    // From here on the states run down, as in `B`.
    let mut b = if plant.sensors { array.transposed() } else { array };
    if b.values.len() == n && b.is_list() {
        b.shape = vec![n, 1];
    }
    let lines = if plant.sensors { "columns" } else { "rows" };
    let as_given = |b: Array| if plant.sensors { b.transposed() } else { b };
    ensure!(
        b.rows() == n && b.shape.len() >= 2,
        "{}: {key} must have {n} {lines}, as A has, and not be empty, but is {}",
        file.path,
        as_given(b).describe()
    );
    let labels = file.table().and_then(|_| file.channel_names(!plant.sensors)).unwrap_or_default();
    if let Some(order) = table::reordering(&labels, nodes) {
        b = b.with_rows(&order);
        listener.warn(format!(
            "{}: its {lines} are labelled in another order than A's, and are put in that",
            file.path
        ));
    }
    let (inputs, b) = (b.columns(), as_given(b));
    plant.inputs = inputs;
    plant.channel_names =
        file.channel_names(plant.sensors).filter(|names| names.len() == inputs).unwrap_or_default();
    plant.b = plant.steps_of(key, b);
    Ok(())
}
