//! Assembles the plant from files and flags, and checks each part against the rest.

use super::files::{Files, Found};
use super::{doubts, keys};
use crate::arguments::{PlantSource, Size};
use crate::formats::{Array, Document, FromFile, edges, table};
use crate::listener::Listener;
use anyhow::{Context, Result, anyhow};
use sparsact::Dialect;
use sparsact::desk::{Modelling, Plant};
use std::rc::Rc;

pub struct Loaded {
    pub plant: Plant,
    pub modelling: Modelling,
    /// The file that `E` is from, if there is one.
    pub descriptor_path: String,
}

/// `has_schedule` says whether a stored schedule can give the horizon.
pub fn load(
    mut files: Files,
    source: &PlantSource,
    size: &Size,
    has_schedule: bool,
    listener: &dyn Listener,
) -> Result<Loaded> {
    let (plant, file) = assemble(&mut files, (source, source.sensors), size, listener)?;
    if !has_schedule {
        doubts::warn_of_stacks(&plant, listener);
    }
    with_modelling((plant, &file), &mut files, source, listener)
}

pub(super) fn with_modelling(
    (plant, file): (Plant, &Document),
    files: &mut Files,
    source: &PlantSource,
    listener: &dyn Listener,
) -> Result<Loaded> {
    let PlantSource { network, sample_time, directions, .. } = *source;
    let mut modelling = Modelling { network, sample_time, directions, ..Modelling::default() };
    modelling.has_own_sample_time =
        doubts::own_sample_time(file).is_some_and(|(_, time)| time != 0.0);
    let mut descriptor_path = String::new();
    if let Some(place) = &source.e {
        let main = source.file.as_deref().or(source.a.as_deref());
        let e = files.matrix(place, main, "E", true)?;
        doubts::report_choice("E", &e, listener);
        modelling.descriptor = Some(e.array.into());
        descriptor_path.clone_from(&e.file.path);
    }
    Ok(Loaded { plant, modelling, descriptor_path })
}

/// The plant as it was given, and the file that holds its keys.
pub(super) fn assemble(
    files: &mut Files,
    (source, sensors): (&PlantSource, bool),
    size: &Size,
    listener: &dyn Listener,
) -> Result<(Plant, Rc<Document>)> {
    let (mut plant, home) = load_a(files, (source, sensors), listener)?;
    load_b(&mut plant, files, source, &home, listener)?;
    doubts::warn_of_ignored_model(&plant, &home, source, listener);
    let keyed =
        source.file.as_deref().map(|path| files.document(path)).transpose()?.unwrap_or(home);
    keys::read(&mut plant, &keyed, size, listener).with_context(|| keyed.path.clone())?;
    if let Some(sparsity) = size.sparsity {
        plant.set_sparsity(sparsity)?;
    }
    plant.stated_horizon = size.horizon.or(plant.stated_horizon);
    Ok((plant, keyed))
}

fn load_a(
    files: &mut Files,
    (source, sensors): (&PlantSource, bool),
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
    let mut plant = Plant::new(Dialect::Command, a, sensors)
        .map_err(|failure| anyhow!("{}: {failure}{advice}", file.path))?;
    if could_be_edges {
        listener.warn(format!("{} is read as a matrix{advice}", file.path));
    }
    plant.name = file.title();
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
    let flag = source.channels(plant.sensors);
    let place = flag.or(source.file.as_deref());
    if place.map_or(source.edges.is_some(), |place| place.eq_ignore_ascii_case("identity")) {
        plant.set_channels(Array::identity(n)?)?;
        match flag {
            Some(_) => listener.note_origin(key, "the command: the identity".into()),
            None => listener.note_default(key, "the identity"),
        }
        plant.channel_names = if source.edges.is_some() { nodes.to_vec() } else { Vec::new() };
        return Ok(());
    }
    // `Ad` goes with `Bd`.
    let sibling = format!("{key}{}", home.suffix());
    let role = if flag.is_none() && home.sibling(key).is_some() { &sibling } else { key };
    let main = source.file.as_deref();
    let mut found = files.matrix(place.unwrap_or(&home.source), main, role, flag.is_some())?;
    doubts::warn_of_other_b(&found, (source, plant.sensors), listener);
    if plant.sensors {
        let rows = found.array.rows();
        doubts::drop_numbering(&mut found, rows, Some(n), listener);
    } else {
        doubts::drop_numbering(&mut found, n, None, listener);
    }
    doubts::report_choice(key, &found, listener);
    let Found { file, mut array, .. } = found;
    let labels = file.table().and_then(|_| file.channel_names(!plant.sensors)).unwrap_or_default();
    if let Some(order) = table::reordering(&labels, nodes) {
        let (lines, reordered) = match plant.sensors {
            true => ("columns", array.transposed().with_rows(&order).transposed()),
            false => ("rows", array.with_rows(&order)),
        };
        array = reordered;
        listener.warn(format!(
            "{}: its {lines} are labelled in another order than A's, and are put in that",
            file.path
        ));
    }
    plant.set_channels(array).with_context(|| file.path.clone())?;
    let names = file.channel_names(plant.sensors);
    plant.channel_names = names.filter(|names| names.len() == plant.inputs).unwrap_or_default();
    Ok(())
}
