//! The highest rank that any schedule reaches, without finding the schedule.
//!
//! By Rado's theorem that rank is the rank of `s` generic combinations of each step's columns, so
//! one pass in `O(n^2 + n m)` memory finds it, for any horizon. The pass runs in exact arithmetic.
//! If that gives full rank it runs again in floating point, to catch a plant that is short of
//! rank but for the rounding of its entries. The second answer counts only if every direction was
//! either plainly there or plainly noise.

use super::subject::{Arithmetic, Subject};
use crate::linalg::Real;
use crate::model::tolerances::CLEAR_MARGIN;
use crate::model::{Problem, Progress};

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
    pub(super) arithmetic: Arithmetic,
}

#[derive(Clone, Copy)]
pub(crate) struct Probe {
    question: Question,
    current: Answer,
    /// The exact answer, while the floating-point pass runs.
    exact: Answer,
    idle_steps: usize,
}

impl Probe {
    pub fn new(question: Question) -> Self {
        Self { question, current: Answer::default(), exact: Answer::default(), idle_steps: 0 }
    }

    /// Takes one step of the horizon.
    pub fn advance<T: Real>(&mut self, subject: &mut Subject<T>) -> Progress<Answer> {
        let (problem, age) = (subject.problem, self.current.steps);
        let step = problem.step_of_age(age);
        let wanted = self.question.sparsity.unwrap_or(problem.budget(step));
        let Some(rank) = subject.extend(self.current.arithmetic, age, wanted) else {
            return Progress::Done(self.exact);
        };
        self.idle_steps = if rank > self.current.rank { 0 } else { self.idle_steps + 1 };
        self.current.rank = rank;
        self.current.steps = age + 1;

        let can_round = T::EPSILON * T::of(CLEAR_MARGIN) <= T::ONE;
        if rank < problem.dimension() {
            if self.is_over(subject) { Progress::Done(self.current) } else { Progress::Running }
        } else if self.current.arithmetic == Arithmetic::Exact && can_round {
            self.exact = self.current;
            self.current = Answer { arithmetic: Arithmetic::Rounded, ..Answer::default() };
            Progress::Running
        } else {
            Progress::Done(self.current)
        }
    }

    /// Whether no later step can raise the rank.
    fn is_over<T: Real>(&self, subject: &Subject<T>) -> bool {
        let problem = subject.problem;
        // The gains of a Krylov problem never rise; with outputs, Cayley-Hamilton ends them.
        let patience = if problem.is_krylov() { 1 } else { problem.states };
        let steps_are_alike = problem.is_time_invariant() && subject.schedule.is_none();
        let is_last = self.current.steps >= problem.horizon && !self.question.any_horizon;
        is_last || (steps_are_alike && self.idle_steps >= patience)
    }
}
