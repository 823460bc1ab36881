//! A CAN bus: what a step carries, and what is left of it by the messages that keep their cycles.

use crate::desk::basics::{Key, Result, ensure, number, short_number};
use crate::linalg::common_divisor;
use alloc::{format, string::String, vec, vec::Vec};

/// At worst, with stuffing and the gap to the next: the bits of an empty frame with a standard and with an
/// extended identifier, and those of each byte.
const EMPTY_FRAME: [u32; 2] = [55, 80];
const BITS_A_BYTE: u32 = 10;
/// The other messages' pattern is followed over so many steps at most.
const LONGEST_PATTERN: u64 = 1 << 20;
/// A product that should be whole may fall short by this share.
const ROUNDING: f64 = 1e-9;
/// Classic CAN goes up to this rate, and no step is longer than an hour.
const MOST_BIT_RATE: f64 = 1e6;
const MOST_MILLISECONDS: f64 = 3.6e6;

/// The worst-case length of a classic frame.
pub fn frame_bits(bytes: u32, is_extended: bool) -> u32 {
    EMPTY_FRAME[usize::from(is_extended)] + BITS_A_BYTE * bytes
}

/// A message that is not scheduled here. Its times are in microseconds, and its cycle is not zero.
pub struct Periodic {
    pub bits: u32,
    pub cycle: u64,
    pub offset: u64,
}

pub struct Can {
    pub bit_rate: f64,
    /// The share of each step that all messages may take.
    pub max_load: f64,
    pub step_milliseconds: u64,
    /// The name of each channel's message.
    pub(crate) names: Vec<String>,
    /// The bits of the other messages at each step until they repeat, and on average.
    pattern: Vec<u64>,
    mean: f64,
}

impl Can {
    /// `step_time` is in seconds.
    pub fn new(
        (bit_rate, max_load): (f64, f64),
        step_time: f64,
        mut others: Vec<Periodic>,
    ) -> Result<Self> {
        let is_classic = bit_rate <= MOST_BIT_RATE;
        ensure!(
            is_classic,
            Key::BitRate,
            "a bit rate of {bit_rate} needs CAN FD, which is not supported"
        );
        let (milliseconds, whole) = (1e3 * step_time, libm::round(1e3 * step_time));
        // A time that was stored in single precision is whole too.
        let is_whole = (milliseconds - whole).abs() <= f64::from(f32::EPSILON) * whole;
        ensure!(
            is_whole && (1.0..=MOST_MILLISECONDS).contains(&whole),
            Key::SampleTime,
            "the step is {} ms, but the times of a CAN database are whole milliseconds, up to an hour",
            number(milliseconds)
        );
        let step = 1000 * whole as u64;
        others.sort_by_key(|other| other.cycle);
        let mean = others
            .iter()
            .map(|other| f64::from(other.bits) * step as f64 / other.cycle as f64)
            .sum();
        let pattern = pattern_of(&others, step);
        Ok(Self {
            bit_rate,
            max_load,
            step_milliseconds: whole as u64,
            names: Vec::new(),
            pattern,
            mean,
        })
    }

    /// The bits that a step carries.
    pub(crate) fn capacity(&self) -> f64 {
        self.bit_rate * self.step_milliseconds as f64 / 1e3
    }

    /// Those that may be used of a step, at this rate and load.
    pub(crate) fn sparsity_at(&self, bit_rate: f64, max_load: f64) -> usize {
        (bit_rate * max_load * self.step_milliseconds as f64 / 1e3 * (1.0 + ROUNDING)) as usize
    }

    /// The other messages' bits in a step, on average.
    pub(crate) fn mean_of_others(&self) -> f64 {
        self.mean
    }

    /// The steps after which they repeat.
    pub(crate) fn period_of_others(&self) -> usize {
        self.pattern.len()
    }

    fn peak_of_others(&self) -> u64 {
        self.pattern.iter().copied().max().unwrap_or(0)
    }

    /// The most that they ever take of each step of a period. If they overfill a step by themselves, their offsets
    /// were never planned, and they get their mean.
    pub(crate) fn reserved(&self, sparsity: usize, horizon: usize) -> Vec<usize> {
        if self.peak_of_others() > sparsity as u64 {
            return vec![libm::ceil(self.mean) as usize; horizon];
        }
        let common = common_divisor(horizon as u64, self.pattern.len() as u64) as usize;
        let most = |step: usize| {
            self.pattern[step..].iter().step_by(common).copied().max().unwrap_or(0) as usize
        };
        (0..common).map(most).collect::<Vec<_>>().repeat(horizon / common)
    }

    /// Empty unless they get their mean.
    pub(crate) fn warning(&self, sparsity: usize) -> String {
        let (peak, mean) = (self.peak_of_others(), short_number(self.mean));
        match peak > sparsity as u64 {
            false => String::new(),
            true if self.mean >= sparsity as f64 => {
                format!(
                    "the other messages take {mean} bits a step on average, and only {sparsity} may be used"
                )
            }
            true => format!(
                "at their start delays, the other messages put {peak} bits into a step of {sparsity}. They get their \
                 mean of {mean} bits in every step, so a frame may be late until their start delays spread them"
            ),
        }
    }
}

/// A message that would make it too long takes its room in every step. `step` is in microseconds.
fn pattern_of(others: &[Periodic], step: u64) -> Vec<u64> {
    let mut pattern = vec![0u64];
    for &Periodic { bits, cycle, offset } in others {
        let (so_far, own) = (pattern.len() as u64, cycle / common_divisor(cycle, step));
        let steps = (so_far / common_divisor(so_far, own)).saturating_mul(own);
        if steps > LONGEST_PATTERN || cycle < step {
            pattern.iter_mut().for_each(|taken| *taken += u64::from(bits) * step.div_ceil(cycle));
            continue;
        } else if steps > so_far {
            pattern = pattern.repeat((steps / so_far) as usize);
        }
        for turn in 0..steps * step / cycle {
            pattern[((offset % cycle + turn * cycle) / step) as usize] += u64::from(bits);
        }
    }
    pattern
}
