//! How one side is joined to the bus.

use crate::linalg::{Lookup, Real};

#[derive(Clone, Copy)]
pub(crate) struct Wiring<'a, T> {
    /// The number of its first channel in the schedule, and the schedule's channels.
    pub first: usize,
    pub channels: usize,
    /// The chance that a packet is lost: none, one for all of its channels, or one for each.
    pub loss: &'a [T],
    /// The constants that a filter estimates beside the plant's state.
    pub loads: usize,
}

impl<T: Real> Wiring<'_, T> {
    /// A side that has the bus to itself, and loses nothing.
    pub fn alone(channels: usize) -> Self {
        Self { first: 0, channels, loss: &[], loads: 0 }
    }

    /// The chance that this side's channel arrives.
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    pub fn arrival(&self, channel: usize) -> T {
        T::ONE - self.loss.get(channel).or(self.loss.first()).copied().unwrap_or(T::ZERO)
    }

    pub fn is_lossy(&self) -> bool {
        self.loss.iter().any(|&loss| loss > T::ZERO)
    }

    /// The chance that two channels both arrive, over the product of their own chances.
    #[inline(never)]
    pub fn dependence(&self, groups: Option<&[u32]>, one: usize, other: usize) -> T {
        let is_one_packet =
            groups.map_or(one == other, |labels| labels.at(one) == labels.at(other));
        if is_one_packet { T::ONE / self.arrival(one) } else { T::ONE }
    }
}
