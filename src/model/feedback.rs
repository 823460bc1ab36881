//! A plant under feedback: its weights, its noise, and the limits on a schedule that repeats.

use super::error::{Error, require};
use super::periodic_limits::PeriodicLimits;
use super::problem::{Problem, View, require_finite};
use super::weight::Weight;
use super::workspace::feedback_workspace_size;
use crate::linalg::Real;
use core::ops::RangeInclusive;

/// What an actuator does at a step at which it is off.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Idle {
    /// It gives nothing.
    #[default]
    Zero,
    /// It keeps its last command, which still costs. One that is never on stays at zero.
    Hold,
}

/// A periodic regulator or filter to design.
///
/// The plant is `x(k+1) = A x + B u + w`, the schedule repeats every `problem.horizon` steps, and
/// the cost is the long-run mean of `x'Qx + 2x'Nu + u'Ru`. With `problem.sensors` it is a Kalman filter:
/// `q` and `r` are the covariances of the plant's and the sensors' noise, and the cost is the mean
/// of `e' error_weight e`, where `e` is the error of the one-step prediction.
///
/// A weight is one number, a diagonal or a whole symmetric matrix. `None` is the identity.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Feedback<'a, T> {
    /// The plant, the period and the limits. `max_switches` counts round the period. It may have
    /// no `weights` and no `outputs`.
    pub problem: Problem<'a, T>,
    /// What an actuator does while it is off. A filter takes only `Zero`.
    pub idle: Idle,
    /// On the `n` states; positive semidefinite.
    pub q: Option<&'a [T]>,
    /// On the `m` channels; positive definite.
    pub r: Option<&'a [T]>,
    /// The covariance of `w`; positive semidefinite. A filter takes none.
    pub noise: Option<&'a [T]>,
    /// For each channel, the most steps of a period at which it may be on.
    pub max_uses: Option<&'a [u32]>,
    /// A label for each channel. Channels with one label are on or off together, in one slot.
    pub groups: Option<&'a [u32]>,
    /// Search nothing, and give the gains and cost of this schedule of `h m` flags.
    pub schedule: Option<&'a [u8]>,
    /// `N`: `n` by `m`, stored as the problem's matrices are, with `[Q N; N' R]` positive
    /// semidefinite. `None` is zero. A filter takes none.
    pub cross: Option<&'a [T]>,
    /// On the `n` states of a filter's error; positive semidefinite. A regulator takes none.
    pub error_weight: Option<&'a [T]>,
}

impl<'a, T: Real> Feedback<'a, T> {
    /// Identity weights, idle channels at zero, and no limit beyond the problem's.
    pub fn new(problem: Problem<'a, T>) -> Self {
        Self {
            problem,
            idle: Idle::Zero,
            q: None,
            r: None,
            noise: None,
            max_uses: None,
            groups: None,
            schedule: None,
            cross: None,
            error_weight: None,
        }
    }

    /// The length of a row of gains: `n`, or `n + m` under `Hold`, whose rows act on `[x; u(k-1)]`.
    pub fn row_length(&self) -> usize {
        self.problem.states + if self.idle == Idle::Hold { self.problem.inputs } else { 0 }
    }

    /// The number of gains: `h` steps of `m` rows.
    pub fn gains_length(&self) -> usize {
        self.problem.horizon.saturating_mul(self.problem.inputs).saturating_mul(self.row_length())
    }

    /// Bytes of workspace that a design needs.
    pub fn workspace_size(&self) -> Result<usize, Error> {
        let Problem { states, inputs, horizon, .. } = self.problem;
        require(states > 0 && inputs > 0 && horizon > 0, Error::ZeroSize)?;
        feedback_workspace_size::<T>(states, inputs, horizon, self.idle == Idle::Hold)
            .ok_or(Error::TooLarge)
    }

    /// The number of packets: groups, or else channels.
    pub fn packets(&self) -> usize {
        self.limits().packets()
    }

    /// The periods to try when none is given: from one turn of every packet on.
    pub fn sensible_periods(&self) -> RangeInclusive<usize> {
        self.limits().sensible_periods()
    }

    pub(crate) fn limits(&self) -> PeriodicLimits<'a> {
        let Problem { inputs, horizon, sparsity, budgets, available, max_switches, .. } =
            self.problem;
        let Self { max_uses, groups, .. } = *self;
        PeriodicLimits {
            channels: inputs,
            horizon,
            sparsity,
            sensor_bus: None,
            budgets,
            available,
            max_switches,
            max_uses,
            groups,
        }
    }

    pub(crate) fn state_weight(&self) -> Weight<'a, T> {
        Weight { entries: self.q, size: self.problem.states }
    }

    pub(crate) fn input_weight(&self) -> Weight<'a, T> {
        Weight { entries: self.r, size: self.problem.inputs }
    }

    /// A filter's weight on the error is the noise of the dual regulator.
    pub(crate) fn noise_weight(&self) -> Weight<'a, T> {
        Weight { entries: self.noise.or(self.error_weight), size: self.problem.states }
    }

    /// What a bad `noise_weight` is refused with.
    pub(crate) fn noise_error(&self) -> Error {
        if self.problem.sensors { Error::ErrorWeight } else { Error::NoiseWeight }
    }

    pub(crate) fn cross_weight(&self) -> Option<View<'a, T>> {
        let Problem { states: rows, inputs: columns, row_major: by_rows, .. } = self.problem;
        self.cross.map(|entries| View { entries, rows, columns, by_rows })
    }

    /// All but the definiteness of the weights, which needs a workspace.
    pub(crate) fn validate(&self) -> Result<(), Error> {
        self.workspace_size()?;
        let problem = &self.problem;
        problem.validate_plant()?;
        let has_regulator_keys =
            self.idle != Idle::Zero || self.noise.is_some() || self.cross.is_some();
        let has_other_keys =
            if problem.sensors { has_regulator_keys } else { self.error_weight.is_some() };
        let has_open_loop_keys = problem.weights.is_some() || problem.outputs.is_some();
        require(!has_open_loop_keys && !has_other_keys, Error::Unsupported)?;
        self.limits().validate_lists(self.schedule)?;
        self.state_weight().validate(Error::StateWeight)?;
        self.input_weight().validate(Error::InputWeight)?;
        let is_cross = |cross: &[T]| {
            cross.len() == problem.states * problem.inputs && require_finite(cross).is_ok()
        };
        require(self.cross.is_none_or(is_cross), Error::CrossWeight)?;
        self.noise_weight().validate(self.noise_error())
    }
}
