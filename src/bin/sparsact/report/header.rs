//! A self-contained C header with the schedule, and on request its steering gains.

use crate::arguments::{Output, Precision};
use crate::formats::Array;
use crate::formats::schedule::{channel_lists, widest};
use crate::plant::Plant;

const TABLES: &str = include_str!("tables.h.in");
const GAINS: &str = include_str!("gains.h.in");

pub struct Header<'a> {
    pub prefix: &'a str,
    pub plant: &'a Plant,
    pub schedule: &'a [u8],
    /// How the schedule was made, in the command's own words.
    pub summary: String,
    pub gains: Option<&'a Array>,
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
    format!("\"{}\"", text.bytes().take(500).map(escape).collect::<String>())
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("{{{}}}", items.into_iter().collect::<Vec<_>>().join(", "))
}

fn block(rows: impl IntoIterator<Item = String>) -> String {
    format!("{{\n    {}\n}}", rows.into_iter().collect::<Vec<_>>().join(",\n    "))
}

impl Header<'_> {
    pub fn render(&self) -> String {
        let (plant, name) = (self.plant, identifier(self.prefix));
        let steps = channel_lists(self.schedule, plant.inputs);
        let slots = widest(self.schedule, plant.inputs);
        let mask = |word: &[u8]| {
            format!(
                "0x{:08X}u",
                word.iter().rev().fold(0, |bits, &flag| bits << 1 | u32::from(flag))
            )
        };
        let channels = |step: &Vec<usize>| {
            list((0..slots).map(|slot| step.get(slot).unwrap_or(&0).to_string()))
        };
        let (real, real_literal): (_, fn(&f64) -> String) = match self.precision {
            Precision::F32 => ("float", |&value| format!("{:e}f", value as f32)),
            Precision::F64 => ("double", |value| format!("{value:e}")),
        };
        let gains = self.gains.map(|gains| {
            let row = |row: &[f64]| list(row.iter().map(real_literal));
            let step = |step: &[f64]| list(step.chunks(gains.columns()).map(row));
            block(gains.values.chunks(slots * gains.columns()).map(step))
        });
        let values = [
            ("STEERING", if gains.is_some() { GAINS.to_owned() } else { String::new() }),
            ("name", name.to_lowercase()),
            ("NAME", name.to_uppercase()),
            ("SUMMARY", self.summary.clone()),
            ("STATES", plant.states.to_string()),
            ("INPUTS", plant.inputs.to_string()),
            ("OUTPUTS", plant.dimension().to_string()),
            ("HORIZON", plant.horizon.to_string()),
            ("SLOTS", slots.to_string()),
            ("WORDS", plant.inputs.div_ceil(32).to_string()),
            ("INDEX", if plant.inputs < 256 { "uint8_t" } else { "uint32_t" }.to_owned()),
            ("REAL", real.to_owned()),
            (
                "MASKS",
                block(
                    self.schedule.chunks(plant.inputs).map(|step| list(step.chunks(32).map(mask))),
                ),
            ),
            ("COUNTS", list(steps.iter().map(|step| step.len().to_string()))),
            ("CHANNELS", block(steps.iter().map(channels))),
            ("GAINS", gains.unwrap_or_default()),
            ("PLANT", literal(&plant.name)),
            (
                "CHANNEL_NAMES",
                list((0..plant.inputs).map(|channel| literal(&plant.channel_name(channel)))),
            ),
        ];
        values
            .iter()
            .fold(TABLES.to_owned(), |text, (key, value)| text.replace(&format!("@{key}@"), value))
    }
}
