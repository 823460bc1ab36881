//! Output feedback over one bus: a plant with its actuators and its sensors, and what the bus does.

use super::error::{Error, require};
use super::feedback::{Feedback, Idle};
use super::periodic_limits::{PeriodicLimits, SensorBus};
use super::problem::{Problem, View, require_finite};
use super::workspace::lqg_bytes;
use crate::linalg::{Lookup, Real, Stop};
use core::ops::{Range, RangeInclusive};

/// Within this, no size that depends on the delay overflows.
const MOST_DELAY: usize = 10_000;

/// A schedule of sensors and actuators to design, with the gains of its regulator and its filter.
///
/// The plant is `x(k+1) = A x + B u + w` and `y = C x + D u + v`, and the cost is the long-run mean
/// of `x'Qx + 2x'Nu + u'Ru`. The channels are the `m` actuators followed by the `p` sensors, and
/// every limit counts them so. Matrices, weights and limits are as in [`Problem`] and [`Feedback`].
///
/// With no sensors, the whole state is known `delay` steps late, and is never lost. With no
/// actuators it is a filter alone, whose cost is the mean of `e'Qe` over the error of its prediction
/// by `delay` steps.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Lqg<'a, T> {
    /// `n`.
    pub states: usize,
    /// `m`.
    pub actuators: usize,
    /// `p`.
    pub sensors: usize,
    /// The most packets in one step. Ignored if there are `budgets`.
    pub sparsity: usize,
    /// The period.
    pub horizon: usize,
    /// One `n` by `n` matrix, or one for each step.
    pub a: &'a [T],
    /// One `n` by `m` matrix, or one for each step.
    pub b: &'a [T],
    /// One `p` by `n` matrix, or one for each step.
    pub c: &'a [T],
    /// One `p` by `m` matrix. Unless it is zero, it needs a delay.
    pub d: Option<&'a [T]>,
    /// Whether the matrices are stored by rows and not by columns.
    pub row_major: bool,
    /// What an actuator does while it is off, or its command is lost.
    pub idle: Idle,
    /// On the states; positive semidefinite.
    pub q: Option<&'a [T]>,
    /// On the actuators; positive definite.
    pub r: Option<&'a [T]>,
    /// `N`: `n` by `m`.
    pub cross: Option<&'a [T]>,
    /// The covariance of `w`; positive semidefinite.
    pub noise: Option<&'a [T]>,
    /// The covariance of `v`; positive definite.
    pub sensor_noise: Option<&'a [T]>,
    /// The steps from a reading to the first command that can use it.
    pub delay: usize,
    /// The chance that a packet is lost, below 1: one number, or one for each channel. A packet's
    /// readings are lost together, and so are its commands. The controller knows what arrived.
    pub loss: Option<&'a [T]>,
    /// The sensors, by their number among the sensors, that must settle at a setpoint with no
    /// offset; with no sensors, the states. It needs `Hold`, and matrices that do not vary.
    pub track: &'a [u32],
    /// The slots of a bus that the sensors have to themselves. A group of both kinds takes one on each.
    pub sensor_sparsity: Option<usize>,
    /// The most packets at each step.
    pub budgets: Option<&'a [u32]>,
    /// A flag for each channel, or such flags for each step: zero where it may not be used.
    pub available: Option<&'a [u8]>,
    /// The most channels that may turn on between one step and the next, round the period.
    pub max_switches: Option<u32>,
    /// For each channel, the most steps of a period at which it may be on.
    pub max_uses: Option<&'a [u32]>,
    /// A label for each channel. Channels with one label are on or off together, in one slot.
    pub groups: Option<&'a [u32]>,
    /// Search nothing, and give the gains and cost of this schedule.
    pub schedule: Option<&'a [u8]>,
    pub(crate) stop: Stop<'a>,
}

/// The parts of a design's gains, in their order.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct LqgGains<G> {
    /// For each step and actuator, a row of `K` on `x`, and under `Hold` on `u(k-1)` too.
    pub regulator: G,
    /// For each step and sensor, a column of `M` on the states and then on the [loads](Lqg::loads).
    pub filter: G,
    /// With setpoints: the steady `[x; u]`, by rows, from the loads followed by the setpoints.
    pub target: G,
    /// With setpoints, one number: about the share of a load's error that a step removes.
    pub load_rate: G,
}

