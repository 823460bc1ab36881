//! The arrays of a search.

use super::chain::ChainMemory;
use super::incumbent::Incumbent;
use crate::linalg::{Arena, Real};
use crate::model::{OneSlot, PeriodicLimits, PeriodicSchedule};

pub(crate) struct Memory<'a, T> {
    pub periodic: PeriodicSchedule<'a>,
    pub best: Incumbent<'a, T>,
    pub(super) chain: ChainMemory<'a>,
    /// The schedule that annealing chains start from. It is the same for every worker.
    pub(super) base: &'a mut [u8],
    /// A copy of the schedule that the caller gave, to start from or to take as it is.
    pub given: &'a mut [u8],
    /// Whether it is to be taken as it is.
    pub is_fixed: bool,
}

impl<'a, T: Real> Memory<'a, T> {
    /// `gains` is the number of them.
    #[inline(always)]
    pub fn new(limits: &PeriodicLimits, gains: usize, arena: &mut Arena<'a>) -> Self {
        let flags = limits.horizon * limits.channels;
        Self {
            periodic: PeriodicSchedule::new(limits, OneSlot, arena),
            best: Incumbent::new(flags, gains, arena),
            chain: ChainMemory {
                current: arena.take(flags),
                saved: arena.take(flags),
                spare: arena.take(flags),
            },
            base: arena.take(flags),
            given: arena.take(flags),
            is_fixed: false,
        }
    }
}
