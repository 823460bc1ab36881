//! The states that make a problem harder than its user is likely to mean.

use super::writer::Writer;
use crate::linalg::Real;
use crate::model::{OutOfReach, Problem};

/// What the coordinates of a Gramian are.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Coordinates {
    #[default]
    States,
    Outputs,
    ObservedStates,
}

impl Coordinates {
    pub fn of<T>(problem: &Problem<T>) -> Self {
        match (problem.sensors, problem.outputs) {
            (true, _) => Self::ObservedStates,
            (false, Some(_)) => Self::Outputs,
            (false, None) => Self::States,
        }
    }
}

/// The states that no state feeds, as the first of a delay line. Only an input of the last step
/// can set one, so each takes a slot of that step.
#[derive(Clone, Copy, Debug)]
pub(super) struct Delays {
    count: usize,
    first: [Option<u32>; 6],
}

impl Delays {
    /// `None` unless a few such states are all that call for `sparsity`.
    pub fn forcing<T: Real>(problem: &Problem<T>, sparsity: usize) -> Option<Self> {
        let (n, a) = (problem.states, problem.a_at(problem.horizon - 1));
        let mut delays = Self { count: 0, first: [None; 6] };
        for state in (0..n).filter(|&state| (0..n).all(|from| a.at(state, from) == T::ZERO)) {
            if let Some(place) = delays.first.get_mut(delays.count) {
                *place = Some(state as u32);
            }
            delays.count += 1;
        }
        let is_cause = sparsity > 1 && delays.count == sparsity && 2 * delays.count <= n + 1;
        (is_cause && Coordinates::of(problem) == Coordinates::States).then_some(delays)
    }

    pub fn write(&self, writer: &mut Writer) {
        writer.clause("states ");
        write_places(writer, &self.first);
        writer.text(if self.count > self.first.len() { " and more" } else { "" });
        writer.fill(" hold only the last input, as delays do, and force sparsity #", &[self.count]);
        point_to_outputs(writer);
    }
}

pub(super) fn write_out_of_reach(
    writer: &mut Writer,
    hardest: &OutOfReach,
    coordinates: Coordinates,
) {
    writer.clause("a direction is out of reach in practice: ");
    writer.fill("it takes over 1e# times the energy of the easiest", &[hardest.decades as usize]);
    writer.text(", and lies mostly in ");
    writer.text(if coordinates == Coordinates::Outputs { "output" } else { "state" });
    writer.text(if matches!(hardest.states, [_, Some(_), _]) { "s " } else { " " });
    write_places(writer, &hardest.states);
    if coordinates != Coordinates::ObservedStates {
        point_to_outputs(writer);
    }
}

fn write_places(writer: &mut Writer, places: &[Option<u32>]) {
    for (count, &place) in places.iter().flatten().enumerate() {
        writer.text(if count > 0 { ", " } else { "" });
        writer.index(place as usize);
    }
}

fn point_to_outputs(writer: &mut Writer) {
    writer.text("; what need not be steered can be left out of ");
    writer.key("outputs", "Outputs");
}
