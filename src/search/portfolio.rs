//! Which chains `auto` runs: the openers, which find a first schedule, and the annealing chains.
//!
//! A chain's plan depends on its number and never on the total effort. More effort only adds
//! chains, so it cannot raise the cost.

use super::Search;
use super::chain::{Plan, Start};
use crate::linalg::{Lookup, Real};
use crate::model::{Effort, Options};

/// The number of the first annealing chain. The openers and the proof come before.
pub(crate) const FIRST_CHAIN: u32 = 64;
/// Each tier lets in columns with more noise than the one before; the last lets in all.
const TIERS: u32 = 6;
pub(crate) const OPENERS_PER_TIER: u32 = 4;
pub(crate) const OPENERS: u32 = TIERS * OPENERS_PER_TIER;

/// What the plans need to know of a problem and of the opening.
pub(crate) struct Portfolio<T> {
    /// The work of an annealing chain of the shortest kind.
    pub unit: u64,
    /// So large that only the cheap kinds of start are affordable.
    is_large: bool,
    /// The fewest final steps whose budgets add up to the dimension.
    tight_ages: usize,
    /// The most noise among the useful columns of those steps, and among all.
    recent_noise: T,
    most_noise: T,
    /// `Tr(W^-1)` and the whitener's spread for `search.base`, if there is one.
    pub base: Option<(T, T)>,
}

impl<T: Real> Portfolio<T> {
    pub fn new(search: &Search<T>) -> Self {
        let (schedule, candidates) = (&search.gramian.schedule, &search.gramian.candidates);
        let (mut recent_noise, mut most_noise, mut tight_ages, mut slots) =
            (T::ZERO, T::ZERO, 0, 0);
        for age in 0..schedule.horizon() {
            let step = schedule.step_of_age(age);
            for candidate in schedule.at_step(step).filter(|&c| candidates.is_useful(c)) {
                most_noise = most_noise.at_least(candidates.noise(candidate));
            }
            if slots < search.gramian.dimension || recent_noise == T::ZERO {
                recent_noise = most_noise;
            }
            tight_ages += usize::from(slots < search.gramian.dimension);
            slots += schedule.budget(step);
        }
        let (n, count) = (search.gramian.dimension as u64, schedule.candidates() as u64);
        let sweep =
            count * (2 * n * n + 200) + slots as u64 * schedule.inputs() as u64 * (2 * n + 150);
        // With few slots to spare the landscape is rugged, and repays far longer chains.
        let sweeps = if 2 * slots as u64 <= 3 * n { 360 } else { 100 };
        Self {
            unit: sweep.max(60_000).saturating_mul(sweeps).min(1_500_000_000),
            is_large: (slots as u64 * count).saturating_mul(n + 8) > 2_000_000_000,
            tight_ages,
            recent_noise,
            most_noise,
            base: None,
        }
    }

    fn plan(&self, start: Start<T>, origin: u32) -> Plan<T> {
        let descent = (1, 2_000_000_000);
        Plan { start, temperature: T::ZERO, annealing: 0, descent, origin }
    }

    /// The cap on noise in a tier. `None` if the tier before already let everything in.
    pub fn noise_cap(&self, tier: u32) -> Option<T> {
        let growth = T::by_precision(64.0, 1e6);
        let before = (0..tier).fold(self.recent_noise, |cap, _| cap * growth);
        let cap = if tier + 1 < TIERS { before * growth } else { self.most_noise };
        (tier < TIERS && (tier == 0 || before < self.most_noise)).then_some(cap)
    }

    fn cap_for_slack(&self, search: &mut Search<T>) {
        search.noise_cap = match self.base {
            Some((_, spread)) => {
                search.gramian.schedule.load(search.base);
                search.accept_present_noise();
                let harmless = Search::<T>::harmless_blur() / (spread * T::EPSILON) / T::EPSILON;
                search.noise_needed.at_least(harmless)
            }
            None => self.noise_cap(1).or(self.noise_cap(0)).unwrap_or_default(),
        };
    }

