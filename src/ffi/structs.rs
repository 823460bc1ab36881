//! The structs of the C interface. Fields are only ever added, at the end.

#![allow(non_camel_case_types)]

use core::ffi::{c_char, c_void};

/// A plant `x(k+1) = A x(k) + B u(k)`, a horizon and the limits on a schedule. Initialise it with
/// `SPARSACT_PROBLEM`, or zero it and set `size`. Optional pointers may be null.
#[repr(C)]
pub struct sparsact_problem<T> {
    /// The size of this struct.
    pub size: u32,
    /// `n`.
    pub states: u32,
    /// `m`: the number of actuators, or of sensors.
    pub inputs: u32,
    /// `s`: the most channels in one step. Ignored if there are `budgets`.
    pub sparsity: u32,
    /// `h`: the number of steps.
    pub horizon: u32,
    /// `SPARSACT_ROW_MAJOR` and the other problem flags, or'ed together.
    pub flags: u32,
    /// The rows of `outputs`: 1 to `n`.
    pub output_count: u32,
    /// With `SPARSACT_LIMIT_SWITCHES`: the most channels that turn on from one step to the next.
    pub max_switches: u32,
    /// `n` by `n`, column by column.
    pub a: *const T,
    /// `n` by `m`.
    pub b: *const T,
    /// Optional: the most channels at each of the `h` steps.
    pub budgets: *const u32,
    /// Optional: `m` flags, zero for a channel that may not be used.
    pub available: *const u8,
    /// Optional: `m` positive prices. Energy is the sum of `weights[j] * u[j]^2`.
    pub weights: *const T,
    /// Optional: a matrix `C`, `output_count` by `n`, to steer only `C x`.
    pub outputs: *const T,
    /// Optional: once another thread or a signal handler makes this nonzero, `analyze`, `evaluate`,
    /// `steer` and `prepare_gains` soon return `SPARSACT_ERROR_INTERRUPTED`.
    pub interrupt: *mut u32,
}

/// What a solve has found. Set `size` before the call.
#[derive(Default)]
#[repr(C)]
pub struct sparsact_result<T> {
    /// The size of this struct.
    pub size: u32,
    /// The outcome.
    pub status: i32,
    /// The schedule's rank; if infeasible, the highest rank of any schedule.
    pub rank: u32,
    /// 1 if the cost is proved least.
    pub optimal: u32,
    /// 1 if s-greedy had to be repaired.
    pub repaired: u32,
    /// 0 while the solve runs, and if it was stopped.
    pub finished: u32,
    /// If infeasible, a `SPARSACT_REASON_*`.
    pub reason: u32,
    /// If infeasible, the least sparsity that would do; 0 if none would.
    pub min_sparsity: u32,
    /// If infeasible, the least horizon that would do. With `SPARSACT_REASON_SPARSITY`, 0 unless
    /// `min_sparsity` needs a longer horizon too.
    pub min_horizon: u32,
    /// Zero.
    pub reserved: u32,
    /// The work done, in multiply-adds or their equivalent.
    pub work: u64,
    /// NaN unless the status is `SPARSACT_OK`.
    pub cost: T,
    /// A generous estimate of the relative error of `cost`.
    pub cost_error: T,
    /// No schedule costs less. NaN if there is no bound.
    pub lower_bound: T,
    /// A rough share of the solve that is done, from 0 to 1.
    pub progress: T,
}

/// How to search. Initialise it with `sparsact_default_options_*`.
#[repr(C)]
pub struct sparsact_options<T> {
    /// The size of this struct.
    pub size: u32,
    /// A `SPARSACT_COST_*`.
    pub cost: u32,
    /// A `SPARSACT_METHOD_*`.
    pub method: u32,
    /// A `SPARSACT_EFFORT_*`.
    pub effort: u32,
    /// 1 to compute a lower bound too.
    pub bound: u32,
    /// 1 to use AVX2 or NEON where the processor has it. The answer is the same either way.
    pub vectorise: u32,
    /// This solve's number among `workers`; see `sparsact_merge_*`.
    pub worker: u32,
    /// How many solves share the work.
    pub workers: u32,
    /// 1 if s-greedy repairs a dead end.
    pub repair: u32,
    /// A `SPARSACT_START_*`: where MCMC starts if there is no `start`.
    pub mcmc_start: u32,
    /// MCMC's samples at each temperature.
    pub iterations: u32,
    /// 1 if MCMC refuses samples that lower the rank.
    pub rank_check: u32,
    /// Fixes every random choice.
    pub seed: u64,
    /// If not 0, the multiply-adds to spend on annealing in place of `effort`.
    pub work: u64,
    /// The most nodes of branch and bound.
    pub node_limit: u64,
    /// The paper's epsilon in `W + epsilon I`; 0 scales it with the plant.
    pub slack: T,
    /// MCMC's first temperature.
    pub initial_temperature: T,
    /// MCMC stops when the temperature is no longer above this.
    pub final_temperature: T,
    /// The factor from each of MCMC's temperatures to the next.
    pub cooling: T,
    /// Optional: an earlier schedule to repair and improve. It may be the output array.
    pub start: *const u8,
    /// Optional: `sparsact_design_*` calls it about every five million multiply-adds, with the
    /// result so far. Returning anything but 0 stops the solve.
    /// It must not call the library on the workspace of its own solve.
    pub progress:
        Option<unsafe extern "C" fn(so_far: *const sparsact_result<T>, user: *mut c_void) -> i32>,
    /// Passed to `progress`.
    pub user: *mut c_void,
    /// Null.
    pub reserved: *const c_void,
}

