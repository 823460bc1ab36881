//! Four lanes on x86-64 with AVX2, detected at run time.

use crate::linalg::quad::{Quad, Vectorised};
use core::arch::x86_64::*;
use core::sync::atomic::{AtomicU8, Ordering};

pub fn is_supported() -> bool {
    static ANSWER: AtomicU8 = AtomicU8::new(0);
    remembered(&ANSWER, ask_processor)
}

/// Whether it has fused multiply-adds as well.
#[cfg(feature = "desk")]
pub fn has_fma() -> bool {
    const FMA: u32 = 1 << 12;
    static ANSWER: AtomicU8 = AtomicU8::new(0);
    #[allow(unused_unsafe, reason = "`cpuid` is unsafe in the oldest Rust that is supported")]
    // SAFETY: every x86-64 has `cpuid`.
    let ask = || is_supported() && unsafe { __cpuid(1) }.ecx & FMA != 0;
    remembered(&ANSWER, ask)
}

/// `cpuid` traps in virtual machines, so its answer, which cannot change, is kept: as 1 or 2.
fn remembered(answer: &AtomicU8, ask: impl FnOnce() -> bool) -> bool {
    if answer.load(Ordering::Relaxed) == 0 {
        answer.store(1 + u8::from(ask()), Ordering::Relaxed);
    }
    answer.load(Ordering::Relaxed) == 2
}

fn ask_processor() -> bool {
    const OSXSAVE_AND_AVX: u32 = 0b11 << 27;
    const AVX2: u32 = 1 << 5;
    const SYSTEM_SAVES_YMM: u64 = 0b110;
    // SAFETY: every x86-64 has `cpuid`, and `xgetbv` runs only after OSXSAVE was reported.
    unsafe {
        __cpuid(0).eax >= 7
            && __cpuid(1).ecx & OSXSAVE_AND_AVX == OSXSAVE_AND_AVX
            && __cpuid_count(7, 0).ebx & AVX2 != 0
            && _xgetbv(0) & SYSTEM_SAVES_YMM == SYSTEM_SAVES_YMM
    }
}

#[derive(Clone, Copy)]
pub struct Doubles(__m256d);

impl Vectorised for f64 {
    type Wide = Doubles;
}

impl Quad<f64> for Doubles {
    #[inline(always)]
    fn splat(value: f64) -> Self {
        // SAFETY: `Kernels` checked for AVX2.
        unsafe { Self(_mm256_set1_pd(value)) }
    }
    #[inline(always)]
    fn load(lanes: &[f64; 4]) -> Self {
        // SAFETY: `Kernels` checked for AVX2, and `lanes` holds four values.
        unsafe { Self(_mm256_loadu_pd(lanes.as_ptr())) }
    }
    #[inline(always)]
    fn store(self, lanes: &mut [f64; 4]) {
        // SAFETY: `Kernels` checked for AVX2, and `lanes` holds four values.
        unsafe { _mm256_storeu_pd(lanes.as_mut_ptr(), self.0) }
    }
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        // SAFETY: `Kernels` checked for AVX2.
        unsafe { Self(_mm256_add_pd(self.0, other.0)) }
    }
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        // SAFETY: `Kernels` checked for AVX2.
        unsafe { Self(_mm256_mul_pd(self.0, other.0)) }
    }
    #[inline(always)]
    fn sum(self) -> f64 {
        // SAFETY: `Kernels` checked for AVX2.
        unsafe {
            let pair =
                _mm_add_pd(_mm256_castpd256_pd128(self.0), _mm256_extractf128_pd::<1>(self.0));
            _mm_cvtsd_f64(_mm_add_sd(pair, _mm_unpackhi_pd(pair, pair)))
        }
    }
}

#[derive(Clone, Copy)]
pub struct Singles(__m128);

impl Vectorised for f32 {
    type Wide = Singles;
}

impl Quad<f32> for Singles {
    #[inline(always)]
    fn splat(value: f32) -> Self {
        // SAFETY: `Kernels` checked for AVX2.
        unsafe { Self(_mm_set1_ps(value)) }
    }
    #[inline(always)]
    fn load(lanes: &[f32; 4]) -> Self {
        // SAFETY: `Kernels` checked for AVX2, and `lanes` holds four values.
        unsafe { Self(_mm_loadu_ps(lanes.as_ptr())) }
    }
    #[inline(always)]
    fn store(self, lanes: &mut [f32; 4]) {
        // SAFETY: `Kernels` checked for AVX2, and `lanes` holds four values.
        unsafe { _mm_storeu_ps(lanes.as_mut_ptr(), self.0) }
    }
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        // SAFETY: `Kernels` checked for AVX2.
        unsafe { Self(_mm_add_ps(self.0, other.0)) }
    }
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        // SAFETY: `Kernels` checked for AVX2.
        unsafe { Self(_mm_mul_ps(self.0, other.0)) }
    }
    #[inline(always)]
    fn sum(self) -> f32 {
        // SAFETY: `Kernels` checked for AVX2.
        unsafe {
            let pair = _mm_add_ps(self.0, _mm_movehl_ps(self.0, self.0));
            _mm_cvtss_f32(_mm_add_ss(pair, _mm_shuffle_ps::<1>(pair, pair)))
        }
    }
}
