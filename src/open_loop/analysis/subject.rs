//! One step of a pass over the ranks, in exact or in floating-point arithmetic.

use super::residues::Residues;
use crate::linalg::modular::{self, Echelon};
use crate::linalg::{Arena, Kernels, Lookup, Random, Real, Span, padded};
use crate::model::Problem;
use crate::model::tolerances::{CLEAR_MARGIN, NOISE_MARGIN};
use crate::open_loop::gramian::{Plant, Propagator, price};

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Arithmetic {
    #[default]
    Exact,
    Rounded,
}

/// The memory of the passes.
pub(crate) struct Prober<'a, T> {
    kernels: Kernels,
    residues: Residues<'a>,
    echelon: Echelon<'a>,
    span: Span<'a, T>,
    column: &'a mut [T],
    mixture: &'a mut [T],
    short_steps: &'a mut [u8],
    missed_channels: &'a mut [u8],
}

impl<'a, T: Real> Prober<'a, T> {
    /// It can mark a bottleneck in so many `steps`.
    #[inline(never)]
    pub fn new(
        problem: &Problem<T>,
        steps: usize,
        kernels: Kernels,
        arena: &mut Arena<'a>,
    ) -> Self {
        let dimension = problem.dimension();
        Self {
            kernels,
            residues: Residues::new(problem, arena),
            echelon: Echelon::new(dimension, arena),
            span: Span::new(dimension, kernels, arena),
            column: arena.take(padded(dimension)),
            mixture: arena.take(padded(dimension)),
            short_steps: arena.take(steps),
            missed_channels: arena.take(problem.inputs),
        }
    }

    /// Lends the span to a method, between two passes.
    pub fn lend_span(&mut self) -> &mut Span<'a, T> {
        &mut self.span
    }

    /// After a marking pass: the steps at which one more channel would raise the rank.
    pub fn short_steps(&self) -> &[u8] {
        self.short_steps
    }

    /// After a marking pass: the unavailable channels that would reach a missing direction.
    pub fn missed_channels(&self) -> &[u8] {
        self.missed_channels
    }
}

/// What a pass works on.
pub(crate) struct Subject<'s, 'a, T> {
    pub(super) problem: &'s Problem<'s, T>,
    /// Ask about this schedule in place of the problem's limits.
    pub(super) schedule: Option<&'s [u8]>,
    /// Must be equilibrated.
    pub(super) propagator: &'s mut Propagator<'a, T>,
    pub(super) prober: &'s mut Prober<'a, T>,
    pub(super) work: &'s mut u64,
}

impl<'s, 'a, T: Real> Subject<'s, 'a, T> {
    /// Every schedule that the problem allows.
    pub fn any_schedule(
        problem: &'s Problem<'s, T>,
        plant: Plant<'s, 'a, T>,
        prober: &'s mut Prober<'a, T>,
    ) -> Self {
        Self { problem, schedule: None, propagator: plant.propagator, prober, work: plant.work }
    }

    /// The schedule that the engine holds.
    pub fn current_schedule(
        problem: &'s Problem<'s, T>,
        plant: Plant<'s, 'a, T>,
        prober: &'s mut Prober<'a, T>,
    ) -> Self {
        let schedule = Some(plant.schedule.flags());
        Self { schedule, ..Self::any_schedule(problem, plant, prober) }
    }

    fn allows(&self, step: usize, channel: usize) -> bool {
        match self.schedule {
            Some(flags) => flags.at(step * self.problem.inputs + channel) != 0,
            None => self.problem.is_available(step, channel),
        }
    }

    fn spend_on_step(&mut self) {
        let problem = self.problem;
        let carried = if problem.is_krylov() { 0 } else { problem.dimension() };
        *self.work += price::probing(problem.states, problem.inputs + carried);
    }

