//! What a solver has found so far, in words.

use super::explanation::Explanation;
use crate::closed_loop::{FeedbackSolver, LoopsSolver, LqgSolver};
use crate::linalg::Real;
use crate::open_loop::solver::Solver;

impl<T: Real> Solver<'_, T> {
    /// The result so far, in words.
    pub fn explanation(&self) -> Explanation<'_> {
        let (steps, channels) = (self.bottleneck_steps(), self.bottleneck_channels());
        let problem = &self.task.problem;
        Explanation::of_solve(&self.outcome(), problem.dimension(), steps, channels).about(problem)
    }
}

impl<T: Real> FeedbackSolver<'_, T> {
    /// The result so far, in words.
    pub fn explanation(&self) -> Explanation<'static> {
        Explanation::of_periodic(&self.search.limits, false, &self.outcome())
    }
}

impl<T: Real> LqgSolver<'_, T> {
    /// The result so far, in words.
    pub fn explanation(&self) -> Explanation<'static> {
        Explanation::of_periodic(&self.search.limits, true, &self.outcome())
    }
}

impl<T: Real> LoopsSolver<'_, T> {
    /// The result so far, in words.
    pub fn explanation(&self) -> Explanation<'_> {
        let limits = (self.search.limits(), &self.search.table);
        Explanation::of_table(limits, true, (&self.outcome(), self.clash()))
    }
}
