//! A column-major matrix in borrowed memory, its columns padded with zeros to whole vectors.
//!
//! Firmware calls the larger accessors and does not inline them, which saves a kilobyte of flash.

use super::slices::{Lookup, divide};

/// `length` rounded up to the four lanes that every kernel works in.
pub(crate) const fn padded(length: usize) -> usize {
    (length + 3) & !3
}

pub(crate) struct Columns<'a, T> {
    pub data: &'a mut [T],
    pub stride: usize,
}

impl<T: Copy + Default> Columns<'_, T> {
    /// The number of columns.
    pub fn count(&self) -> usize {
        divide(self.data.len(), self.stride).0
    }

    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    pub fn column(&self, index: usize) -> &[T] {
        self.data.part(index * self.stride, self.stride)
    }

    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    pub fn column_mut(&mut self, index: usize) -> &mut [T] {
        self.data.part_mut(index * self.stride, self.stride)
    }

    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    pub fn range(&self, first: usize, count: usize) -> &[T] {
        self.data.part(first * self.stride, count * self.stride)
    }

    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    pub fn range_mut(&mut self, first: usize, count: usize) -> &mut [T] {
        self.data.part_mut(first * self.stride, count * self.stride)
    }

    /// The columns before `index`, and column `index`.
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    pub fn split(&mut self, index: usize) -> (&mut [T], &mut [T]) {
        let (before, rest) = self.data.cut_mut(index * self.stride);
        (before, rest.part_mut(0, self.stride))
    }

    /// Every column in turn.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = &[T]> {
        self.data.runs(self.stride)
    }

    #[inline]
    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut [T]> {
        self.data.runs_mut(self.stride)
    }

    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    pub fn at(&self, row: usize, column: usize) -> T {
        debug_assert!(row < self.stride);
        self.data.at(column * self.stride + row)
    }

    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    pub fn put(&mut self, row: usize, column: usize, value: T) {
        debug_assert!(row < self.stride);
        self.data.put(column * self.stride + row, value);
    }
}

impl<T: Copy + Default + core::ops::Add<Output = T>> Columns<'_, T> {
    pub fn add_to_diagonal(&mut self, term: T) {
        self.iter_mut()
            .enumerate()
            .for_each(|(index, column)| column.put(index, column.at(index) + term));
    }
}
