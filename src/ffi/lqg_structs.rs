//! The structs of a controller on a bus. Fields are only ever added, at the end.

#![allow(non_camel_case_types)]

use super::pointers::Growing;
use crate::Real;

/// A plant `x(k+1) = A x + B u + w`, `y = C x + D u + v` whose readings and commands share a bus. Zero it,
/// and set `size`, the five sizes, `a`, `b`, `c` and `delay`; the rest is optional.
///
/// The channels are the actuators followed by the sensors, and every limit counts them so. Weights and
/// limits are otherwise those of `sparsact_problem_*` and `sparsact_feedback_*`. With no sensors, the whole
/// state is known `delay` steps late. With no actuators it is a filter alone, and `q` weighs its error.
#[repr(C)]
pub struct sparsact_lqg<T> {
    /// The size of this struct.
    pub size: u32,
    /// `n`.
    pub states: u32,
    /// `m`.
    pub actuators: u32,
    /// `p`.
    pub sensors: u32,
    /// The most packets in one step.
    pub sparsity: u32,
    /// The period.
    pub horizon: u32,
    /// A problem's flags but `SPARSACT_SENSORS`, and `SPARSACT_C_VARIES`.
    pub flags: u32,
    /// `SPARSACT_HOLD`, or 0 if an actuator that gets no command gives zero.
    pub idle: u32,
    /// The steps from a reading to the first command that can use it. It is usually 1.
    pub delay: u32,
    /// The slots of a bus that the sensors have to themselves, or 0 if they share the actuators'.
    pub sensor_sparsity: u32,
    /// With `SPARSACT_LIMIT_SWITCHES`: the most channels that may turn on at a step.
    pub max_switches: u32,
    /// 1, `n` or `n * n`.
    pub q_length: u32,
    /// 1, `m` or `m * m`.
    pub r_length: u32,
    /// 1, `n` or `n * n`.
    pub noise_length: u32,
    /// 1, `p` or `p * p`.
    pub sensor_noise_length: u32,
    /// 1 or `m + p`.
    pub loss_length: u32,
    /// The number of setpoints.
    pub track_length: u32,
    /// Zero.
    pub reserved: u32,
    /// `n` by `n`.
    pub a: *const T,
    /// `n` by `m`.
    pub b: *const T,
    /// `p` by `n`.
    pub c: *const T,
    /// `p` by `m`. Unless it is null or zero, it needs a delay.
    pub d: *const T,
    /// The weight of the states in `x'Qx + 2x'Nu + u'Ru`.
    pub q: *const T,
    /// That of the inputs.
    pub r: *const T,
    /// `N`: `n` by `m`.
    pub cross: *const T,
    /// The covariance of `w`.
    pub noise: *const T,
    /// The covariance of `v`; positive definite.
    pub sensor_noise: *const T,
    /// The chance that a packet is lost, below 1. The controller knows what arrived.
    pub loss: *const T,
    /// The sensors, by their number among the sensors, that must settle at a setpoint with no offset; with
    /// no sensors, the states. It needs `SPARSACT_HOLD`, and matrices that do not vary.
    pub track: *const u32,
    /// The most packets at each step, in place of `sparsity`.
    pub budgets: *const u32,
    /// A flag for each channel, or with `SPARSACT_AVAILABLE_VARIES` such flags for each step.
    pub available: *const u8,
    /// For each channel, the most steps of a period at which it may be on.
    pub max_uses: *const u32,
    /// A label for each channel. Channels with one label travel in one packet.
    pub groups: *const u32,
    /// Search nothing, and give the gains and cost of this schedule. It may be the output array.
    pub schedule: *const u8,
}

/// A controller on a bus: all that a control loop needs. It can be constant data in flash.
#[repr(C)]
pub struct sparsact_lqg_controller<T> {
    /// The size of this struct.
    pub size: u32,
    /// Zero.
    pub reserved: u32,
    /// That of the design. Its sizes, matrices, `idle`, `delay` and `track` are used.
    pub lqg: *const sparsact_lqg<T>,
    /// The schedule.
    pub schedule: *const u8,
    /// The gains that came with it.
    pub gains: *const T,
}

// SAFETY: this and the following hold only numbers and raw pointers.
unsafe impl<T: Real> Growing for sparsact_lqg<T> {}
// SAFETY: as above.
unsafe impl<T: Real> Growing for sparsact_lqg_controller<T> {}
