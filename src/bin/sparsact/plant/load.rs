//! Assembles the plant from files and flags, and checks each part against the rest.

use super::description::Plant;
use super::files::Files;
use super::{keys, sampling};
use crate::arguments::{PlantSource, Size};
use crate::formats::Document;
use crate::listener::Listener;
use anyhow::{Context, Result, ensure};
use std::rc::Rc;

/// `steps` is the horizon to fall back on, before the number of states.
pub fn load(
    files: &mut Files,
    source: &PlantSource,
    size: &Size,
    steps: Option<usize>,
    listener: &dyn Listener,
) -> Result<Plant> {
    let (mut plant, _) = assemble(files, source, size, steps)?;
    sampling::sample(&mut plant, listener)?;
    Ok(plant)
}

/// The plant before it is sampled, and the file that holds its keys.
pub(super) fn assemble(
    files: &mut Files,
    source: &PlantSource,
    size: &Size,
    steps: Option<usize>,
) -> Result<(Plant, Rc<Document>)> {
    let main = source.file.as_deref();
    let a_place = source.a.as_deref().or(main).context("no plant: give a FILE, or --a and --b")?;
    let (home, a) = files.matrix(a_place, main, "A", true)?;
    let states = a.columns();
    ensure!(
        a.rows() == states && states > 0,
        "{}: A must be square and not empty, but is {}",
        home.path,
        a.describe()
    );
    let mut plant = Plant {
        name: home.title(),
        states,
        sensors: source.sensors,
        sample_time: source.sample_time,
        ..Plant::default()
    };
    plant.a = plant.steps_of("A", a);
    load_b(&mut plant, files, source, &home)?;
    let keyed = main.map(|path| files.document(path)).transpose()?.unwrap_or(home);
    let horizon = keys::read(&mut plant, &keyed).with_context(|| keyed.path.clone())?;
    if let Some(sparsity) = size.sparsity {
        plant.set_sparsity(sparsity)?;
    }
    let implied = plant.timed.first().map(|&(_, steps)| steps);
    let horizon = size.horizon.or(horizon).or(implied).or(steps);
    plant.has_horizon = horizon.is_some();
    plant.set_horizon(horizon.unwrap_or(states))?;
    Ok((plant, keyed))
}

fn load_b(
    plant: &mut Plant,
    files: &mut Files,
    source: &PlantSource,
    home: &Document,
) -> Result<()> {
    let (key, n) = (if plant.sensors { "C" } else { "B" }, plant.states);
    if source.b.as_deref().is_some_and(|place| place.eq_ignore_ascii_case("identity")) {
        plant.inputs = n;
        plant.b = (0..n * n).map(|index| f64::from(index % (n + 1) == 0)).collect();
        return Ok(());
    }
    let place = source.b.as_deref().or(source.file.as_deref()).unwrap_or(&home.source);
    let (file, mut b) = files.matrix(place, source.file.as_deref(), key, source.b.is_some())?;
    // One channel may be written as a flat list, or as one line of a table.
    if b.values.len() == n
        && (b.shape.len() < 2 || (file.is_table() && b.rows().min(b.columns()) == 1))
    {
        b.shape = if plant.sensors { vec![1, n] } else { vec![n, 1] };
    }
    let (length, inputs) =
        if plant.sensors { (b.columns(), b.rows()) } else { (b.rows(), b.columns()) };
    let lines = if plant.sensors { "columns" } else { "rows" };
    ensure!(
        length == n && inputs > 0 && b.shape.len() >= 2,
        "{}: {key} must have {n} {lines}, as A has, and not be empty, but is {}",
        file.path,
        b.describe()
    );
    plant.inputs = inputs;
    plant.channel_names =
        file.channel_names(plant.sensors).filter(|names| names.len() == inputs).unwrap_or_default();
    plant.b = plant.steps_of(key, b);
    Ok(())
}
