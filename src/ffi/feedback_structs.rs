//! The structs of the closed-loop interface. Fields are only ever added, at the end.

#![allow(non_camel_case_types)]

use super::pointers::Growing;
use super::structs::sparsact_problem;
use crate::Real;

/// What a regulator or a filter needs beside its problem, whose `horizon` is then the period. Zero
/// it and set `size`; every other field is optional.
///
/// A weight is one number, a diagonal or a whole symmetric matrix, as its length says. A null one
/// is the identity. With `SPARSACT_SENSORS` the design is a Kalman filter's: `q` and `r` are the
/// covariances of the plant's and the sensors' noise, and `noise`, `cross` and `flags` must be
/// unset. For noise of covariance `W` that enters through a matrix `G`, give `G W G'`.
#[repr(C)]
pub struct sparsact_feedback<T> {
    /// The size of this struct.
    pub size: u32,
    /// `SPARSACT_HOLD`, or 0 if an actuator that is off gives zero.
    pub flags: u32,
    /// 1, `n` or `n * n`.
    pub q_length: u32,
    /// 1, `m` or `m * m`.
    pub r_length: u32,
    /// 1, `n` or `n * n`.
    pub noise_length: u32,
    /// Zero.
    pub reserved: u32,
    /// The weight of the states in `x'Qx + u'Ru`; positive semidefinite.
    pub q: *const T,
    /// That of the inputs; positive definite.
    pub r: *const T,
    /// The covariance of the noise that enters the states at each step.
    pub noise: *const T,
    /// For each channel, the most steps of a period at which it may be on.
    pub max_uses: *const u32,
    /// A label for each channel. Channels with one label are on or off together, in one slot.
    pub groups: *const u32,
    /// Search nothing, and give the gains and cost of this schedule. It may be the output array.
    pub schedule: *const u8,
    /// `N` in the further cost `2x'Nu`: `n` by `m`, stored as the problem's matrices are.
    pub cross: *const T,
    /// For a filter: its cost is the mean of `e' error_weight e`, over its prediction's error `e`.
    pub error_weight: *const T,
    /// 1, `n` or `n * n`.
    pub error_weight_length: u32,
    /// Zero.
    pub unused: u32,
}

/// What a closed-loop design has found. Set `size` before the call.
#[repr(C)]
pub struct sparsact_feedback_result<T> {
    /// The size of this struct.
    pub size: u32,
    /// `SPARSACT_OK` if the gains were checked to stabilise the plant at `cost`.
    pub status: i32,
    /// 1 if the cost is proved least.
    pub optimal: u32,
    /// 0 while the solve runs, and if it was stopped.
    pub finished: u32,
    /// 0 if a schedule that was given does not keep the limits.
    pub admissible: u32,
    /// A `SPARSACT_OBSTACLE_*`, or 0.
    pub obstacle: u32,
    /// The state in which the obstacle's mode shows most.
    pub mode_state: u32,
    /// With `SPARSACT_OBSTACLE_TOO_FEW_SLOTS`: a period needs at least so many.
    pub slots_needed: u32,
    /// The work done, in multiply-adds or their equivalent.
    pub work: u64,
    /// NaN unless the status is `SPARSACT_OK`.
    pub cost: T,
    /// The closed loop's spectral radius for each step. NaN unless the status is `SPARSACT_OK`.
    pub decay: T,
    /// No schedule costs less. NaN if there is no bound.
    pub lower_bound: T,
    /// The cost of taking the channels in turn. NaN if that does not stabilise the plant.
    pub round_robin: T,
    /// The factor by which the obstacle's mode grows at each step. NaN if there is no such mode.
    pub mode_growth: T,
    /// A rough share of the solve that is done, from 0 to 1.
    pub progress: T,
    /// Of a `sparsact_lqg_*` with actuators, and otherwise NaN: the cost if the state were known at once.
    pub control_cost: T,
    /// What it adds to that that the state is only estimated.
    pub estimation_cost: T,
    /// What it adds that the readings are late. The three add up to `cost`.
    pub delay_cost: T,
    /// Zero.
    pub unused: T,
}

/// A periodic regulator: all that a control loop needs. It can be constant data in flash.
#[repr(C)]
pub struct sparsact_controller<T> {
    /// The size of this struct.
    pub size: u32,
    /// `n`.
    pub states: u32,
    /// `m`.
    pub inputs: u32,
    /// The period.
    pub horizon: u32,
    /// Those of the design's `sparsact_feedback_*`.
    pub flags: u32,
    /// Zero.
    pub reserved: u32,
    /// The schedule.
    pub schedule: *const u8,
    /// The gains that came with it.
    pub gains: *const T,
}

/// A periodic Kalman filter. It can be constant data in flash.
#[repr(C)]
pub struct sparsact_filter<T> {
    /// The size of this struct.
    pub size: u32,
    /// The number of known inputs that drive the plant, which may be 0.
    pub inputs: u32,
    /// That of the design, with `A`, `C` and `SPARSACT_SENSORS`.
    pub problem: *const sparsact_problem<T>,
    /// `states` by `inputs`, stored as the problem's matrices are. Null if there are no inputs.
    pub b: *const T,
    /// The schedule.
    pub schedule: *const u8,
    /// The gains that came with it.
    pub gains: *const T,
}

// SAFETY: this and the following hold only numbers and raw pointers.
unsafe impl<T: Real> Growing for sparsact_feedback<T> {
    const FIRST_SIZE: usize = core::mem::offset_of!(Self, cross);
}
// SAFETY: as above.
unsafe impl<T: Real> Growing for sparsact_feedback_result<T> {
    const FIRST_SIZE: usize = core::mem::offset_of!(Self, control_cost);
}
// SAFETY: as above.
unsafe impl<T: Real> Growing for sparsact_controller<T> {}
// SAFETY: as above.
unsafe impl<T: Real> Growing for sparsact_filter<T> {}
