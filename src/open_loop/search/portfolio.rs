//! Which chains `auto` runs: the openers, which find a first schedule, and the annealing chains.
//!
//! A chain's plan depends on its number and never on the total effort. More effort only adds
//! chains, so it cannot raise the cost.

use super::incumbent::{Incumbent, Trust};
use super::noise::{NoiseTiers, TIERS};
use super::plan::{Descent, Plan, Start};
use super::square::has_digits;
use super::temperatures;
use crate::linalg::{Lookup, Real};
use crate::model::{Cost, Effort, Options};
use crate::open_loop::gramian::{Gramian, price};

/// The number of the first annealing chain. The openers and the proof come before.
pub(super) const FIRST_CHAIN: u32 = 64;
/// Two kinds of basis and two slacks.
pub(super) const OPENERS_PER_TIER: u32 = 4;
pub(super) const OPENERS: u32 = TIERS * OPENERS_PER_TIER;

/// The sweeps in a unit of annealing. Easy plants gain nothing from more.
const SWEEPS_PER_UNIT: u64 = 100;
/// Where little more than a basis matters, the landscape is rugged, and repays this many.
const RUGGED_TIGHTNESS: f64 = 0.8;
const RUGGED_SWEEPS_PER_UNIT: u64 = 900;
/// A square basis is harder the more steps it needs. It gets that work for so many, and in proportion within these.
const USUAL_AGES: u64 = 9;
const LEAST_AGES: u64 = 5;
const MOST_AGES: u64 = 12;
/// A sweep counts as at least this, since on a tiny plant more sweeps cost nothing to notice.
const LEAST_SWEEP_WORK: u64 = 60_000;
/// That work is at most this: under a second on a desktop.
const MOST_UNIT: u64 = 1_500_000_000;
/// A large plant that is not rugged gains little after this, so its first round gets no more.
const MOST_SMOOTH_CHAIN: u64 = MOST_UNIT / 4;
/// No descent takes more than this, and a start that would is left out: about a second.
const AFFORDABLE_WORK: u64 = 2_000_000_000;
/// What a quotient and a comparison add to a score's `n` multiply-adds in that estimate.
const SCORE_OVERHEAD: u64 = 8;
/// The most sweeps of descent: for a re-plan, a later opener and an annealing chain. A descent
/// usually ends by itself sooner. The first opener makes one, which is most of the gain.
const REPLAN_SWEEPS: u32 = 8;
const OPENER_SWEEPS: u32 = 12;
const CHAIN_SWEEPS: u32 = 20;
/// The slacks of the openers, in units of the largest entry of `B`: a soft one and a hard one.
const OPENER_SLACKS: [f64; 2] = [1e-2, 1e-5];
/// A chain's slack lies between those if no schedule is known.
const BLIND_SLACK: f64 = 1e-3;
/// Otherwise it is so many times the known schedule's least eigenvalues, enough to forget them.
const SLACK_OVER_BASE: f64 = 100.0;
/// Chains come in rounds of four kinds, and the units of annealing grow with the round.
const KINDS: u32 = 4;
const LENGTHS: [u64; 5] = [1, 4, 12, 12, 32];
/// `Balanced` is the first round, and `Thorough` the first four.
const THOROUGH_CHAINS: u32 = 4 * KINDS;
/// A bound on the loop that turns work into chains; so many would run for days.
const MOST_CHAINS: u32 = 1 << 20;
/// A chain of the first round makes so many short attempts, and if they disagree one with the rest of its work.
const SHORT_ATTEMPTS: u32 = 2;
/// A short attempt has that work halved so often.
const MOST_HALVINGS: u32 = 4;
/// But it has at least so many sweeps, since each attempt spends some on its start.
const LEAST_SWEEPS: u64 = 12;
/// And at least this work, under a millisecond: less is not worth saving.
const LEAST_ATTEMPT: u64 = 4_000_000;

/// One run of an annealing chain from the base.
#[derive(Clone, Copy)]
pub(super) struct Attempt {
    pub chain: u32,
    number: u32,
}

