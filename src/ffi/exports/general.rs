//! The entry points that take no problem.

use crate::ffi::constants::SPARSACT_RUNNING;
use crate::ffi::convert::status;
use crate::ffi::structs::sparsact_words;
use crate::ffi::words;
use crate::{Error, Obstacle, Reason, Status, workspace_size};
use core::ffi::c_char;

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

/// The name of a `SPARSACT_REASON_*`; empty for any other number.
#[unsafe(no_mangle)]
pub extern "C" fn sparsact_reason_text(reason: u32) -> *const c_char {
    Reason::text_of(reason).unwrap_or_default().as_ptr()
}

/// The name of a `SPARSACT_OBSTACLE_*`; empty for any other number.
#[unsafe(no_mangle)]
pub extern "C" fn sparsact_obstacle_text(obstacle: u32) -> *const c_char {
    Obstacle::text_of(obstacle).unwrap_or_default().as_ptr()
}

/// Puts into words what `sparsact_evaluate_*` or `sparsact_steer_*` returned for a schedule of this
/// rank. `dimension` is `output_count`, or else `states`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_explain_status(
    outcome: i32,
    rank: u32,
    dimension: u32,
    words: *mut sparsact_words,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { words::explain_status(outcome, rank, dimension, words) })
}

/// The words for `SPARSACT_ILL_CONDITIONED` from `steer` or `prepare_gains`, when the schedule is
/// sound but its inputs miss the target in a simulation.
///
/// # Safety
/// `words` is null or valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_explain_miss(words: *mut sparsact_words) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { words::explain_miss(words) })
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
