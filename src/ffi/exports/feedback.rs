//! The entry points of a closed-loop design.

use crate::feedback_workspace_size;
use crate::ffi::any_loop::AnyLoop;
use crate::ffi::convert::status;
use crate::ffi::feedback;
use crate::ffi::feedback_structs::*;
use crate::ffi::life_cycle;
use crate::ffi::structs::*;
use core::ffi::c_void;
use core::ptr::null_mut;

/// Bytes of workspace for a closed-loop design of these sizes; 0 if one is zero or too large.
/// `flags` are those of its `sparsact_feedback_*`.
#[unsafe(no_mangle)]
pub extern "C" fn sparsact_feedback_workspace_size_f64(
    states: u32,
    inputs: u32,
    horizon: u32,
    flags: u32,
) -> usize {
    feedback_workspace_size::<f64>(states as usize, inputs as usize, horizon as usize, flags != 0)
        .unwrap_or(0)
}

/// `sparsact_feedback_workspace_size_f64` in single precision.
#[unsafe(no_mangle)]
pub extern "C" fn sparsact_feedback_workspace_size_f32(
    states: u32,
    inputs: u32,
    horizon: u32,
    flags: u32,
) -> usize {
    feedback_workspace_size::<f32>(states as usize, inputs as usize, horizon as usize, flags != 0)
        .unwrap_or(0)
}

/// Designs a repeating schedule together with its gains: a regulator's, or with `SPARSACT_SENSORS` a
/// filter's. Null `feedback` and `options` are the defaults. Of the options, the method must be
/// `AUTO` or `EXACT`, and the cost the default.
///
/// `schedule` gets `horizon * inputs` bytes, and `gains` gets `SPARSACT_FEEDBACK_GAINS_LENGTH`
/// values, as `gains[step][channel][entry]`: a row of `K` in `u = -K z`, or a column of `M` in
/// `x += M (y - C x)`. Both are written only if the status is `SPARSACT_OK`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_feedback_design_f64(
    problem: *const sparsact_problem<f64>,
    feedback: *const sparsact_feedback<f64>,
    options: *const sparsact_options<f64>,
    schedule: *mut u8,
    gains: *mut f64,
    result: *mut sparsact_feedback_result<f64>,
    workspace: *mut c_void,
    workspace_size: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe {
        let (task, outputs) = ((problem, feedback), (schedule, gains));
        let begin = || feedback::begin::<f64>(task, options, outputs, workspace, workspace_size);
        feedback::design(begin, options, outputs, result, workspace)
    })
}

/// `sparsact_feedback_design_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_feedback_design_f32(
    problem: *const sparsact_problem<f32>,
    feedback: *const sparsact_feedback<f32>,
    options: *const sparsact_options<f32>,
    schedule: *mut u8,
    gains: *mut f32,
    result: *mut sparsact_feedback_result<f32>,
    workspace: *mut c_void,
    workspace_size: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe {
        let (task, outputs) = ((problem, feedback), (schedule, gains));
        let begin = || feedback::begin::<f32>(task, options, outputs, workspace, workspace_size);
        feedback::design(begin, options, outputs, result, workspace)
    })
}

/// Begins a closed-loop design in slices, as `sparsact_begin_*` does an open-loop one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_feedback_begin_f64(
    problem: *const sparsact_problem<f64>,
    feedback: *const sparsact_feedback<f64>,
    options: *const sparsact_options<f64>,
    workspace: *mut c_void,
    workspace_size: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe {
        feedback::begin::<f64>(
            (problem, feedback),
            options,
            (null_mut(), null_mut()),
            workspace,
            workspace_size,
        )
    })
}

/// `sparsact_feedback_begin_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_feedback_begin_f32(
    problem: *const sparsact_problem<f32>,
    feedback: *const sparsact_feedback<f32>,
    options: *const sparsact_options<f32>,
    workspace: *mut c_void,
    workspace_size: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe {
        feedback::begin::<f32>(
            (problem, feedback),
            options,
            (null_mut(), null_mut()),
            workspace,
            workspace_size,
        )
    })
}

/// Does about `work` multiply-adds of a closed-loop design. Returns `SPARSACT_RUNNING`, or the
/// outcome once it is over. Slicing never changes the answer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_feedback_advance_f64(workspace: *mut c_void, work: u64) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { life_cycle::advance::<AnyLoop<f64>>(workspace, work) })
}

/// `sparsact_feedback_advance_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_feedback_advance_f32(workspace: *mut c_void, work: u64) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { life_cycle::advance::<AnyLoop<f32>>(workspace, work) })
}

/// Ends a closed-loop design early. It first checks what the search has found, in one piece.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_feedback_stop_f64(workspace: *mut c_void) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { life_cycle::stop::<AnyLoop<f64>>(workspace) })
}

/// `sparsact_feedback_stop_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_feedback_stop_f32(workspace: *mut c_void) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { life_cycle::stop::<AnyLoop<f32>>(workspace) })
}

/// Gives the best checked design so far, as `sparsact_feedback_design_*` does. `schedule` and
/// `gains` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_feedback_best_f64(
    workspace: *mut c_void,
    schedule: *mut u8,
    gains: *mut f64,
    result: *mut sparsact_feedback_result<f64>,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { feedback::best::<f64>(workspace, (schedule, gains), result) })
}

/// `sparsact_feedback_best_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_feedback_best_f32(
    workspace: *mut c_void,
    schedule: *mut u8,
    gains: *mut f32,
    result: *mut sparsact_feedback_result<f32>,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { feedback::best::<f32>(workspace, (schedule, gains), result) })
}

/// Merges another worker's finished closed-loop design into worker 0's, as `sparsact_merge_*` does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_feedback_merge_f64(
    workspace: *mut c_void,
    other: *mut c_void,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { life_cycle::merge::<AnyLoop<f64>>(workspace, other) })
}

/// `sparsact_feedback_merge_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_feedback_merge_f32(
    workspace: *mut c_void,
    other: *mut c_void,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { life_cycle::merge::<AnyLoop<f32>>(workspace, other) })
}

/// Puts the outcome of the closed-loop design in the workspace into words.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_feedback_explain_f64(
    workspace: *mut c_void,
    words: *mut sparsact_words,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { life_cycle::explain::<AnyLoop<f64>>(workspace, words) })
}

/// `sparsact_feedback_explain_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_feedback_explain_f32(
    workspace: *mut c_void,
    words: *mut sparsact_words,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { life_cycle::explain::<AnyLoop<f32>>(workspace, words) })
}

/// Gives the first and the last of the periods that are worth trying at the problem's sparsity.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_feedback_periods_f64(
    problem: *const sparsact_problem<f64>,
    feedback: *const sparsact_feedback<f64>,
    first_and_last: *mut u32,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { feedback::periods::<f64>((problem, feedback), first_and_last) })
}

/// `sparsact_feedback_periods_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_feedback_periods_f32(
    problem: *const sparsact_problem<f32>,
    feedback: *const sparsact_feedback<f32>,
    first_and_last: *mut u32,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { feedback::periods::<f32>((problem, feedback), first_and_last) })
}
