//! Reading what a closed loop needs beyond the plant.

use super::bus::read_lengths;
use super::companions::{Companions, Role, Variable};
use super::doubts;
use super::files::Files;
use super::keys::{read_all, refuse_misspelt};
use super::load::{Channels, Loaded, assemble, with_modelling};
use crate::arguments::{Bus, PlantSource, Size, Weights};
use crate::formats::{Array, Document, text};
use crate::listener::Listener;
use anyhow::{Context, Result, ensure};
use serde_json::Value;
use sparsact::Idle;
use sparsact::desk::{ClosedLoop, Key, LoopKind, Plant};
use std::rc::Rc;

/// Files that were written for `lqr` or `kalman` may hold near misses of these.
const LQG_KEYS: [&str; 3] = ["sensor_noise", "sensor_sparsity", "loss"];
const IDENTITY: &str = "the identity";
/// What MATLAB's `kalman` and its manuals call the plant's noise and the sensors'.
const NOISE_NAMES: [[&str; 2]; 2] = [["QN", "Qn"], ["RN", "Rn"]];
/// What each may also be called. Books disagree on which of `W` and `V` is which.
const NOISE_GUESSES: [[&str; 4]; 2] = [["QN", "Qn", "W", "V"], ["RN", "Rn", "V", "W"]];

/// The flags of a closed loop, beside those of its plant.
pub type LoopFlags<'f> = (&'f Size, &'f Weights, &'f Bus);

/// All but the bus, though with its lengths, and the file that holds the keys.
pub(super) fn read_model(
    kind: LoopKind,
    files: &mut Files,
    source: &PlantSource,
    (size, flags, bus): LoopFlags,
    listener: &dyn Listener,
) -> Result<(Loaded, ClosedLoop, Rc<Document>)> {
    let channels = match kind {
        LoopKind::Lqg => Channels::Both,
        LoopKind::Lqr => Channels::Actuators,
        LoopKind::Kalman => Channels::Sensors,
    };
    let (mut plant, file) = assemble(files, (source, channels), listener)?;
    read_lengths((kind, &mut plant), (bus, &file), listener)?;
    read_all(&mut plant, &file, size, listener)?;
    doubts::warn_of_stacks(&plant, listener);
    drop_other_keys(&mut plant, &file, listener);
    refuse_misspelt_keys(kind, &file).with_context(|| file.path.clone())?;
    let mut loaded = with_modelling((plant, &file), files, source, listener)?;

    let mut own = ClosedLoop::new(kind);
    own.idle = flags.idle;
    own.has_continuous_weights = flags.continuous_weights;
    let main = source.file.as_deref();
    let companions = &mut Companions { files, file: &file, main, listener };
    match kind {
        LoopKind::Lqg => read_both(&mut own, &mut loaded.plant, flags, companions)?,
        LoopKind::Lqr => read_regulator(&mut own, &mut loaded.plant, (flags, None), companions)?,
        LoopKind::Kalman => read_filter(&mut own, &mut loaded.plant, (source, flags), companions)?,
    }
    for key in ["max_uses", "groups"] {
        doubts::report_key(key, &file, false, listener);
    }
    read_limits(&mut own, &loaded.plant, &file).with_context(|| file.path.clone())?;
    Ok((loaded, own, file))
}

pub(super) fn refuse_misspelt_keys(kind: LoopKind, file: &Document) -> Result<()> {
    let keys = ["max_uses", "groups", "noise", "error_weight"];
    let own_keys = if kind == LoopKind::Lqg { &LQG_KEYS[..] } else { &[] };
    refuse_misspelt(file, &[&keys, own_keys].concat())
}

fn read_both(
    own: &mut ClosedLoop,
    plant: &mut Plant,
    flags: &Weights,
    companions: &mut Companions,
) -> Result<()> {
    let [qn, rn] = named_noises(companions, plant);
    // A lone `QN` may be the weight on a last step.
    read_regulator(own, plant, (flags, qn.filter(|_| rn.is_some())), companions)?;
    read_feedthrough(plant, flags, companions)?;
    let role = Role::new(Key::SensorNoise, &flags.sensor_noise, IDENTITY);
    let noise = companions.weight(role, &[plant.sensor_count()], [None, rn], &NOISE_GUESSES[1])?;
    noise.map_or(Ok(()), |array| Ok(own.set_sensor_noise(plant, array)?))
}

