//! Sparse actuator scheduling: choose which `s` of `m` actuators to drive at each step, so that
//! `x(k+1) = A x(k) + B u(k)` stays controllable at the least energy.
//!
//! The crate is `no_std` and never allocates. Every call works in one buffer that the caller
//! supplies. Use it with `default-features = false` to leave out the command.
//!
//! ```
//! use sparsact::{Options, Problem, Status, design};
//!
//! // A double integrator with two actuators, column by column; one may act at each of 4 steps.
//! let (a, b) = ([1.0, 0.0, 0.1, 1.0], [0.005, 0.1, 0.1, 0.0]);
//! let problem = Problem::new((2, 2), &a, &b, 1, 4);
//! let mut workspace = [0; sparsact::workspace_size::<f64>(2, 2, 4).unwrap()];
//! let mut schedule = [0; 4 * 2];
//! let outcome = design(&problem, &Options::default(), &mut schedule, &mut workspace)?;
//! assert_eq!(outcome.status, Status::Ok);
//! assert!(outcome.optimal);
//! # Ok::<(), sparsact::Error>(())
//! ```

#![no_std]

#[cfg(feature = "desk")]
extern crate alloc;
#[cfg(any(test, feature = "std"))]
extern crate std;

mod linalg;

mod model;

mod closed_loop;
mod open_loop;

mod explain;

#[cfg(feature = "desk")]
#[doc(hidden)]
pub mod desk;

#[cfg(feature = "ffi")]
mod ffi;

pub use closed_loop::{
    Controller, FeedbackSolver, Filter, LoopsSolver, LqgController, LqgSolver, design_feedback,
    design_loops, design_lqg, lqg_state_length, round_robin,
};
pub use explain::{Dialect, Explanation};
pub use linalg::Real;
pub use model::{
    Cost, CostParts, Cycle, Effort, Error, Feedback, FeedbackOutcome, Idle, Infeasibility,
    LoopOutcome, LoopPlace, Loops, Lqg, LqgGains, McmcStart, Method, Mode, Network, Obstacle,
    Options, Outcome, Problem, Reason, Sparse, Status, discretise, feedback_workspace_size,
    looks_continuous, lqg_workspace_size, workspace_size,
};
pub use open_loop::analysis::{Analysis, Evaluation, analyze, evaluate, least_sparsity};
pub use open_loop::network::{Alone, Crew, PartTask, design_network, network_workspace_size};
pub use open_loop::solver::{Solver, design};
pub use open_loop::steer::{Gains, Steering, prepare_gains, steer};
