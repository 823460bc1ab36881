//! The entry points of separate loops on one bus.

use crate::LoopsSolver;
use crate::ffi::convert::status;
use crate::ffi::feedback_structs::sparsact_feedback_result;
use crate::ffi::loops_structs::sparsact_loops;
use crate::ffi::structs::{sparsact_options, sparsact_words};
use crate::ffi::{life_cycle, loops as several};
use core::ffi::c_void;
use core::ptr::null_mut;

/// Bytes of workspace for the design of these loops, with any limits; 0 if they are refused. They grow in
/// proportion to the loops.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_loops_workspace_size_f64(
    loops: *const sparsact_loops<f64>,
) -> usize {
    // SAFETY: the caller's promise.
    unsafe { several::workspace_size(loops) }
}

/// `sparsact_loops_workspace_size_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_loops_workspace_size_f32(
    loops: *const sparsact_loops<f32>,
) -> usize {
    // SAFETY: the caller's promise.
    unsafe { several::workspace_size(loops) }
}

/// Designs one schedule for separate loops, at the least sum of their costs. The options are as for
/// `sparsact_feedback_design_*`, but the work is not shared among workers.
///
/// `schedule` gets a byte for each step and channel of the bus, if the status is `SPARSACT_OK`. Each loop's gains
/// stay in the workspace, for `sparsact_loops_part_*`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_loops_design_f64(
    loops: *const sparsact_loops<f64>,
    options: *const sparsact_options<f64>,
    schedule: *mut u8,
    result: *mut sparsact_feedback_result<f64>,
    workspace: *mut c_void,
    workspace_size: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe {
        several::design(loops, options, (schedule, result), (workspace, workspace_size))
    })
}

/// `sparsact_loops_design_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_loops_design_f32(
    loops: *const sparsact_loops<f32>,
    options: *const sparsact_options<f32>,
    schedule: *mut u8,
    result: *mut sparsact_feedback_result<f32>,
    workspace: *mut c_void,
    workspace_size: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe {
        several::design(loops, options, (schedule, result), (workspace, workspace_size))
    })
}

/// One loop's own schedule and gains, as `sparsact_lqg_design_*` would write them, and its own cost. They are all
/// that `sparsact_lqg_step_*` needs to run it alone. Either array may be null.
///
/// The status is that of the whole design. Only the loop that an obstacle is about has it in its result.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_loops_part_f64(
    workspace: *mut c_void,
    index: u32,
    schedule: *mut u8,
    gains: *mut f64,
    result: *mut sparsact_feedback_result<f64>,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { several::part(workspace, index, (schedule, gains), result) })
}

/// `sparsact_loops_part_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_loops_part_f32(
    workspace: *mut c_void,
    index: u32,
    schedule: *mut u8,
    gains: *mut f32,
    result: *mut sparsact_feedback_result<f32>,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { several::part(workspace, index, (schedule, gains), result) })
}

/// Begins that design in slices. A piece of work may cost a few loops, or for a table of one loop be its design
/// at effort `fast`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_loops_begin_f64(
    loops: *const sparsact_loops<f64>,
    options: *const sparsact_options<f64>,
    workspace: *mut c_void,
    workspace_size: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { several::begin(loops, options, null_mut(), (workspace, workspace_size)) })
}

/// `sparsact_loops_begin_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_loops_begin_f32(
    loops: *const sparsact_loops<f32>,
    options: *const sparsact_options<f32>,
    workspace: *mut c_void,
    workspace_size: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { several::begin(loops, options, null_mut(), (workspace, workspace_size)) })
}

/// As `sparsact_feedback_advance_f64`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_loops_advance_f64(workspace: *mut c_void, work: u64) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { life_cycle::advance::<LoopsSolver<f64>>(workspace, work) })
}

/// `sparsact_loops_advance_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_loops_advance_f32(workspace: *mut c_void, work: u64) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { life_cycle::advance::<LoopsSolver<f32>>(workspace, work) })
}

/// As `sparsact_feedback_stop_f64`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_loops_stop_f64(workspace: *mut c_void) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { life_cycle::stop::<LoopsSolver<f64>>(workspace) })
}

/// `sparsact_loops_stop_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_loops_stop_f32(workspace: *mut c_void) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { life_cycle::stop::<LoopsSolver<f32>>(workspace) })
}

/// The bus's best schedule so far, which may be null, and the result over all loops.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_loops_best_f64(
    workspace: *mut c_void,
    schedule: *mut u8,
    result: *mut sparsact_feedback_result<f64>,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { several::best(workspace, schedule, result) })
}

/// `sparsact_loops_best_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_loops_best_f32(
    workspace: *mut c_void,
    schedule: *mut u8,
    result: *mut sparsact_feedback_result<f32>,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { several::best(workspace, schedule, result) })
}

/// As `sparsact_feedback_explain_f64`. A state is one of the loop that the obstacle is about.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_loops_explain_f64(
    workspace: *mut c_void,
    words: *mut sparsact_words,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { life_cycle::explain::<LoopsSolver<f64>>(workspace, words) })
}

/// `sparsact_loops_explain_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_loops_explain_f32(
    workspace: *mut c_void,
    words: *mut sparsact_words,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { life_cycle::explain::<LoopsSolver<f32>>(workspace, words) })
}

/// One channel's cycle and offset in a regular schedule: it is on at the steps that leave `offset` when divided by
/// `cycle`, which is 0 if it is never on. It returns `SPARSACT_ERROR_SHAPE` for a channel that has no cycle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_cycle(
    schedule: *const u8,
    channels: u32,
    horizon: u32,
    channel: u32,
    cycle: *mut u32,
    offset: *mut u32,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { several::cycle(schedule, [channels, horizon, channel], (cycle, offset)) })
}
