//! What is done to the channels of one step.

use super::engine::Engine;
use crate::linalg::{Lookup, Real};

/// A swap is made if it gains this share of the cost for each slot of the schedule. Smaller ones
/// are most of the swaps, and next to none of the gain.
const WORTHWHILE_SWAP: f64 = 0.01;

/// Turns on the most useful channel until the step is full.
pub(super) fn fill<T: Real>(engine: &mut Engine<T>, flags: &mut [u8], sparsity: usize) {
    for _ in flags.iter().filter(|&&flag| flag != 0).count()..sparsity {
        let Some((v, _)) = engine.best_addition(flags) else { return };
        engine.update(v, T::ONE);
        flags.put(v, 1);
    }
}

/// Reconsiders each channel that is on.
pub(super) fn exchange<T: Real>(engine: &mut Engine<T>, flags: &mut [u8], slots: usize) {
    for u in 0..flags.len() {
        if flags.at(u) != 0
            && let Some((v, gain)) = engine.best_replacement(u, flags)
            && gain * T::count(slots) > engine.trace() * T::of(WORTHWHILE_SWAP)
        {
            engine.update(v, T::ONE);
            engine.update(u, -T::ONE);
            flags.put(v, 1);
            flags.put(u, 0);
        }
    }
}
