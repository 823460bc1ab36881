//! The paper's Algorithm 4: Metropolis sampling on the cost itself, one replacement at a time.

use super::s_greedy::rank_margin;
use crate::linalg::{Lookup, Random, Real};
use crate::model::{Cost, Options};
use crate::search::Search;

pub(super) struct Mcmc<T> {
    random: Random,
    temperature: T,
    iteration: u32,
    /// The level of the current schedule.
    level: T,
    /// The rank of the current schedule if the span tracks it, which it need not without slack.
    rank: Option<usize>,
    /// The rank and level of `search.saved`, the best schedule met.
    best: (Option<usize>, T),
}

/// Fills every step with channels drawn from `seed`.
pub(super) fn random_schedule<T: Real>(search: &mut Search<T>, seed: u64) {
    let (schedule, mut random) = (&mut search.gramian.schedule, Random::new(seed, 1));
    for step in 0..schedule.horizon() {
        let mut choices = schedule.choices(step);
        for candidate in schedule.at_step(step) {
            if schedule.is_available(candidate) {
                let is_drawn = random.below(choices) < schedule.budget(step) - schedule.used(step);
                schedule.set(
                    candidate,
                    is_drawn && search.gramian.candidates.noise(candidate) <= search.noise_cap,
                );
                choices -= 1;
            }
        }
    }
}

impl<T: Real> Mcmc<T> {
    /// Starts from the current schedule. One of full rank needs no slack unless it is asked for.
    pub fn new(search: &mut Search<T>, options: &Options<T>, slack: T) -> Self {
        let is_controllable = search.offer(0).is_some();
        search.gramian.slack =
            if is_controllable && options.slack.is_none() { T::ZERO } else { slack };
        _ = search.gramian.refactor();
        search.accept_present_noise();
        let rank = (options.rank_check && search.gramian.slack > T::ZERO).then(|| rank(search));
        let level = current_level(search);
        search.saved.assign(search.gramian.schedule.flags());
        let (random, temperature) = (Random::new(options.seed, 0), options.initial_temperature);
        Self { random, temperature, iteration: 0, level, rank, best: (rank, level) }
    }

    /// Draws one sample. True at the end, with the best schedule met as the current one.
    pub fn advance(&mut self, search: &mut Search<T>, options: &Options<T>) -> bool {
        if self.iteration >= options.iterations {
            (self.iteration, self.temperature) = (0, self.temperature * options.cooling);
        }
        if self.temperature <= options.final_temperature || options.iterations == 0 {
            search.gramian.schedule.load(search.saved);
            return true;
        }
        self.iteration += 1;
        search.gramian.work +=
            8 * (search.gramian.schedule.horizon() + search.gramian.schedule.inputs()) as u64 + 200;
        if let Some((v, u)) = self.sample(search) {
            self.try_swap(search, v, u, options.rank_check);
        }
        false
    }

    /// A scheduled channel `u`, and a spare channel `v` of the same step if there is one.
    fn sample(&mut self, search: &Search<T>) -> Option<(usize, usize)> {
        let schedule = &search.gramian.schedule;
        let mut place =
            self.random.below((0..schedule.horizon()).map(|step| schedule.used(step)).sum());
        let step = (0..schedule.horizon()).find(|&step| {
            place.checked_sub(schedule.used(step)).map(|later| place = later).is_none()
        })?;
        let u = schedule.at_step(step).filter(|&c| schedule.is_on(c)).nth(place)?;
        let spare = self.random.below(schedule.choices(step) - schedule.used(step));
        let v = schedule.at_step(step).filter(|&c| schedule.is_free(c)).nth(spare)?;
        search.admits(v).then_some((v, u))
    }

    /// The most that the level may rise: `exp(-(rho' - rho) / T) > uniform`, solved for `rho'`.
    fn allowance(&mut self, search: &Search<T>) -> T {
        let rise = -self.temperature * self.random.uniform::<T>().ln();
        let gramian = &search.gramian;
        match gramian.cost {
            Cost::Logdet => rise / T::count(gramian.dimension),
            _ => (T::ONE + rise / gramian.true_level(self.level).exp()).ln(),
        }
    }