impl Attempt {
    pub fn first(chain: u32) -> Self {
        Self { chain, number: 0 }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Landscape {
    Smooth,
    /// Little more than a basis matters, and chains improve one alone.
    Square,
    /// The same, where they cannot.
    Rugged,
}

impl Landscape {
    /// Of the schedule that the engine holds. A basis that keeps a limit on switches may have no filling
    /// that does, `Tr` does not rest on a basis, and a tableau does not ask how noise blurs its scores.
    fn of<T: Real>(gramian: &mut Gramian<T>, cost: Cost) -> Self {
        if gramian.tightness() <= T::of(RUGGED_TIGHTNESS) {
            return Self::Smooth;
        }
        let is_free = !gramian.schedule().limits_switches() && cost != Cost::Tr;
        if has_digits::<T>() && is_free && !gramian.is_drowned() {
            Self::Square
        } else {
            Self::Rugged
        }
    }
}

/// The figures of the schedule that chains start from.
#[derive(Clone, Copy)]
struct Base<T> {
    trace: T,
    spread: T,
}

/// What the plans need to know of a problem and of the opening.
pub(super) struct Portfolio<T> {
    /// The work of a sweep, or what it counts as.
    sweep: u64,
    /// So large that only the cheap kinds of start are affordable.
    is_large: bool,
    limits_switches: bool,
    /// The fewest final steps whose budgets add up to the dimension.
    tight_ages: usize,
    tiers: NoiseTiers<T>,
    base: Option<Base<T>>,
    landscape: Landscape,
}

impl<T: Real> Portfolio<T> {
    pub fn new(gramian: &Gramian<T>) -> Self {
        let (schedule, n) = (gramian.schedule(), gramian.dimension());
        let (mut tight_ages, mut slots) = (0, 0);
        for age in 0..schedule.horizon() {
            tight_ages += usize::from(slots < n as u64);
            slots += schedule.budget(schedule.step_of_age(age)) as u64;
        }
        let count = schedule.candidates() as u64;
        let swaps = slots * schedule.inputs() as u64;
        let sweep = count * price::whitening(n, n) + swaps * price::swap(n);
        Self {
            sweep: sweep.max(LEAST_SWEEP_WORK),
            is_large: (slots * count).saturating_mul(n as u64 + SCORE_OVERHEAD) > AFFORDABLE_WORK,
            limits_switches: schedule.limits_switches(),
            tight_ages,
            tiers: NoiseTiers::new(gramian),
            base: None,
            landscape: Landscape::Smooth,
        }
    }

    /// The work of an annealing chain of the shortest kind.
    fn unit(&self) -> u64 {
        let of = |sweeps| self.sweep.saturating_mul(sweeps).min(MOST_UNIT);
        match self.landscape {
            Landscape::Smooth => of(SWEEPS_PER_UNIT),
            Landscape::Rugged => of(RUGGED_SWEEPS_PER_UNIT),
            Landscape::Square => {
                let ages = (self.tight_ages as u64).clamp(LEAST_AGES, MOST_AGES);
                of(RUGGED_SWEEPS_PER_UNIT) / USUAL_AGES * ages
            }
        }
    }

    /// Makes the best schedule so far, if there is one, the `base` that chains start from.
    pub fn adopt_base(&mut self, gramian: &mut Gramian<T>, best: &Incumbent<T>, base: &mut [u8]) {
        if best.has_schedule() {
            base.assign(best.schedule());
            gramian.schedule_mut().load(base);
            // It was trusted, so it has a factor.
            _ = gramian.set_slack(T::ZERO);
            self.landscape = Landscape::of(gramian, best.cost());
            self.base = Some(Base { trace: gramian.trace(), spread: gramian.spread() });
        }
    }

    fn descent_only(start: Start<T>, sweeps: u32, origin: u32) -> Plan<T> {
        let descent = Descent { sweeps, work: AFFORDABLE_WORK };
        Plan {
            start,
            offers_start: true,
            annealing: temperatures::none(),
            descent,
            origin,
            stream: origin,
        }
    }

    /// Loads the base, if there is one, and sets the cap on noise for a start under slack.
    fn return_to_base(&self, gramian: &mut Gramian<T>, base: &[u8]) {
        if let Some(Base { spread, .. }) = self.base {
            gramian.schedule_mut().load(base);
            gramian.cap_noise_near_present(spread);
        } else {
            gramian.cap_noise(self.tiers.cap(1).or(self.tiers.cap(0)).unwrap_or_default());
        }
    }

    /// Prepares the engine to repair and improve the user's schedule.
    pub fn replanner(
        &self,
        gramian: &mut Gramian<T>,
        best: &mut Incumbent<T>,
        base: &[u8],
        start: &[u8],
    ) -> Plan<T> {
        let origin = OPENERS + 1;
        self.return_to_base(gramian, base);
        gramian.schedule_mut().load_within_limits(start);
        let start = match best.offer(gramian, origin) {
            Trust::Trusted => Start::Current,
            Trust::Untrusted => Start::Slack(self.base.map_or(T::ONE, |base| T::ONE / base.trace)),
        };
        Self::descent_only(start, REPLAN_SWEEPS, origin)
    }

    /// Prepares the engine for an opener. The first nearly always succeeds; the others are for
    /// plants at the edge of the precision, and for limits on switches.
    pub fn opener(&self, gramian: &mut Gramian<T>, number: u32) -> Option<Plan<T>> {
        gramian.cap_noise(self.tiers.cap(number / OPENERS_PER_TIER)?);
        gramian.schedule_mut().clear();
        let is_limited = self.limits_switches;
        let start = match number % OPENERS_PER_TIER {
            0 if !is_limited => Start::Basis { ordered_ages: self.tight_ages },
            1 if !is_limited => Start::Basis { ordered_ages: 0 },
            0 | 2 => Start::Slack(T::of(OPENER_SLACKS[0])),
            _ => Start::Slack(T::of(OPENER_SLACKS[1])),
        };
        let mut plan = Self::descent_only(start, 1, number + 1);
        // If the first opener fails, the others take more care.
        plan.offers_start = number > 0 || is_limited;
        if number > 0 {
            plan.descent = Descent { sweeps: OPENER_SWEEPS, work: self.unit() };
        }
        if number > 0 && is_limited {
            plan.annealing =
                temperatures::limited_opener(self.unit() / u64::from(OPENERS_PER_TIER));
        }
        Some(plan)
    }

    /// The annealing work of chain `index`.
    fn length(&self, index: u32) -> u64 {
        if index < KINDS && self.landscape == Landscape::Smooth {
            return self.unit().min(MOST_SMOOTH_CHAIN);
        }
        self.unit() * LENGTHS.at(((index / KINDS) as usize).min(LENGTHS.len() - 1))
    }

    /// Later rounds are for those who have the time, and make one long attempt. So does a chain under a
    /// limit on switches, where short ones stick in the same place.
    fn halvings(&self, index: u32) -> u32 {
        let least = (self.sweep * LEAST_SWEEPS).max(LEAST_ATTEMPT);
        let is_long = |&count: &u32| self.length(index) >> count >= least;
        if index < KINDS && !self.limits_switches {
            (1..MOST_HALVINGS + 1).take_while(is_long).count() as u32
        } else {
            0
        }
    }

    /// The next attempt of the same chain, if it has work left.
    pub fn after(&self, Attempt { chain, number }: Attempt) -> Option<Attempt> {
        let has_work = number < self.halvings(chain).min(SHORT_ATTEMPTS);
        has_work.then_some(Attempt { chain, number: number + 1 })
    }

    fn work_of(&self, Attempt { chain, number }: Attempt) -> u64 {
        let length = self.length(chain);
        let short = length >> self.halvings(chain);
        if number < SHORT_ATTEMPTS { short } else { length - short * u64::from(SHORT_ATTEMPTS) }
    }

    /// The annealing work of the first round of chains, which is what a quick proof may take.
    pub fn first_round(&self) -> u64 {
        self.total_work(KINDS)
    }

    /// The annealing work of the first `chains` chains.
    pub fn total_work(&self, chains: u32) -> u64 {
        let later =
            u64::from(chains.saturating_sub(THOROUGH_CHAINS)) * self.length(THOROUGH_CHAINS);
        (0..chains.min(THOROUGH_CHAINS)).map(|index| self.length(index)).sum::<u64>() + later
    }

    /// How many annealing chains the options ask for.
    pub fn chains(&self, options: &Options<T>) -> u32 {
        let Some(work) = options.work else {
            return match options.effort {
                Effort::Fast => 0,
                Effort::Balanced => KINDS,
                Effort::Thorough => THOROUGH_CHAINS,
            };
        };
        let (mut count, mut left) = (0, work);
        while left > 0 && count < MOST_CHAINS {
            left = left.saturating_sub(self.length(count));
            count += 1;
        }
        count
    }

    /// Prepares the engine for an attempt of an annealing chain.
    pub fn chain(
        &self,
        gramian: &mut Gramian<T>,
        base: &[u8],
        attempt: Attempt,
        cost: Cost,
    ) -> Plan<T> {
        self.return_to_base(gramian, base);
        let index = attempt.chain;
        let work = self.work_of(attempt);
        let (start, annealing) = match self.landscape {
            Landscape::Square => {
                let (square, whole) = temperatures::square(cost, gramian.dimension(), work);
                (Start::Square(square), whole)
            }
            Landscape::Rugged => (self.begin_whole(gramian, index), temperatures::rugged(work)),
            Landscape::Smooth => {
                // Each round pairs the starts with other temperatures.
                let (kind, slots) =
                    ((index + index / KINDS) % KINDS, gramian.schedule().capacity());
                (self.begin_whole(gramian, index), temperatures::varied(kind, slots, work))
            }
        };
        let descent = Descent { sweeps: CHAIN_SWEEPS, work };
        let origin = FIRST_CHAIN + index;
        let stream = origin + attempt.number * MOST_CHAINS;
        Plan { start, offers_start: true, annealing, descent, origin, stream }
    }

    /// The start of a chain that anneals the whole schedule.
    fn begin_whole(&self, gramian: &mut Gramian<T>, index: u32) -> Start<T> {
        let is_limited = self.limits_switches;
        let start = match (self.base, index % KINDS) {
            (Some(_), _) if self.is_large => Start::Current,
            (Some(_), 0 | 3) => Start::Current,
            (Some(_), 1) if !is_limited => Start::Basis { ordered_ages: 0 },
            (Some(base), _) => Start::Slack(T::of(SLACK_OVER_BASE) / base.trace),
            (None, _) => Start::Slack(T::of(BLIND_SLACK)),
        };
        if !matches!(start, Start::Current) {
            gramian.schedule_mut().clear();
        }
        start
    }
}
