//! Whether a matrix is a weight to within its rounding, and if not, where it fails.

use super::description::Plant;
use crate::desk::basics::{Failure, Key, Memory, Result, Supervisor, number};
use crate::linalg::{Kernels, padded};
use crate::model::{Definiteness, Flaw, Weight};
use alloc::{format, vec, vec::Vec};

/// The last place of a number that was printed to eight decimals, as NumPy prints.
const PRINTED_PLACE: f64 = 1e-8;
/// Such a number is within this share of that place of a multiple of it.
const ON_THE_PLACE: f64 = 1e-3;
/// A matrix whose entries are all below this has kept too few digits to be forgiven.
const LEAST_PRINTED: f64 = 1e-5;

/// A weight as the core takes it: one number, a diagonal or a whole matrix.
pub(super) struct Checked {
    pub entries: Vec<f64>,
    pub definiteness: Definiteness,
}

/// A weight that is indefinite only by its rounding comes back semidefinite.
pub(super) fn check(
    (plant, key): (&Plant, Key),
    given: &[f64],
    size: usize,
    supervisor: &Supervisor,
) -> Result<Checked> {
    let mut entries = given.to_vec();
    let mut verdict = examine(&entries, size, supervisor)?;
    if matches!(verdict, Err(Flaw::Short { .. })) && entries.len() > size && was_printed(&entries) {
        let most_error = PRINTED_PLACE / 2.0 * size as f64;
        entries.iter_mut().step_by(size + 1).for_each(|entry| *entry += most_error);
        verdict = examine(&entries, size, supervisor)?.or(verdict);
    }
    match verdict {
        Ok(definiteness) => Ok(Checked { entries, definiteness }),
        Err(flaw) => Err(refusal((plant, key), Weight { entries: Some(given), size }, flaw)),
    }
}

pub(super) fn examine(
    entries: &[f64],
    size: usize,
    supervisor: &Supervisor,
) -> Result<core::result::Result<Definiteness, Flaw<f64>>> {
    let weight = Weight { entries: Some(entries), size };
    let length = if weight.is_diagonal() { 0 } else { padded(size) * size };
    supervisor.require_numbers(length)?;
    supervisor.check()?;
    Ok(weight.definiteness(Kernels::new(true), &mut vec![0.0; length]))
}

/// Printing to a fixed place costs the small entries most of their digits.
fn was_printed(entries: &[f64]) -> bool {
    let is_on_place = |&entry: &f64| {
        let places = entry / PRINTED_PLACE;
        (places - libm::round(places)).abs() < ON_THE_PLACE
    };
    entries.iter().all(is_on_place) && entries.iter().any(|entry| entry.abs() >= LEAST_PRINTED)
}

fn refusal((plant, key): (&Plant, Key), weight: Weight<f64>, flaw: Flaw<f64>) -> Failure {
    let (name, first) = (plant.spelt(key), plant.first_index());
    let place = |row: usize, column: usize| format!("({}, {})", first + row, first + column);
    // The core reads by columns, and the desk stores by rows.
    let entry = |row, column| weight.given(column, row);
    let message = match flaw {
        Flaw::Skew { row, column } => format!(
            "{name} must be symmetric, but its entries {} and {} differ by {}",
            place(row, column),
            place(column, row),
            number((entry(row, column) - entry(column, row)).abs())
        ),
        Flaw::Short { index, by } => {
            let kind =
                if matches!(key, Key::R | Key::SensorNoise) { "definite" } else { "semidefinite" };
            let lack = match entry(index, index) {
                own if own < 0.0 => "below 0".into(),
                _ if by > 0.0 => format!("{} too little for the rest of its row", number(by)),
                _ => "too little for the rest of its row".into(),
            };
            let (place, own) = (place(index, index), number(entry(index, index)));
            format!(
                "{name} must be positive {kind}, but its entry {place} is {own}, which is {lack}"
            )
        }
    };
    Failure::new(key, message)
}
