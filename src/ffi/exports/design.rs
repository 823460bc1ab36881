//! The entry points of an open-loop design.

use crate::Solver;
use crate::ffi::convert::status;
use crate::ffi::life_cycle;
use crate::ffi::solve;
use crate::ffi::structs::*;
use core::ffi::c_void;
use core::ptr::null_mut;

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
/// which must not move. The arrays of `problem` must stay as they are until it is over. The two
/// structs need not, and `options.start` is copied at once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_begin_f64(
    problem: *const sparsact_problem<f64>,
    options: *const sparsact_options<f64>,
    workspace: *mut c_void,
    workspace_size: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { solve::begin::<f64>(problem, options, null_mut(), workspace, workspace_size) })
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
    status(unsafe { solve::begin::<f32>(problem, options, null_mut(), workspace, workspace_size) })
}

/// Does about `work` multiply-adds of a solve, and at least one piece of it. Returns
/// `SPARSACT_RUNNING`, or the outcome once the solve is over. Slicing never changes the answer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_advance_f64(workspace: *mut c_void, work: u64) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { life_cycle::advance::<Solver<f64>>(workspace, work) })
}

/// `sparsact_advance_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_advance_f32(workspace: *mut c_void, work: u64) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { life_cycle::advance::<Solver<f32>>(workspace, work) })
}

/// Ends a solve early, keeping whatever its running search has found.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_stop_f64(workspace: *mut c_void) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { life_cycle::stop::<Solver<f64>>(workspace) })
}

/// `sparsact_stop_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_stop_f32(workspace: *mut c_void) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { life_cycle::stop::<Solver<f32>>(workspace) })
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
    status(unsafe { life_cycle::merge::<Solver<f64>>(workspace, other) })
}

/// `sparsact_merge_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_merge_f32(workspace: *mut c_void, other: *mut c_void) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { life_cycle::merge::<Solver<f32>>(workspace, other) })
}

/// Puts the outcome of the solve in the workspace into words, which are empty if all is well.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_explain_f64(
    workspace: *mut c_void,
    words: *mut sparsact_words,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { life_cycle::explain::<Solver<f64>>(workspace, words) })
}

/// `sparsact_explain_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_explain_f32(
    workspace: *mut c_void,
    words: *mut sparsact_words,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { life_cycle::explain::<Solver<f32>>(workspace, words) })
}
