//! The steady state of least cost that meets the setpoints under the loads.

use super::balance::entry;
use crate::closed_loop::riccati::Unsolved;
use crate::linalg::{Columns, Kernels, Lookup, Real, Stop, padded};
use crate::model::Lqg;

/// What a load adds to a row of the steady state's equations.
pub(super) fn effect<T: Real>(lqg: &Lqg<T>, load: usize, row: usize) -> T {
    let own_row = match load.checked_sub(lqg.actuators) {
        _ if lqg.sensors == 0 => load,
        None => return entry(lqg, row, lqg.states + load),
        Some(sensor) => lqg.states + sensor,
    };
    if row == own_row { T::ONE } else { T::ZERO }
}

/// The row of each equation that the target must meet: the states', then the setpoints'.
fn row_of<T>(lqg: &Lqg<T>, equation: usize) -> usize {
    equation
        .checked_sub(lqg.states)
        .map_or(equation, |setpoint| lqg.states + lqg.track.at(setpoint) as usize)
}

/// Writes `LqgGains::target`, from the inverse of the conditions of Karush, Kuhn and Tucker. An input
/// that is not used stays at zero.
pub(super) fn find<T: Real>(
    lqg: &Lqg<T>,
    is_used: &dyn Fn(usize) -> bool,
    (memory, swaps): (&mut [T], &mut [u32]),
    target: &mut [T],
) -> Result<(), Unsolved> {
    let (unknowns, equations) = (lqg.row_length(), lqg.states + lqg.track.len());
    let (size, stride) = (unknowns + equations, padded(unknowns + equations));
    let (matrix, rest) = memory.cut_mut(stride * size);
    let (spare, weights) = rest.cut_mut(2 * stride);
    let (matrix, weights) = (&mut Columns { data: matrix, stride }, weights.part_mut(0, size));
    write_conditions(lqg, is_used, matrix);
    // An equation is the pivot wherever it can be, so that the setpoints keep all their digits.
    let dearest = matrix.diagonal().fold(T::ZERO, T::at_least);
    weights.fill(T::ONE);
    weights.part_mut(0, unknowns).fill(T::EPSILON.root() / dearest);
    let tools = (Kernels::new(false), Stop::never());
    matrix
        .invert(tools, weights, spare, swaps.part_mut(0, size))
        .map_err(|_| Unsolved::FailedCheck)?;

    for (unknown, gains) in target.runs_mut(lqg.loads() + lqg.track.len()).enumerate() {
        let by_equation = |equation| matrix.at(unknown, unknowns + equation);
        for (source, gain) in gains.iter_mut().enumerate() {
            *gain = match source.checked_sub(lqg.loads()) {
                Some(setpoint) => by_equation(lqg.states + setpoint),
                None => (0..equations).fold(T::ZERO, |sum, equation| {
                    sum - by_equation(equation) * effect(lqg, source, row_of(lqg, equation))
                }),
            };
        }
    }
    Ok(())
}

/// `[W H'; H 0]`, for the weight `W = [Q N; N' R]` and the equations `H`.
fn write_conditions<T: Real>(
    lqg: &Lqg<T>,
    is_used: &dyn Fn(usize) -> bool,
    matrix: &mut Columns<T>,
) {
    let (regulator, n, unknowns) = (lqg.side(false), lqg.states, lqg.row_length());
    matrix.data.fill(T::ZERO);
    regulator.state_weight().add_to(matrix, 0);
    regulator.input_weight().add_to(matrix, n);
    for column in n..matrix.count() {
        for row in 0..unknowns.min(column) {
            let is_unused =
                |unknown: usize| (n..unknowns).contains(&unknown) && !is_used(unknown - n);
            let upper = match (column.checked_sub(unknowns), regulator.cross_weight()) {
                _ if is_unused(row) || is_unused(column) => T::ZERO,
                (Some(equation), _) => entry(lqg, row_of(lqg, equation), row),
                (None, Some(cross)) if row < n => cross.at(row, column - n),
                _ => continue,
            };
            matrix.put(row, column, upper);
        }
    }
    matrix.mirror();
}
