//! The entry points that run at each step of a closed loop.

use crate::ffi::convert::status;
use crate::ffi::feedback_structs::*;
use crate::ffi::runtime::{self, Half};

/// Gives the inputs of `step`, which is below the period, from the present state. With
/// `SPARSACT_HOLD`, `inputs` holds those of the step before on entry, and zeros at the very first.
/// It takes no workspace, so an interrupt may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_control_f64(
    controller: *const sparsact_controller<f64>,
    step: u32,
    state: *const f64,
    inputs: *mut f64,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { runtime::control::<f64>(controller, step, state, inputs) })
}

/// `sparsact_control_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_control_f32(
    controller: *const sparsact_controller<f32>,
    step: u32,
    state: *const f32,
    inputs: *mut f32,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { runtime::control::<f32>(controller, step, state, inputs) })
}

/// Corrects `prediction` into `estimate` by the sensors that are on at `step`. `measurements` has an
/// entry for every sensor, and those of the others are not read. An interrupt may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_filter_update_f64(
    filter: *const sparsact_filter<f64>,
    step: u32,
    prediction: *const f64,
    measurements: *const f64,
    estimate: *mut f64,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe {
        runtime::filter::<f64>(filter, step, Half::Update { measurements }, prediction, estimate)
    })
}

/// `sparsact_filter_update_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_filter_update_f32(
    filter: *const sparsact_filter<f32>,
    step: u32,
    prediction: *const f32,
    measurements: *const f32,
    estimate: *mut f32,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe {
        runtime::filter::<f32>(filter, step, Half::Update { measurements }, prediction, estimate)
    })
}

/// `sparsact_filter_update_f64` for sensors that read `y = C x + D u`. `d` has a row for each sensor
/// and a column for each of the filter's known `inputs`, and is stored as the problem's matrices are.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_filter_update_with_inputs_f64(
    filter: *const sparsact_filter<f64>,
    step: u32,
    prediction: *const f64,
    measurements: *const f64,
    d: *const f64,
    inputs: *const f64,
    estimate: *mut f64,
) -> i32 {
    let half = Half::UpdateWithInputs { measurements, d, inputs };
    // SAFETY: the caller's promise.
    status(unsafe { runtime::filter::<f64>(filter, step, half, prediction, estimate) })
}

/// `sparsact_filter_update_with_inputs_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_filter_update_with_inputs_f32(
    filter: *const sparsact_filter<f32>,
    step: u32,
    prediction: *const f32,
    measurements: *const f32,
    d: *const f32,
    inputs: *const f32,
    estimate: *mut f32,
) -> i32 {
    let half = Half::UpdateWithInputs { measurements, d, inputs };
    // SAFETY: the caller's promise.
    status(unsafe { runtime::filter::<f32>(filter, step, half, prediction, estimate) })
}

/// Takes the `estimate` of `step` on to the `prediction` for the next, under the known `inputs`. An
/// interrupt may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_filter_predict_f64(
    filter: *const sparsact_filter<f64>,
    step: u32,
    estimate: *const f64,
    inputs: *const f64,
    prediction: *mut f64,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe {
        runtime::filter::<f64>(filter, step, Half::Predict { inputs }, estimate, prediction)
    })
}

/// `sparsact_filter_predict_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_filter_predict_f32(
    filter: *const sparsact_filter<f32>,
    step: u32,
    estimate: *const f32,
    inputs: *const f32,
    prediction: *mut f32,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe {
        runtime::filter::<f32>(filter, step, Half::Predict { inputs }, estimate, prediction)
    })
}
