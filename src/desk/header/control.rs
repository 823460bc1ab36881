//! What fills the templates of a regulator, and of the step that runs it on a bus.

use super::syntax::{Values, list, real, stack};
use crate::desk::basics::{Array, Precision, gains_by_slot, lane};
use crate::desk::plant::Controller;
use alloc::string::{String, ToString};
use alloc::vec;

const REGULATOR: &str = include_str!("templates/regulator.h.in");
const BUS: &str = include_str!("templates/bus.h.in");
const SENSORS: &str = include_str!("templates/bus_sensors.h.in");
const STATES: &str = include_str!("templates/bus_states.h.in");
const TARGET: &str = include_str!("templates/bus_target.h.in");

/// `has_step` adds the whole step to the regulator's own law.
pub(super) fn values(controller: &Controller, has_step: bool, precision: Precision) -> Values {
    let (n, m) = (controller.states, controller.actuators);
    let gains = gains_by_slot(
        &lane(controller.schedule, controller.channels(), 0..m),
        &controller.gains.regulator,
    );
    let mut values = vec![("LAW", [REGULATOR, if has_step { BUS } else { "" }].concat())];
    if has_step {
        values.extend(of_step(controller, precision));
    }
    values.extend([
        ("ACTUATORS", m.to_string()),
        ("HELD", (gains.columns() - n).to_string()),
        ("HOLDS", list((0..m).map(|actuator| u8::from(controller.holds(actuator)).to_string()))),
        ("COMMAND_SLOTS", gains.rows().to_string()),
        ("GAINS", whole(&gains, precision)),
    ]);
    values
}

fn of_step(controller: &Controller, precision: Precision) -> Values {
    let (lqg, gains) = (controller.lqg(), controller.gains);
    let (n, m, p) = (lqg.states, lqg.actuators, lqg.sensors);
    let mut values = vec![
        ("UPDATE", if p > 0 { SENSORS } else { STATES }.into()),
        ("TARGET", if lqg.track.is_empty() { "" } else { TARGET }.into()),
        ("SENSORS", p.to_string()),
        ("READINGS", lqg.readings().to_string()),
        ("DELAY", lqg.delay.to_string()),
        ("HISTORY", lqg.delay.max(1).to_string()),
        ("TRACKED", lqg.track.len().to_string()),
        ("LOADS", lqg.loads().to_string()),
        ("LOAD_RATE", real(gains.load_rate.unwrap_or(0.0), precision)),
        ("A", stack(lqg.a, (n, n), precision)),
        ("B", stack(lqg.b, (n, m), precision)),
    ];
    if p > 0 {
        let filter = gains_by_slot(&lane(controller.schedule, m + p, m..m + p), &gains.filter);
        values.extend([
            ("C", stack(lqg.c, (p, n), precision)),
            ("D", stack(lqg.d.unwrap_or(&vec![0.0; p * m]), (p, m), precision)),
            ("READING_SLOTS", filter.rows().to_string()),
            ("FILTER_GAINS", whole(&filter, precision)),
        ]);
    }
    if !lqg.track.is_empty() {
        values.push(("TRACK", list(lqg.track.iter().map(u32::to_string))));
        values.push(("STEADY", whole(&gains.target, precision)));
    }
    values
}

fn whole(array: &Array, precision: Precision) -> String {
    stack(&array.values, (array.rows(), array.columns()), precision)
}
