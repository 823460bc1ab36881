//! The paper's Algorithm 4, `s`-sparse MCMC: Metropolis sampling on the cost itself, one
//! replacement at a time. Line numbers are the paper's.

use crate::linalg::{Lookup, Random, Real, Span};
use crate::model::tolerances::RANK_MARGIN;
use crate::model::{Cost, Options, Progress, Schedule};
use crate::open_loop::gramian::{Gramian, price};
use crate::open_loop::search::{Incumbent, Trust};

/// No sample may raise the level by more than this, a factor of 400,000: the rank is then all but
/// lost, and the test of the least eigenvalue has no digits left.
const MOST_RISE: f64 = 13.0;

pub(super) struct McmcMemory<'s, 'a, T> {
    /// A basis of the schedule, for the rank check.
    pub span: &'s mut Span<'a, T>,
    /// The best schedule met.
    pub saved: &'s mut [u8],
}

/// How good a schedule is.
#[derive(Clone, Copy)]
struct Merit<T> {
    /// The paper's `rk_W`, if the span tracks it, which it need not without slack.
    rank: Option<usize>,
    level: T,
}

/// A spare channel to put in the place of a scheduled one of the same step.
#[derive(Clone, Copy)]
struct Sample {
    entering: usize,
    leaving: usize,
}

impl Sample {
    fn toggled(self) -> [usize; 2] {
        [self.entering, self.leaving]
    }

    /// Whether neither column is large enough to change `M`.
    fn is_negligible<T: Real>(self, gramian: &Gramian<T>) -> bool {
        let candidates = gramian.candidates();
        let size = candidates.size(self.entering).at_least(candidates.size(self.leaving));
        size * gramian.spread() < T::EPSILON
    }
}

pub(super) struct Mcmc<T> {
    random: Random,
    temperature: T,
    iteration: u32,
    current: Merit<T>,
    saved: Merit<T>,
}

/// Fills every step with channels drawn from `seed`.
pub(super) fn random_schedule<T: Real>(gramian: &mut Gramian<T>, seed: u64) {
    let mut random = Random::new(seed, 1);
    for step in 0..gramian.schedule().horizon() {
        let mut choices = gramian.schedule().choices(step);
        for candidate in gramian.schedule().at_step(step) {
            let is_usable = gramian.is_within_cap(candidate);
            let schedule = gramian.schedule_mut();
            if schedule.is_available(candidate) {
                let is_drawn = random.below(choices) < schedule.budget(step) - schedule.used(step);
                schedule.set(candidate, is_drawn && is_usable);
                choices -= 1;
            }
        }
    }
}

impl<T: Real> Mcmc<T> {
    /// Lines 1 to 4, from the current schedule. One of full rank needs no slack unless it is
    /// asked for.
    pub fn new(
        gramian: &mut Gramian<T>,
        best: &mut Incumbent<T>,
        memory: &mut McmcMemory<T>,
        options: &Options<T>,
        slack: T,
    ) -> Self {
        let needs_slack = best.offer(gramian, 0) == Trust::Untrusted || options.slack.is_some();
        // Either the schedule or the slack keeps `M` definite.
        _ = gramian.set_slack(if needs_slack { slack } else { T::ZERO });
        gramian.accept_present_noise();
        let rank = (options.rank_check && needs_slack).then(|| rank(gramian, memory.span));
        let current = Merit { rank, level: current_level(gramian) };
        memory.saved.assign(gramian.schedule().flags());
        let (random, temperature) = (Random::new(options.seed, 0), options.initial_temperature);
        Self { random, temperature, iteration: 0, current, saved: current }
    }

    /// One turn of the inner loop. Ends with the best schedule met as the current one.
    pub fn advance(
        &mut self,
        gramian: &mut Gramian<T>,
        memory: &mut McmcMemory<T>,
        options: &Options<T>,
    ) -> Progress {
        // Line 21.
        if self.iteration >= options.iterations {
            self.iteration = 0;
            self.temperature *= options.cooling;
        }
        // Lines 5 and 22.
        if self.temperature <= options.final_temperature || options.iterations == 0 {
            gramian.schedule_mut().load(memory.saved);
            return Progress::Done(());
        }
        // Lines 6 to 20. The rank check is the dearer test, so it comes second.
        self.iteration += 1;
        if let Some(sample) = self.sample(gramian)
            && self.passes_metropolis(gramian, sample, options.rank_check)
            && self.passes_rank_check(gramian, memory.span, sample)
        {
            self.accept(gramian, memory, sample);
        }
        Progress::Running
    }

    /// Lines 7 to 10. `None` if the step drawn has no spare channel that may be used.
    fn sample(&mut self, gramian: &mut Gramian<T>) -> Option<Sample> {
        gramian.spend(price::sampling(gramian.schedule().horizon(), gramian.schedule().inputs()));
        let schedule = gramian.schedule();
        let scheduled = (0..schedule.horizon()).map(|step| schedule.used(step)).sum();
        let leaving = nth_scheduled(schedule, self.random.below(scheduled))?;
        let step = schedule.step_of(leaving);
        let spare = self.random.below(schedule.choices(step) - schedule.used(step));
        let entering = schedule.at_step(step).filter(|&c| schedule.is_free(c)).nth(spare)?;
        gramian.admits(entering).then_some(Sample { entering, leaving })
    }

