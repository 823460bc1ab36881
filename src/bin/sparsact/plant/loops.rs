//! Reading a closed loop: one plant, or those of the key `loops`, each as a file of its own would give it.

use super::bus::{read_bus, read_lengths};
use super::closed_loop::{
    LoopFlags, drop_other_keys, read_limits, read_model, refuse_misspelt_keys, refuse_other_flags,
};
use super::files::Files;
use super::load::{Loaded, note_sample_time};
use super::{doubts, keys};
use crate::arguments::{Bus, PlantSource, Size};
use crate::formats::Document;
use crate::listener::Listener;
use anyhow::{Context, Result, bail, ensure};
use sparsact::desk::{ClosedLoop, LoopKind, Modelling, Plant, printable};
use std::rc::Rc;

/// What only the whole bus can have.
const BUS_KEYS: [&str; 6] =
    ["sparsity", "sensor_sparsity", "horizon", "available", "max_switches", "max_uses"];
/// What only one loop can have.
const LOOP_KEYS: [&str; 11] =
    ["A", "B", "C", "D", "G", "N", "Q", "R", "noise", "sensor_noise", "error_weight"];

/// Passes on warnings. Where each matrix of each loop is from would fill pages.
struct OnlyWarnings<'l>(&'l dyn Listener);

impl Listener for OnlyWarnings<'_> {
    fn warn(&self, warning: String) {
        self.0.warn(warning);
    }

    fn note_origin(&self, _: &str, _: String) {}

    fn note_default(&self, _: &str, _: &str) {}

    fn progress(&self, _: f64, _: Option<f64>) {}

    fn tick(&self) {}
}

pub fn load_loop(
    kind: LoopKind,
    mut files: Files,
    source: &PlantSource,
    flags @ (_, weights, bus): LoopFlags,
    listener: &dyn Listener,
) -> Result<(Loaded, ClosedLoop)> {
    refuse_other_flags(kind, source, (weights, bus))?;
    if let Some((file, loops)) = listed(&mut files, source)? {
        return load_loops(kind, (files, &file, loops), source, flags, listener);
    }
    let (loaded, mut own, file) = read_model(kind, &mut files, source, flags, listener)?;
    read_bus(&mut own, &loaded.plant, (bus, &file), listener)?;
    Ok((loaded, own))
}

/// The main file with the documents of its loops, if it lists some and no flag picks a plant.
fn listed(
    files: &mut Files,
    source: &PlantSource,
) -> Result<Option<(Rc<Document>, Vec<Document>)>> {
    let Some(path) =
        source.file.as_deref().filter(|_| source.a.is_none() && source.edges.is_none())
    else {
        return Ok(None);
    };
    let file = files.document(path)?;
    // Beside a plant of its own, the key is something else.
    let loops = if file.has("A") {
        None
    } else {
        file.objects("loops").with_context(|| file.path.clone())?
    };
    Ok(loops.map(|loops| (file, loops)))
}

fn load_loops(
    kind: LoopKind,
    (mut files, file, loops): (Files, &Document, Vec<Document>),
    source: &PlantSource,
    (size, weights, bus): LoopFlags,
    listener: &dyn Listener,
) -> Result<(Loaded, ClosedLoop)> {
    let is_plain = |place: &Option<String>| {
        place.as_deref().is_none_or(|place| place.eq_ignore_ascii_case("identity"))
    };
    ensure!(
        is_plain(&source.b) && is_plain(&source.c) && source.e.is_none(),
        "{}: each of its \"loops\" has its own matrices, so --b, --c and --e can name none",
        file.path
    );
    if let Some(key) = LOOP_KEYS.into_iter().find(|key| file.has(key)) {
        bail!("{}: \"{key}\" belongs in each of the \"loops\", and not beside them", file.path);
    }
    let (mut plants, mut owns) = (Vec::new(), Vec::new());
    let PlantSource { network, sample_time, .. } = *source;
    let mut modelling = Modelling { network, sample_time, ..Modelling::default() };
    for document in loops {
        let document = files.add(document);
        if let Some(key) = BUS_KEYS.into_iter().find(|key| document.has(key)) {
            bail!("{}: \"{key}\" is the whole bus's, and belongs beside \"loops\"", document.path);
        }
        let source = PlantSource { file: Some(document.source.clone()), ..source.clone() };
        let (mut loaded, own) =
            load_one(kind, &mut files, &source, (size, weights, bus), &OnlyWarnings(listener))
                .map_err(|error| match error.to_string().starts_with(&document.path) {
                    true => error,
                    false => error.context(document.path.clone()),
                })?;
        note_sample_time(&mut modelling, &document);
        loaded.plant.name = printable(&document.text("name").unwrap_or_default());
        plants.push(loaded.plant);
        owns.push(own);
    }
    listener.note_origin("each loop", format!("{}:loops", file.path));
    let mut plant = Plant::of_loops(plants).with_context(|| file.path.clone())?;
    let mut own = ClosedLoop::new(kind);
    own.idle = weights.idle;
    own.has_continuous_weights = weights.continuous_weights;
    read_names(&mut plant, file).with_context(|| file.path.clone())?;
    read_lengths((kind, &mut plant), (bus, file), listener)?;
    keys::read_all(&mut plant, file, size, listener)?;
    drop_other_keys(&mut plant, file, listener);
    let limits =
        refuse_misspelt_keys(kind, file).and_then(|()| read_limits(&mut own, &plant, file));
    limits.with_context(|| file.path.clone())?;
    read_bus(&mut own, &plant, (bus, file), listener)?;
    own.set_loops(&plant, owns)?;
    doubts::warn_of_sample_time(file, source, listener);
    note_sample_time(&mut modelling, file);
    Ok((Loaded { plant, modelling, descriptor_path: String::new() }, own))
}

/// A flag for a weight is for every loop. One for the bus is read with the whole, and sets the loop's key aside.
fn load_one(
    kind: LoopKind,
    files: &mut Files,
    source: &PlantSource,
    (size, weights, bus): LoopFlags,
    listener: &dyn Listener,
) -> Result<(Loaded, ClosedLoop)> {
    let size = Size { sparsity: None, ..*size };
    let no_flags = &Bus::default();
    let (mut loaded, mut own, file) =
        read_model(kind, files, source, (&size, weights, no_flags), listener)?;
    read_bus(&mut own, &loaded.plant, (no_flags, &file), listener)?;
    loaded.plant.lengths.take_if(|_| bus.lengths.is_some());
    own.bus.max_gaps.take_if(|_| bus.max_gap.is_some());
    own.has_own_delay = file.has("delay") && bus.delay.is_none();
    own.bus.loss.retain(|_| bus.loss.is_none());
    own.bus.track.retain(|_| bus.track.is_empty());
    Ok((loaded, own))
}

/// Those beside `loops`.
fn read_names(plant: &mut Plant, file: &Document) -> Result<()> {
    plant.name = file.title();
    if file.has("channel_names") {
        let (names, channels) = (file.channel_names(false), plant.channels());
        let names = names.filter(|names| names.len() == channels);
        plant.channel_names = names.with_context(|| format!("\"channel_names\" must be {channels} names: every loop's actuators, then every loop's sensors"))?;
    }
    Ok(())
}
