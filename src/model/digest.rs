//! The fingerprint of a plant: FNV-1a over its sizes and its entries, each rounded to `f32`.

use crate::linalg::Real;

const OFFSET: u64 = 0xCBF2_9CE4_8422_2325;
const PRIME: u64 = 0x100_0000_01B3;

pub(super) struct Digest(u64);

impl Digest {
    pub fn new(states: usize, inputs: usize) -> Self {
        let mut digest = Self(OFFSET);
        digest.mix(states as u32);
        digest.mix(inputs as u32);
        digest
    }

    fn mix(&mut self, word: u32) {
        for byte in word.to_le_bytes() {
            self.0 = (self.0 ^ u64::from(byte)).wrapping_mul(PRIME);
        }
    }

    /// The entries of `A` and then of `B` go in by columns. Adding zero takes the sign off a zero.
    pub fn add<T: Real>(&mut self, entry: T) {
        self.mix((entry.single() + 0.0).to_bits());
    }

    pub fn value(&self) -> u64 {
        self.0
    }
}