/// What a plant allows; -1 stands for what does not exist. Set `size` before the call.
#[repr(C)]
pub struct sparsact_analysis {
    /// The size of this struct.
    pub size: u32,
    /// 1 if the available actuators, all on, reach every direction.
    pub controllable: i32,
    /// The dimension of what they reach.
    pub controllable_dimension: i32,
    /// The rank of `A`.
    pub rank_a: i32,
    /// The rank of the available columns of `B`.
    pub rank_b: i32,
    /// The least sparsity at any horizon.
    pub min_sparsity: i32,
    /// The least `k` with `rank A^k = rank A^(k+1)`.
    pub kernel_index: i32,
    /// The paper's lower and upper bound on the least horizon.
    pub horizon_bounds: [i32; 2],
    /// The least horizon at the problem's sparsity.
    pub min_horizon: i32,
    /// The least sparsity at the problem's horizon.
    pub min_sparsity_for_horizon: i32,
}

/// The merits of a schedule. Set `size` and the three pointers before the call. Below, `p` is
/// `output_count` if there are outputs, and otherwise `states`.
#[repr(C)]
pub struct sparsact_evaluation<T> {
    /// The size of this struct.
    pub size: u32,
    /// The rank of the Gramian.
    pub rank: u32,
    /// 1 if the schedule keeps the problem's limits.
    pub admissible: u32,
    /// Zero.
    pub reserved: u32,
    /// Each cost, at the index `SPARSACT_COST_*`. NaN if it is infinite or untrustworthy.
    pub costs: [T; 4],
    /// Optional: gets the Gramian's `p` eigenvalues, largest first.
    pub eigenvalues: *mut T,
    /// Optional: gets the `p` by `p` Gramian.
    pub gramian: *mut T,
    /// Optional: gets a column of `p` for each channel that is on, in the order of the schedule.
    pub reachability: *mut T,
    /// Never read. On 32-bit targets it names what was padding, so that a new field adds to `size`.
    pub unused: *mut core::ffi::c_void,
}

/// A journey and its least-energy inputs. Set `size` and the pointers before the call.
#[repr(C)]
pub struct sparsact_steering<T> {
    /// The size of this struct.
    pub size: u32,
    /// Zero.
    pub reserved: u32,
    /// Gets the sum of `weights[j] * u[j]^2`.
    pub energy: T,
    /// Gets the distance from the target at which the simulation ends.
    pub error: T,
    /// The state at step 0.
    pub from: *const T,
    /// The target: an entry for each output, or else for each state.
    pub to: *const T,
    /// Gets `horizon` runs of `inputs`, zero off the schedule.
    pub inputs: *mut T,
    /// Optional: gets `horizon + 1` runs of `states`.
    pub states: *mut T,
}

/// A schedule with its gains: all that a control loop needs. It can be constant data in flash.
#[repr(C)]
pub struct sparsact_gains<T> {
    /// The size of this struct.
    pub size: u32,
    /// `n`.
    pub states: u32,
    /// `m`.
    pub inputs: u32,
    /// The length of a target: `output_count`, or else `n`.
    pub outputs: u32,
    /// The rows of gains at each step: at least the most channels in any.
    pub sparsity: u32,
    /// `h`.
    pub horizon: u32,
    /// The schedule.
    pub schedule: *const u8,
    /// `SPARSACT_GAINS_LENGTH` values from `sparsact_prepare_gains_*`.
    pub values: *const T,
}

/// A buffer for the library's words. Set all but `length` before the call.
#[repr(C)]
pub struct sparsact_words {
    /// The size of this struct.
    pub size: u32,
    /// A `SPARSACT_DIALECT_*`.
    pub dialect: u32,
    /// Gets as much of the words as fits, in ASCII, and a closing zero.
    pub text: *mut c_char,
    /// The bytes at `text`. With 0, only `length` is set.
    pub capacity: usize,
    /// Gets the length of the whole text, without the zero.
    pub length: usize,
}
