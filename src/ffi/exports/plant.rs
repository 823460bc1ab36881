//! The entry points that prepare a plant.

use crate::ffi::convert::status;
use crate::ffi::plant;
use crate::ffi::structs::*;
use core::ffi::c_void;

/// Samples the continuous plant `dx/dt = A x + B u` by zero-order hold. `a` and `b` get the
/// discrete matrices, stored as the problem's are: one of each, or `horizon` of each if either
/// varies. With `SPARSACT_SENSORS`, `C` stays as it is and `b` is not used. The workspace for a
/// horizon of 1 is enough.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_discretise_f64(
    problem: *const sparsact_problem<f64>,
    sample_time: f64,
    a: *mut f64,
    b: *mut f64,
    workspace: *mut c_void,
    workspace_size: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe {
        plant::discretise::<f64>(problem, sample_time, (a, b), workspace, workspace_size)
    })
}

/// `sparsact_discretise_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_discretise_f32(
    problem: *const sparsact_problem<f32>,
    sample_time: f32,
    a: *mut f32,
    b: *mut f32,
    workspace: *mut c_void,
    workspace_size: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe {
        plant::discretise::<f32>(problem, sample_time, (a, b), workspace, workspace_size)
    })
}

/// Sets `answer` to 1 if `A` is more plausible as continuous than as discrete, and otherwise to 0.
/// `words`, which may be null, get the warning. The workspace for a horizon of 1 is enough.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_looks_continuous_f64(
    problem: *const sparsact_problem<f64>,
    answer: *mut u32,
    words: *mut sparsact_words,
    workspace: *mut c_void,
    workspace_size: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe {
        plant::looks_continuous::<f64>(problem, answer, words, workspace, workspace_size)
    })
}

/// `sparsact_looks_continuous_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_looks_continuous_f32(
    problem: *const sparsact_problem<f32>,
    answer: *mut u32,
    words: *mut sparsact_words,
    workspace: *mut c_void,
    workspace_size: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe {
        plant::looks_continuous::<f32>(problem, answer, words, workspace, workspace_size)
    })
}

/// Gives the least sparsity that will do at the problem's horizon, or else at any, or else
/// `inputs`. The problem's own is ignored. The workspace for a horizon of 1 is enough.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_least_sparsity_f64(
    problem: *const sparsact_problem<f64>,
    sparsity: *mut u32,
    workspace: *mut c_void,
    workspace_size: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { plant::least_sparsity::<f64>(problem, sparsity, workspace, workspace_size) })
}

/// `sparsact_least_sparsity_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_least_sparsity_f32(
    problem: *const sparsact_problem<f32>,
    sparsity: *mut u32,
    workspace: *mut c_void,
    workspace_size: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { plant::least_sparsity::<f32>(problem, sparsity, workspace, workspace_size) })
}
