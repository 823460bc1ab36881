//! One start, improved by new rates, by policy sweeps and then by annealing on the logarithm of the exact cost.
//! A chain depends only on its start, its plan and the seed, so any worker can run it.

use super::moves;
use super::rates::{self, Savings};
use super::sweep::{Seed, Sweep};
use crate::closed_loop::costing::{Engine, Task};
use crate::closed_loop::riccati::{Guess, Window, price};
use crate::linalg::{Lookup, Random, Real};
use crate::model::tolerances::NEGLIGIBLE;
use crate::model::{PeriodicSchedule, Progress, when_done};

/// One move in so many is a short policy sweep, which finds among many channels what a random
/// replacement would not.
const SWEEP_ODDS: usize = 12;
/// A move is costed only if its estimate is below so many times what may be accepted. Estimates
/// run high, since they leave the other steps' gains as they are.
const OVERESTIMATE: f64 = 2.0;
/// A chain that gets hotter than this, for each side's share of the cost, is on a rugged landscape, as a
/// very unstable plant has. Its estimates mislead, so every move is costed, and it gets so many times the work.
const RUGGED_TEMPERATURE: f64 = 0.05;
const RUGGED_WORK: u64 = 5;
/// So is a descent of one side, once so many more of its moves seem to add this share of the cost than do not.
const WILD_MOVE: f64 = 0.3;
const RUGGED_WILDNESS: i32 = 4;
/// A descent is repeated, with twice the work, after a round that leaves less than this share.
const WORTHWHILE_ROUND: f64 = 0.85;
/// One that has divided its cost by this is on a rugged landscape, and is repeated whatever it gains.
const RUGGED_FALL: f64 = 8.0;
/// Rates change by at most this factor at once. After a failure it is its root, down to the second.
const STRETCH: [f64; 2] = [2.0, 1.1];
/// New rates give up the order of the steps, so they must leave less than this share of the cost.
const WORTHWHILE_RATES: f64 = 0.9;
/// A shorter period has too few steps for rates, and too little memory.
const LEAST_RATED_PERIOD: usize = size_of::<f64>();
/// A sweep that lowers the cost by less than this share is the last.
const WORTHWHILE_SWEEP: f64 = 2e-3;
/// The temperature follows the share of uphill moves that are accepted, which falls geometrically
/// from the plan's to this. One move changes the cost by a half on some plants and by a
/// millionth on others, so no fixed temperatures would do.
const FINAL_ACCEPTANCE: f64 = 0.005;
/// The temperature's logarithm moves by this for each move too many or too few.
const ADAPTATION: f64 = 0.15;
/// No chain is hotter than this, at which the cost wanders by a half.
const HOTTEST: f64 = 0.5;
/// The temperature starts here, and is at its level after a few dozen moves.
const FIRST_TEMPERATURE: f64 = 0.01;

#[derive(Clone, Copy)]
pub(super) struct Plan<T> {
    /// Whether it begins with new rates.
    pub has_rates: bool,
    /// The most policy sweeps of each side.
    pub sweeps: u32,
    /// Work for moves, after the sweeps.
    pub work: u64,
    /// The most times that both are repeated.
    pub repeats: u32,
    /// The share of uphill moves to accept at first; zero for a descent.
    pub acceptance: T,
    /// The chain's number, which picks its random stream.
    pub origin: u32,
}

pub(super) struct ChainMemory<'a> {
    /// The schedule that the engine has adopted. The periodic schedule is a proposal beside it.
    pub current: &'a mut [u8],
    /// The chain's best.
    pub saved: &'a mut [u8],
    /// A schedule with more on than the limits allow, which a diagnosis or a tree asks about.
    pub spare: &'a mut [u8],
}

impl ChainMemory<'_> {
    /// In a chain, the spare schedule is a number for each channel.
    fn savings<T: Real>(&mut self, channels: usize) -> &mut [T] {
        let bytes = self.spare.part_mut(0, channels * size_of::<T>());
        bytemuck::try_cast_slice_mut(bytes).unwrap_or_default()
    }
}

/// What a chain's start and its best schedule cost.
#[derive(Clone, Copy)]
pub(super) struct Costs<T> {
    pub first: T,
    pub least: T,
}

/// The last three are tasks of the engine.
enum Stage {
    Propose,
    Savings(Savings),
    Sweep(Sweep),
    Screen,
    Cost,
    Adopt,
}

pub(super) struct Chain<T> {
    plan: Plan<T>,
    stage: Stage,
    random: Random,
    /// The costs so far, once the start has one, and that of the current schedule.
    costs: Option<Costs<T>>,
    current: T,
    /// The most by which the next rates may differ. They come first, and it is zero once they are over.
    stretch: T,
    /// The steps that the next of the opening sweeps takes. Zero once they are over.
    sweep_length: usize,
    /// The side of the bus that they are on, and how many more that may have.
    swept_side: usize,
    sweeps_left: u32,
    /// The work at which the moves began, and the cost at which their round did.
    began: u64,
    opening: T,
    temperature: T,
    is_rugged: bool,
    /// The moves that were rejected as wild, less the others that were rejected unseen.
    wildness: i32,
    /// The proposal is accepted if it costs less than this.
    ceiling: T,
}

