//! The best trustworthy schedule so far, and all else that a solve has to report.

use crate::linalg::{Arena, Lookup, Real};
use crate::model::{Cost, Options, Outcome, Status};
use crate::open_loop::analysis::Finding;
use crate::open_loop::gramian::Gramian;

/// The origin of what comes after the chains: it loses every tie between workers, as it does
/// within one.
pub(crate) const LAST_ORIGIN: u32 = u32::MAX;

/// Whether a schedule's cost can be believed.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Trust {
    Trusted,
    Untrusted,
}

pub(crate) struct Incumbent<'a, T> {
    schedule: &'a mut [u8],
    outcome: Outcome<T>,
    level: T,
    /// That of the latest schedule that was offered and trusted.
    latest_level: T,
    cost: Cost,
}

impl<'a, T: Real> Incumbent<'a, T> {
    #[inline(always)]
    pub fn new(candidates: usize, options: &Options<T>, arena: &mut Arena<'a>) -> Self {
        let schedule = arena.take(candidates);
        let outcome = Outcome { finished: options.is_idle(), ..Outcome::unfinished() };
        Self {
            schedule,
            outcome,
            level: T::INFINITY,
            latest_level: T::INFINITY,
            cost: options.cost,
        }
    }

    pub fn schedule(&self) -> &[u8] {
        self.schedule
    }

    pub fn outcome(&self) -> &Outcome<T> {
        &self.outcome
    }

    pub fn has_schedule(&self) -> bool {
        self.outcome.cost.is_some()
    }

    /// The cost as a level in the caller's units; infinite if there is no schedule.
    pub fn level(&self) -> T {
        self.level
    }

    /// The level of the latest trusted offer since this was last asked; infinite if there was none.
    pub fn take_latest_level(&mut self) -> T {
        core::mem::replace(&mut self.latest_level, T::INFINITY)
    }

    /// What is minimised.
    pub fn cost(&self) -> Cost {
        self.cost
    }

    /// Assesses the engine's schedule and keeps it if it is the best. Leaves the engine without
    /// slack or shift. `origin` breaks ties between workers.
    pub fn offer(&mut self, gramian: &mut Gramian<T>, origin: u32) -> Trust {
        let Some(figures) = gramian.assess(self.cost == Cost::LambdaMin) else {
            return Trust::Untrusted;
        };
        let Some(cost) = gramian.true_cost(&figures, self.cost) else { return Trust::Untrusted };
        self.latest_level = self.cost.level(cost, gramian.dimension());
        let is_best = self.outcome.cost.is_none_or(|least| cost < least);
        if is_best && gramian.schedule().is_admissible() {
            self.schedule.assign(gramian.schedule().flags());
            self.level = self.latest_level;
            self.outcome.improve(cost, figures.error, gramian.dimension(), origin);
            self.outcome.out_of_reach = gramian.out_of_reach();
        }
        Trust::Trusted
    }

    /// Takes in a lower bound, given as a level in the caller's units.
    pub fn record_bound(&mut self, level: T, dimension: usize) {
        self.outcome.bound_by(level, self.cost, dimension);
    }

    pub fn record_finding(&mut self, finding: &Finding) {
        if let &Finding::Infeasible(why, rank) = finding {
            self.outcome.status = Status::Infeasible;
            self.outcome.rank = rank;
            self.outcome.infeasibility = Some(why);
        }
    }

    /// Reports the engine's schedule, which has this rank and no trustworthy cost.
    pub fn record_untrusted(&mut self, gramian: &Gramian<T>, rank: usize) {
        self.schedule.assign(gramian.schedule().flags());
        self.outcome.rank = rank;
        let is_short = rank < gramian.dimension();
        self.outcome.status = if is_short { Status::RankDeficient } else { Status::IllConditioned };
    }

    pub fn record_failure(&mut self, status: Status) {
        self.outcome.status = status;
    }

    pub fn record_repair(&mut self) {
        self.outcome.repaired = true;
    }

    pub fn forget_repair(&mut self) {
        self.outcome.repaired = false;
    }

    pub fn record_end(&mut self) {
        self.outcome.finished = true;
    }

    /// Takes in another worker's result, as [`Outcome::merge`] does.
    #[cfg(any(feature = "ffi", feature = "desk"))]
    pub fn merge(&mut self, other: &Incumbent<T>) {
        if self.outcome.merge(&other.outcome) {
            self.schedule.assign(other.schedule);
        }
    }
}