    /// Adds up to `wanted` generic combinations of the columns of this age, and gives the rank.
    /// `None` if a direction is neither plainly real nor plainly noise.
    pub(super) fn extend(
        &mut self,
        arithmetic: Arithmetic,
        age: usize,
        wanted: usize,
    ) -> Option<usize> {
        let step = self.problem.step_of_age(age);
        let choices = (0..self.problem.inputs).filter(|&channel| self.allows(step, channel));
        let budget = wanted.min(choices.count());
        match arithmetic {
            Arithmetic::Exact => Some(self.extend_exact(age, budget)),
            Arithmetic::Rounded => self.extend_rounded(age, budget),
        }
    }

    fn extend_exact(&mut self, age: usize, budget: usize) -> usize {
        let (step, mut random) = (self.problem.step_of_age(age), Random::new(1, age as u32));
        self.spend_on_step();
        if age == 0 {
            self.prober.echelon.clear();
        }
        self.prober.residues.advance(self.problem, age);
        for _ in 0..budget {
            self.prober.echelon.examined().fill(0);
            for channel in 0..self.problem.inputs {
                if self.allows(step, channel) {
                    let Prober { echelon, residues, .. } = &mut *self.prober;
                    let factor = random.below(modular::PRIME as usize) as u32;
                    modular::axpy(echelon.examined(), factor, residues.column(channel));
                }
            }
            // Once a generic combination adds nothing, no column of this step does.
            if !self.prober.echelon.offer() {
                break;
            }
        }
        self.prober.echelon.rank()
    }

    fn extend_rounded(&mut self, age: usize, budget: usize) -> Option<usize> {
        let (step, mut random) = (self.problem.step_of_age(age), Random::new(1, age as u32));
        // The span's share is about as much again.
        *self.work += self.propagator.advance(self.problem, age) * 2;
        if age == 0 {
            self.prober.span.clear();
        }
        for _ in 0..budget {
            let noise = self.mix(step, &mut random)?;
            let Prober { span, mixture, .. } = &mut *self.prober;
            if !span.offer(0, mixture, noise, T::of(CLEAR_MARGIN)) {
                return (!span.stands_out(noise, T::of(NOISE_MARGIN))).then_some(span.rank());
            }
        }
        Some(self.prober.span.rank())
    }

    /// Forms a generic combination of a step's columns, each scaled to unit noise, and gives its
    /// noise. `None` if a column is outside the range of the precision.
    fn mix(&mut self, step: usize, random: &mut Random) -> Option<T> {
        let mut noise = T::ZERO;
        self.prober.mixture.fill(T::ZERO);
        for channel in 0..self.problem.inputs {
            if !self.allows(step, channel) {
                continue;
            }
            let Prober { kernels, column, mixture, .. } = &mut *self.prober;
            let own = self.propagator.column(self.problem, channel, column, &mut []);
            if own < T::LARGEST_SQUARE && own * T::LARGEST_SQUARE > T::ONE {
                kernels.axpy(mixture, random.jitter::<T>() / own.root(), column);
                noise += T::ONE;
            } else if own != T::ZERO || self.propagator.has_underflowed() {
                return None;
            }
        }
        Some(noise)
    }

    /// After a pass that fell short of full rank, marks the columns of this age that it missed.
    pub(super) fn mark_bottleneck(&mut self, arithmetic: Arithmetic, age: usize) {
        let (problem, prober) = (self.problem, &mut *self.prober);
        let step = problem.step_of_age(age);
        match arithmetic {
            Arithmetic::Exact => prober.residues.advance(problem, age),
            Arithmetic::Rounded => _ = self.propagator.advance(problem, age),
        }
        for channel in 0..problem.inputs {
            let is_outside = if arithmetic == Arithmetic::Exact {
                prober.echelon.examined().assign(prober.residues.column(channel));
                prober.echelon.is_outside()
            } else {
                let noise = self.propagator.column(problem, channel, prober.column, &mut []);
                prober.span.examine(prober.column);
                prober.span.stands_out(noise, T::of(NOISE_MARGIN))
            };
            if is_outside && problem.is_available(step, channel) {
                prober.short_steps.put(step, 1);
            } else if is_outside {
                prober.missed_channels.put(channel, 1);
            }
        }
        self.spend_on_step();
    }
}
