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
