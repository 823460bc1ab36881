//! Filling in the templates.

use super::loops::{self, Shape};
use super::syntax::{Values, block, identifier, list, literal, stack};
use super::{control, cycles};
use crate::desk::basics::{
    Array, Choice, LoopKind, Memory, Precision, Result, Topic, Warning, channel_lists,
    gains_by_slot, number_or_dash, widest,
};
use crate::desk::plant::{Controller, CycleTable};
use crate::model::{Cost, Method};
use alloc::string::{String, ToString};
use alloc::{format, vec, vec::Vec};

const TABLES: &str = include_str!("templates/tables.h.in");
const STEERING: &str = include_str!("templates/steering.h.in");
const FILTER: &str = include_str!("templates/filter.h.in");
/// The most that a number takes on its way into the text.
const WRITTEN_BYTES: usize = 160;
const MASK_BITS: usize = u32::BITS as usize;

/// What runs on the schedule. The gains of steering are `[step][slot][entry]`, and a filter's
/// `[step][channel][entry]`.
#[derive(Clone, Copy)]
pub enum Law<'a> {
    Nothing,
    Steering(&'a Array),
    /// The law on a state that is known at once, on a bus that loses nothing.
    Regulator(Controller<'a>),
    /// The same within a whole step.
    Bus(Controller<'a>),
    /// Those of the header's loops. These readings of the whole have setpoints.
    Loops {
        track: &'a [u32],
    },
    /// With the discrete plant, whose `B` and `D` are those of its known inputs.
    Filter {
        gains: &'a Array,
        a: &'a [f64],
        b: Option<&'a Array>,
        c: &'a [f64],
        d: Option<&'a Array>,
    },
}

impl<'a> Law<'a> {
    /// That of a controller with actuators, which was designed for this `loss`.
    pub fn of(controller: Controller<'a>, loss: &[f64]) -> Self {
        let is_plain =
            controller.sensors == 0 && controller.delay == 0 && controller.track.is_empty();
        if is_plain && loss.iter().all(|&loss| loss == 0.0) {
            Self::Regulator(controller)
        } else {
            Self::Bus(controller)
        }
    }
}

/// How the schedule was made.
#[derive(Clone, Copy)]
pub enum Making {
    OpenLoop { cost: Cost, method: Method, seed: u64 },
    ClosedLoop { kind: LoopKind, decay: Option<f64> },
}

#[derive(Clone)]
pub struct Header<'a> {
    pub plant_name: &'a str,
    /// One for each channel.
    pub channel_labels: Vec<String>,
    pub sensors: bool,
    pub states: usize,
    /// The number of outputs, or else of states.
    pub dimension: usize,
    pub digest: &'a str,
    pub precision: Precision,
    pub schedule: &'a [u8],
    pub cost: Option<f64>,
    pub making: Making,
    pub law: Law<'a>,
    pub cycles: Option<&'a CycleTable>,
    /// Those of separate loops, whose channels are numbered as in their block-diagonal plant.
    pub loops: Vec<Header<'a>>,
}

impl Header<'_> {
    /// What the author of its program must know.
    pub fn caveat(&self) -> Option<Warning> {
        let message =
            "D is not zero, so call the header's update_with_inputs; its update ignores D";
        let has_feedthrough = |own: &Header| matches!(own.law, Law::Filter { d: Some(_), .. });
        self.loops
            .iter()
            .chain([self])
            .any(has_feedthrough)
            .then(|| Warning { topic: Topic::Feedthrough, message: message.into() })
    }

    /// `prefix` begins every identifier.
    pub fn text(&self, prefix: &str, memory: &dyn Memory) -> Result<String> {
        memory.require_room(self.numbers().saturating_mul(WRITTEN_BYTES))?;
        let mut values = self.law_values(prefix);
        values.extend(cycles::values(self.cycles, self.channel_labels.len()));
        values.extend(self.table_values(prefix));
        values.push(("EACH", self.texts_of_loops(prefix, memory)?));
        // The user's own words go in last, so that nothing in them is taken for a key.
        values.push(("PLANT", literal(self.plant_name)));
        values.push(("CHANNEL_NAMES", list(self.channel_labels.iter().map(|name| literal(name)))));
        let fill =
            |text: String, (key, value): &(_, String)| text.replace(&format!("@{key}@"), value);
        Ok(values.iter().fold(TABLES.into(), fill))
    }

    fn has_step(&self) -> bool {
        self.loops.iter().any(|own| matches!(own.law, Law::Bus(_)))
    }

    /// If one has the whole step, all get it.
    fn texts_of_loops(&self, prefix: &str, memory: &dyn Memory) -> Result<String> {
        let (mut texts, has_step) = (String::new(), self.has_step());
        for (index, own) in self.loops.iter().enumerate() {
            let law = match own.law {
                Law::Regulator(controller) if has_step => Law::Bus(controller),
                law => law,
            };
            texts +=
                &Header { law, ..own.clone() }.text(&loops::prefix_of(prefix, index), memory)?;
            texts += "\n";
        }
        Ok(texts)
    }

    fn shape(&self) -> Shape<'_> {
        let (controller, inputs) = match self.law {
            Law::Regulator(controller) | Law::Bus(controller) => {
                (Some(controller), controller.actuators)
            }
            Law::Filter { b: Some(b), .. } => (None, b.columns()),
            _ => (None, 0),
        };
        let sensors = controller.map_or(self.channel_labels.len(), |own| own.sensors);
        Shape { states: self.states, inputs, sensors, controller }
    }

    fn numbers(&self) -> usize {
        match self.law {
            Law::Nothing => 0,
            Law::Loops { .. } => self.loops.iter().map(Header::numbers).sum(),
            Law::Steering(gains) => gains.values.len(),
            Law::Regulator(controller) => controller.gains.count(),
            Law::Bus(Controller { a, b, c, gains, .. }) => {
                gains.count() + a.len() + b.len() + c.len()
            }
            Law::Filter { gains, a, b, c, .. } => {
                let inputs =
                    b.map_or(0, |b| b.values.len() + self.channel_labels.len() * b.columns());
                gains.values.len() + a.len() + c.len() + inputs
            }
        }
    }

    fn summary(&self) -> String {
        let (name, detail) = match self.making {
            Making::OpenLoop { cost, method, seed } => {
                (cost.name(), format!("Method: {}, seed {seed}", method.name()))
            }
            Making::ClosedLoop { kind, decay } => {
                (kind.name(), format!("Decay: {} a step", number_or_dash(decay)))
            }
        };
        let (cost, digest) = (number_or_dash(self.cost), self.digest);
        format!("Cost: {name} {cost}. {detail}. Plant digest: {digest}.")
    }

    fn table_values(&self, prefix: &str) -> Values {
        let (m, name) = (self.channel_labels.len(), identifier(prefix));
        let steps = channel_lists(self.schedule, m);
        // C has no empty array.
        let slots = widest(self.schedule, m).max(1);
        let mask = |word: &[u8]| {
            let bits = word.iter().rev().fold(0, |bits, &flag| bits << 1 | u32::from(flag));
            format!("0x{bits:08X}u")
        };
        let masks = self.schedule.chunks(m).map(|step| list(step.chunks(MASK_BITS).map(mask)));
        let channels = |step: &Vec<usize>| {
            list((0..slots).map(|slot| step.get(slot).unwrap_or(&0).to_string()))
        };
        let kind = match self.loops.first().unwrap_or(self).law {
            Law::Bus(Controller { sensors: 1.., .. }) => "A bus",
            _ if self.sensors => "A sensor",
            _ => "An actuator",
        };
        vec![
            ("name", name.to_ascii_lowercase()),
            ("NAME", name.to_ascii_uppercase()),
            ("KIND", kind.into()),
            ("SUMMARY", self.summary()),
            ("STATES", self.states.to_string()),
            ("INPUTS", m.to_string()),
            ("OUTPUTS", self.dimension.to_string()),
            ("HORIZON", steps.len().to_string()),
            ("SLOTS", slots.to_string()),
            ("WORDS", m.div_ceil(MASK_BITS).to_string()),
            ("INDEX", if m <= u8::MAX.into() { "uint8_t" } else { "uint32_t" }.into()),
            ("REAL", if self.precision == Precision::F32 { "float" } else { "double" }.into()),
            ("MASKS", block(masks)),
            ("COUNTS", list(steps.iter().map(|step| step.len().to_string()))),
            ("CHANNELS", block(steps.iter().map(channels))),
        ]
    }

    fn law_values(&self, prefix: &str) -> Values {
        let (n, m) = (self.states, self.channel_labels.len());
        let as_c = |values: &[f64], shape| stack(values, shape, self.precision);
        let law = |template: &str, gains: &Array| {
            let shape = (gains.rows(), gains.columns());
            vec![("LAW", template.into()), ("GAINS", as_c(&gains.values, shape))]
        };
        match self.law {
            Law::Nothing => vec![("LAW", String::new())],
            Law::Loops { track } => {
                let shapes: Vec<_> = self.loops.iter().map(Header::shape).collect();
                loops::values(prefix, &shapes, self.has_step(), track)
            }
            Law::Steering(gains) => law(STEERING, gains),
            Law::Regulator(controller) => control::values(&controller, false, self.precision),
            Law::Bus(controller) => control::values(&controller, true, self.precision),
            Law::Filter { gains, a, b: drive, c, d } => {
                let idle = Array::matrix(n, 1, vec![0.0; n]);
                let b = drive.unwrap_or(&idle);
                let zeros = vec![0.0; m * b.columns()];
                let own = vec![
                    ("KNOWN_INPUTS", drive.map_or(0, Array::columns).to_string()),
                    ("B_COLUMNS", b.columns().to_string()),
                    ("A", as_c(a, (n, n))),
                    ("B", as_c(&b.values, (n, b.columns()))),
                    ("C", as_c(c, (m, n))),
                    ("D", as_c(d.map_or(&zeros, |d| &d.values), (m, b.columns()))),
                    ("FEEDTHROUGH", u8::from(d.is_some()).to_string()),
                ];
                [law(FILTER, &gains_by_slot(self.schedule, gains)), own].concat()
            }
        }
    }
}
