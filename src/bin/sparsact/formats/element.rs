//! Numbers as binary formats store them.

use crate::limits;
use anyhow::{Result, ensure};

/// How a binary format stores one number.
#[derive(Clone, Copy)]
pub enum Element {
    Signed,
    Unsigned,
    Float,
}

impl Element {
    /// Decodes numbers of `size` bytes each.
    pub fn decode(self, bytes: &[u8], size: usize, is_big_endian: bool) -> Result<Vec<f64>> {
        let is_known =
            if matches!(self, Self::Float) { [2, 4, 8, 16] } else { [1, 2, 4, 8] }.contains(&size);
        ensure!(is_known, "numbers of {size} bytes are not read");
        limits::entries(&[bytes.len() / size])?;
        let join = |word: u128, &byte: &u8| word << 8 | u128::from(byte);
        let words = bytes.chunks_exact(size).map(|bytes| {
            if is_big_endian {
                bytes.iter().fold(0, join)
            } else {
                bytes.iter().rev().fold(0, join)
            }
        });
        // NumPy's long double is x87's 80 bits with their explicit leading one, or IEEE's 128.
        let is_x87 = size == 16
            && words.clone().all(|word| (word >> 63 & 1 == 1) == (word >> 64 & 0x7FFF != 0))
            && words.clone().any(|word| word >> 63 & 1 == 1);
        let unused = 128 - 8 * size as u32;
        let number = |word: u128| match (self, size) {
            (Self::Unsigned, _) => word as f64,
            (Self::Signed, _) => ((word << unused) as i128 >> unused) as f64,
            (_, 4) => f32::from_bits(word as u32).into(),
            (_, 8) => f64::from_bits(word as u64),
            (_, 2) => ieee(word, 5, 10),
            _ if is_x87 => {
                ieee((word >> 64 & 0xFFFF) << 63 | (word & (u128::from(u64::MAX) >> 1)), 15, 63)
            }
            _ => ieee(word, 15, 112),
        };
        Ok(words.map(number).collect())
    }
}

/// The value of a binary float with fields of these widths.
fn ieee(word: u128, exponent_bits: u32, fraction_bits: u32) -> f64 {
    let all_ones = (1 << exponent_bits) - 1;
    let exponent = (word >> fraction_bits) as i32 & all_ones;
    let fraction = (word & ((1 << fraction_bits) - 1)) as f64 / f64::from(fraction_bits).exp2();
    let magnitude =
        (f64::from(exponent > 0) + fraction) * f64::from(exponent.max(1) - all_ones / 2).exp2();
    let magnitude = if exponent == all_ones { f64::NAN } else { magnitude };
    if word >> (exponent_bits + fraction_bits) & 1 == 1 { -magnitude } else { magnitude }
}