impl<'a, T: Real> Lqg<'a, T> {
    /// Column-major matrices, identity weights, a delay of 1, no loss, and no limit but `sparsity`.
    pub fn new(
        (states, actuators, sensors): (usize, usize, usize),
        [a, b, c]: [&'a [T]; 3],
        sparsity: usize,
        horizon: usize,
    ) -> Self {
        Self {
            states,
            actuators,
            sensors,
            sparsity,
            horizon,
            a,
            b,
            c,
            d: None,
            row_major: false,
            idle: Idle::Zero,
            q: None,
            r: None,
            cross: None,
            noise: None,
            sensor_noise: None,
            delay: 1,
            loss: None,
            track: &[],
            sensor_sparsity: None,
            budgets: None,
            available: None,
            max_switches: None,
            max_uses: None,
            groups: None,
            schedule: None,
            stop: Stop::never(),
        }
    }

    /// `m + p`.
    pub fn channels(&self) -> usize {
        self.actuators.saturating_add(self.sensors)
    }

    /// The length of a controller's readings: `p`, or `n` where the state is known.
    pub fn readings(&self) -> usize {
        if self.sensors == 0 { self.states } else { self.sensors }
    }

    /// The constants that are estimated for the sake of setpoints: a load on each actuator, then a
    /// bias of each sensor. Where the state is known, they are a load on each state.
    pub fn loads(&self) -> usize {
        match (self.track, self.sensors) {
            ([], _) => 0,
            (_, 0) => self.states,
            _ => self.channels(),
        }
    }

    /// The length of a row of the regulator's gains.
    pub(crate) fn row_length(&self) -> usize {
        self.states + if self.idle == Idle::Hold { self.actuators } else { 0 }
    }

    /// The lengths of the parts of the gains, for sizes that have a workspace.
    pub(crate) fn gains_lengths(&self) -> LqgGains<usize> {
        let (loads, tracked) = (self.loads(), self.track.len());
        LqgGains {
            regulator: self.horizon * self.actuators * self.row_length(),
            filter: self.horizon * self.sensors * (self.states + loads),
            target: self.row_length() * (loads + tracked),
            load_rate: tracked.min(1),
        }
    }

    /// The number of gains, or 0 if the sizes are too large.
    pub fn gains_length(&self) -> usize {
        if self.workspace_size().is_err() {
            return 0;
        }
        let LqgGains { regulator, filter, target, load_rate } = self.gains_lengths();
        regulator + filter + target + load_rate
    }

    /// The parts of a design's gains.
    pub fn split_gains<'g>(&self, gains: &'g [T]) -> Result<LqgGains<&'g [T]>, Error> {
        require(!gains.is_empty() && gains.len() == self.gains_length(), Error::Shape)?;
        let lengths = self.gains_lengths();
        let (regulator, rest) = gains.cut(lengths.regulator);
        let (filter, rest) = rest.cut(lengths.filter);
        let (target, load_rate) = rest.cut(lengths.target);
        Ok(LqgGains { regulator, filter, target, load_rate })
    }

    /// Bytes of workspace that a design needs.
    pub fn workspace_size(&self) -> Result<usize, Error> {
        require(self.states > 0 && self.channels() > 0 && self.horizon > 0, Error::ZeroSize)?;
        require(self.track.len() <= self.readings(), Error::Track)?;
        require(self.delay <= MOST_DELAY, Error::TooLarge)?;
        let sizes = (self.states, self.actuators, self.sensors);
        let (holds, tracks) = (self.idle == Idle::Hold, !self.track.is_empty());
        lqg_bytes::<T>(sizes, self.horizon, holds, tracks, self.is_driven()).ok_or(Error::TooLarge)
    }

    pub(crate) fn has_constant_matrices(&self) -> bool {
        self.a.len() + self.b.len() + self.c.len() == self.states * (self.states + self.channels())
    }

    pub(crate) fn has_both_sides(&self) -> bool {
        self.actuators > 0 && self.sensors > 0
    }

    /// Whether a side's noise is any other than its own: the other side's doing, or the delay's.
    pub(crate) fn is_driven(&self) -> bool {
        match (self.actuators, self.sensors) {
            (0, _) => self.delay != 1,
            (_, 0) => self.delay != 0,
            _ => true,
        }
    }

    /// The periods to try when none is given: from one turn of every packet on.
    pub fn sensible_periods(&self) -> RangeInclusive<usize> {
        self.limits().sensible_periods()
    }

    pub(crate) fn limits(&self) -> PeriodicLimits<'a> {
        let Self { horizon, sparsity, budgets, available, max_switches, max_uses, groups, .. } =
            *self;
        let sensor_bus =
            self.sensor_sparsity.map(|sparsity| SensorBus { first: self.actuators, sparsity });
        PeriodicLimits {
            channels: self.channels(),
            horizon,
            sparsity,
            sensor_bus,
            budgets,
            available,
            max_switches,
            max_uses,
            groups,
        }
    }

    /// The channels of the regulator, or of the filter.
    pub(crate) fn lane(&self, is_filter: bool) -> Range<usize> {
        if is_filter { self.actuators..self.channels() } else { 0..self.actuators }
    }

    /// The regulator's problem or the filter's, with no limits.
    #[inline(never)]
    pub(crate) fn side(&self, is_filter: bool) -> Feedback<'a, T> {
        let (lane, b) = (self.lane(is_filter), if is_filter { self.c } else { self.b });
        let mut side =
            Feedback::new(Problem::new((self.states, lane.len()), self.a, b, 1, self.horizon));
        side.problem.row_major = self.row_major;
        side.problem.sensors = is_filter;
        side.problem.stop = self.stop;
        side.groups = self.groups.and_then(|labels| labels.get(lane));
        if is_filter {
            side.q = self.noise;
            side.r = self.sensor_noise;
            side.error_weight = self.q.filter(|_| self.actuators == 0);
        } else {
            side.idle = self.idle;
            side.q = self.q;
            side.r = self.r;
            side.cross = self.cross;
            side.noise = self.noise;
        }
        side
    }

    /// The loss of one side: nothing, one number, or one for each of its channels.
    pub(crate) fn loss_of(&self, is_filter: bool) -> &'a [T] {
        match self.loss.unwrap_or_default() {
            each @ [_, _, ..] => each.get(self.lane(is_filter)).unwrap_or_default(),
            all => all,
        }
    }

    /// What a filter's error is called here.
    pub(crate) fn error_of_filter(error: Error) -> Error {
        match error {
            Error::StateWeight => Error::NoiseWeight,
            Error::InputWeight => Error::SensorNoise,
            Error::ErrorWeight => Error::StateWeight,
            other => other,
        }
    }

    #[inline(never)]
    fn view(&self, entries: &'a [T], rows: usize, columns: usize, step: usize) -> View<'a, T> {
        let size = rows * columns;
        let start = if entries.len() > size { step * size } else { 0 };
        View { entries: entries.part(start, size), rows, columns, by_rows: self.row_major }
    }

    pub(crate) fn a_at(&self, step: usize) -> View<'a, T> {
        self.view(self.a, self.states, self.states, step)
    }

    pub(crate) fn b_at(&self, step: usize) -> View<'a, T> {
        self.view(self.b, self.states, self.actuators, step)
    }

    pub(crate) fn c_at(&self, step: usize) -> View<'a, T> {
        self.view(self.c, self.sensors, self.states, step)
    }

    pub(crate) fn feedthrough(&self) -> Option<View<'a, T>> {
        self.d.map(|d| self.view(d, self.sensors, self.actuators, 0))
    }

    /// What a controller's step relies on.
    pub(crate) fn validate_shapes(&self) -> Result<(), Error> {
        self.workspace_size()?;
        let (n, m, p) = (self.states, self.actuators, self.sensors);
        let fits = |entries: &[T], one: usize| {
            entries.len() == one || Some(entries.len()) == one.checked_mul(self.horizon)
        };
        let is_shaped = fits(self.a, n * n)
            && fits(self.b, n * m)
            && fits(self.c, p * n)
            && self.d.is_none_or(|d| d.len() == p * m);
        require(is_shaped, Error::Shape)?;
        require(self.track.is_empty() || self.idle == Idle::Hold, Error::Track)
    }

    /// All but the definiteness of the weights, which needs a workspace.
    pub(crate) fn validate(&self) -> Result<(), Error> {
        self.validate_shapes()?;
        self.limits().validate(self.schedule)?;
        let has_regulator_keys =
            self.idle != Idle::Zero || self.r.is_some() || self.cross.is_some();
        let has_filter_keys = self.sensor_noise.is_some() || self.sensor_sparsity.is_some();
        if self.actuators > 0 {
            self.side(false).validate()?;
        } else {
            require(!has_regulator_keys && self.sensor_sparsity.is_none(), Error::Unsupported)?;
        }
        if self.sensors > 0 {
            self.side(true).validate().map_err(Self::error_of_filter)?;
        } else {
            require(!has_filter_keys, Error::Unsupported)?;
        }
        let d = self.d.unwrap_or_default();
        require_finite(d)?;
        // A reading cannot depend on the command that is made of it.
        require(self.delay > 0 || d.iter().all(|&entry| entry == T::ZERO), Error::Unsupported)?;
        self.validate_loss().and(self.validate_track())
    }

    fn validate_loss(&self) -> Result<(), Error> {
        let Some(loss) = self.loss else { return Ok(()) };
        require(loss.len() == 1 || loss.len() == self.channels(), Error::Loss)?;
        for (channel, &own) in loss.iter().enumerate() {
            let side = self.lane(channel >= self.actuators);
            let is_mate = |labels: &[u32], other| labels.at(other) == labels.at(channel);
            let differs = |other| {
                self.groups.is_some_and(|labels| is_mate(labels, other)) && loss.at(other) != own
            };
            require(
                own >= T::ZERO && own < T::ONE && !(side.start..channel).any(differs),
                Error::Loss,
            )?;
        }
        Ok(())
    }

    fn validate_track(&self) -> Result<(), Error> {
        let is_reading = |&reading: &u32| (reading as usize) < self.readings();
        require(
            self.track.is_empty()
                || (self.has_constant_matrices() && self.track.iter().all(is_reading)),
            Error::Track,
        )
    }
}
