//! One start, improved by annealing and descent. A chain depends only on its plan and the seed,
//! so any worker can run it.

use super::Search;
use super::basis::Basis;
use super::exchange::{Mover, negligible};
use crate::linalg::{Lookup, Random, Real};
use crate::model::Cost;

/// The most steps to trade with at one visit.
const PARTNERS: u32 = 3;

#[derive(Clone, Copy)]
pub(crate) enum Start<T> {
    /// A basis whose last so many steps choose earliest first; with none, cheapest column first.
    Basis { ordered_ages: usize },
    /// The current schedule, which may be empty, under a slack that shrinks from this value.
    Slack(T),
    /// The current schedule, which has full rank.
    Current,
}

#[derive(Clone, Copy)]
pub(crate) struct Plan<T> {
    pub start: Start<T>,
    /// The first temperature, on the scale of the level.
    pub temperature: T,
    /// Work for annealing.
    pub annealing: u64,
    /// The most sweeps of the final descent, and the most work.
    pub descent: (u32, u64),
    /// The chain's number, which picks its random stream.
    pub origin: u32,
}

enum Stage<T> {
    Basis(Basis<T>),
    /// Fills the steps in turn; so many are done.
    Fill(usize),
    /// Descent under slack.
    Relax,
    Anneal,
    Descend,
}

pub(super) struct Chain<T> {
    plan: Plan<T>,
    stage: Stage<T>,
    mover: Mover<T>,
    /// The work at which the stage began.
    began: u64,
    /// Visits since the sweep began, and sweeps since the stage began.
    visits: usize,
    sweeps: u32,
    /// How near the shift is to the least eigenvalue, for `LambdaMin`.
    sharpness: T,
    /// The level of `search.saved`.
    saved_level: T,
}

impl<T: Real> Chain<T> {
    pub fn new(search: &mut Search<T>, plan: Plan<T>, seed: u64) -> Self {
        (search.gramian.slack, search.gramian.shift) = (T::ZERO, T::ZERO);
        search.influence.fill(T::ONE);
        let stage = match plan.start {
            Start::Basis { ordered_ages } => {
                Stage::Basis(Basis::from_nothing(search, ordered_ages))
            }
            Start::Slack(slack) => {
                search.gramian.slack = slack;
                _ = search.gramian.refactor();
                Self::fill(search)
            }
            Start::Current => {
                _ = search.gramian.refactor();
                Self::without_slack(search)
            }
        };
        Self {
            plan,
            stage,
            mover: Mover::new(Random::new(seed, plan.origin)),
            began: 0,
            visits: 0,
            sweeps: 0,
            sharpness: T::ZERO,
            saved_level: T::INFINITY,
        }
    }

    fn fill(search: &mut Search<T>) -> Stage<T> {
        // `Tr` would never find the missing directions that the slack stands in for.
        let needs_guide = search.best.cost == Cost::Tr && search.gramian.slack > T::ZERO;
        search.gramian.cost = if needs_guide { Cost::TrInv } else { search.best.cost };
        Stage::Fill(0)
    }

    fn without_slack(search: &mut Search<T>) -> Stage<T> {
        search.accept_present_noise();
        if !search.gramian.schedule.limits_switches() {
            search.noise_cap = T::INFINITY;
        }
        Self::fill(search)
    }

    fn enter(&mut self, search: &Search<T>, stage: Stage<T>) {
        (self.stage, self.began, self.visits, self.sweeps) = (stage, search.gramian.work, 0, 0);
        self.mover.gained = T::ZERO;
    }

    /// True at the end. By then the chain has offered what it found.
    pub fn advance(&mut self, search: &mut Search<T>) -> bool {
        match &mut self.stage {
            Stage::Basis(basis) => match basis.advance(search) {
                Some(true) => return !self.begin_without_slack(search),
                Some(false) => return true,
                None => {}
            },
            Stage::Fill(done) if *done < search.gramian.schedule.horizon() => {
                // A limit on switches looks back one step, so it needs the order of time.
                let schedule = &search.gramian.schedule;
                let step =
                    if schedule.limits_switches() { *done } else { schedule.step_of_age(*done) };
                self.mover.fill(search, step);
                *done += 1;
            }
            Stage::Fill(_) => {
                let under_slack = search.gramian.slack > T::ZERO;
                self.enter(search, if under_slack { Stage::Relax } else { Stage::Anneal });
            }
            Stage::Relax => return self.relax(search),
            Stage::Anneal => self.anneal(search),
            Stage::Descend => return self.descend(search),
        }
        false
    }

    /// False if the schedule is too near singular to work from.
    fn begin_without_slack(&mut self, search: &mut Search<T>) -> bool {
        let is_usable =
            search.offer(self.plan.origin).is_some() || search.gramian.refactor().is_ok();
        if is_usable {
            self.stage = Self::without_slack(search);
        }
        is_usable
    }

