//! Seeded randomness that is the same on 32-bit and 64-bit targets.

use super::Real;
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro128PlusPlus;

pub(crate) struct Random(Xoshiro128PlusPlus);

impl Random {
    /// Stream number `stream` of `seed`.
    #[inline(never)]
    pub fn new(seed: u64, stream: u32) -> Self {
        let mixed = seed.wrapping_mul(0x2545_F491_4F6C_DD1D) ^ u64::from(stream);
        Self(Xoshiro128PlusPlus::seed_from_u64(mixed))
    }

    /// Uniform on `0..limit`.
    pub fn below(&mut self, limit: usize) -> usize {
        ((u64::from(self.0.next_u32()) * limit as u64) >> 32) as usize
    }

    /// Uniform on the open interval from 0 to 1.
    pub fn uniform<T: Real>(&mut self) -> T {
        T::count((self.0.next_u32() >> 8) as usize | 1) * T::of(1.0 / 16_777_216.0)
    }

    /// Exponential with mean 1, to within 6%: the logarithm is linear between powers of two.
    #[inline]
    pub fn exponential<T: Real>(&mut self) -> T {
        let bits = self.0.next_u32();
        let octaves = (bits.leading_zeros() << 8) + (bits & 0xFF);
        T::count(octaves as usize) * T::of(core::f64::consts::LN_2 / 256.0)
    }

    /// A random sign times a magnitude between 0.5 and 1.5: never small by accident.
    pub fn jitter<T: Real>(&mut self) -> T {
        let centred = self.uniform::<T>() * T::of(2.0) - T::ONE;
        centred + if centred < T::ZERO { T::of(-0.5) } else { T::of(0.5) }
    }
}