    fn try_swap(&mut self, search: &mut Search<T>, v: usize, u: usize, rank_check: bool) {
        let allowance = self.allowance(search);
        let gramian = &mut search.gramian;
        let leverage =
            gramian.candidates.size(v).at_least(gramian.candidates.size(u)) * gramian.spread;
        let is_faint = leverage < T::EPSILON;
        let change = match gramian.cost {
            _ if is_faint => T::ZERO,
            Cost::LambdaMin => {
                let floor = (-self.level - allowance.at_most(T::of(13.0))).exp();
                let least = gramian.least_eigenvalue_after(v, Some(u), floor);
                least.map_or(T::INFINITY, |least| -least.ln() - self.level)
            }
            Cost::Tr if gramian.slack > T::ZERO || !rank_check => gramian.power_change(v, u),
            _ => gramian.swap_change(v, u, T::INFINITY),
        };
        if !(change <= allowance && self.keeps_rank(search, v, u)) {
            return;
        }
        if is_faint {
            return search.gramian.toggle_faint(&[v, u]);
        }
        if !search.gramian.toggle(&[v, u]).is_ok() {
            search.gramian.schedule.toggle(&[v, u]);
            _ = search.gramian.refactor();
            self.rank = self.rank.map(|_| rank(search));
        }
        self.level = current_level(search);
        if self.rank > self.best.0 || (self.rank == self.best.0 && self.level < self.best.1) {
            self.best = (self.rank, self.level);
            search.saved.assign(search.gramian.schedule.flags());
        }
    }

    /// The rank check. If it passes, the span describes the schedule after the swap.
    fn keeps_rank(&mut self, search: &mut Search<T>, v: usize, u: usize) -> bool {
        let Some(before) = self.rank else { return true };
        let span = &mut search.prober.span;
        if !span.names().iter().any(|&member| member as usize == u) {
            let candidates = &search.gramian.candidates;
            span.offer(v, candidates.column(v), candidates.noise(v), rank_margin());
            self.rank = Some(span.rank());
            return true;
        }
        search.gramian.schedule.toggle(&[v, u]);
        let after = rank(search);
        search.gramian.schedule.toggle(&[v, u]);
        self.rank = Some(if after < before { rank(search) } else { after });
        after >= before
    }

    /// Offers the best schedule met, when the solve is cut short.
    pub fn abandon(search: &mut Search<T>) {
        search.gramian.schedule.load(search.saved);
        search.offer(0);
    }

    pub fn progress(&self, options: &Options<T>) -> T {
        let cooled = (options.initial_temperature / self.temperature).ln();
        cooled / (options.initial_temperature / options.final_temperature).ln()
    }
}

/// The level by the true cost. For `LambdaMin` this leaves the engine diagonalised.
fn current_level<T: Real>(search: &mut Search<T>) -> T {
    let gramian = &mut search.gramian;
    if gramian.cost == Cost::LambdaMin { gramian.diagonalise().ln() } else { gramian.level() }
}

/// The numerical rank of the schedule. Leaves a basis of it in the span.
fn rank<T: Real>(search: &mut Search<T>) -> usize {
    let (gramian, span) = (&mut search.gramian, &mut search.prober.span);
    span.clear();
    for age in 0..gramian.schedule.horizon() {
        for candidate in gramian.schedule.at_step(gramian.schedule.step_of_age(age)) {
            if gramian.schedule.is_on(candidate)
                && gramian.candidates.is_useful(candidate)
                && !span.is_full()
            {
                let candidates = &gramian.candidates;
                span.offer(
                    candidate,
                    candidates.column(candidate),
                    candidates.noise(candidate),
                    rank_margin(),
                );
                gramian.work += 4 * (gramian.dimension * span.rank()) as u64;
            }
        }
    }
    span.rank()
}
