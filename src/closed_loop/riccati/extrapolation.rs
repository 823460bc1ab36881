//! The passes of a solution under loss: when they are over, and how to skip ahead.
//!
//! Their changes soon form a geometric series, whose ratio nears 1 as the loss nears the most that
//! can be borne. Once two changes are in proportion, the rest of the series is added at once.

use super::engine::Unsolved;
use super::link::Settling;
use crate::linalg::{Arena, Columns, Real, Tolerance};

/// How far the diagonal may be from its limit, as a share of itself, at each `Accuracy`.
const ROUGH: f64 = 2e-2;
const RANKING: Tolerance = Tolerance { single: 3e-4, double: 1e-6 };
const FULL: Tolerance = Tolerance { single: 3e-5, double: 1e-10 };
/// Changes this small that no longer shrink are rounding.
const ROUNDING: Tolerance = Tolerance { single: 2e-3, double: 1e-7 };
/// Two changes are in proportion if skipping ahead would leave at most this share of the error.
const MISFIT: f64 = 0.1;
/// The most passes that one skip stands for, in a series that converges and in one that does not.
const LONGEST_SKIP: f64 = 1e3;
const DIVERGING_SKIP: f64 = 30.0;
/// A skip takes at most this share off any entry of the diagonal, lest it leave the matrix indefinite.
const STEEPEST_FALL: f64 = 0.75;
/// A matrix that still grows at so many times its first size has no limit.
const UNBOUNDED: Tolerance = Tolerance { single: 1e9, double: 1e12 };

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Accuracy {
    /// Enough to steer a search, and never a failure.
    Rough,
    /// Enough to tell which of two schedules is better.
    Ranking,
    Full,
}

impl Accuracy {
    fn tolerance_and_rounds<T: Real>(self) -> (T, u32) {
        match self {
            Self::Rough => (T::of(ROUGH), 6),
            Self::Ranking => (T::pick(RANKING), 30),
            Self::Full => (T::pick(FULL), 150),
        }
    }
}

pub(crate) struct Extrapolation<'a, T> {
    pub accuracy: Accuracy,
    /// The diagonal of the last pass's change. It is zero after a skip.
    last: &'a mut [T],
    /// The trace after the first pass.
    first_trace: T,
}

/// Sums of products of this change and the last, each entry as a share of the diagonal's.
#[derive(Default)]
struct Trend<T> {
    now: T,
    before: T,
    shared: T,
    /// The greatest share by which an entry falls.
    fall: T,
}

impl<'a, T: Real> Extrapolation<'a, T> {
    /// For matrices of up to this size.
    pub fn new(size: usize, arena: &mut Arena<'a>) -> Self {
        Self { accuracy: Accuracy::Full, last: arena.take(size), first_trace: T::ZERO }
    }

    /// As `Link::settle`.
    pub(super) fn settle(
        &mut self,
        anchor: &Columns<T>,
        change: &Columns<T>,
        round: u32,
    ) -> Result<(Settling, T), Unsolved> {
        let trace =
            anchor.diagonal().chain(change.diagonal()).fold(T::ZERO, |sum, entry| sum + entry);
        if round == 0 {
            self.first_trace = trace;
        }
        if round <= 1 {
            // The first change is mostly that of the schedule, and no part of the series.
            self.last.fill(T::ZERO);
        }
        let Trend { now, before, shared, fall } = self.trend(anchor, change, trace);
        let has_ratio = before > T::ZERO;
        let ratio = if has_ratio { shared / before } else { T::ZERO };
        let gap = (T::ONE - ratio).abs();
        let (tolerance, most_rounds) = self.accuracy.tolerance_and_rounds::<T>();
        let is_rounding = has_ratio && now >= before && now.root() <= T::pick(ROUNDING);
        let is_spent = round + 1 >= most_rounds;
        if now.root() <= tolerance * gap.at_most(T::ONE)
            || is_rounding
            || (is_spent && self.accuracy == Accuracy::Rough)
        {
            return Ok((Settling::Converged, T::ONE));
        } else if ratio > T::ONE && trace > self.first_trace * T::pick(UNBOUNDED) {
            return Err(Unsolved::Overwhelmed);
        } else if is_spent || !now.is_finite() {
            return Err(Unsolved::Unstable);
        }
        let misfit = (now - ratio * shared).at_least(T::ZERO).root();
        if ratio <= T::ZERO || misfit > T::of(MISFIT) * gap * now.root() {
            return Ok((Settling::Moving, T::ONE));
        }
        self.last.fill(T::ZERO);
        let skip = if ratio < T::ONE {
            (T::ONE / gap).at_most(T::of(LONGEST_SKIP))
        } else {
            T::of(DIVERGING_SKIP)
        };
        Ok((Settling::Moving, skip.at_most(T::of(STEEPEST_FALL) / fall).at_least(T::ONE)))
    }

    /// Each state counts alike whatever its units, down to what may be rounding beside the trace.
    fn trend(&mut self, anchor: &Columns<T>, change: &Columns<T>, trace: T) -> Trend<T> {
        let floor = (trace.abs() * T::EPSILON.root()).at_least(T::MIN_NORMAL);
        let mut trend = Trend::<T>::default();
        for ((entry, change), last) in
            anchor.diagonal().zip(change.diagonal()).zip(self.last.iter_mut())
        {
            let scale = entry.abs().at_least((entry + change).abs()) + floor;
            let (now, before) = (change / scale, *last / scale);
            trend.now += now * now;
            trend.before += before * before;
            trend.shared += now * before;
            trend.fall = trend.fall.at_least(-now);
            *last = change;
        }
        trend
    }
}
