//! Assembles the plant from files and flags, and checks each part against the rest.

use super::files::{Files, Found};
use super::{doubts, keys};
use crate::arguments::{PlantSource, Size};
use crate::formats::{Array, Document, FromFile, edges, table};
use crate::listener::Listener;
use anyhow::{Context, Result, anyhow};
use sparsact::Dialect;
use sparsact::desk::{Modelling, Plant, channel_labels};
use std::rc::Rc;

pub struct Loaded {
    pub plant: Plant,
    pub modelling: Modelling,
    /// The file that `E` is from, if there is one.
    pub descriptor_path: String,
}

/// Which are scheduled.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Channels {
    Actuators,
    Sensors,
    Both,
}

/// `has_schedule` says whether a stored schedule can give the horizon.
pub fn load(
    mut files: Files,
    source: &PlantSource,
    size: &Size,
    has_schedule: bool,
    listener: &dyn Listener,
) -> Result<Loaded> {
    let channels = if source.sensors { Channels::Sensors } else { Channels::Actuators };
    let (mut plant, file) = assemble(&mut files, (source, channels), listener)?;
    keys::read_all(&mut plant, &file, size, listener)?;
    doubts::warn_of_delays("delay", &file, listener);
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
    note_sample_time(&mut modelling, file);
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

/// For one that the file gives its plant. MATLAB's -1 is one that is not known.
pub(super) fn note_sample_time(modelling: &mut Modelling, file: &Document) {
    let time = doubts::own_sample_time(file).map_or(0.0, |(_, time)| time);
    modelling.has_own_sample_time |= time != 0.0;
    modelling.own_step_time = Some(time).filter(|&time| time > 0.0).or(modelling.own_step_time);
}

/// The plant's matrices as they were given, and the file that holds its keys.
pub(super) fn assemble(
    files: &mut Files,
    (source, channels): (&PlantSource, Channels),
    listener: &dyn Listener,
) -> Result<(Plant, Rc<Document>)> {
    let (mut plant, home) = load_a(files, (source, channels == Channels::Sensors), listener)?;
    let (both, sensors) = (channels == Channels::Both, plant.sensors);
    let flag = if both { source.b.as_deref() } else { source.channels(sensors) };
    let mut names = load_channels(&mut plant, files, (source, sensors, flag), &home, listener)?;
    if both {
        let later =
            load_channels(&mut plant, files, (source, true, source.c.as_deref()), &home, listener)?;
        // A file's one list of names may be as long as either kind.
        let is_repeated = later == names && source.edges.is_none();
        names = channel_labels(&names, (plant.inputs, 0), 0);
        names.extend(later.into_iter().filter(|_| !is_repeated));
    }
    plant.channel_names = names;
    doubts::warn_of_ignored_model(&plant, &home, source, listener);

    let keyed =
        source.file.as_deref().map(|path| files.document(path)).transpose()?.unwrap_or(home);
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

/// Gives the plant `B`, or for `sensors` `C`, from where `flag` says. Returns those channels' names.
fn load_channels(
    plant: &mut Plant,
    files: &mut Files,
    (source, sensors, flag): (&PlantSource, bool, Option<&str>),
    home: &Document,
    listener: &dyn Listener,
) -> Result<Vec<String>> {
    let (key, n) = (if sensors { "C" } else { "B" }, plant.states);
    let nodes = home.table().map_or(&[][..], |table| &table.row_names);
    let set = if sensors == plant.sensors { Plant::set_channels } else { Plant::set_sensing };
    let place = flag.or(source.file.as_deref());
    if place.map_or(source.edges.is_some(), |place| place.eq_ignore_ascii_case("identity")) {
        set(plant, Array::identity(n)?)?;
        match flag {
            Some(_) => listener.note_origin(key, "the command: the identity".into()),
            None => listener.note_default(key, "the identity"),
        }
        return Ok(if source.edges.is_some() { nodes.to_vec() } else { Vec::new() });
    }
    // `Ad` goes with `Bd`.
    let sibling = format!("{key}{}", home.suffix());
    let role = if flag.is_none() && home.sibling(key).is_some() { &sibling } else { key };
    let main = source.file.as_deref();
    let mut found = files.matrix(place.unwrap_or(&home.source), main, role, flag.is_some())?;
    doubts::warn_of_other_b(&found, (source, sensors), listener);
    if sensors {
        let rows = found.array.rows();
        doubts::drop_numbering(&mut found, rows, Some(n), listener);
    } else {
        doubts::drop_numbering(&mut found, n, None, listener);
    }
    doubts::report_choice(key, &found, listener);
    let Found { file, mut array, .. } = found;
    let labels = file.table().and_then(|_| file.channel_names(!sensors)).unwrap_or_default();
    if let Some(order) = table::reordering(&labels, nodes) {
        let (lines, reordered) = match sensors {
            true => ("columns", array.transposed().with_rows(&order).transposed()),
            false => ("rows", array.with_rows(&order)),
        };
        array = reordered;
        listener.warn(format!(
            "{}: its {lines} are labelled in another order than A's, and are put in that",
            file.path
        ));
    }
    set(plant, array).with_context(|| file.path.clone())?;
    let count = if sensors { plant.sensor_count() } else { plant.actuator_count() };
    Ok(own_names(&file, sensors, (count, n)))
}

/// The names of so many channels. A file with `B` and `C` may name the actuators and then the sensors.
fn own_names(file: &Document, sensors: bool, (count, states): (usize, usize)) -> Vec<String> {
    let mut names = file.channel_names(sensors).unwrap_or_default();
    let other = || file.optional(if sensors { "B" } else { "C" }).ok().flatten();
    let others = || {
        other().map_or(0, |other| other.values.len() / states / other.steps().unwrap_or(1).max(1))
    };
    match names.len().checked_sub(count) {
        Some(0) => names,
        Some(more) if more == others() && sensors => names.split_off(more),
        Some(more) if more == others() => names[..count].to_vec(),
        _ => Vec::new(),
    }
}
