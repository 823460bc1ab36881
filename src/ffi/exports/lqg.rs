//! The entry points of a controller on a bus.

use crate::ffi::convert::status;
use crate::ffi::feedback_structs::sparsact_feedback_result;
use crate::ffi::lqg_structs::*;
use crate::ffi::structs::sparsact_options;
use crate::ffi::{feedback, lqg as bus};
use crate::lqg_workspace_size;
use core::ffi::c_void;
use core::ptr::null_mut;

/// Bytes of workspace for the design of a `sparsact_lqg_*` of these sizes, with any delay and loss; 0 if
/// they are zero or too large. `idle` and `track_length` are its fields.
#[unsafe(no_mangle)]
pub extern "C" fn sparsact_lqg_workspace_size_f64(
    states: u32,
    actuators: u32,
    sensors: u32,
    horizon: u32,
    idle: u32,
    track_length: u32,
) -> usize {
    let sizes = (states as usize, actuators as usize, sensors as usize);
    lqg_workspace_size::<f64>(sizes, horizon as usize, idle != 0, track_length != 0).unwrap_or(0)
}

/// `sparsact_lqg_workspace_size_f64` in single precision.
#[unsafe(no_mangle)]
pub extern "C" fn sparsact_lqg_workspace_size_f32(
    states: u32,
    actuators: u32,
    sensors: u32,
    horizon: u32,
    idle: u32,
    track_length: u32,
) -> usize {
    let sizes = (states as usize, actuators as usize, sensors as usize);
    lqg_workspace_size::<f32>(sizes, horizon as usize, idle != 0, track_length != 0).unwrap_or(0)
}

/// Designs one schedule of actuators and sensors, with the gains of its regulator and its filter.
/// `SPARSACT_OK` means stable in mean square. The options are as for `sparsact_feedback_design_*`.
///
/// `schedule` gets `horizon * (actuators + sensors)` bytes, and `gains` gets `SPARSACT_LQG_GAINS_LENGTH`
/// values: the regulator's and then the filter's, each as `sparsact_feedback_design_*` gives them, and then
/// what setpoints need. Both are written only if the status is `SPARSACT_OK`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_lqg_design_f64(
    lqg: *const sparsact_lqg<f64>,
    options: *const sparsact_options<f64>,
    schedule: *mut u8,
    gains: *mut f64,
    result: *mut sparsact_feedback_result<f64>,
    workspace: *mut c_void,
    workspace_size: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe {
        let begin =
            || bus::begin::<f64>(lqg, options, (schedule, gains), workspace, workspace_size);
        feedback::design(begin, options, (schedule, gains), result, workspace)
    })
}

/// `sparsact_lqg_design_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_lqg_design_f32(
    lqg: *const sparsact_lqg<f32>,
    options: *const sparsact_options<f32>,
    schedule: *mut u8,
    gains: *mut f32,
    result: *mut sparsact_feedback_result<f32>,
    workspace: *mut c_void,
    workspace_size: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe {
        let begin =
            || bus::begin::<f32>(lqg, options, (schedule, gains), workspace, workspace_size);
        feedback::design(begin, options, (schedule, gains), result, workspace)
    })
}

/// Begins that design in slices. It goes on with `sparsact_feedback_advance_*`, and takes their `stop`,
/// `best`, `merge` and `explain` too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_lqg_begin_f64(
    lqg: *const sparsact_lqg<f64>,
    options: *const sparsact_options<f64>,
    workspace: *mut c_void,
    workspace_size: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe {
        bus::begin::<f64>(lqg, options, (null_mut(), null_mut()), workspace, workspace_size)
    })
}

/// `sparsact_lqg_begin_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_lqg_begin_f32(
    lqg: *const sparsact_lqg<f32>,
    options: *const sparsact_options<f32>,
    workspace: *mut c_void,
    workspace_size: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe {
        bus::begin::<f32>(lqg, options, (null_mut(), null_mut()), workspace, workspace_size)
    })
}

/// One step of the controller: writes the commands of the actuators that are on, and leaves the others
/// alone. It takes no workspace, so an interrupt may call it.
///
/// `state` has `SPARSACT_LQG_STATE_LENGTH` values, and starts as zeros. `state[0]` is the step of the period
/// that comes next, and the estimate of the plant's state begins at `state[2]`.
///
/// `readings` has a value for each sensor; with no sensors, for each state. It holds what those that were on
/// `delay` steps ago read then. The others are not read, and none is in the first `delay` steps. `arrived`
/// has a flag for each channel: for those sensors, whether the reading came, and for the actuators that
/// were on at the last step, whether the command did. Null is all. `setpoint` has a value for each of
/// `track`, and null is zeros.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_lqg_step_f64(
    controller: *const sparsact_lqg_controller<f64>,
    state: *mut f64,
    readings: *const f64,
    arrived: *const u8,
    setpoint: *const f64,
    commands: *mut f64,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { bus::step::<f64>(controller, state, (readings, arrived, setpoint), commands) })
}

/// `sparsact_lqg_step_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_lqg_step_f32(
    controller: *const sparsact_lqg_controller<f32>,
    state: *mut f32,
    readings: *const f32,
    arrived: *const u8,
    setpoint: *const f32,
    commands: *mut f32,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { bus::step::<f32>(controller, state, (readings, arrived, setpoint), commands) })
}
