//! A self-contained C header with the schedule, and the law that runs on it.

use crate::arguments::{Output, Precision};
use crate::formats::Array;
use crate::formats::schedule::{channel_lists, widest};
use crate::plant::Plant;

const TABLES: &str = include_str!("templates/tables.h.in");
const STEERING: &str = include_str!("templates/steering.h.in");
const REGULATOR: &str = include_str!("templates/regulator.h.in");
const FILTER: &str = include_str!("templates/filter.h.in");
/// A C99 compiler need take no string literal of more than 4,095 characters, escapes included.
const LONGEST_LITERAL: usize = 500;

/// What runs on the schedule. Gains are `[step][slot][entry]`.
#[derive(Clone, Copy)]
pub enum Law<'a> {
    Nothing,
    Steering(&'a Array),
    Regulator(&'a Array),
    Filter(&'a Array),
}

pub struct Header<'a> {
    pub prefix: &'a str,
    pub plant: &'a Plant,
    pub schedule: &'a [u8],
    /// How the schedule was made, in the command's own words.
    pub summary: String,
    pub precision: Precision,
}

/// The prefix that was given, or else the name of the output file.
pub fn prefix<'a>(given: Option<&'a str>, output: &'a Output) -> &'a str {
    let stem = output.output.as_ref().and_then(|path| path.file_stem()?.to_str());
    given.or(stem.filter(|&stem| stem != "-")).unwrap_or("schedule")
}

/// A C identifier from any name.
fn identifier(name: &str) -> String {
    let name = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    if name.starts_with(|c: char| c.is_ascii_alphabetic()) {
        name
    } else {
        format!("schedule_{name}")
    }
}

/// A string literal in which nothing but plain characters stands unescaped.
fn literal(text: &str) -> String {
    let escape = |byte: u8| match byte {
        b' ' | b'_' | b'-' | b'.' | b',' | b'(' | b')' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    format!("\"{}\"", text.bytes().take(LONGEST_LITERAL).map(escape).collect::<String>())
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("{{{}}}", items.into_iter().collect::<Vec<_>>().join(", "))
}

fn block(rows: impl IntoIterator<Item = String>) -> String {
    format!("{{\n    {}\n}}", rows.into_iter().collect::<Vec<_>>().join(",\n    "))
}

impl Header<'_> {
    pub fn render(&self, law: Law) -> String {
        let mut values = self.law_values(law);
        values.extend(self.table_values());
        // The user's own words go in last, so that nothing in them is taken for a key.
        let names = self.plant.channel_labels();
        values.push(("PLANT", literal(&self.plant.name)));
        values.push(("CHANNEL_NAMES", list(names.iter().map(|name| literal(name)))));
        values
            .iter()
            .fold(TABLES.to_owned(), |text, (key, value)| text.replace(&format!("@{key}@"), value))
    }

    fn table_values(&self) -> Vec<(&'static str, String)> {
        let (plant, name) = (self.plant, identifier(self.prefix));
        let steps = channel_lists(self.schedule, plant.inputs);
        // C has no empty array.
        let slots = widest(self.schedule, plant.inputs).max(1);
        let mask = |word: &[u8]| {
            format!(
                "0x{:08X}u",
                word.iter().rev().fold(0, |bits, &flag| bits << 1 | u32::from(flag))
            )
        };
        let masks = self.schedule.chunks(plant.inputs).map(|step| list(step.chunks(32).map(mask)));
        let channels = |step: &Vec<usize>| {
            list((0..slots).map(|slot| step.get(slot).unwrap_or(&0).to_string()))
        };
        vec![
            ("name", name.to_lowercase()),
            ("NAME", name.to_uppercase()),
            ("KIND", if plant.sensors { "A sensor" } else { "An actuator" }.to_owned()),
            ("SUMMARY", self.summary.clone()),
            ("STATES", plant.states.to_string()),
            ("INPUTS", plant.inputs.to_string()),
            ("OUTPUTS", plant.dimension().to_string()),
            ("HORIZON", plant.horizon.to_string()),
            ("SLOTS", slots.to_string()),
            ("WORDS", plant.inputs.div_ceil(32).to_string()),
            ("INDEX", if plant.inputs < 256 { "uint8_t" } else { "uint32_t" }.to_owned()),
            ("REAL", if self.precision == Precision::F32 { "float" } else { "double" }.to_owned()),
            ("MASKS", block(masks)),
            ("COUNTS", list(steps.iter().map(|step| step.len().to_string()))),
            ("CHANNELS", block(steps.iter().map(channels))),
        ]
    }

    fn law_values(&self, law: Law) -> Vec<(&'static str, String)> {
        let Plant { states: n, inputs: m, .. } = *self.plant;
        let (template, gains) = match law {
            Law::Nothing => return vec![("LAW", String::new())],
            Law::Steering(gains) => (STEERING, gains),
            Law::Regulator(gains) => (REGULATOR, gains),
            Law::Filter(gains) => (FILTER, gains),
        };
        let mut values = vec![
            ("LAW", template.to_owned()),
            ("GAINS", self.stack(&gains.values, gains.rows(), gains.columns())),
        ];
        match law {
            Law::Regulator(_) => {
                let is_used = |channel| self.schedule.chunks(m).any(|step| step[channel] != 0);
                let holds = |channel| u8::from(gains.columns() > n && is_used(channel)).to_string();
                values.push(("HELD", (gains.columns() - n).to_string()));
                values.push(("HOLDS", list((0..m).map(holds))));
            }
            Law::Filter(_) => {
                let idle = Array { shape: vec![n, 1], values: vec![0.0; n] };
                let drive = self.plant.drive.as_ref();
                let b = drive.unwrap_or(&idle);
                values.push(("KNOWN_INPUTS", drive.map_or(0, Array::columns).to_string()));
                values.push(("B_COLUMNS", b.columns().to_string()));
                values.push(("A", self.stack(&self.plant.a, n, n)));
                values.push(("B", self.stack(&b.values, n, b.columns())));
                values.push(("C", self.stack(&self.plant.b, m, n)));
            }
            _ => {}
        }
        values
    }

    /// Matrices of `rows` by `columns`, one to a line.
    fn stack(&self, values: &[f64], rows: usize, columns: usize) -> String {
        let literal = |&value: &f64| match self.precision {
            Precision::F32 => format!("{:.8e}f", value as f32),
            Precision::F64 => format!("{value:.16e}"),
        };
        let matrix =
            |matrix: &[f64]| list(matrix.chunks(columns).map(|row| list(row.iter().map(literal))));
        block(values.chunks(rows * columns).map(matrix))
    }
}
