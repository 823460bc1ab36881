//! The entry points that ask about a plant or a schedule, and steer.

use crate::ffi::convert::status;
use crate::ffi::query;
use crate::ffi::structs::*;
use core::ffi::c_void;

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

/// Computes the least-energy inputs of one journey. It writes if it returns `SPARSACT_OK`. Inputs
/// that miss by over 1% of the journey are written too, and give `SPARSACT_ILL_CONDITIONED`.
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
/// only if it returns `SPARSACT_OK`, which needs each unit journey to end within 0.1 in a simulation.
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