    /// Lines 11 to 13. If it passes, the span describes the schedule after the swap.
    fn passes_rank_check(
        &mut self,
        gramian: &mut Gramian<T>,
        span: &mut Span<T>,
        sample: Sample,
    ) -> bool {
        let Some(before) = self.current.rank else { return true };
        if !span.names().iter().any(|&member| member as usize == sample.leaving) {
            gramian.candidates().offer_to(span, sample.entering, T::pick(RANK_MARGIN));
            self.current.rank = Some(span.rank());
            return true;
        }
        gramian.schedule_mut().toggle(&sample.toggled());
        let after = rank(gramian, span);
        gramian.schedule_mut().toggle(&sample.toggled());
        self.current.rank = Some(if after < before { rank(gramian, span) } else { after });
        after >= before
    }

    /// Lines 14 to 16, on the scale of the level.
    fn passes_metropolis(
        &mut self,
        gramian: &mut Gramian<T>,
        sample: Sample,
        checks_rank: bool,
    ) -> bool {
        let (allowance, level) = (self.allowance(gramian), self.current.level);
        let Sample { entering, leaving } = sample;
        let change = match gramian.cost() {
            _ if sample.is_negligible(gramian) => T::ZERO,
            Cost::LambdaMin => {
                let floor = (-level - allowance.at_most(T::of(MOST_RISE))).exp();
                let least = gramian.least_eigenvalue_after(entering, Some(leaving), floor);
                least.map_or(T::INFINITY, |least| -least.ln() - level)
            }
            Cost::Tr if gramian.has_slack() || !checks_rank => {
                gramian.power_change(entering, leaving)
            }
            _ => gramian.swap_change(entering, leaving, T::INFINITY),
        };
        change <= allowance
    }

    /// The most that the level may rise: `exp(-(rho' - rho) / T) > uniform`, solved for `rho'`.
    fn allowance(&mut self, gramian: &Gramian<T>) -> T {
        let rise = -self.temperature * self.random.uniform::<T>().ln();
        match gramian.cost() {
            Cost::Logdet => rise / T::count(gramian.dimension()),
            _ => (T::ONE + rise / gramian.true_level(self.current.level).exp()).ln(),
        }
    }

    /// Lines 17 to 20, and not in the paper: the best schedule met is saved.
    fn accept(&mut self, gramian: &mut Gramian<T>, memory: &mut McmcMemory<T>, sample: Sample) {
        if sample.is_negligible(gramian) {
            return gramian.toggle_negligible(&sample.toggled());
        }
        if gramian.toggle(&sample.toggled()).is_err() {
            gramian.undo(&sample.toggled());
            self.current.rank = self.current.rank.map(|_| rank(gramian, memory.span));
        }
        self.current.level = current_level(gramian);
        let (current, saved) = (self.current, self.saved);
        if current.rank > saved.rank || (current.rank == saved.rank && current.level < saved.level)
        {
            self.saved = current;
            memory.saved.assign(gramian.schedule().flags());
        }
    }

    /// The share of the cooling that is done.
    pub fn share_done(&self, options: &Options<T>) -> T {
        let cooled = (options.initial_temperature / self.temperature).ln();
        cooled / (options.initial_temperature / options.final_temperature).ln()
    }
}

/// Channel number `place` among those that are on, found without reading every step's flags.
fn nth_scheduled(schedule: &Schedule, mut place: usize) -> Option<usize> {
    for step in 0..schedule.horizon() {
        match place.checked_sub(schedule.used(step)) {
            Some(later) => place = later,
            None => return schedule.at_step(step).filter(|&c| schedule.is_on(c)).nth(place),
        }
    }
    None
}

/// The level by the true cost. For `LambdaMin` this leaves the engine diagonalised.
fn current_level<T: Real>(gramian: &mut Gramian<T>) -> T {
    if gramian.cost() == Cost::LambdaMin { gramian.diagonalise().ln() } else { gramian.level() }
}

/// The numerical rank of the schedule. Leaves a basis of it in the span.
fn rank<T: Real>(gramian: &mut Gramian<T>, span: &mut Span<T>) -> usize {
    span.clear();
    for age in 0..gramian.schedule().horizon() {
        for candidate in gramian.schedule().at_step(gramian.schedule().step_of_age(age)) {
            let counts =
                gramian.schedule().is_on(candidate) && gramian.candidates().is_useful(candidate);
            if counts && !span.is_full() {
                gramian.candidates().offer_to(span, candidate, T::pick(RANK_MARGIN));
                gramian.spend(price::examining(gramian.dimension(), span.rank()));
            }
        }
    }
    span.rank()
}
