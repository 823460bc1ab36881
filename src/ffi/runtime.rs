//! The steps of a regulator and of a filter through the C interface.
//!
//! Each function's safety contract is that of its entry point in `exports`.

use super::constants::SPARSACT_OK;
use super::feedback_structs::{sparsact_controller, sparsact_filter};
use super::pointers::{Extent, Output, input, optional, read, require_apart};
use super::{convert, feedback};
use crate::model::{Error, require};
use crate::{Controller, Filter, Idle, Real};

pub(super) unsafe fn control<T: Real>(
    controller: *const sparsact_controller<T>,
    step: u32,
    state: *const T,
    inputs: *mut T,
) -> Result<i32, Error> {
    // SAFETY: the caller's pointers are null or valid, with the lengths that the header gives.
    unsafe {
        let raw = read(controller)?;
        require(raw.reserved == 0, Error::Option)?;
        let (n, m, h) = (raw.states as usize, raw.inputs as usize, raw.horizon as usize);
        let idle = feedback::idle(raw.flags)?;
        let row_length = n.saturating_add(if idle == Idle::Hold { m } else { 0 });
        let (schedule, gains) =
            (input(raw.schedule, &[h, m])?, input(raw.gains, &[h, m, row_length])?);
        let (state, inputs) = (input(state, &[n])?, Output::new(inputs, &[m])?);
        require_apart(
            &[inputs.extent()],
            &[Extent::of(state), Extent::of(schedule), Extent::of(gains)],
        )?;
        Controller::new(idle, schedule, gains).control(step as usize, state, inputs.open())?;
    }
    Ok(SPARSACT_OK)
}

/// Which half of a filter's step to take, with what it reads beside the state.
pub(super) enum Half<T> {
    Update { measurements: *const T },
    UpdateWithInputs { measurements: *const T, d: *const T, inputs: *const T },
    Predict { inputs: *const T },
}

/// Empty if this half does not read it, or if it has no columns.
#[inline(never)]
unsafe fn input_if_read<'a, T>(
    pointer: Option<*const T>,
    rows: usize,
    columns: usize,
) -> Result<&'a [T], Error> {
    match pointer {
        // SAFETY: the caller's promise, which is that of `input`.
        Some(pointer) if columns > 0 => unsafe { input(pointer, &[rows, columns]) },
        _ => Ok(&[]),
    }
}

pub(super) unsafe fn filter<T: Real>(
    filter: *const sparsact_filter<T>,
    step: u32,
    half: Half<T>,
    from: *const T,
    to: *mut T,
) -> Result<i32, Error> {
    // SAFETY: the caller's pointers are null or valid, with the lengths that the header gives.
    unsafe {
        let raw = read(filter)?;
        let problem = convert::problem(raw.problem)?;
        let (n, m, h, known) =
            (problem.states, problem.inputs, problem.horizon, raw.inputs as usize);
        let (schedule, gains) = (input(raw.schedule, &[h, m])?, input(raw.gains, &[h, m, n])?);
        let (from, to) = (input(from, &[n])?, Output::new(to, &[n])?);
        let b = optional(raw.b, &[n, known])?.unwrap_or_default();
        let (measurements, d, inputs) = match half {
            Half::Update { measurements } => (Some(measurements), None, None),
            Half::UpdateWithInputs { measurements, d, inputs } => {
                (Some(measurements), Some(d), Some(inputs))
            }
            Half::Predict { inputs } => (None, None, Some(inputs)),
        };
        let matrix = if measurements.is_none() { b } else { input_if_read(d, m, known)? };
        let (measurements, known_inputs) =
            (input_if_read(measurements, m, 1)?, input_if_read(inputs, 1, known)?);
        let inputs = [
            Extent::of(from),
            Extent::of(measurements),
            Extent::of(matrix),
            Extent::of(known_inputs),
            Extent::of(b),
            Extent::of(schedule),
            Extent::of(gains),
        ];
        convert::require_apart_from(&problem, &[to.extent()], &inputs)?;
        let (filter, step) = (Filter::new(&problem, schedule, gains), step as usize);
        let driven = (matrix, known_inputs);
        match half {
            Half::Predict { .. } => filter.predict(step, from, driven, to.open())?,
            _ => filter.update_with_inputs(step, from, measurements, driven, to.open())?,
        }
    }
    Ok(SPARSACT_OK)
}
