//! The numbers of the C interface. None may ever change.

#![allow(dead_code, reason = "C programs use them, through the header")]

/// The schedule has full rank and its cost is right.
pub const SPARSACT_OK: i32 = 0;
/// No schedule exists; the result says why.
pub const SPARSACT_INFEASIBLE: i32 = 1;
/// This precision cannot tell, or cannot give a trustworthy cost.
pub const SPARSACT_ILL_CONDITIONED: i32 = 2;
/// This schedule falls short of full rank.
pub const SPARSACT_RANK_DEFICIENT: i32 = 3;
/// The search under `max_switches` found no schedule. One may exist.
pub const SPARSACT_NOT_FOUND: i32 = 4;
/// The solve was stopped, or is still running, and has no schedule yet.
pub const SPARSACT_STOPPED: i32 = 5;
/// From `sparsact_advance_*`: there is more to do.
pub const SPARSACT_RUNNING: i32 = 6;
/// A required pointer is null.
pub const SPARSACT_ERROR_NULL_POINTER: i32 = -1;
/// `states`, `inputs` or `horizon` is zero.
pub const SPARSACT_ERROR_ZERO_SIZE: i32 = -2;
/// The sizes overflow.
pub const SPARSACT_ERROR_TOO_LARGE: i32 = -3;
/// A matrix or vector holds NaN or infinity.
pub const SPARSACT_ERROR_NOT_FINITE: i32 = -4;
/// The sparsity is outside `1..inputs`, or a budget is above `inputs`.
pub const SPARSACT_ERROR_SPARSITY: i32 = -5;
/// An option or flag has an unknown or out-of-range value.
pub const SPARSACT_ERROR_OPTION: i32 = -6;
/// The workspace is too small.
pub const SPARSACT_ERROR_WORKSPACE: i32 = -7;
/// A struct's `size` is not set, or the struct uses fields of a later version.
pub const SPARSACT_ERROR_STRUCT_SIZE: i32 = -8;
/// A length or index does not match the problem's sizes.
pub const SPARSACT_ERROR_SHAPE: i32 = -9;
/// A weight is not positive.
pub const SPARSACT_ERROR_WEIGHT: i32 = -10;
/// This method or call cannot take one of the problem's constraints.
pub const SPARSACT_ERROR_UNSUPPORTED: i32 = -11;
/// The schedule to steer with uses an actuator that is not available.
pub const SPARSACT_ERROR_UNAVAILABLE: i32 = -12;
/// The workspace holds no solve of this precision.
pub const SPARSACT_ERROR_NO_SOLVE: i32 = -13;
/// A pointer is not aligned for its type.
pub const SPARSACT_ERROR_MISALIGNED: i32 = -14;
/// The discretised plant overflows.
pub const SPARSACT_ERROR_OVERFLOW: i32 = -15;
/// `Q` has the wrong length, or is not finite, symmetric and positive semidefinite.
pub const SPARSACT_ERROR_STATE_WEIGHT: i32 = -16;
/// `R` has the wrong length, or is not finite, symmetric and positive definite.
pub const SPARSACT_ERROR_INPUT_WEIGHT: i32 = -17;
/// `noise` has the wrong length, or is not finite, symmetric and positive semidefinite.
pub const SPARSACT_ERROR_NOISE_WEIGHT: i32 = -18;
/// An array that is written overlaps another argument.
pub const SPARSACT_ERROR_OVERLAP: i32 = -19;
/// The problem's `interrupt` was set.
pub const SPARSACT_ERROR_INTERRUPTED: i32 = -20;
/// `cross` is not finite, or lets a step's cost be negative.
pub const SPARSACT_ERROR_CROSS_WEIGHT: i32 = -21;
/// `error_weight` has the wrong length, or is not symmetric or not positive semidefinite.
pub const SPARSACT_ERROR_ERROR_WEIGHT: i32 = -22;
/// `sensor_noise` has the wrong length, or is not finite, symmetric and positive definite.
pub const SPARSACT_ERROR_SENSOR_NOISE: i32 = -23;
/// `loss` has the wrong length, is not from 0 to below 1, or differs within a packet.
pub const SPARSACT_ERROR_LOSS: i32 = -24;
/// `track` lacks `SPARSACT_HOLD` or constant matrices, or names a sensor that is never read.
pub const SPARSACT_ERROR_TRACK: i32 = -25;
/// The actuators cannot hold each of the setpoints apart from the others.
pub const SPARSACT_ERROR_SETPOINT: i32 = -26;
/// `lengths` differ within a packet, or add up to 2^31 or more.
pub const SPARSACT_ERROR_LENGTHS: i32 = -27;

