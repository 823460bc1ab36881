//! The costs of the schedules that each loop has had. A search comes back to few of them very often.

use crate::linalg::{Arena, Lookup, Real};

/// Odd, and dense in bits.
const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;

/// A new cost replaces the one in its place. Two keys are all but never alike, and a design's result
/// is costed afresh in any case.
pub(super) struct Memo<'a, T> {
    keys: &'a mut [[u32; 2]],
    costs: &'a mut [T],
}

#[derive(Clone, Copy)]
pub(super) struct Key(u64);

impl Key {
    /// That of a loop's own schedule, of `width` channels. If `may_turn`, it is the same for every turn of
    /// the period.
    pub fn new(index: usize, flags: &[u8], width: usize, may_turn: bool) -> Self {
        let word = |step: &[u8]| step.iter().fold(1, |sum, &flag| mixed(sum + u64::from(flag)));
        let (mut sum, mut power) = (0u64, 1u64);
        for step in flags.runs(width) {
            sum = sum.wrapping_mul(MIXER).wrapping_add(word(step));
            power = power.wrapping_mul(MIXER);
        }
        let mut least = sum;
        for step in flags.runs(width).filter(|_| may_turn) {
            // The first step moves to the end.
            sum = sum
                .wrapping_mul(MIXER)
                .wrapping_add(word(step).wrapping_mul(1u64.wrapping_sub(power)));
            least = least.min(sum);
        }
        Self(mixed(mixed(least).wrapping_add(index as u64)))
    }

    /// Never the zeros of an empty place.
    fn words(self) -> [u32; 2] {
        [(self.0 >> 32) as u32, self.0 as u32 | 1]
    }
}

fn mixed(word: u64) -> u64 {
    let product = word.wrapping_mul(MIXER);
    (product ^ (product >> 29)) >> 1
}

impl<'a, T: Real> Memo<'a, T> {
    pub fn new(size: usize, arena: &mut Arena<'a>) -> Self {
        Self { keys: arena.take(size), costs: arena.take_dirty(size) }
    }

    fn place(&self, key: Key) -> usize {
        ((u64::from(key.0 as u32) * self.keys.len() as u64) >> 32) as usize
    }

    pub fn get(&self, key: Key) -> Option<T> {
        let place = self.place(key);
        (self.keys.at(place) == key.words()).then(|| self.costs.at(place))
    }

    pub fn set(&mut self, key: Key, cost: T) {
        let place = self.place(key);
        self.keys.put(place, key.words());
        self.costs.put(place, cost);
    }
}