impl<T: Real> Chain<T> {
    /// Starts from what `periodic` holds.
    pub fn new(
        engine: &mut dyn Engine<T>,
        periodic: &PeriodicSchedule,
        plan: Plan<T>,
        seed: u64,
    ) -> Self {
        let has_rates = plan.has_rates && periodic.horizon() >= LEAST_RATED_PERIOD;
        Self {
            plan,
            stretch: if has_rates { T::of(STRETCH[0]) } else { T::ZERO },
            stage: begin_cost(engine, periodic, Guess::Blind),
            random: Random::new(seed, plan.origin),
            costs: None,
            current: T::INFINITY,
            sweep_length: if plan.sweeps > 0 { periodic.horizon() } else { 0 },
            swept_side: 0,
            sweeps_left: plan.sweeps,
            began: engine.work(),
            opening: T::INFINITY,
            temperature: if plan.acceptance > T::ZERO { T::of(FIRST_TEMPERATURE) } else { T::ZERO },
            is_rugged: false,
            wildness: 0,
            ceiling: T::INFINITY,
        }
    }

    pub fn origin(&self) -> u32 {
        self.plan.origin
    }

    /// `None` until the start is known to be stable. From then on the best schedule is saved.
    pub fn costs(&self) -> Option<Costs<T>> {
        self.costs
    }

    pub fn advance(
        &mut self,
        engine: &mut dyn Engine<T>,
        periodic: &mut PeriodicSchedule,
        memory: &mut ChainMemory,
    ) -> Progress {
        if matches!(self.stage, Stage::Propose) && self.is_spent(engine) {
            if !self.deserves_repeat() {
                return Progress::Done(());
            }
            self.repeat(periodic);
        }
        self.stage = match &mut self.stage {
            Stage::Propose if self.stretch > T::ZERO => {
                Stage::Savings(Savings::new(memory.savings::<T>(periodic.inputs())))
            }
            Stage::Savings(noting) => {
                let savings = memory.savings(periodic.inputs());
                when_done!(noting.advance(engine, periodic, savings));
                rates::respace(periodic, savings, self.stretch);
                self.ceiling = self.current * T::of(WORTHWHILE_RATES);
                begin_cost(engine, periodic, Guess::Blind)
            }
            Stage::Propose => self.propose(engine, periodic, memory.current),
            Stage::Sweep(sweep) => {
                when_done!(sweep.advance(engine, periodic, memory.current, &mut self.random));
                if periodic.equals(memory.current) {
                    self.end_sweeps(engine, periodic)
                } else {
                    begin_cost(engine, periodic, Guess::Adopted)
                }
            }
            Stage::Screen => {
                let change = when_done!(engine.advance(periodic.flags())).unwrap_or(T::INFINITY);
                if change <= (self.ceiling - self.current) * T::of(OVERESTIMATE) {
                    begin_cost(engine, periodic, Guess::Adopted)
                } else {
                    self.wildness += if change > self.current * T::of(WILD_MOVE) { 1 } else { -1 };
                    self.reject(engine, periodic, memory.current)
                }
            }
            Stage::Cost => match when_done!(engine.advance(periodic.flags())) {
                Ok(cost) if cost < self.ceiling => self.accept(engine, periodic, memory, cost),
                _ if self.costs.is_none() => return Progress::Done(()),
                _ => self.reject(engine, periodic, memory.current),
            },
            Stage::Adopt => match when_done!(engine.advance(periodic.flags())) {
                Ok(_) => Stage::Propose,
                Err(_) => return Progress::Done(()),
            },
        };
        Progress::Running
    }

    fn is_spent(&self, engine: &dyn Engine<T>) -> bool {
        self.stretch == T::ZERO
            && self.sweep_length == 0
            && engine.work() - self.began >= self.plan.work
    }

    fn deserves_repeat(&self) -> bool {
        let has_gained = self.current < self.opening * T::of(WORTHWHILE_ROUND);
        self.plan.repeats > 0 && (has_gained || self.is_rugged)
    }

    fn repeat(&mut self, periodic: &PeriodicSchedule) {
        self.plan.repeats -= 1;
        self.plan.work *= 2;
        self.opening = self.current;
        self.is_rugged =
            self.costs.is_some_and(|costs| costs.first > costs.least * T::of(RUGGED_FALL));
        self.begin_sweeps(0, periodic);
    }

    fn begin_sweeps(&mut self, side: usize, periodic: &PeriodicSchedule) {
        self.swept_side = side;
        self.sweep_length = periodic.horizon();
        self.sweeps_left = self.plan.sweeps;
    }