/// Problem flag: matrices are stored by rows, as `double a[N][N]` is.
pub const SPARSACT_ROW_MAJOR: u32 = 1;
/// Problem flag: schedule sensors. `b` is then `C`, `inputs` by `states`.
pub const SPARSACT_SENSORS: u32 = 2;
/// Problem flag: `a` holds `horizon` matrices.
pub const SPARSACT_A_VARIES: u32 = 4;
/// Problem flag: `b` holds `horizon` matrices.
pub const SPARSACT_B_VARIES: u32 = 8;
/// Problem flag: `available` holds `horizon` runs of flags.
pub const SPARSACT_AVAILABLE_VARIES: u32 = 16;
/// Problem flag: `max_switches` applies.
pub const SPARSACT_LIMIT_SWITCHES: u32 = 32;
/// Flag of a `sparsact_lqg_*`: `c` holds a matrix for each step.
pub const SPARSACT_C_VARIES: u32 = 64;
/// Flag of a `sparsact_loops_*`: each packet has a cycle that divides the period, or is never sent.
pub const SPARSACT_REGULAR: u32 = 128;
/// `Tr(W^-1)`: the mean energy to reach a unit state, times `states`.
pub const SPARSACT_COST_TR_INV: u32 = 0;
/// `1 / lambda_min(W)`: the worst-case energy.
pub const SPARSACT_COST_LAMBDA_MIN: u32 = 1;
/// `-ln det W`.
pub const SPARSACT_COST_LOGDET: u32 = 2;
/// `1 / Tr(W)`.
pub const SPARSACT_COST_TR: u32 = 3;
/// Greedy with matroid intersection, then descent and annealing.
pub const SPARSACT_METHOD_AUTO: u32 = 0;
/// The slack-regularised greedy of the paper's Example 1.
pub const SPARSACT_METHOD_NAIVE_GREEDY: u32 = 1;
/// The paper's Algorithms 1 to 3.
pub const SPARSACT_METHOD_S_GREEDY: u32 = 2;
/// The paper's Algorithm 4.
pub const SPARSACT_METHOD_MCMC: u32 = 3;
/// Branch and bound.
pub const SPARSACT_METHOD_EXACT: u32 = 4;
/// One greedy start and a short descent.
pub const SPARSACT_EFFORT_FAST: u32 = 0;
/// A few annealing chains, or a proof where that is cheap. The default.
pub const SPARSACT_EFFORT_BALANCED: u32 = 1;
/// Many long chains.
pub const SPARSACT_EFFORT_THOROUGH: u32 = 2;
/// MCMC starts from s-greedy.
pub const SPARSACT_START_S_GREEDY: u32 = 0;
/// MCMC starts from the naive greedy.
pub const SPARSACT_START_NAIVE_GREEDY: u32 = 1;
/// MCMC starts from channels drawn from the seed.
pub const SPARSACT_START_RANDOM: u32 = 2;
/// The available actuators fall short even if all of them are always on.
pub const SPARSACT_REASON_UNCONTROLLABLE: u32 = 1;
/// More channels per step would do; a longer horizon alone would not.
pub const SPARSACT_REASON_SPARSITY: u32 = 2;
/// A longer horizon would do.
pub const SPARSACT_REASON_HORIZON: u32 = 3;
/// Words name the problem's fields, and count steps and channels from 0.
pub const SPARSACT_DIALECT_C: u32 = 0;
/// Words name the MATLAB toolbox's options, and count from 1.
pub const SPARSACT_DIALECT_MATLAB: u32 = 1;
/// Feedback flag: an actuator that is off keeps its last command. Gains then act on `[x; u(k-1)]`.
pub const SPARSACT_HOLD: u32 = 1;
/// No channel reaches an unstable mode.
pub const SPARSACT_OBSTACLE_UNREACHABLE_MODE: u32 = 1;
/// Only channels that the limits never let on reach it.
pub const SPARSACT_OBSTACLE_BARRED_CHANNELS: u32 = 2;
/// A period has fewer slots than the unstable modes need.
pub const SPARSACT_OBSTACLE_TOO_FEW_SLOTS: u32 = 3;
/// Every schedule within the limits was ruled out.
pub const SPARSACT_OBSTACLE_LIMITS: u32 = 4;
/// The schedule that was given does not reach an unstable mode.
pub const SPARSACT_OBSTACLE_GIVEN_SCHEDULE: u32 = 5;
/// `Q` cannot see an unstable mode. Unless that is on the unit circle, the status may be OK.
pub const SPARSACT_OBSTACLE_UNSEEN_MODE: u32 = 6;
/// So many packets are lost that no gains are stable in mean square.
pub const SPARSACT_OBSTACLE_LOSS: u32 = 7;
/// No schedule keeps the `max_gaps` of some packets, whatever the plant. The words name their channels.
pub const SPARSACT_OBSTACLE_CLASH: u32 = 8;
