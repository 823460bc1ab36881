//! The entry points for a large sparse network.

use crate::ffi::convert::status;
use crate::ffi::network::{self, sparsact_network};
use crate::ffi::structs::*;
use crate::network_workspace_size;
use core::ffi::c_void;

/// Bytes of workspace for `sparsact_network_design_f64`, where `A` has so many `entries`: about
/// `4 n^2` numbers. 0 if a size is zero or too large.
#[unsafe(no_mangle)]
pub extern "C" fn sparsact_network_workspace_size_f64(
    states: u32,
    inputs: u32,
    horizon: u32,
    entries: u32,
) -> usize {
    network_workspace_size::<f64>(
        states as usize,
        inputs as usize,
        horizon as usize,
        entries as usize,
    )
    .unwrap_or(0)
}

/// `sparsact_network_workspace_size_f64` in single precision.
#[unsafe(no_mangle)]
pub extern "C" fn sparsact_network_workspace_size_f32(
    states: u32,
    inputs: u32,
    horizon: u32,
    entries: u32,
) -> usize {
    network_workspace_size::<f32>(
        states as usize,
        inputs as usize,
        horizon as usize,
        entries as usize,
    )
    .unwrap_or(0)
}

/// Sets `answer` to 1 if the network is large and sparse enough, and has slots enough, for
/// `sparsact_network_design_f64` to be the better solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_network_is_suitable_f64(
    network: *const sparsact_network<f64>,
    answer: *mut u32,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { network::is_suitable(network, answer) })
}

/// `sparsact_network_is_suitable_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_network_is_suitable_f32(
    network: *const sparsact_network<f32>,
    answer: *mut u32,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { network::is_suitable(network, answer) })
}

/// The fingerprint that `sparsact_digest_f64` gives of the same matrices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_network_digest_f64(
    network: *const sparsact_network<f64>,
    digest: *mut u64,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { network::digest(network, digest) })
}

/// `sparsact_network_digest_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_network_digest_f32(
    network: *const sparsact_network<f32>,
    digest: *mut u64,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe { network::digest(network, digest) })
}

/// Designs a schedule for a large sparse network. Of the options, which may be null, it takes the
/// effort, `vectorise` and `progress`. The result's `work` is 0. `SPARSACT_ILL_CONDITIONED` proves
/// nothing: `sparsact_design_f64` keeps more digits, and can tell why a problem is infeasible.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_network_design_f64(
    network: *const sparsact_network<f64>,
    options: *const sparsact_options<f64>,
    schedule: *mut u8,
    result: *mut sparsact_result<f64>,
    workspace: *mut c_void,
    workspace_size: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe {
        network::design(network, options, (schedule, result), (workspace, workspace_size))
    })
}

/// `sparsact_network_design_f64` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparsact_network_design_f32(
    network: *const sparsact_network<f32>,
    options: *const sparsact_options<f32>,
    schedule: *mut u8,
    result: *mut sparsact_result<f32>,
    workspace: *mut c_void,
    workspace_size: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    status(unsafe {
        network::design(network, options, (schedule, result), (workspace, workspace_size))
    })
}