/// `named_noise` is the plant's noise if nothing else gives it.
fn read_regulator<'c>(
    own: &mut ClosedLoop,
    plant: &mut Plant,
    (flags, named_noise): (&Weights, Option<Variable<'c>>),
    companions: &mut Companions<'c>,
) -> Result<()> {
    let (n, m) = (plant.states, plant.inputs);
    let [lower_q, lower_r] = in_lower_case(companions, plant);
    let role = Role::new(Key::Q, &flags.q, IDENTITY);
    if let Some(array) = companions.weight(role, &[n], [None, lower_q], &[])? {
        own.set_q(plant, array)?;
    }
    let role = Role::new(Key::R, &flags.r, IDENTITY);
    if let Some(array) = companions.weight(role, &[m], [None, lower_r], &[])? {
        own.set_r(plant, array)?;
    }
    if let Some(array) = companions.cross(Role::new(Key::N, &flags.n, "zero"), plant)? {
        own.set_cross(plant, array)?;
    }
    let (role, sizes) =
        (Role::new(Key::Noise, &flags.noise, IDENTITY), noise_sizes(companions, plant));
    let noise = companions.weight(role, &sizes, [None, named_noise], &NOISE_GUESSES[0])?;
    read_noise_input(plant, noise.as_ref(), flags, companions)?;
    noise.map_or(Ok(()), |array| Ok(own.set_noise(plant, array)?))
}

fn read_filter(
    own: &mut ClosedLoop,
    plant: &mut Plant,
    (source, flags): (&PlantSource, &Weights),
    companions: &mut Companions,
) -> Result<()> {
    let (n, m, sizes) = (plant.states, plant.inputs, noise_sizes(companions, plant));
    let given = source.known_inputs().map(String::from);
    plant.drive = companions.known_inputs(Role::new(Key::B, &given, "no known inputs"), n)?;
    read_feedthrough(plant, flags, companions)?;
    let [qn, rn] = named_noises(companions, plant);
    // Beside a `Q`, a lone `QN` may be the weight on a last step.
    let qn = qn.filter(|_| rn.is_some() || !companions.file.has("Q"));
    let [lower_q, lower_r] = in_lower_case(companions, plant);
    let role = Role::new(Key::Q, &flags.q, IDENTITY);
    let q = companions.weight(role, &sizes, [qn, lower_q], &NOISE_GUESSES[0])?;
    read_noise_input(plant, q.as_ref(), flags, companions)?;
    if let Some(array) = q {
        own.set_q(plant, array)?;
    }
    let role = Role::new(Key::R, &flags.r, IDENTITY);
    if let Some(array) = companions.weight(role, &[m], [rn, lower_r], &NOISE_GUESSES[1])? {
        own.set_r(plant, array)?;
    }
    let role = Role::new(Key::ErrorWeight, &flags.error_weight, IDENTITY);
    let error_weight = companions.weight(role, &[n], [None, None], &[])?;
    error_weight.map_or(Ok(()), |array| Ok(own.set_error_weight(plant, array)?))
}

fn read_feedthrough(plant: &mut Plant, flags: &Weights, companions: &mut Companions) -> Result<()> {
    let d = companions.feedthrough(Role::new(Key::D, &flags.d, "zero"), plant)?;
    d.map_or(Ok(()), |array| Ok(plant.set_feedthrough(array)?))
}

/// The plant's noise and the sensors', by MATLAB's names.
fn named_noises<'c>(companions: &Companions<'c>, plant: &Plant) -> [Option<Variable<'c>>; 2] {
    let named = |names: [&str; 2], sizes: &[usize]| {
        let fits = |array: &Array| sizes.iter().any(|&size| array.is_weight_of(size));
        names.into_iter().find_map(|name| companions.fitting(name, &fits))
    };
    [
        named(NOISE_NAMES[0], &noise_sizes(companions, plant)),
        named(NOISE_NAMES[1], &[plant.sensor_count()]),
    ]
}

/// A workspace's `q` and `r` are weights if one of them is a whole matrix that is symmetric.
fn in_lower_case<'c>(companions: &Companions<'c>, plant: &Plant) -> [Option<Variable<'c>>; 2] {
    let pair = [("q", plant.states), ("r", plant.inputs)]
        .map(|(name, size)| companions.fitting(name, &|array| array.is_weight_of(size)));
    let is_whole = |(_, array): &Variable| !array.is_list() && array.clone().transposed() == *array;
    if pair.iter().flatten().any(is_whole) { pair } else { [None, None] }
}

/// The sizes that the covariance of the plant's noise may have.
fn noise_sizes(companions: &Companions, plant: &Plant) -> Vec<usize> {
    let g = companions.noise_input_candidate(plant);
    let noises = g.and_then(|(_, g)| g.columns_with(plant.states));
    noises.into_iter().chain([plant.states]).collect()
}

