//! Slice access and division with no panic path, so that firmware links none.
//!
//! An index out of range is a bug. A checked build stops on it, and the tests show with one that
//! no input gets there. A release build reads a default and drops the write.
//!
//! Firmware calls the larger accessors and does not inline them, which saves a kilobyte of flash.

pub(crate) trait Lookup<T> {
    fn at(&self, index: usize) -> T;
    fn put(&mut self, index: usize, value: T);
    fn part(&self, start: usize, length: usize) -> &[T];
    fn part_mut(&mut self, start: usize, length: usize) -> &mut [T];
    /// The entries before `index`, and the rest.
    fn cut(&self, index: usize) -> (&[T], &[T]);
    fn cut_mut(&mut self, index: usize) -> (&mut [T], &mut [T]);
    /// Copies `source`, which is as long.
    fn assign(&mut self, source: &[T]);
    /// Copies `source` to the front, and clears the rest.
    fn assign_padded(&mut self, source: &[T]);
    /// Whole runs of `length` entries. `chunks_exact` would link a panic for a length of zero.
    fn runs(&self, length: usize) -> Runs<&[T]>;
    fn runs_mut(&mut self, length: usize) -> Runs<&mut [T]>;
}

pub(crate) struct Runs<Slice> {
    rest: Slice,
    length: usize,
}

impl<'s, T> Iterator for Runs<&'s [T]> {
    type Item = &'s [T];

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let (run, rest) = self.rest.split_at_checked(self.length)?;
        self.rest = rest;
        Some(run)
    }
}

impl<'s, T> Iterator for Runs<&'s mut [T]> {
    type Item = &'s mut [T];

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let (run, rest) = core::mem::take(&mut self.rest).split_at_mut_checked(self.length)?;
        self.rest = rest;
        Some(run)
    }
}

impl<T: Copy + Default> Lookup<T> for [T] {
    #[inline(always)]
    #[cfg_attr(debug_assertions, track_caller)]
    fn at(&self, index: usize) -> T {
        debug_assert!(index < self.len());
        self.get(index).copied().unwrap_or_default()
    }

    #[inline(always)]
    #[cfg_attr(debug_assertions, track_caller)]
    fn put(&mut self, index: usize, value: T) {
        debug_assert!(index < self.len());
        if let Some(entry) = self.get_mut(index) {
            *entry = value;
        }
    }

    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    #[cfg_attr(debug_assertions, track_caller)]
    fn part(&self, start: usize, length: usize) -> &[T] {
        debug_assert!(start + length <= self.len());
        self.get(start..start + length).unwrap_or_default()
    }

    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    #[cfg_attr(debug_assertions, track_caller)]
    fn part_mut(&mut self, start: usize, length: usize) -> &mut [T] {
        debug_assert!(start + length <= self.len());
        self.get_mut(start..start + length).unwrap_or_default()
    }

    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    #[cfg_attr(debug_assertions, track_caller)]
    fn cut(&self, index: usize) -> (&[T], &[T]) {
        debug_assert!(index <= self.len());
        self.split_at_checked(index).unwrap_or_default()
    }

    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    #[cfg_attr(debug_assertions, track_caller)]
    fn cut_mut(&mut self, index: usize) -> (&mut [T], &mut [T]) {
        debug_assert!(index <= self.len());
        self.split_at_mut_checked(index).unwrap_or_default()
    }

    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    #[cfg_attr(debug_assertions, track_caller)]
    fn assign(&mut self, source: &[T]) {
        debug_assert_eq!(self.len(), source.len());
        self.iter_mut().zip(source).for_each(|(to, from)| *to = *from);
    }

    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    #[cfg_attr(debug_assertions, track_caller)]
    fn assign_padded(&mut self, source: &[T]) {
        let (front, padding) = self.cut_mut(source.len());
        front.assign(source);
        padding.fill(T::default());
    }

    #[inline(always)]
    fn runs(&self, length: usize) -> Runs<&[T]> {
        debug_assert!(length > 0);
        Runs { rest: self, length }
    }

    #[inline(always)]
    fn runs_mut(&mut self, length: usize) -> Runs<&mut [T]> {
        debug_assert!(length > 0);
        Runs { rest: self, length }
    }
}

/// The quotient and the remainder. The `/` operator would link a panic for a zero divisor.
#[cfg_attr(target_os = "none", inline(never))]
#[cfg_attr(not(target_os = "none"), inline)]
pub(crate) fn divide(dividend: usize, divisor: usize) -> (usize, usize) {
    debug_assert!(divisor > 0);
    core::num::NonZero::new(divisor)
        .map_or((0, 0), |divisor| (dividend / divisor, dividend % divisor))
}

/// The greatest.
pub(crate) fn common_divisor(mut one: u64, mut other: u64) -> u64 {
    while let Some(rest) = one.checked_rem(other) {
        (one, other) = (other, rest);
    }
    one
}
