//! Chooses an instruction set for the kernels. Every choice gives the same bits.

#![allow(unsafe_code)]

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[path = "avx2.rs"]
mod wide;
#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
#[path = "neon.rs"]
mod wide;
#[cfg(not(any(
    all(target_arch = "x86_64", target_feature = "sse2"),
    all(target_arch = "aarch64", target_feature = "neon")
)))]
mod wide {
    pub fn is_supported() -> bool {
        false
    }

    impl<T: super::Real> super::Vectorised for T {
        type Wide = [T; 4];
    }
}

use super::Real;
use super::kernels::{self, Product};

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

/// The kernels of one instruction set.
#[derive(Clone, Copy)]
pub(crate) struct Kernels {
    /// True only if the processor has the wide instructions.
    wide: bool,
}

macro_rules! dispatch {
    ($($name:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {$(
        #[inline]
        pub fn $name<T: Real>(self, $($argument: $type),*) -> $result {
            #[cfg_attr(
                all(target_arch = "x86_64", target_feature = "sse2"),
                target_feature(enable = "avx2")
            )]
            unsafe fn wide<T: Real>($($argument: $type),*) -> $result {
                kernels::$name::<T, T::Wide>($($argument),*)
            }
            #[inline(never)]
            fn portable<T: Real>($($argument: $type),*) -> $result {
                kernels::$name::<T, [T; 4]>($($argument),*)
            }
            if cfg!(any(target_arch = "x86_64", target_arch = "aarch64")) && self.wide {
                // SAFETY: `self.wide` is set only after the processor reported the instructions.
                unsafe { wide($($argument),*) }
            } else {
                portable($($argument),*)
            }
        }
    )*};
}

impl Kernels {
    /// The fastest kernels that this processor runs, or the portable ones.
    pub fn new(vectorise: bool) -> Self {
        Self { wide: vectorise && wide::is_supported() }
    }

    dispatch! {
        dot(a: &[T], b: &[T]) -> T;
        dot_halves(a: &[T], b: &[T]) -> (T, T);
        axpy(y: &mut [T], factor: T, x: &[T]) -> ();
        rotate(a: &mut [T], b: &mut [T], cos: T, sin: T) -> ();
        rank_one(matrix: &mut [T], left: &[T], right: &[T]) -> T;
        replay(pair: &mut [T], log: &[T]) -> ();
        product(out: &mut [T], left: &[T], right: &[T], shape: Product) -> ();
        reflect(column: &mut [T], v: &[T], scale: T, pivot: usize) -> (T, T);
    }

    #[inline]
    pub fn norm_squared<T: Real>(self, vector: &[T]) -> T {
        self.dot(vector, vector)
    }

    /// `out = matrix * vector`, where the columns of `matrix` are as long as `out`.
    pub fn combine<T: Real>(self, out: &mut [T], matrix: &[T], vector: &[T]) {
        let (rows, inner) = (out.len(), vector.len());
        let shape = Product { rows, inner, columns: 1, right_stride: 0, out_stride: 0 };
        self.product(out, matrix, vector, shape);
    }
}
