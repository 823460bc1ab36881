//! Chooses an instruction set for the kernels. Every choice gives the same bits.

use super::loops::{self, Product};
use super::wide;
use crate::linalg::columns::Columns;
use crate::linalg::real::Real;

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
                loops::$name::<T, T::Wide>($($argument),*)
            }
            #[inline(never)]
            fn portable<T: Real>($($argument: $type),*) -> $result {
                loops::$name::<T, [T; 4]>($($argument),*)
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
        eliminate(matrix: &mut [T], multipliers: &[T], row: usize) -> ();
        measure(products: &mut [[T; 2]], matrix: &[T], vector: &[T]) -> ();
        measure_two(columns: [&[T]; 2], vectors: [&[T]; 2]) -> [T; 7];
        replay(pair: &mut [T], log: &[T]) -> ();
        product(out: &mut [T], left: &[T], right: &[T], shape: Product) -> ();
        reflect(column: &mut [T], v: &[T], scale: T, pivot: usize) -> (T, T);
    }

    #[inline]
    pub fn norm_squared<T: Real>(self, vector: &[T]) -> T {
        self.dot(vector, vector)
    }

    /// `out = left * right`, for whole matrices.
    pub fn multiply<T: Real>(self, out: &mut Columns<T>, left: &Columns<T>, right: &Columns<T>) {
        let shape = Product {
            rows: left.stride,
            inner: left.count(),
            columns: right.count(),
            right_stride: right.stride,
            out_stride: out.stride,
        };
        self.product(out.data, left.data, right.data, shape);
    }

    /// `out = matrix * vector`, where the columns of `matrix` are as long as `out`.
    pub fn combine<T: Real>(self, out: &mut [T], matrix: &[T], vector: &[T]) {
        let (rows, inner) = (out.len(), vector.len());
        let shape = Product { rows, inner, columns: 1, right_stride: 0, out_stride: 0 };
        self.product(out, matrix, vector, shape);
    }
}
