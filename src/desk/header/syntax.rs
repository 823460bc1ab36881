//! Names, strings and arrays in C99.

use crate::desk::basics::Precision;
use alloc::string::{String, ToString};
use alloc::{format, vec::Vec};

/// A C99 compiler need take no string literal of more than 4,095 characters, escapes included.
const LONGEST_LITERAL: usize = 500;

/// The keys of a template with their values. A value may hold later keys.
pub(super) type Values = Vec<(&'static str, String)>;

/// A C identifier from any name.
pub(super) fn identifier(name: &str) -> String {
    let name = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    if name.starts_with(|c: char| c.is_ascii_alphabetic()) {
        name
    } else {
        format!("schedule_{name}")
    }
}

/// A string literal in which nothing but plain characters stands unescaped.
pub(super) fn literal(text: &str) -> String {
    let escape = |byte: u8| match byte {
        b' ' | b'_' | b'-' | b'.' | b',' | b'(' | b')' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    format!("\"{}\"", text.bytes().take(LONGEST_LITERAL).map(escape).collect::<String>())
}

pub(super) fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("{{{}}}", items.into_iter().collect::<Vec<_>>().join(", "))
}

pub(super) fn block(rows: impl IntoIterator<Item = String>) -> String {
    format!("{{\n    {}\n}}", rows.into_iter().collect::<Vec<_>>().join(",\n    "))
}

pub(super) fn real(value: f64, precision: Precision) -> String {
    match precision {
        Precision::F32 => format!("{:.8e}f", value as f32),
        Precision::F64 => format!("{value:.16e}"),
    }
}

/// Matrices of `rows` by `columns`, one to a line.
pub(super) fn stack(
    values: &[f64],
    (rows, columns): (usize, usize),
    precision: Precision,
) -> String {
    let matrix = |matrix: &[f64]| {
        list(
            matrix.chunks(columns).map(|row| list(row.iter().map(|&value| real(value, precision)))),
        )
    };
    block(values.chunks(rows * columns).map(matrix))
}
