//! One start, improved by annealing and descent. A chain depends only on its plan and the seed,
//! so any worker can run it.

use super::basis::{Basis, BasisMemory, Rank};
use super::exchange::Mover;
use super::incumbent::{Incumbent, Trust};
use super::plan::{Plan, Start};
use super::runs::replace_run;
use super::square::{Square, SquareMemory};
use super::tabu::Tabu;
use crate::linalg::{Lookup, Random, Real};
use crate::model::tolerances::NEGLIGIBLE;
use crate::model::{Cost, Progress, when_done};
use crate::open_loop::gramian::{Gramian, price};

/// The most steps to trade with at one visit. More would let the step's pairs go stale.
const PARTNERS: u32 = 3;
/// A step whose influence is below this many temperatures would only wander, and is passed over.
const LEAST_INFLUENCE: f64 = 0.3;
/// One visit in so many is made all the same, since influences change.
const RECHECK_ODDS: usize = 16;
/// Each slack gets one part in so many of the annealing work, as there are a dozen or two of them.
const HOT_PARTS_PER_SLACK: u64 = 32;
/// The slack shrinks by this factor a sweep: slowly enough for one sweep to follow.
const SLACK_FACTOR: f64 = 0.125;
/// A slack that makes up less than this of `Tr(M^-1)` holds up no direction any more.
const IDLE_SLACK: f64 = 0.05;
/// For `LambdaMin`, the stand-in is at most this blunt, or it would be no better than `TrInv`.
const MOST_BLUNTNESS: f64 = 0.7;
/// The descent starts at this sharpness and closes `SHARPENING` of the gap to 1 each sweep. Past
/// `FULL_SHARPNESS` the stand-in is the cost itself to 1%.
const DESCENT_SHARPNESS: f64 = 0.8;
const SHARPENING: f64 = 0.6;
const FULL_SHARPNESS: f64 = 0.99;
/// A sweep that gains less than this many negligible changes ends the descent.
const WORTHWHILE_SWEEP: f64 = 10.0;

pub(super) struct ChainMemory<'s, 'a, T> {
    pub basis: BasisMemory<'s, 'a, T>,
    /// How much each step's choice last mattered to the level.
    pub influence: &'s mut [T],
    /// The chain's best schedule.
    pub saved: &'s mut [u8],
    /// The schedule to go back to if a move over a run of steps fails.
    pub before_move: &'s mut [u8],
    /// Those of a square basis.
    pub members: &'s mut [u32],
}

impl<T> ChainMemory<'_, '_, T> {
    /// A square basis is neither grown nor moved by runs, so its search borrows the memory of those.
    fn for_square(&mut self) -> SquareMemory<'_, T> {
        let tabu = Tabu { bans: self.before_move, penalties: self.basis.cheapness };
        SquareMemory { members: self.members, saved: self.saved, tabu }
    }
}

enum Stage<T> {
    Basis(Basis<T>),
    Square(Square<T>),
    /// Fills the steps in turn; so many are done.
    Fill(usize),
    /// Descent under slack.
    Relax,
    Anneal,
    Descend,
    /// Offers the schedule, with fewer of its noisy columns each time, until it is trusted.
    Offer,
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
    /// The level of the saved schedule.
    saved_level: T,
}

/// Has the engine measure `cost` from here on, and starts to fill the steps.
fn begin_fill<T: Real>(gramian: &mut Gramian<T>, cost: Cost) -> Stage<T> {
    if !gramian.has_slack() {
        gramian.accept_present_noise();
        if !gramian.schedule().limits_switches() {
            gramian.cap_noise(T::INFINITY);
        }
    }
    // `Tr` would never find the missing directions that the slack stands in for.
    let needs_guide = cost == Cost::Tr && gramian.has_slack();
    gramian.set_cost(if needs_guide { Cost::TrInv } else { cost });
    Stage::Fill(0)
}

impl<T: Real> Chain<T> {
    pub fn new(
        gramian: &mut Gramian<T>,
        memory: &mut ChainMemory<T>,
        plan: Plan<T>,
        cost: Cost,
        seed: u64,
    ) -> Self {
        memory.influence.fill(T::ONE);
        let mut fill_under = |slack| {
            // If this fails, no move will score and the chain offers nothing.
            _ = gramian.set_slack(slack);
            begin_fill(gramian, cost)
        };
        let stage = match plan.start {
            Start::Slack(slack) => fill_under(slack),
            Start::Current => fill_under(T::ZERO),
            Start::Square(square) => {
                gramian.set_cost(cost);
                Stage::Square(Square::new(gramian, memory.for_square(), square))
            }
            Start::Basis { ordered_ages } => {
                Stage::Basis(Basis::from_nothing(gramian, &mut memory.basis, ordered_ages))
            }
        };
        Self {
            plan,
            stage,
            mover: Mover::new(Random::new(seed, plan.stream)),
            began: 0,
            visits: 0,
            sweeps: 0,
            sharpness: T::ZERO,
            saved_level: T::INFINITY,
        }
    }

