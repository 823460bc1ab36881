//! Carving the caller's buffer into arrays.

use super::columns::Columns;

/// Vectors start on this boundary, so that no wide load straddles a cache line.
pub(crate) const ALIGNMENT: usize = 4 * size_of::<usize>();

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

    /// All that is left.
    #[cfg(feature = "ffi")]
    pub fn take_rest(&mut self) -> &'a mut [u8] {
        core::mem::take(&mut self.rest)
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
