//! Seeded randomness that is the same on 32-bit and 64-bit targets.
//!
//! It is Blackman and Vigna's xoshiro128++, seeded by SplitMix64. A crate's seeding takes more flash.

use super::real::Real;

/// Odd, so that no two seeds collide, and dense in bits, so that near seeds land far apart.
const SEED_MIXER: u64 = 0x2545_F491_4F6C_DD1D;
/// One over `2^24`: an `f32` holds every multiple of it below 1.
const UNIFORM_STEP: f64 = 1.0 / 16_777_216.0;
/// A factor of two in probability, split in 256.
const EXPONENTIAL_STEP: f64 = core::f64::consts::LN_2 / 256.0;

/// SplitMix64's step, and the shift and the factor of each of its rounds.
const SPLIT_STEP: u64 = 0x9E37_79B9_7F4A_7C15;
const SPLIT_ROUNDS: [(u32, u64); 3] =
    [(30, 0xBF58_476D_1CE4_E5B9), (27, 0x94D0_49BB_1331_11EB), (31, 1)];

pub(crate) struct Random([u32; 4]);

impl Random {
    /// Stream number `stream` of `seed`.
    #[inline(never)]
    pub fn new(seed: u64, stream: u32) -> Self {
        let mut counter = seed.wrapping_mul(SEED_MIXER) ^ u64::from(stream);
        let mut state = [0; 4];
        for pair in state.as_chunks_mut().0 {
            counter = counter.wrapping_add(SPLIT_STEP);
            let mix = |word: u64, &(shift, factor): &(u32, u64)| {
                (word ^ (word >> shift)).wrapping_mul(factor)
            };
            let word = SPLIT_ROUNDS.iter().fold(counter, mix);
            *pair = [word as u32, (word >> 32) as u32];
        }
        Self(state)
    }

    fn next(&mut self) -> u32 {
        let [a, b, c, d] = self.0;
        self.0 = [a ^ b ^ d, a ^ b ^ c, a ^ c ^ (b << 9), (b ^ d).rotate_left(11)];
        a.wrapping_add(d).rotate_left(7).wrapping_add(a)
    }

    /// Uniform on `0..limit`.
    pub fn below(&mut self, limit: usize) -> usize {
        ((u64::from(self.next()) * limit as u64) >> 32) as usize
    }

    /// Uniform on the open interval from 0 to 1.
    pub fn uniform<T: Real>(&mut self) -> T {
        T::count((self.next() >> 8) as usize | 1) * T::of(UNIFORM_STEP)
    }

    /// Exponential with mean 1, to within 6%: the logarithm is linear between powers of two.
    #[inline]
    pub fn exponential<T: Real>(&mut self) -> T {
        let bits = self.next();
        let octaves = (bits.leading_zeros() << 8) + (bits & 0xFF);
        T::count(octaves as usize) * T::of(EXPONENTIAL_STEP)
    }

    /// A random sign times a magnitude between 0.5 and 1.5: never small by accident.
    pub fn jitter<T: Real>(&mut self) -> T {
        let centred = self.uniform::<T>() * T::TWO - T::ONE;
        centred + if centred < T::ZERO { -T::HALF } else { T::HALF }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand_core::{Rng, SeedableRng};

    #[test]
    fn it_is_the_published_generator() {
        let mut theirs = rand_xoshiro::Xoshiro128PlusPlus::seed_from_u64(SEED_MIXER ^ 7);
        let mut ours = Random::new(1, 7);
        (0..100).for_each(|_| assert_eq!(ours.next(), theirs.next_u32()));
    }
}
