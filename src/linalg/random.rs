//! Seeded randomness that is the same on 32-bit and 64-bit targets.

use super::real::Real;
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro128PlusPlus;

/// Odd, so that no two seeds collide, and dense in bits, so that near seeds land far apart.
const SEED_MIXER: u64 = 0x2545_F491_4F6C_DD1D;
/// One over `2^24`: an `f32` holds every multiple of it below 1.
const UNIFORM_STEP: f64 = 1.0 / 16_777_216.0;
/// A factor of two in probability, split in 256.
const EXPONENTIAL_STEP: f64 = core::f64::consts::LN_2 / 256.0;

pub(crate) struct Random(Xoshiro128PlusPlus);

impl Random {
    /// Stream number `stream` of `seed`.
    #[inline(never)]
    pub fn new(seed: u64, stream: u32) -> Self {
        let mixed = seed.wrapping_mul(SEED_MIXER) ^ u64::from(stream);
        Self(Xoshiro128PlusPlus::seed_from_u64(mixed))
    }

    /// Uniform on `0..limit`.
    pub fn below(&mut self, limit: usize) -> usize {
        ((u64::from(self.0.next_u32()) * limit as u64) >> 32) as usize
    }

    /// Uniform on the open interval from 0 to 1.
    pub fn uniform<T: Real>(&mut self) -> T {
        T::count((self.0.next_u32() >> 8) as usize | 1) * T::of(UNIFORM_STEP)
    }

    /// Exponential with mean 1, to within 6%: the logarithm is linear between powers of two.
    #[inline]
    pub fn exponential<T: Real>(&mut self) -> T {
        let bits = self.0.next_u32();
        let octaves = (bits.leading_zeros() << 8) + (bits & 0xFF);
        T::count(octaves as usize) * T::of(EXPONENTIAL_STEP)
    }

    /// A random sign times a magnitude between 0.5 and 1.5: never small by accident.
    pub fn jitter<T: Real>(&mut self) -> T {
        let centred = self.uniform::<T>() * T::TWO - T::ONE;
        centred + if centred < T::ZERO { -T::HALF } else { T::HALF }
    }
}
