//! The exported symbols, written out for each precision because cbindgen reads them from here.
//!
//! Every function asks the same of its caller: that each pointer is null, or points to what its
//! documentation says.

use super::constants::SPARSACT_RUNNING;
use super::structs::*;
use super::{query, solve};
use crate::{Error, Status, workspace_size};
use core::ffi::{c_char, c_void};

fn status(result: Result<i32, Error>) -> i32 {
    result.unwrap_or_else(|error| error as i32)
}

/// The library's version, as "major.minor.patch".
#[unsafe(no_mangle)]
pub extern "C" fn sparsact_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// The name of an outcome or the cause of an error. Never null.
#[unsafe(no_mangle)]
pub extern "C" fn sparsact_status_text(status: i32) -> *const c_char {
    let other = if status == SPARSACT_RUNNING { c"running" } else { c"unknown status" };
    Status::text_of(status).or(Error::text_of(status)).unwrap_or(other).as_ptr()
}

/// Bytes of workspace for any call on a problem of these sizes; 0 if one is zero or too large.
#[unsafe(no_mangle)]
pub extern "C" fn sparsact_workspace_size_f64(states: u32, inputs: u32, horizon: u32) -> usize {
    workspace_size::<f64>(states as usize, inputs as usize, horizon as usize).unwrap_or(0)
}

/// `sparsact_workspace_size_f64` in single precision.
#[unsafe(no_mangle)]
pub extern "C" fn sparsact_workspace_size_f32(states: u32, inputs: u32, horizon: u32) -> usize {
    workspace_size::<f32>(states as usize, inputs as usize, horizon as usize).unwrap_or(0)
}

/// Sets `options` to the defaults. Give `sizeof *options` for `size`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_default_options_f64(
    options: *mut sparsact_options<f64>,
    size: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { solve::default_options::<f64>(options, size) })
}

/// `sparsact_default_options_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_default_options_f32(
    options: *mut sparsact_options<f32>,
    size: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { solve::default_options::<f32>(options, size) })
}

/// Designs a schedule. Null `options` are the defaults. `schedule` gets `horizon * inputs` bytes,
/// all zero if there is no schedule.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_design_f64(
    problem: *const sparsact_problem<f64>,
    options: *const sparsact_options<f64>,
    schedule: *mut u8,
    result: *mut sparsact_result<f64>,
    workspace: *mut c_void,
    workspace_size: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe {
        solve::design::<f64>(problem, options, schedule, result, workspace, workspace_size)
    })
}

/// `sparsact_design_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_design_f32(
    problem: *const sparsact_problem<f32>,
    options: *const sparsact_options<f32>,
    schedule: *mut u8,
    result: *mut sparsact_result<f32>,
    workspace: *mut c_void,
    workspace_size: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe {
        solve::design::<f32>(problem, options, schedule, result, workspace, workspace_size)
    })
}

/// Begins a design that `sparsact_advance_*` runs in slices. The solve lives in the workspace,
/// which must not move. The arrays of `problem` and `options` must stay as they are until it is
/// over; the two structs need not.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_begin_f64(
    problem: *const sparsact_problem<f64>,
    options: *const sparsact_options<f64>,
    workspace: *mut c_void,
    workspace_size: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { solve::begin::<f64>(problem, options, workspace, workspace_size) })
}

/// `sparsact_begin_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_begin_f32(
    problem: *const sparsact_problem<f32>,
    options: *const sparsact_options<f32>,
    workspace: *mut c_void,
    workspace_size: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { solve::begin::<f32>(problem, options, workspace, workspace_size) })
}

/// Does about `work` multiply-adds of a solve, and at least one piece of it. Returns
/// `SPARSACT_RUNNING`, or the outcome once the solve is over. Slicing never changes the answer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_advance_f64(workspace: *mut c_void, work: u64) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { solve::advance::<f64>(workspace, work) })
}

/// `sparsact_advance_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_advance_f32(workspace: *mut c_void, work: u64) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { solve::advance::<f32>(workspace, work) })
}

/// Ends a solve early, keeping whatever its running search has found.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_stop_f64(workspace: *mut c_void) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { solve::stop::<f64>(workspace) })
}

/// `sparsact_stop_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_stop_f32(workspace: *mut c_void) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { solve::stop::<f32>(workspace) })
}

/// Gives the best schedule so far, after any slice or after `sparsact_design_*`. `schedule` may
/// be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_best_f64(
    workspace: *mut c_void,
    schedule: *mut u8,
    result: *mut sparsact_result<f64>,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { solve::best::<f64>(workspace, schedule, result) })
}

/// `sparsact_best_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_best_f32(
    workspace: *mut c_void,
    schedule: *mut u8,
    result: *mut sparsact_result<f32>,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { solve::best::<f32>(workspace, schedule, result) })
}

