//! Four lanes on AArch64, where NEON is part of the target.

use crate::linalg::quad::{Quad, Vectorised};
use core::arch::aarch64::*;

pub fn is_supported() -> bool {
    true
}

#[derive(Clone, Copy)]
pub struct Doubles(float64x2_t, float64x2_t);

impl Vectorised for f64 {
    type Wide = Doubles;
}

impl Quad<f64> for Doubles {
    #[inline(always)]
    fn splat(value: f64) -> Self {
        // SAFETY: the target has NEON.
        unsafe { Self(vdupq_n_f64(value), vdupq_n_f64(value)) }
    }
    #[inline(always)]
    fn load(lanes: &[f64; 4]) -> Self {
        // SAFETY: the target has NEON, and `lanes` holds four values.
        unsafe { Self(vld1q_f64(lanes.as_ptr()), vld1q_f64(lanes.as_ptr().add(2))) }
    }
    #[inline(always)]
    fn store(self, lanes: &mut [f64; 4]) {
        // SAFETY: the target has NEON, and `lanes` holds four values.
        unsafe { vst1q_f64_x2(lanes.as_mut_ptr(), float64x2x2_t(self.0, self.1)) }
    }
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        // SAFETY: the target has NEON.
        unsafe { Self(vaddq_f64(self.0, other.0), vaddq_f64(self.1, other.1)) }
    }
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        // SAFETY: the target has NEON.
        unsafe { Self(vmulq_f64(self.0, other.0), vmulq_f64(self.1, other.1)) }
    }
    #[inline(always)]
    fn sum(self) -> f64 {
        // SAFETY: the target has NEON.
        unsafe { vaddvq_f64(vaddq_f64(self.0, self.1)) }
    }
}

#[derive(Clone, Copy)]
pub struct Singles(float32x4_t);

impl Vectorised for f32 {
    type Wide = Singles;
}

impl Quad<f32> for Singles {
    #[inline(always)]
    fn splat(value: f32) -> Self {
        // SAFETY: the target has NEON.
        unsafe { Self(vdupq_n_f32(value)) }
    }
    #[inline(always)]
    fn load(lanes: &[f32; 4]) -> Self {
        // SAFETY: the target has NEON, and `lanes` holds four values.
        unsafe { Self(vld1q_f32(lanes.as_ptr())) }
    }
    #[inline(always)]
    fn store(self, lanes: &mut [f32; 4]) {
        // SAFETY: the target has NEON, and `lanes` holds four values.
        unsafe { vst1q_f32(lanes.as_mut_ptr(), self.0) }
    }
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        // SAFETY: the target has NEON.
        unsafe { Self(vaddq_f32(self.0, other.0)) }
    }
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        // SAFETY: the target has NEON.
        unsafe { Self(vmulq_f32(self.0, other.0)) }
    }
    #[inline(always)]
    fn sum(self) -> f32 {
        // SAFETY: the target has NEON.
        unsafe { vaddv_f32(vadd_f32(vget_low_f32(self.0), vget_high_f32(self.0))) }
    }
}