    /// By its end the chain has offered what it found.
    pub fn advance<'a>(
        &mut self,
        gramian: &mut Gramian<'a, T>,
        best: &mut Incumbent<T>,
        memory: &mut ChainMemory<'_, 'a, T>,
    ) -> Progress {
        match &mut self.stage {
            Stage::Basis(basis) => match when_done!(basis.advance(gramian, &mut memory.basis)) {
                Rank::Full => self.drop_slack(gramian, best),
                Rank::Short => Progress::Done(()),
            },
            Stage::Square(square) => {
                when_done!(square.advance(gramian, &mut self.mover.bath, memory.for_square()));
                self.drop_slack(gramian, best)
            }
            &mut Stage::Fill(done) => self.fill(gramian, done),
            Stage::Relax => self.relax(gramian, best, memory),
            Stage::Anneal => self.anneal(gramian, memory),
            Stage::Descend => self.descend(gramian, memory),
            Stage::Offer => {
                let is_over = best.offer(gramian, self.plan.origin) == Trust::Trusted
                    || !gramian.shed_noise();
                if is_over { Progress::Done(()) } else { Progress::Running }
            }
        }
    }

    fn enter(&mut self, gramian: &Gramian<T>, stage: Stage<T>) -> Progress {
        self.stage = stage;
        self.began = gramian.work();
        self.visits = 0;
        self.sweeps = 0;
        self.mover.gained = T::ZERO;
        Progress::Running
    }

    /// Goes on from a schedule of full rank, unless it is too near singular to work from.
    fn drop_slack(&mut self, gramian: &mut Gramian<T>, best: &mut Incumbent<T>) -> Progress {
        let is_sound = if self.plan.offers_start {
            best.offer(gramian, self.plan.origin) == Trust::Trusted || gramian.refactor().is_ok()
        } else {
            gramian.set_slack(T::ZERO).is_ok()
        };
        if !is_sound {
            return Progress::Done(());
        }
        self.stage = begin_fill(gramian, best.cost());
        Progress::Running
    }

    fn fill(&mut self, gramian: &mut Gramian<T>, done: usize) -> Progress {
        let schedule = gramian.schedule();
        if done == schedule.horizon() {
            let next = if gramian.has_slack() { Stage::Relax } else { Stage::Anneal };
            return self.enter(gramian, next);
        }
        // A limit on switches looks back one step, so it needs the order of time.
        let step = if schedule.limits_switches() { done } else { schedule.step_of_age(done) };
        self.mover.fill(gramian, step);
        self.stage = Stage::Fill(done + 1);
        Progress::Running
    }

    /// Visits the next step of a sweep, the latest first.
    fn sweep(&mut self, gramian: &mut Gramian<T>, memory: &mut ChainMemory<T>) -> Progress {
        self.visit(gramian, memory, gramian.schedule().step_of_age(self.visits));
        self.visits += 1;
        if self.visits < gramian.schedule().horizon() {
            return Progress::Running;
        }
        self.visits = 0;
        self.sweeps += 1;
        Progress::Done(())
    }

    fn visit(&mut self, gramian: &mut Gramian<T>, memory: &mut ChainMemory<T>, step: usize) {
        let (mover, influence) = (&mut self.mover, &mut *memory.influence);
        let is_cold = mover.bath.temperature == T::ZERO;
        let least_influence = mover.bath.temperature * T::of(LEAST_INFLUENCE);
        let is_limited = gramian.schedule().limits_switches();
        gramian.spend(price::VISIT);
        let is_due = influence.at(step) > least_influence || is_cold || is_limited;
        if !is_due && mover.bath.random.below(RECHECK_ODDS) != 0 {
            return;
        }
        influence.put(step, mover.replace(gramian, step));
        if self.plan.annealing.work == 0 && !is_limited {
            return;
        }
        for _ in 0..PARTNERS {
            if (is_cold || mover.is_trade_due())
                && let Some(other) = mover.partner(step, gramian.schedule().horizon())
                && influence.at(step) > least_influence
                && influence.at(other) > least_influence
            {
                mover.trade(gramian, step, other);
            }
            if is_limited {
                mover.gained += replace_run(gramian, &mut mover.bath, memory.before_move, step);
            }
        }
    }

    fn relax(
        &mut self,
        gramian: &mut Gramian<T>,
        best: &mut Incumbent<T>,
        memory: &mut ChainMemory<T>,
    ) -> Progress {
        let is_hot = gramian.work() - self.began < self.plan.annealing.work / HOT_PARTS_PER_SLACK;
        self.mover.bath.temperature =
            if is_hot { self.plan.annealing.temperature } else { T::ZERO };
        when_done!(self.sweep(gramian, memory));
        if is_hot {
            return Progress::Running;
        }
        let is_idle = gramian.slack() * gramian.trace() < T::of(IDLE_SLACK);
        if is_idle
            || gramian.is_drowned()
            || gramian.set_slack(gramian.slack() * T::of(SLACK_FACTOR)).is_err()
        {
            return self.drop_slack(gramian, best);
        }
        self.enter(gramian, Stage::Relax)
    }

    /// Saves the schedule if it is the chain's best. For `LambdaMin` this also moves the shift,
    /// since only then is the true cost known.
    fn checkpoint(&mut self, gramian: &mut Gramian<T>, saved: &mut [u8]) {
        let level = if gramian.cost() == Cost::LambdaMin {
            gramian.set_sharpness(self.sharpness).map_or(T::INFINITY, |least| -least.ln())
        } else {
            gramian.level()
        };
        if level < self.saved_level {
            self.saved_level = level;
            saved.assign(gramian.schedule().flags());
        }
    }

    fn anneal(&mut self, gramian: &mut Gramian<T>, memory: &mut ChainMemory<T>) -> Progress {
        let spent = gramian.work() - self.began;
        if spent >= self.plan.annealing.work {
            self.sharpness = T::of(DESCENT_SHARPNESS);
            self.return_to_best(gramian, memory.saved);
            self.mover.bath.temperature = T::ZERO;
            return self.enter(gramian, Stage::Descend);
        }
        if self.visits == 0 {
            self.cool(spent);
            self.checkpoint(gramian, memory.saved);
        }
        // Annealing ends by its work, wherever the sweep is.
        _ = self.sweep(gramian, memory);
        if gramian.cost() != Cost::LambdaMin {
            self.checkpoint(gramian, memory.saved);
        }
        Progress::Running
    }

    fn cool(&mut self, spent: u64) {
        let temperature = self.plan.annealing.temperature_after(spent);
        self.mover.bath.temperature = temperature;
        self.sharpness = T::ONE - (temperature.root() * T::TWO).at_most(T::of(MOST_BLUNTNESS));
    }

    fn return_to_best(&mut self, gramian: &mut Gramian<T>, saved: &mut [u8]) {
        self.checkpoint(gramian, saved);
        if self.saved_level.is_finite() && !gramian.schedule().equals(saved) {
            gramian.schedule_mut().load(saved);
            // The saved schedule had a level, so it has a factor.
            _ = gramian.set_slack(T::ZERO);
            self.checkpoint(gramian, saved);
        }
    }

    fn descend(&mut self, gramian: &mut Gramian<T>, memory: &mut ChainMemory<T>) -> Progress {
        let limits = self.plan.descent;
        if gramian.work() - self.began < limits.work && self.sweeps < limits.sweeps {
            when_done!(self.sweep(gramian, memory));
            let gained = core::mem::take(&mut self.mover.gained);
            let may_sharpen =
                gramian.cost() == Cost::LambdaMin && self.sharpness < T::of(FULL_SHARPNESS);
            if may_sharpen {
                self.sharpness += (T::ONE - self.sharpness) * T::of(SHARPENING);
            }
            if may_sharpen || gained > T::pick(NEGLIGIBLE) * T::of(WORTHWHILE_SWEEP) {
                self.checkpoint(gramian, memory.saved);
                return Progress::Running;
            }
        }
        self.sharpness = T::ZERO;
        if gramian.cost() == Cost::LambdaMin {
            self.return_to_best(gramian, memory.saved);
        }
        self.enter(gramian, Stage::Offer)
    }

    /// Offers what the chain has so far, when the solve is cut short.
    pub fn abandon(&self, gramian: &mut Gramian<T>, best: &mut Incumbent<T>, saved: &[u8]) {
        best.offer(gramian, self.plan.origin);
        if self.saved_level.is_finite() || matches!(self.stage, Stage::Square(_)) {
            gramian.schedule_mut().load(saved);
            best.offer(gramian, self.plan.origin);
        }
    }
}
