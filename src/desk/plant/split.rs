//! Finding the separate loops of a plant that was given whole.

use super::closed_loop::ClosedLoop;
use super::description::{Continuous, Plant};
use super::loops::{Part, picked};
use super::weights::Weights;
use crate::desk::basics::{Array, LoopKind};
use alloc::collections::BTreeMap;
use alloc::{sync::Arc, vec::Vec};

/// A plant with fewer states is searched whole: that takes little time, and has more kinds of move.
const LEAST_STATES: usize = 9;
/// So is one with more than this share of its states in one loop.
const MOST_SHARE: f64 = 0.5;

/// Sets of states and channels that act on each other. The states are numbered first.
struct Ties {
    parents: Vec<usize>,
}

impl Ties {
    fn root(&mut self, mut node: usize) -> usize {
        while self.parents[node] != node {
            self.parents[node] = self.parents[self.parents[node]];
            node = self.parents[node];
        }
        node
    }

    fn tie(&mut self, one: usize, other: usize) {
        let (one, other) = (self.root(one), self.root(other));
        self.parents[one.max(other)] = one.min(other);
    }

    /// For each entry that is not zero, of matrices whose rows and columns are nodes from these on.
    fn tie_entries(
        &mut self,
        values: &[f64],
        (first_row, rows): (usize, usize),
        (first, columns): (usize, usize),
    ) {
        for (place, _) in values.iter().enumerate().filter(|&(_, &entry)| entry != 0.0) {
            self.tie(first_row + place / columns % rows, first + place % columns);
        }
    }
}

/// The loops of a discrete plant with its `weights`. Nothing if it does not fall apart.
pub(crate) fn split(plant: &Plant, own: &ClosedLoop, weights: &Weights) -> Vec<Part> {
    // Setpoints add gains on loads, which have no place in the rows of a whole plant.
    if plant.states < LEAST_STATES || !own.bus.track.is_empty() {
        return Vec::new();
    }
    let (n, mut ties) = (plant.states, ties_of(plant, own.kind, weights));
    let mut sets = BTreeMap::<usize, Vec<usize>>::new();
    (0..n + plant.channels()).for_each(|node| sets.entry(ties.root(node)).or_default().push(node));
    let first_sensor = n + plant.actuator_count();
    let is_loop = |nodes: &Vec<usize>| {
        let kinds = [0..n, n..first_sensor, first_sensor..n + plant.channels()];
        kinds.iter().all(|kind| kind.is_empty() || nodes.iter().any(|node| kind.contains(node)))
    };
    let (mut loops, rest): (Vec<_>, Vec<_>) = sets.into_values().partition(is_loop);
    // What lacks a state, an actuator or a sensor goes with the smallest loop so far.
    for nodes in rest {
        loops.iter_mut().min_by_key(|own| own.len()).into_iter().for_each(|own| own.extend(&nodes));
    }
    let largest = loops.iter().map(|nodes| nodes.iter().filter(|&&node| node < n).count()).max();
    if largest.is_none_or(|largest| largest as f64 > MOST_SHARE * n as f64) {
        return Vec::new();
    }
    let part = |(index, mut nodes): (usize, Vec<usize>)| {
        nodes.sort_unstable();
        let channels = nodes.split_off(nodes.partition_point(|&node| node < n));
        take_part((plant, own), index, nodes, channels.iter().map(|node| node - n).collect())
    };
    let mut parts: Vec<_> = loops.into_iter().enumerate().map(part).collect();
    Part::share_bus(&mut parts, plant, own);
    parts
}

fn ties_of(plant: &Plant, kind: LoopKind, weights: &Weights) -> Ties {
    let (n, m) = (plant.states, plant.inputs);
    let (states, inputs, sensors) = ((0, n), (n, m), (n + m, plant.channels() - m));
    let mut ties = Ties { parents: (0..n + plant.channels()).collect() };
    let before_sampling = plant.continuous.as_deref().map(|plant| (&plant.a, &plant.b));
    for (a, b) in before_sampling.into_iter().chain([(&plant.a, &plant.b)]) {
        ties.tie_entries(a, states, states);
        if plant.sensors {
            ties.tie_entries(b, inputs, states)
        } else {
            ties.tie_entries(b, states, inputs)
        }
    }
    if let Some(c) = &plant.sensing {
        ties.tie_entries(&c.values, sensors, states);
    }
    if let Some(d) = plant.feedthrough.as_ref().filter(|_| kind == LoopKind::Lqg) {
        ties.tie_entries(&d.values, sensors, inputs);
    }
    ties.tie_entries(weights.cross.as_deref().unwrap_or_default(), states, inputs);
    let Weights { q, noise, error_weight, r, sensor_noise, .. } = weights;
    for (weight, kind) in
        [(q, states), (noise, states), (error_weight, states), (r, inputs), (sensor_noise, sensors)]
    {
        if let Some(whole) = weight.as_ref().filter(|entries| entries.len() > kind.1) {
            ties.tie_entries(whole, kind, kind);
        }
    }
    ties
}

