//! Sizing and carving the caller's buffer.

use crate::linalg::{Columns, Real};

/// Vectors start on this boundary, so that no wide load straddles a cache line.
pub(crate) const ALIGNMENT: usize = 4 * size_of::<usize>();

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

/// Hands out arrays from the front of a buffer.
pub(crate) struct Arena<'a> {
    rest: &'a mut [u8],
    /// Set when a request did not fit and got an empty array.
    pub overdrawn: bool,
}

impl<'a> Arena<'a> {
    pub fn new(buffer: &'a mut [u8]) -> Self {
        Self { rest: buffer, overdrawn: false }
    }

    #[inline(never)]
    fn bytes(&mut self, length: usize) -> &'a mut [u8] {
        let rest = core::mem::take(&mut self.rest);
        let gap = rest.as_ptr().addr().wrapping_neg() % ALIGNMENT;
        let split = rest.get_mut(gap..).and_then(|aligned| aligned.split_at_mut_checked(length));
        self.overdrawn |= split.is_none();
        let (taken, rest) = split.unwrap_or_default();
        self.rest = rest;
        taken
    }

    /// An array with whatever the buffer held. Pages that are never used then cost nothing.
    #[inline(never)]
    pub fn take_dirty<E: bytemuck::Pod>(&mut self, count: usize) -> &'a mut [E] {
        bytemuck::try_cast_slice_mut(self.bytes(count * size_of::<E>())).unwrap_or_default()
    }

    #[inline(never)]
    pub fn take<E: bytemuck::Pod>(&mut self, count: usize) -> &'a mut [E] {
        let array = self.take_dirty(count);
        bytemuck::fill_zeroes(array);
        array
    }

    /// A matrix that is written before it is read.
    pub fn dirty_columns<E: bytemuck::Pod>(
        &mut self,
        stride: usize,
        count: usize,
    ) -> Columns<'a, E> {
        Columns { data: self.take_dirty(stride * count), stride }
    }

    pub fn columns<E: bytemuck::Pod>(&mut self, stride: usize, count: usize) -> Columns<'a, E> {
        Columns { data: self.take(stride * count), stride }
    }
}
