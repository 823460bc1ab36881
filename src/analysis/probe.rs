//! The highest rank that any schedule reaches, without finding the schedule.
//!
//! By Rado's theorem that rank is the rank of `s` generic combinations of each step's columns, so
//! one pass in `O(n^2 + n m)` memory finds it, for any horizon. The pass runs in exact arithmetic.
//! If that gives full rank it runs again in floating point, to catch a plant that is short of
//! rank but for the rounding of its entries. The second answer counts only if every direction was
//! either plainly there or plainly noise.

use super::residues::Residues;
use crate::gramian::Propagator;
use crate::linalg::modular::{self, Echelon};
use crate::linalg::{Arena, Kernels, Lookup, Random, Real, Span, padded};
use crate::model::Problem;

/// A residual below this many times its error is noise.
const NOISE_MARGIN: f64 = 100.0;
/// One above this many times its error is real. No `f32` residual is.
const CLEAR_MARGIN: f64 = 1e9;

/// The memory of the probes.
pub(crate) struct Prober<'a, T> {
    kernels: Kernels,
    residues: Residues<'a>,
    echelon: Echelon<'a>,
    pub span: Span<'a, T>,
    column: &'a mut [T],
    mixture: &'a mut [T],
    /// After a marking pass: the steps at which one more channel would raise the rank.
    pub short_steps: &'a mut [u8],
    /// After a marking pass: the unavailable channels that would reach a missing direction.
    pub missed_channels: &'a mut [u8],
}

impl<'a, T: Real> Prober<'a, T> {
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
}

/// What a probe works on.
pub(crate) struct Subject<'s, 'a, T> {
    pub problem: &'s Problem<'s, T>,
    /// Ask about this schedule in place of the problem's limits.
    pub schedule: Option<&'s [u8]>,
    /// Must be equilibrated.
    pub propagator: &'s mut Propagator<'a, T>,
    pub prober: &'s mut Prober<'a, T>,
    pub work: &'s mut u64,
}

impl<T: Real> Subject<'_, '_, T> {
    fn allows(&self, step: usize, channel: usize) -> bool {
        match self.schedule {
            Some(flags) => flags.at(step * self.problem.inputs + channel) != 0,
            None => self.problem.is_available(step, channel),
        }
    }
}

/// A question about the rank.
#[derive(Clone, Copy, Default)]
pub(crate) struct Question {
    /// Replaces the problem's budgets.
    pub sparsity: Option<usize>,
    /// Allow as many steps as are of use. For time-invariant problems.
    pub any_horizon: bool,
}