/// The entries at these rows and columns, of each matrix of this shape.
fn block(
    values: &[f64],
    (height, width): (usize, usize),
    rows: &[usize],
    columns: &[usize],
) -> Vec<f64> {
    let each_row = values
        .chunks(height * width)
        .flat_map(|matrix| rows.iter().map(move |row| &matrix[row * width..]));
    each_row.flat_map(|row| picked(row, columns)).collect()
}

/// These rows of an array, and these columns or else all.
fn sub_array(array: &Array, rows: &[usize], columns: Option<&[usize]>) -> Array {
    let all: Vec<_> = (0..array.columns()).collect();
    let columns = columns.unwrap_or(&all);
    let values = block(&array.values, (array.rows(), array.columns()), rows, columns);
    Array { shape: array.steps().into_iter().chain([rows.len(), columns.len()]).collect(), values }
}

/// A weight in any of its forms.
fn sub_weight(weight: &Option<Vec<f64>>, size: usize, own: &[usize]) -> Option<Vec<f64>> {
    weight.as_ref().map(|entries| match entries.len() {
        1 => entries.clone(),
        length if length == size => picked(entries, own),
        _ => block(entries, (size, size), own, own),
    })
}

fn take_part(
    (whole, given): (&Plant, &ClosedLoop),
    index: usize,
    states: Vec<usize>,
    channels: Vec<usize>,
) -> Part {
    let (n, m) = (whole.states, whole.inputs);
    let (inputs, later) = channels.split_at(channels.partition_point(|&channel| channel < m));
    let sensors: &[usize] = &later.iter().map(|channel| channel - m).collect::<Vec<_>>();
    let a = |a: &[f64]| Arc::new(block(a, (n, n), &states, &states));
    let b = |b: &[f64]| match whole.sensors {
        true => Arc::new(block(b, (m, n), inputs, &states)),
        false => Arc::new(block(b, (n, m), &states, inputs)),
    };
    // Every loop keeps all the noises of a `G`, and all of a filter's known inputs.
    let on_states =
        |array: &Option<Array>| array.as_ref().map(|array| sub_array(array, &states, None));
    let continuous = whole.continuous.as_deref().map(|before| Continuous {
        a: a(&before.a),
        b: b(&before.b),
        noise_input: on_states(&before.noise_input),
        sample_time: before.sample_time,
    });
    let plant = Plant {
        dialect: whole.dialect,
        name: whole.name_of_loop(index),
        states: states.len(),
        inputs: inputs.len(),
        sensors: whole.sensors,
        a: a(&whole.a),
        b: b(&whole.b),
        sensing: whole.sensing.as_ref().map(|c| Arc::new(sub_array(c, sensors, Some(&states)))),
        horizon: whole.horizon,
        drive: on_states(&whole.drive),
        feedthrough: whole.feedthrough.as_ref().map(|d| match whole.sensors {
            true => sub_array(d, inputs, None),
            false => sub_array(d, sensors, Some(inputs)),
        }),
        noise_input: on_states(&whole.noise_input),
        continuous: continuous.map(Arc::new),
        ..Plant::default()
    };
    let covariance = |weight: &Option<Vec<f64>>| match whole.noise_input {
        Some(_) => weight.clone(),
        None => sub_weight(weight, n, &states),
    };
    let own = ClosedLoop {
        q: if whole.sensors { covariance(&given.q) } else { sub_weight(&given.q, n, &states) },
        r: sub_weight(&given.r, m, inputs),
        noise: covariance(&given.noise),
        sensor_noise: sub_weight(&given.sensor_noise, whole.sensor_count(), sensors),
        error_weight: sub_weight(&given.error_weight, n, &states),
        cross: given.cross.as_ref().map(|cross| block(cross, (n, m), &states, inputs)),
        ..ClosedLoop::new(given.kind)
    };
    Part { plant, own, states, channels }
}