fn read_noise_input(
    plant: &mut Plant,
    covariance: Option<&Array>,
    flags: &Weights,
    companions: &mut Companions,
) -> Result<()> {
    let g = companions.noise_input(Role::new(Key::G, &flags.g, IDENTITY), plant, covariance)?;
    g.map_or(Ok(()), |array| Ok(plant.set_noise_input(array)?))
}

pub(super) fn refuse_other_flags(
    kind: LoopKind,
    source: &PlantSource,
    (flags, bus): (&Weights, &Bus),
) -> Result<()> {
    let (is_filter, is_lqg) = (kind == LoopKind::Kalman, kind == LoopKind::Lqg);
    ensure!(
        !is_lqg || !source.sensors,
        "lqg schedules the sensors and the actuators; leave out --sensors"
    );
    ensure!(
        is_lqg || flags.sensor_noise.is_none(),
        "--sensor-noise is for lqg; kalman takes it as --r"
    );
    ensure!(
        is_lqg || bus.sensor_sparsity.is_none(),
        "--sensor-sparsity is for lqg, which has both kinds of channel"
    );
    ensure!(
        !is_filter || bus.track.is_empty(),
        "--track is for lqg and lqr; a filter holds no setpoint"
    );
    ensure!(is_filter || !source.sensors, "lqr schedules actuators; for sensors, use kalman");
    ensure!(
        !is_filter || flags.idle != Some(Idle::Hold),
        "--idle hold is for actuators; a filter has none"
    );
    ensure!(!is_filter || flags.noise.is_none(), "kalman takes its two noises as --q and --r");
    ensure!(!is_filter || flags.n.is_none(), "--n is for lqr; kalman's noises are uncorrelated");
    ensure!(
        kind != LoopKind::Lqr || flags.d.is_none(),
        "--d is for kalman and lqg; lqr reads the state itself"
    );
    ensure!(
        is_filter || flags.error_weight.is_none(),
        "--error-weight is for kalman; a regulator has Q"
    );
    ensure!(
        source.directions.is_none(),
        "--directions is for design; a closed loop needs only the unstable ones"
    );
    Ok(())
}

pub(super) fn drop_other_keys(plant: &mut Plant, file: &Document, listener: &dyn Listener) {
    if plant.weights.take().is_some() {
        listener
            .warn("\"weights\" is for design, and is not applied; R prices the channels".into());
    }
    if plant.outputs.take().is_some() {
        listener
            .warn("\"outputs\" is for design, and is not applied; Q = C'C prices only C x".into());
    }
    if plant.sensors && file.has("noise") {
        listener
            .warn("\"noise\" is for lqr, and is not applied; kalman's noises are Q and R".into());
    }
    let is_correlation = |(_, array): &Variable| {
        array.values.len() > 1 && array.is_matrix_of(plant.states, plant.inputs) && !array.is_zero()
    };
    for key in ["N", "NN", "Nn"].into_iter().filter(|_| plant.sensors) {
        if let Some((name, _)) = file.beside(key).filter(is_correlation) {
            listener.warn(format!("{name} is not applied; kalman's two noises are uncorrelated"));
        }
    }
}

/// `groups` is in JSON a list of lists of channels, and in any file a label for each channel.
pub(super) fn read_limits(own: &mut ClosedLoop, plant: &Plant, file: &Document) -> Result<()> {
    if let Some(array) = file.optional("max_uses")? {
        own.set_max_uses(plant, &array)?;
    }
    if let Some(Value::Array(groups)) = file.json("groups")
        && let Some(groups) = groups.iter().map(Value::as_array).collect::<Option<Vec<_>>>()
    {
        let labels = plant.channel_labels();
        let channels = |group: &Vec<Value>| group.iter().map(|one| channel(one, &labels)).collect();
        let lists: Result<Vec<_>> = groups.into_iter().map(channels).collect();
        own.set_groups(plant, &lists.context("\"groups\"")?)?;
    } else if let Some(array) = file.optional("groups")? {
        own.set_group_labels(plant, &array)?;
    }
    Ok(())
}

/// A channel by its name or its number.
fn channel(value: &Value, labels: &[String]) -> Result<usize> {
    let channel = match value.as_str() {
        Some(name) => labels.iter().position(|label| label == name),
        None => value.as_f64().and_then(|index| text::whole(index).ok()),
    };
    channel.filter(|&channel| channel < labels.len()).with_context(|| {
        let (given, last) = (text::excerpt(&value.to_string()), labels.len() - 1);
        format!("{given} is not a channel; they are 0 to {last}")
    })
}
