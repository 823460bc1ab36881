//! Slice access and division with no panic path, so that firmware links none.
//!
//! An index out of range is a bug. Debug builds, and so the tests, stop on it; release builds
//! read a default and drop the write.

pub(crate) trait Lookup<T> {
    fn at(&self, index: usize) -> T;
    fn put(&mut self, index: usize, value: T);
    fn part(&self, start: usize, length: usize) -> &[T];
    fn part_mut(&mut self, start: usize, length: usize) -> &mut [T];
    /// Copies as much of `source` as fits.
    fn assign(&mut self, source: &[T]);
}

impl<T: Copy + Default> Lookup<T> for [T] {
    #[inline(always)]
    fn at(&self, index: usize) -> T {
        debug_assert!(index < self.len());
        self.get(index).copied().unwrap_or_default()
    }

    #[inline(always)]
    fn put(&mut self, index: usize, value: T) {
        debug_assert!(index < self.len());
        if let Some(entry) = self.get_mut(index) {
            *entry = value;
        }
    }

    #[inline]
    fn part(&self, start: usize, length: usize) -> &[T] {
        debug_assert!(start + length <= self.len());
        self.get(start..start + length).unwrap_or_default()
    }

    #[inline]
    fn part_mut(&mut self, start: usize, length: usize) -> &mut [T] {
        debug_assert!(start + length <= self.len());
        self.get_mut(start..start + length).unwrap_or_default()
    }

    #[inline]
    fn assign(&mut self, source: &[T]) {
        self.iter_mut().zip(source).for_each(|(to, from)| *to = *from);
    }
}

/// The quotient and the remainder. The `/` operator would link a panic for a zero divisor.
#[inline]
pub(crate) fn divide(dividend: usize, divisor: usize) -> (usize, usize) {
    debug_assert!(divisor > 0);
    core::num::NonZero::new(divisor)
        .map_or((0, 0), |divisor| (dividend / divisor, dividend % divisor))
}
