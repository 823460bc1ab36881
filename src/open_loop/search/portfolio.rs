//! Which chains `auto` runs: the openers, which find a first schedule, and the annealing chains.
//!
//! A chain's plan depends on its number and never on the total effort. More effort only adds
//! chains, so it cannot raise the cost.

use super::incumbent::{Incumbent, Trust};
use super::noise::{NoiseTiers, TIERS};
use super::plan::{Descent, Plan, Start};
use crate::linalg::{Lookup, Real};
use crate::model::{Effort, Options};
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
/// A sweep counts as at least this, since on a tiny plant more sweeps cost nothing to notice.
const LEAST_SWEEP: u64 = 60_000;
/// A unit is at most this: under a second on a desktop.
const MOST_UNIT: u64 = 1_500_000_000;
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
/// Under a limit on switches descent alone sticks, so later openers anneal briefly from here.
const LIMITED_TEMPERATURE: f64 = 0.3;
/// A rugged landscape freezes within a narrow band, so its chains spend all their work there.
const RUGGED_TEMPERATURE: f64 = 0.13;
const RUGGED_COOLING: f64 = 0.3;
/// Other chains end at this share of their first temperature, where moves have all but frozen.
const COOLING: f64 = 0.04;
/// Their first temperatures, for plants on which one move changes the level by about a tenth.
const HOT: f64 = 0.25;
const WARM: f64 = 0.05;
/// For smooth plants they are `2` and this many times a single channel's share of the level.
const COOL_SHARES: f64 = 0.2;
/// Chains come in rounds of four kinds, and the units of annealing grow with the round.
const KINDS: u32 = 4;
const LENGTHS: [u64; 5] = [1, 4, 12, 12, 32];
/// `Balanced` is the first round, and `Thorough` the first four.
const THOROUGH_CHAINS: u32 = 4 * KINDS;
/// A bound on the loop that turns work into chains; so many would run for days.
const MOST_CHAINS: u32 = 1 << 20;

/// The figures of the schedule that chains start from.
#[derive(Clone, Copy)]
struct Base<T> {
    trace: T,
    spread: T,
    is_rugged: bool,
}

/// What the plans need to know of a problem and of the opening.
pub(super) struct Portfolio<T> {
    /// The work of a sweep, or what it counts as.
    sweep: u64,
    /// So large that only the cheap kinds of start are affordable.
    is_large: bool,
    /// The fewest final steps whose budgets add up to the dimension.
    tight_ages: usize,
    tiers: NoiseTiers<T>,
    base: Option<Base<T>>,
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
            sweep: sweep.max(LEAST_SWEEP),
            is_large: (slots * count).saturating_mul(n as u64 + SCORE_OVERHEAD) > AFFORDABLE_WORK,
            tight_ages,
            tiers: NoiseTiers::new(gramian),
            base: None,
        }
    }

    fn is_rugged(&self) -> bool {
        self.base.is_some_and(|base| base.is_rugged)
    }

    /// The work of an annealing chain of the shortest kind.
    fn unit(&self) -> u64 {
        let sweeps = if self.is_rugged() { RUGGED_SWEEPS_PER_UNIT } else { SWEEPS_PER_UNIT };
        self.sweep.saturating_mul(sweeps).min(MOST_UNIT)
    }

    /// Makes the best schedule so far, if there is one, the `base` that chains start from.
    pub fn adopt_base(&mut self, gramian: &mut Gramian<T>, best: &Incumbent<T>, base: &mut [u8]) {
        if best.has_schedule() {
            base.assign(best.schedule());
            gramian.schedule_mut().load(base);
            // It was trusted, so it has a factor.
            _ = gramian.set_slack(T::ZERO);
            let is_rugged = gramian.tightness() > T::of(RUGGED_TIGHTNESS);
            self.base = Some(Base { trace: gramian.trace(), spread: gramian.spread(), is_rugged });
        }
    }

    fn descent_only(start: Start<T>, sweeps: u32, origin: u32) -> Plan<T> {
        let descent = Descent { sweeps, work: AFFORDABLE_WORK };
        Plan {
            start,
            offers_start: true,
            temperature: T::ZERO,
            cooling: T::of(COOLING),
            annealing: 0,
            descent,
            origin,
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
        let is_limited = gramian.schedule().limits_switches();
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
            plan.temperature = T::of(LIMITED_TEMPERATURE);
            plan.annealing = self.unit() / u64::from(OPENERS_PER_TIER);
        }
        Some(plan)
    }

    /// The annealing work of chain `index`.
    fn length(&self, index: u32) -> u64 {
        self.unit() * LENGTHS.at(((index / KINDS) as usize).min(LENGTHS.len() - 1))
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

    /// Prepares the engine for annealing chain `index`.
    pub fn chain(&self, gramian: &mut Gramian<T>, base: &[u8], index: u32) -> Plan<T> {
        let is_limited = gramian.schedule().limits_switches();
        self.return_to_base(gramian, base);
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
        let share = T::ONE / T::count(gramian.schedule().capacity());
        let temperatures = [T::of(HOT), share * T::of(COOL_SHARES), T::of(WARM), share * T::TWO];
        let annealing = self.length(index);
        // Each round pairs the starts with other temperatures.
        let varied = temperatures.at(((index + index / KINDS) % KINDS) as usize);
        Plan {
            start,
            offers_start: true,
            temperature: if self.is_rugged() { T::of(RUGGED_TEMPERATURE) } else { varied },
            cooling: if self.is_rugged() { T::of(RUGGED_COOLING) } else { T::of(COOLING) },
            annealing,
            descent: Descent { sweeps: CHAIN_SWEEPS, work: annealing },
            origin: FIRST_CHAIN + index,
        }
    }
}
