//! The struct of separate loops on one bus. Fields are only ever added, at the end.

#![allow(non_camel_case_types)]

use super::lqg_structs::sparsact_lqg;
use super::pointers::Growing;
use crate::Real;

/// Separate loops that share one bus. Zero it, and set `size`, `count`, `sparsity` and `loops`.
///
/// The channels are every loop's actuators, and then every loop's sensors. The limits count them so, and are
/// those of `sparsact_lqg_*`. One loop alone may be given, for `lengths`, `max_gaps` and `SPARSACT_REGULAR`.
#[repr(C)]
pub struct sparsact_loops<T> {
    /// The size of this struct.
    pub size: u32,
    /// The number of loops.
    pub count: u32,
    /// The most packets in one step.
    pub sparsity: u32,
    /// `SPARSACT_AVAILABLE_VARIES`, `SPARSACT_LIMIT_SWITCHES` and `SPARSACT_REGULAR`.
    pub flags: u32,
    /// The slots of a bus that the sensors have to themselves, or 0 if they share the actuators'.
    pub sensor_sparsity: u32,
    /// With `SPARSACT_LIMIT_SWITCHES`: the most channels that may turn on at a step.
    pub max_switches: u32,
    /// A pointer to each loop. It may have `groups` but no other limit, and its `sparsity` is not read. All have
    /// one `horizon`, and all or none have actuators, and likewise sensors.
    pub loops: *const *const sparsact_lqg<T>,
    /// The most packets at each step, in place of `sparsity`.
    pub budgets: *const u32,
    /// A flag for each channel, or with `SPARSACT_AVAILABLE_VARIES` such flags for each step.
    pub available: *const u8,
    /// For each channel, the most steps of a period at which it may be on.
    pub max_uses: *const u32,
    /// A label for each channel, in place of the loops' own. A group may span loops.
    pub groups: *const u32,
    /// Search nothing, and give the gains and cost of this schedule. It may be the output array.
    pub schedule: *const u8,
    /// For each channel, what its packet takes of a step: alike within a group, and counted once for it. The
    /// sparsities and the budgets are then in the same unit, such as bits.
    pub lengths: *const u32,
    /// For each channel: it must be on in every run of so many steps, round the period. Zero is no limit.
    pub max_gaps: *const u32,
}

// SAFETY: it holds only numbers and raw pointers.
unsafe impl<T: Real> Growing for sparsact_loops<T> {
    const FIRST_SIZE: usize = core::mem::offset_of!(Self, lengths);
}
