//! Four lanes of a float: what the hot loops are written over.

/// Four lanes of `T`.
pub trait Quad<T>: Copy {
    fn splat(value: T) -> Self;
    fn load(lanes: &[T; 4]) -> Self;
    fn store(self, lanes: &mut [T; 4]);
    fn add(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    /// `(lane 0 + lane 2) + (lane 1 + lane 3)`.
    fn sum(self) -> T;
}

/// Names the vector type of a float. Its methods may run only where `wide::is_supported()`.
pub trait Vectorised: Sized {
    type Wide: Quad<Self>;
}

impl<T: Copy + core::ops::Add<Output = T> + core::ops::Mul<Output = T>> Quad<T> for [T; 4] {
    #[inline(always)]
    fn splat(value: T) -> Self {
        [value, value, value, value]
    }
    #[inline(always)]
    fn load(lanes: &[T; 4]) -> Self {
        *lanes
    }
    #[inline(always)]
    fn store(self, lanes: &mut [T; 4]) {
        *lanes = self;
    }
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        [self[0] + other[0], self[1] + other[1], self[2] + other[2], self[3] + other[3]]
    }
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        [self[0] * other[0], self[1] * other[1], self[2] * other[2], self[3] * other[3]]
    }
    #[inline(always)]
    fn sum(self) -> T {
        (self[0] + self[2]) + (self[1] + self[3])
    }
}
