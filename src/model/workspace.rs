//! The size of the caller's buffer.

use crate::linalg::Real;

/// Bytes of workspace for any call on a plant of `states` by `inputs` over `horizon` steps, at
/// any alignment and with any options or constraints. `None` if a size is zero or too large.
///
/// The size grows as `O(n h m + n^2)`. `SPARSACT_WORKSPACE_F64` and `_F32` are the same formula.
pub const fn workspace_size<T: Real>(
    states: usize,
    inputs: usize,
    horizon: usize,
) -> Option<usize> {
    // Within these limits nothing below overflows, and a 32-bit index names every candidate.
    if states == 0 || inputs == 0 || horizon == 0 || states > 1 << 20 || inputs > 1 << 20 {
        return None;
    }
    let (n, m, h) = (states.next_multiple_of(4) as u64, inputs as u64, horizon as u64);
    if h > 1 << 30 || h * m > 1 << 30 {
        return None;
    }
    let widest = if n > m { n } else { m };
    let reals = (3 * n + 8) * h * m + 2 * h + 7 * n * widest + 9 * n * n + 32 * n + 16;
    let others = 16 * h * m + 20 * h + 12 * n * widest + 4 * n * n + 24 * n;
    let bytes = reals * size_of::<T>() as u64 + others + 640 * size_of::<usize>() as u64;
    if bytes > isize::MAX as u64 { None } else { Some(bytes as usize) }
}

/// Bytes of workspace to design a regulator or a filter of period `horizon`, at any alignment and
/// with any options or limits. `holds` says whether idle actuators hold their commands.
///
/// The size grows as `O(h N (N + m) + m^2)`, where `N` is `n`, or `n + m` if they hold.
/// `SPARSACT_FEEDBACK_WORKSPACE_F64` and `_F32` are the same formula.
pub const fn feedback_workspace_size<T: Real>(
    states: usize,
    inputs: usize,
    horizon: usize,
    holds: bool,
) -> Option<usize> {
    // Within these limits nothing below overflows.
    if states == 0 || inputs == 0 || horizon == 0 || states > 1 << 16 || inputs > 1 << 16 {
        return None;
    }
    let size = (states + if holds { inputs } else { 0 }).next_multiple_of(4) as u64;
    let (m, h) = (inputs as u64, horizon as u64);
    if h > 1 << 20 || h * m > 1 << 30 {
        return None;
    }
    let wide = inputs.next_multiple_of(4) as u64;
    let reals = h * size * (size + 2 * m + 1) + size * (9 * size + 5 * m + 4) + wide * (4 * m + 2);
    let others = 8 * h * m + 8 * h + 20 * m + 4 * size;
    let bytes = reals * size_of::<T>() as u64 + others + 448 * size_of::<usize>() as u64;
    if bytes > isize::MAX as u64 { None } else { Some(bytes as usize) }
}

/// Bytes of workspace to design an [`Lqg`](super::Lqg) of so many states, actuators and sensors, at
/// any alignment and with any delay, loss, options or limits. `tracks` says whether it has setpoints.
///
/// It is about that of its regulator and its filter together. `SPARSACT_LQG_WORKSPACE_F64` and
/// `_F32` are the same formula.
pub const fn lqg_workspace_size<T: Real>(
    sizes: (usize, usize, usize),
    horizon: usize,
    holds: bool,
    tracks: bool,
) -> Option<usize> {
    lqg_bytes::<T>(sizes, horizon, holds, tracks, true)
}

/// The same, which is less for a side alone that is driven by nothing but its own noise.
pub(super) const fn lqg_bytes<T: Real>(
    (states, actuators, sensors): (usize, usize, usize),
    horizon: usize,
    holds: bool,
    tracks: bool,
    is_driven: bool,
) -> Option<usize> {
    const fn side<T: Real>(states: usize, inputs: usize, horizon: usize, holds: bool) -> u64 {
        match feedback_workspace_size::<T>(states, inputs, horizon, holds) {
            Some(bytes) => bytes as u64,
            None if inputs == 0 => 0,
            None => isize::MAX as u64 / 2,
        }
    }
    // Within these limits nothing below overflows.
    let is_small = (states | actuators | sensors) < 1 << 17 && horizon <= 1 << 20;
    if !is_small || states == 0 || horizon == 0 || actuators + sensors == 0 {
        return None;
    }
    let mut bytes =
        side::<T>(states, actuators, horizon, holds) + side::<T>(states, sensors, horizon, false);
    let (n, m, p, h) = (states as u64, actuators as u64, sensors as u64, horizon as u64);
    let (size, readings) = (n + if holds { m } else { 0 } + 3, if p == 0 { n } else { p });
    let drives = if m == 0 { n } else { readings + 2 * m };
    let mut reals = h * (if is_driven { size * drives } else { 0 } + 8) + size + m + p;
    if tracks {
        let wide = 2 * n + m + readings + 3;
        bytes += side::<T>(states + actuators + sensors, sensors, horizon, false);
        reals += wide * (3 * wide + h * m + 16);
    }
    bytes += reals * size_of::<T>() as u64 + 8 * h * (m + p + 1) + 256 * size_of::<usize>() as u64;
    if bytes >= isize::MAX as u64 / 2 { None } else { Some(bytes as usize) }
}