    /// Ends the opening sweeps of one side.
    fn end_sweeps(&mut self, engine: &dyn Engine<T>, periodic: &PeriodicSchedule) -> Stage {
        if core::mem::take(&mut self.sweep_length) > 0 {
            self.began = engine.work();
            if self.swept_side + 1 < engine.sides() {
                self.begin_sweeps(self.swept_side + 1, periodic);
            }
        }
        Stage::Propose
    }

    fn propose(
        &mut self,
        engine: &mut dyn Engine<T>,
        periodic: &mut PeriodicSchedule,
        current: &[u8],
    ) -> Stage {
        let horizon = periodic.horizon();
        self.ceiling = self.current * (T::ONE - T::pick(NEGLIGIBLE));
        if self.sweep_length > 0 {
            let window = Window { age: self.random.below(horizon), length: self.sweep_length };
            self.sweeps_left -= 1;
            return Stage::Sweep(Sweep::new(engine, self.swept_side, window, Seed::Nothing));
        }
        self.ceiling *= (self.temperature * self.random.exponential::<T>()).exp();
        if self.random.below(SWEEP_ODDS) == 0 {
            let side = if engine.sides() > 1 { self.random.below(engine.sides()) } else { 0 };
            let window = Window::of(engine.side(side), moves::draw_run(horizon, &mut self.random));
            return Stage::Sweep(Sweep::new(engine, side, window, Seed::Half));
        }
        let run = moves::change(periodic, current, &mut self.random);
        engine.spend(price::editing(current.len()));
        if periodic.equals(current) || !periodic.is_admissible() {
            periodic.restore(current);
            return Stage::Propose;
        }
        if self.is_rugged {
            return begin_cost(engine, periodic, Guess::Adopted);
        }
        engine.begin(Task::Estimate(run), periodic.flags());
        Stage::Screen
    }

    fn accept(
        &mut self,
        engine: &mut dyn Engine<T>,
        periodic: &PeriodicSchedule,
        memory: &mut ChainMemory,
        cost: T,
    ) -> Stage {
        if cost > self.current * (T::ONE + T::pick(NEGLIGIBLE)) {
            self.adapt(engine, T::ONE);
        }
        if self.sweeps_left == 0 || cost > self.current * (T::ONE - T::of(WORTHWHILE_SWEEP)) {
            self.end_sweeps(engine, periodic);
        }
        self.current = cost;
        if self.costs.is_none() {
            self.opening = cost;
        }
        memory.current.assign(periodic.flags());
        let costs = self.costs.get_or_insert(Costs { first: cost, least: T::INFINITY });
        if cost < costs.least {
            costs.least = cost;
            memory.saved.assign(periodic.flags());
        }
        if self.is_spent(engine) && !self.deserves_repeat() {
            return Stage::Propose;
        }
        engine.begin(Task::Adopt, periodic.flags());
        Stage::Adopt
    }

    fn reject(
        &mut self,
        engine: &dyn Engine<T>,
        periodic: &mut PeriodicSchedule,
        current: &[u8],
    ) -> Stage {
        periodic.restore(current);
        if self.stretch > T::ZERO {
            let may_retry = self.current < self.opening && self.stretch > T::of(STRETCH[1]);
            self.stretch = if may_retry { self.stretch.root() } else { T::ZERO };
            return Stage::Propose;
        }
        self.adapt(engine, T::ZERO);
        // A sweep that overshot is tried on fewer steps, over which the covariance changes less.
        if self.sweeps_left > 0 && self.sweep_length > 1 {
            self.sweep_length /= 2;
            return Stage::Propose;
        }
        self.end_sweeps(engine, periodic)
    }

    /// Counts an uphill move as `accepted`, 1 or 0.
    fn adapt(&mut self, engine: &dyn Engine<T>, accepted: T) {
        let is_rugged = if self.temperature == T::ZERO {
            self.wildness >= RUGGED_WILDNESS && engine.sides() == 1
        } else {
            self.adapt_temperature(engine, accepted);
            self.temperature * T::count(engine.sides()) > T::of(RUGGED_TEMPERATURE)
        };
        if is_rugged && !self.is_rugged {
            self.is_rugged = true;
            self.plan.work *= RUGGED_WORK;
        }
    }

    fn adapt_temperature(&mut self, engine: &dyn Engine<T>, accepted: T) {
        let share = T::share((engine.work() - self.began).min(self.plan.work), self.plan.work);
        let fall = T::of(FINAL_ACCEPTANCE) / self.plan.acceptance;
        let wanted = self.plan.acceptance * (fall.ln() * share).exp();
        let factor = (T::of(ADAPTATION) * (wanted - accepted)).exp();
        self.temperature = (self.temperature * factor).at_most(T::of(HOTTEST));
    }
}

fn begin_cost<T: Real>(
    engine: &mut dyn Engine<T>,
    periodic: &PeriodicSchedule,
    guess: Guess,
) -> Stage {
    engine.begin(Task::Cost(guess), periodic.flags());
    Stage::Cost
}