    /// Visits the next step of the sweep, the latest first. True at the end of the sweep.
    fn visit(&mut self, search: &mut Search<T>) -> bool {
        let horizon = search.gramian.schedule.horizon();
        let step = search.gramian.schedule.step_of_age(self.visits);
        let mover = &mut self.mover;
        // A step that matters far less than the temperature would only wander.
        let matters = |search: &Search<T>, step, temperature: T| {
            search.influence.at(step) > temperature * T::of(0.3)
        };
        search.gramian.work += 50;
        let is_limited = search.gramian.schedule.limits_switches();
        if matters(search, step, mover.temperature)
            || mover.temperature == T::ZERO
            || is_limited
            || mover.random.below(16) == 0
        {
            mover.replace(search, step);
            for _ in 0..if self.plan.annealing > 0 || is_limited { PARTNERS } else { 0 } {
                if (mover.temperature == T::ZERO || mover.is_trade_due())
                    && let Some(other) = mover.partner(step, horizon)
                    && matters(search, step, mover.temperature)
                    && matters(search, other, mover.temperature)
                {
                    mover.trade(search, step, other);
                }
                if is_limited {
                    mover.replace_run(search, step);
                }
            }
        }
        self.visits = if self.visits + 1 < horizon { self.visits + 1 } else { 0 };
        self.sweeps += u32::from(self.visits == 0);
        self.visits == 0
    }

    fn relax(&mut self, search: &mut Search<T>) -> bool {
        let is_hot = search.gramian.work - self.began < self.plan.annealing / 32;
        self.mover.temperature = if is_hot { self.plan.temperature } else { T::ZERO };
        if !self.visit(search) || is_hot {
            return false;
        }
        let gramian = &mut search.gramian;
        let is_idle = gramian.slack * gramian.trace < T::of(0.05);
        let is_noise = gramian.spread * T::EPSILON * T::EPSILON > T::of(1e-4);
        gramian.slack *= T::of(0.125);
        if is_idle || is_noise || !gramian.refactor().is_ok() {
            return !self.begin_without_slack(search);
        }
        self.enter(search, Stage::Relax);
        false
    }

    /// Saves the schedule if it is the chain's best. For `LambdaMin` this also moves the shift,
    /// since only then is the true cost known.
    fn checkpoint(&mut self, search: &mut Search<T>) {
        let gramian = &mut search.gramian;
        let mut level = gramian.level();
        if gramian.cost == Cost::LambdaMin {
            gramian.shift = T::ZERO;
            level = if gramian.refactor().is_ok() {
                -gramian.sharpen(self.sharpness).ln()
            } else {
                T::INFINITY
            };
        }
        if level < self.saved_level {
            self.saved_level = level;
            search.saved.assign(gramian.schedule.flags());
        }
    }

    fn anneal(&mut self, search: &mut Search<T>) {
        let spent = search.gramian.work - self.began;
        if spent >= self.plan.annealing {
            self.sharpness = T::of(0.8);
            self.return_to_best(search);
            self.mover.temperature = T::ZERO;
            return self.enter(search, Stage::Descend);
        }
        if self.visits == 0 {
            // Shifting both keeps the quotient within 32 bits, and so off the `f64` routines.
            let shift = 32u32.saturating_sub(self.plan.annealing.leading_zeros());
            let progress = T::count((spent >> shift) as usize)
                / T::count((self.plan.annealing >> shift) as usize);
            self.mover.temperature = self.plan.temperature * (T::of(0.04).ln() * progress).exp();
            self.sharpness =
                T::ONE - (self.mover.temperature.sqrt() * T::of(2.0)).at_most(T::of(0.7));
            self.checkpoint(search);
        }
        self.visit(search);
        if search.gramian.cost != Cost::LambdaMin {
            self.checkpoint(search);
        }
    }

    fn return_to_best(&mut self, search: &mut Search<T>) {
        self.checkpoint(search);
        let differs =
            search.saved.iter().zip(search.gramian.schedule.flags().iter()).any(|(a, b)| a != b);
        if differs && self.saved_level.is_finite() {
            search.gramian.schedule.load(search.saved);
            search.gramian.shift = T::ZERO;
            _ = search.gramian.refactor();
            self.checkpoint(search);
        }
    }

    fn descend(&mut self, search: &mut Search<T>) -> bool {
        let (most_sweeps, most_work) = self.plan.descent;
        let has_time = search.gramian.work - self.began < most_work && self.sweeps < most_sweeps;
        if has_time {
            if !self.visit(search) {
                return false;
            }
            let has_gained =
                core::mem::take(&mut self.mover.gained) > negligible::<T>() * T::of(10.0);
            let may_sharpen =
                search.gramian.cost == Cost::LambdaMin && self.sharpness < T::of(0.99);
            if has_gained || may_sharpen {
                self.sharpness +=
                    (T::ONE - self.sharpness) * if may_sharpen { T::of(0.6) } else { T::ZERO };
                self.checkpoint(search);
                return false;
            }
        }
        self.sharpness = T::ZERO;
        if search.gramian.cost == Cost::LambdaMin {
            self.return_to_best(search);
        }
        search.offer(self.plan.origin);
        true
    }

    /// Offers what the chain has so far, when the solve is cut short.
    pub fn abandon(&self, search: &mut Search<T>) {
        search.offer(self.plan.origin);
        if self.saved_level.is_finite() {
            search.gramian.schedule.load(search.saved);
            search.offer(self.plan.origin);
        }
    }
}
