//! The law of separate loops: each one's whole header, and calls that run them all.

use super::syntax::{Values, identifier, list};
use crate::desk::plant::Controller;
use alloc::string::{String, ToString};
use alloc::{format, vec, vec::Vec};
use core::ops::Range;

const LOOPS: &str = include_str!("templates/loops.h.in");
const REGULATORS: &str = include_str!("templates/loops_regulators.h.in");
const STEPS: &str = include_str!("templates/loops_steps.h.in");
const FILTERS: &str = include_str!("templates/loops_filters.h.in");

/// What the calls need to know of one loop. For a filter, the inputs are those that it knows of.
pub(super) struct Shape<'s> {
    pub states: usize,
    pub inputs: usize,
    pub sensors: usize,
    /// That of a regulator.
    pub controller: Option<Controller<'s>>,
}

/// Where a loop lies among all.
struct Place {
    name: String,
    states: Range<usize>,
    inputs: Range<usize>,
    sensors: Range<usize>,
}

/// That of a loop's own identifiers.
pub(super) fn prefix_of(prefix: &str, index: usize) -> String {
    format!("{}_loop{index}", identifier(prefix))
}

/// `has_step` says whether each regulator has the whole step. `track` are the readings that have setpoints.
pub(super) fn values(prefix: &str, shapes: &[Shape], has_step: bool, track: &[u32]) -> Values {
    let (mut places, mut totals) = (Vec::new(), [0; 3]);
    for (index, shape) in shapes.iter().enumerate() {
        let [states, inputs, sensors] = totals;
        totals = [states + shape.states, inputs + shape.inputs, sensors + shape.sensors];
        let name = prefix_of(prefix, index).to_ascii_lowercase();
        places.push(Place {
            name,
            states: states..totals[0],
            inputs: inputs..totals[1],
            sensors: sensors..totals[2],
        });
    }
    let [states, inputs, sensors] = totals;
    let lines = |line: &dyn Fn(usize, &Place) -> String| {
        places
            .iter()
            .enumerate()
            .map(|(index, place)| format!("    {}", line(index, place)))
            .collect::<Vec<_>>()
            .join("\n")
    };
    let controllers: Vec<_> = shapes.iter().filter_map(|shape| shape.controller).collect();
    let template = match controllers[..] {
        [] => FILTERS.into(),
        _ => [REGULATORS, if has_step { STEPS } else { "" }].concat(),
    };
    let delays = || controllers.iter().map(|own| own.delay);
    let held = controllers.iter().map(|own| own.lqg().row_length() - own.states);
    vec![
        ("LAW", [LOOPS, &template].concat()),
        ("COUNT", shapes.len().to_string()),
        ("ACTUATORS", inputs.to_string()),
        ("SENSORS", sensors.to_string()),
        ("READINGS", if sensors > 0 { sensors } else { states }.to_string()),
        ("HELD", held.sum::<usize>().to_string()),
        ("DELAY", delays().max().unwrap_or(0).to_string()),
        ("TRACKED", track.len().to_string()),
        ("MEMORIES", lines(&|index, place| format!("{}_state loop{index};", place.name))),
        ("STEPS", lines(&|index, place| step(index, place, inputs, track))),
        (
            "CONTROLS",
            lines(&|_, Place { name, states, inputs, .. }| {
                format!(
                    "{name}_control(step, state + {}, inputs + {});",
                    states.start, inputs.start
                )
            }),
        ),
        ("UPDATES", lines(&|_, place| update(place))),
        (
            "PREDICTIONS",
            lines(&|_, Place { name, states, inputs, .. }| {
                format!(
                    "{name}_predict(step, inputs ? inputs + {} : 0, estimate + {});",
                    inputs.start, states.start
                )
            }),
        ),
    ]
}

fn update(Place { name, states, inputs, sensors }: &Place) -> String {
    let [state, input, sensor] = [states, inputs, sensors].map(|own| own.start);
    format!(
        "{name}_update_arrived(step, measurements + {sensor}, arrived ? arrived + {sensor} : 0, \
         inputs ? inputs + {input} : 0, estimate + {state});"
    )
}

fn step(index: usize, place: &Place, actuators: usize, track: &[u32]) -> String {
    let channels =
        place.inputs.clone().chain(place.sensors.clone().map(|sensor| actuators + sensor));
    let came = list(channels.map(|channel| format!("!arrived || arrived[{channel}]")));
    let readings = if place.sensors.is_empty() { &place.states } else { &place.sensors };
    let own =
        track.iter().enumerate().filter(|&(_, &reading)| readings.contains(&(reading as usize)));
    let wanted: Vec<_> =
        own.map(|(number, _)| format!("setpoint ? setpoint[{number}] : 0")).collect();
    let (declaration, argument) = match wanted[..] {
        [] => (String::new(), "0"),
        _ => (format!("        const @name@_real wanted[] = {};\n", list(wanted)), "wanted"),
    };
    let (name, reading, command) = (&place.name, readings.start, place.inputs.start);
    format!(
        "{{\n        const uint8_t came[] = {came};\n{declaration}        \
         {name}_step(&state->loop{index}, readings + {reading}, came, {argument}, commands + {command});\n    }}"
    )
}