impl Question {
    /// Every allowed channel at once.
    pub fn whole<T>(problem: &Problem<T>) -> Self {
        Self { sparsity: Some(problem.inputs), any_horizon: false }
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Answer {
    pub rank: usize,
    /// The steps that the pass took. With full rank, the least horizon.
    pub steps: usize,
    rounded: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Probe {
    question: Question,
    current: Answer,
    /// The exact answer, while the floating-point pass runs.
    exact: Answer,
    idle_steps: usize,
    /// The age that a marking pass has reached.
    marked: usize,
}

impl Probe {
    pub fn new(question: Question) -> Self {
        let none = Answer::default();
        Self { question, current: none, exact: none, idle_steps: 0, marked: 0 }
    }

    /// Takes one step of the horizon. Gives the answer at the end.
    pub fn advance<T: Real>(&mut self, subject: &mut Subject<T>) -> Option<Answer> {
        let (problem, age) = (subject.problem, self.current.steps);
        let step = problem.step_of_age(age);
        let choices = (0..problem.inputs).filter(|&channel| subject.allows(step, channel)).count();
        let budget = self.question.sparsity.unwrap_or(problem.budget(step)).min(choices);
        let rank = if self.current.rounded {
            match extend_rounded(subject, age, budget) {
                Some(rank) => rank,
                None => return Some(self.exact),
            }
        } else {
            extend_exact(subject, age, budget)
        };
        self.idle_steps = if rank > self.current.rank { 0 } else { self.idle_steps + 1 };
        (self.current.rank, self.current.steps) = (rank, age + 1);

        // The gains of a Krylov problem never rise; with outputs, Cayley-Hamilton ends them.
        let patience = if problem.is_krylov() { 1 } else { problem.states };
        let has_stalled = self.idle_steps >= patience
            && problem.is_time_invariant()
            && subject.schedule.is_none();
        let is_last = age + 1 >= problem.horizon && !self.question.any_horizon;
        if rank < problem.dimension() {
            return (has_stalled || is_last).then_some(self.current);
        }
        if self.current.rounded || T::EPSILON * T::of(CLEAR_MARGIN) > T::ONE {
            return Some(self.current);
        }
        self.exact = self.current;
        self.current = Answer { rounded: true, ..Answer::default() };
        None
    }

    pub fn run<T: Real>(&mut self, subject: &mut Subject<T>) -> Answer {
        loop {
            if let Some(answer) = self.advance(subject) {
                return answer;
            }
        }
    }

    /// After an answer short of full rank, looks for the bottleneck at one step. True at the end.
    pub fn mark_bottleneck<T: Real>(&mut self, subject: &mut Subject<T>) -> bool {
        let (problem, age) = (subject.problem, self.marked);
        let step = problem.step_of_age(age);
        let prober = &mut *subject.prober;
        let exact_columns = if self.current.rounded {
            subject.propagator.advance(problem, age);
            None
        } else {
            prober.residues.advance(problem, age);
            Some(prober.residues.block())
        };
        for channel in 0..problem.inputs {
            let is_outside = if let Some(columns) = exact_columns {
                prober.echelon.examined().assign(columns.column(channel));
                prober.echelon.is_outside()
            } else {
                let noise = subject.propagator.column(problem, channel, prober.column);
                prober.span.examine(prober.column);
                prober.span.stands_out(noise, T::of(NOISE_MARGIN))
            };
            if is_outside && problem.is_available(step, channel) {
                prober.short_steps.put(step, 1);
            } else if is_outside {
                prober.missed_channels.put(channel, 1);
            }
        }
        *subject.work += step_work(problem);
        self.marked += 1;
        self.marked >= self.current.steps
    }
}

fn step_work<T: Real>(problem: &Problem<T>) -> u64 {
    let carried = if problem.is_krylov() { 0 } else { problem.dimension() };
    (problem.states * problem.states + 100) as u64 * (problem.inputs + carried) as u64 * 20
}

fn extend_exact<T: Real>(subject: &mut Subject<T>, age: usize, budget: usize) -> usize {
    let problem = subject.problem;
    let (step, mut random) = (problem.step_of_age(age), Random::new(1, age as u32));
    *subject.work += step_work(problem);
    if age == 0 {
        subject.prober.echelon.clear();
    }
    subject.prober.residues.advance(problem, age);
    for _ in 0..budget {
        subject.prober.echelon.examined().fill(0);
        for channel in 0..problem.inputs {
            if subject.allows(step, channel) {
                let Prober { echelon, residues, .. } = &mut *subject.prober;
                let factor = random.below(modular::PRIME as usize) as u32;
                modular::axpy(echelon.examined(), factor, residues.block().column(channel));
            }
        }
        // Once a generic combination adds nothing, no column of this step does.
        if !subject.prober.echelon.offer() {
            break;
        }
    }
    subject.prober.echelon.rank()
}

/// `None` if a direction is neither plainly real nor plainly noise.
fn extend_rounded<T: Real>(subject: &mut Subject<T>, age: usize, budget: usize) -> Option<usize> {
    let problem = subject.problem;
    let (step, mut random) = (problem.step_of_age(age), Random::new(1, age as u32));
    *subject.work += subject.propagator.advance(problem, age) * 2;
    if age == 0 {
        subject.prober.span.clear();
    }
    for _ in 0..budget {
        let mut noise = T::ZERO;
        subject.prober.mixture.fill(T::ZERO);
        for channel in 0..problem.inputs {
            if !subject.allows(step, channel) {
                continue;
            }
            let Prober { kernels, column, mixture, .. } = &mut *subject.prober;
            let own = subject.propagator.column(problem, channel, column);
            let in_range = own < T::LARGEST_SQUARE && own * T::LARGEST_SQUARE > T::ONE;
            if in_range {
                kernels.axpy(mixture, random.jitter::<T>() / own.sqrt(), column);
                noise += T::ONE;
            } else if own != T::ZERO || subject.propagator.has_underflowed() {
                return None;
            }
        }
        let Prober { span, mixture, .. } = &mut *subject.prober;
        if !span.offer(0, mixture, noise, T::of(CLEAR_MARGIN)) {
            return (!span.stands_out(noise, T::of(NOISE_MARGIN))).then_some(span.rank());
        }
    }
    Some(subject.prober.span.rank())
}