    /// Prepares `search` to repair and improve the user's schedule.
    pub fn replanner(&self, search: &mut Search<T>, start: &[u8], origin: u32) -> Plan<T> {
        self.cap_for_slack(search);
        search.gramian.schedule.load_within_limits(start);
        let start = match search.offer(origin) {
            Some(_) => Start::Current,
            None => Start::Slack(self.base.map_or(T::ONE, |(trace, _)| T::ONE / trace)),
        };
        Plan { descent: (8, 2_000_000_000), ..self.plan(start, origin) }
    }

    /// Prepares `search` for an opener. The first nearly always succeeds; the others are for
    /// plants at the edge of the precision, and for limits on switches.
    pub fn opener(&self, search: &mut Search<T>, number: u32) -> Option<Plan<T>> {
        search.noise_cap = self.noise_cap(number / OPENERS_PER_TIER)?;
        search.gramian.schedule.clear();
        let (kind, is_limited) =
            (number % OPENERS_PER_TIER, search.gramian.schedule.limits_switches());
        let start = match kind {
            0 | 1 if !is_limited => {
                Start::Basis { ordered_ages: if kind == 0 { self.tight_ages } else { 0 } }
            }
            _ => Start::Slack(if kind % 2 == 0 { T::of(1e-2) } else { T::of(1e-5) }),
        };
        let mut plan = self.plan(start, number + 1);
        if number > 0 {
            plan.descent = (12, self.unit);
        }
        if is_limited && number > 0 {
            (plan.temperature, plan.annealing) = (T::of(0.3), self.unit / 4);
        }
        Some(plan)
    }

    /// The annealing work of chain `index`, in units: short chains first, in fours.
    fn length(index: u32) -> u64 {
        [1, 4, 12, 12, 32].at((index as usize / 4).min(4))
    }

    /// The annealing work of the first `chains` chains.
    pub fn total_work(&self, chains: u32) -> u64 {
        let later = u64::from(chains.saturating_sub(16)) * Self::length(16);
        self.unit * ((0..chains.min(16)).map(Self::length).sum::<u64>() + later)
    }

    /// How many annealing chains the options ask for.
    pub fn chains(&self, options: &Options<T>) -> u32 {
        let Some(work) = options.work else {
            return match options.effort {
                Effort::Fast => 0,
                Effort::Balanced => 4,
                Effort::Thorough => 16,
            };
        };
        let (mut count, mut left) = (0, work);
        while left > 0 && count < 1 << 20 {
            left = left.saturating_sub(self.unit * Self::length(count));
            count += 1;
        }
        count
    }

    /// Prepares `search` for annealing chain `index`.
    pub fn chain(&self, search: &mut Search<T>, index: u32) -> Plan<T> {
        let is_limited = search.gramian.schedule.limits_switches();
        self.cap_for_slack(search);
        let start = match (self.base, index % 4) {
            (Some(_), _) if self.is_large => Start::Current,
            (Some(_), 0 | 3) => Start::Current,
            (Some(_), 1) if !is_limited => Start::Basis { ordered_ages: 0 },
            (Some((trace, _)), _) => Start::Slack(T::of(100.0) / trace),
            (None, _) => Start::Slack(T::of(1e-3)),
        };
        if !matches!(start, Start::Current) {
            search.gramian.schedule.clear();
        }
        // A single channel's share of the level sets the scale of the temperature.
        let share = T::ONE / T::count(search.gramian.schedule.capacity());
        let temperatures = [T::of(0.25), share * T::of(0.2), T::of(0.05), share * T::of(2.0)];
        let annealing = self.unit * Self::length(index);
        Plan {
            temperature: temperatures.at((index + index / 4) as usize % 4),
            annealing,
            descent: (20, annealing),
            ..self.plan(start, FIRST_CHAIN + index)
        }
    }
}