/// After an infeasible solve, flags each of the `horizon` steps at which one more channel would
/// raise the rank, and each of the `inputs` channels that would help where it is unavailable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_bottleneck_f64(
    workspace: *mut c_void,
    steps: *mut u8,
    channels: *mut u8,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { solve::bottleneck::<f64>(workspace, steps, channels) })
}

/// `sparsact_bottleneck_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_bottleneck_f32(
    workspace: *mut c_void,
    steps: *mut u8,
    channels: *mut u8,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { solve::bottleneck::<f32>(workspace, steps, channels) })
}

/// Merges another worker's finished solve into worker 0's. Solves that differ only in `worker`
/// merge to exactly the answer of a single solve; read it with `sparsact_best_*`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_merge_f64(workspace: *mut c_void, other: *mut c_void) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { solve::merge::<f64>(workspace, other) })
}

/// `sparsact_merge_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_merge_f32(workspace: *mut c_void, other: *mut c_void) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { solve::merge::<f32>(workspace, other) })
}

/// Analyses a plant. The workspace for a horizon of 1 is enough.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_analyze_f64(
    problem: *const sparsact_problem<f64>,
    analysis: *mut sparsact_analysis,
    workspace: *mut c_void,
    workspace_size: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { query::analyze::<f64>(problem, analysis, workspace, workspace_size) })
}

/// `sparsact_analyze_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_analyze_f32(
    problem: *const sparsact_problem<f32>,
    analysis: *mut sparsact_analysis,
    workspace: *mut c_void,
    workspace_size: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { query::analyze::<f32>(problem, analysis, workspace, workspace_size) })
}

/// Evaluates any schedule, whether or not it keeps the problem's limits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_evaluate_f64(
    problem: *const sparsact_problem<f64>,
    schedule: *const u8,
    evaluation: *mut sparsact_evaluation<f64>,
    workspace: *mut c_void,
    workspace_size: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe {
        query::evaluate::<f64>(problem, schedule, evaluation, workspace, workspace_size)
    })
}

/// `sparsact_evaluate_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_evaluate_f32(
    problem: *const sparsact_problem<f32>,
    schedule: *const u8,
    evaluation: *mut sparsact_evaluation<f32>,
    workspace: *mut c_void,
    workspace_size: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe {
        query::evaluate::<f32>(problem, schedule, evaluation, workspace, workspace_size)
    })
}

/// Gives the fingerprint of `A` and `B` that schedule files carry as `plant_digest`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_digest_f64(
    problem: *const sparsact_problem<f64>,
    digest: *mut u64,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { query::digest::<f64>(problem, digest) })
}

/// `sparsact_digest_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_digest_f32(
    problem: *const sparsact_problem<f32>,
    digest: *mut u64,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { query::digest::<f32>(problem, digest) })
}

/// Computes the least-energy inputs of one journey. It writes only if it returns `SPARSACT_OK`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_steer_f64(
    problem: *const sparsact_problem<f64>,
    schedule: *const u8,
    steering: *mut sparsact_steering<f64>,
    workspace: *mut c_void,
    workspace_size: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { query::steer::<f64>(problem, schedule, steering, workspace, workspace_size) })
}

/// `sparsact_steer_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_steer_f32(
    problem: *const sparsact_problem<f32>,
    schedule: *const u8,
    steering: *mut sparsact_steering<f32>,
    workspace: *mut c_void,
    workspace_size: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { query::steer::<f32>(problem, schedule, steering, workspace, workspace_size) })
}

/// Computes the `length` gains of a schedule, where `length` is `SPARSACT_GAINS_LENGTH`. It writes
/// only if it returns `SPARSACT_OK`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_prepare_gains_f64(
    problem: *const sparsact_problem<f64>,
    schedule: *const u8,
    values: *mut f64,
    length: usize,
    workspace: *mut c_void,
    workspace_size: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe {
        query::prepare_gains::<f64>(problem, schedule, values, length, workspace, workspace_size)
    })
}

/// `sparsact_prepare_gains_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_prepare_gains_f32(
    problem: *const sparsact_problem<f32>,
    schedule: *const u8,
    values: *mut f32,
    length: usize,
    workspace: *mut c_void,
    workspace_size: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe {
        query::prepare_gains::<f32>(problem, schedule, values, length, workspace, workspace_size)
    })
}

/// Gives the inputs of `step` on the way to `to` from `from`, the state at step 0. One small
/// matrix-vector product with no workspace, so an interrupt may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_tick_f64(
    gains: *const sparsact_gains<f64>,
    step: u32,
    from: *const f64,
    to: *const f64,
    inputs: *mut f64,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { query::tick::<f64>(gains, step, from, to, inputs) })
}

/// `sparsact_tick_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_tick_f32(
    gains: *const sparsact_gains<f32>,
    step: u32,
    from: *const f32,
    to: *const f32,
    inputs: *mut f32,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { query::tick::<f32>(gains, step, from, to, inputs) })
}
