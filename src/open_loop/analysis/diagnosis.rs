//! Whether a problem is infeasible; if so why, and the least change that would do.

use super::probe::{Answer, Probe, Question};
use super::subject::Subject;
use crate::linalg::Real;
use crate::model::{Infeasibility, Problem, Progress, Reason, when_done};

/// A sparsity that gives full rank, and the horizon that it needs.
#[derive(Clone, Copy)]
pub(super) struct Enough {
    pub sparsity: usize,
    pub steps: usize,
}

/// Bisection for the least sparsity that gives full rank.
pub(super) struct SparsitySearch {
    any_horizon: bool,
    too_few: usize,
    enough: Option<Enough>,
    /// The rank with every channel on.
    pub full_rank: usize,
    trying: usize,
    probe: Probe,
}

impl SparsitySearch {
    pub fn new(inputs: usize, any_horizon: bool) -> Self {
        let probe = Probe::new(Question { sparsity: Some(inputs), any_horizon });
        Self { any_horizon, too_few: 0, enough: None, full_rank: 0, trying: inputs, probe }
    }

    /// Ends with the least sparsity, if any will do.
    pub fn advance<T: Real>(&mut self, subject: &mut Subject<T>) -> Progress<Option<Enough>> {
        let answer = when_done!(self.probe.advance(subject));
        self.full_rank = self.full_rank.max(answer.rank);
        if answer.rank == subject.problem.dimension() {
            self.enough = Some(Enough { sparsity: self.trying, steps: answer.steps });
        } else {
            self.too_few = self.trying;
        }
        let Some(enough) = self.enough.filter(|enough| enough.sparsity > self.too_few + 1) else {
            return Progress::Done(self.enough);
        };
        // Low guesses first: the answer is usually small.
        self.trying = (self.too_few + enough.sparsity).div_ceil(2).min(2 * self.too_few + 1);
        self.probe =
            Probe::new(Question { sparsity: Some(self.trying), any_horizon: self.any_horizon });
        Progress::Running
    }
}

enum Stage {
    AsPosed(Probe),
    /// About to mark the bottleneck at this age.
    Bottleneck(usize),
    Horizon(Probe),
    Sparsity(SparsitySearch),
}

pub(crate) struct Diagnosis {
    stage: Stage,
    as_posed: Answer,
    min_horizon: Option<usize>,
}

/// The end of a diagnosis.
pub(crate) enum Finding {
    Feasible,
    /// With the highest rank of any schedule.
    Infeasible(Infeasibility, usize),
}

impl Diagnosis {
    pub fn new() -> Self {
        let stage = Stage::AsPosed(Probe::new(Question::default()));
        Self { stage, as_posed: Answer::default(), min_horizon: None }
    }

    pub fn advance<T: Real>(&mut self, subject: &mut Subject<T>) -> Progress<Finding> {
        let problem = subject.problem;
        self.stage = match &mut self.stage {
            Stage::AsPosed(probe) => {
                self.as_posed = when_done!(probe.advance(subject));
                if self.as_posed.rank == problem.dimension() {
                    return Progress::Done(Finding::Feasible);
                }
                Stage::Bottleneck(0)
            }
            &mut Stage::Bottleneck(age) => {
                subject.mark_bottleneck(self.as_posed.arithmetic, age);
                self.after_marking(age, problem)
            }
            Stage::Horizon(probe) => {
                let answer = when_done!(probe.advance(subject));
                self.min_horizon = (answer.rank == problem.dimension()).then_some(answer.steps);
                Stage::Sparsity(SparsitySearch::new(problem.inputs, false))
            }
            Stage::Sparsity(search) => {
                let enough = when_done!(search.advance(subject));
                let any_horizon = search.any_horizon;
                let has_cure = self.min_horizon.is_some() || enough.is_some();
                if has_cure || any_horizon || !problem.is_time_invariant() {
                    let why = self.cause(enough, any_horizon);
                    return Progress::Done(Finding::Infeasible(why, self.as_posed.rank));
                }
                Stage::Sparsity(SparsitySearch::new(problem.inputs, true))
            }
        };
        Progress::Running
    }

    fn after_marking<T: Real>(&self, age: usize, problem: &Problem<T>) -> Stage {
        if age + 1 < self.as_posed.steps {
            Stage::Bottleneck(age + 1)
        } else if problem.is_time_invariant() {
            Stage::Horizon(Probe::new(Question { sparsity: None, any_horizon: true }))
        } else {
            Stage::Sparsity(SparsitySearch::new(problem.inputs, false))
        }
    }

    fn cause(&self, enough: Option<Enough>, needs_steps: bool) -> Infeasibility {
        let (reason, min_horizon) = match (self.min_horizon, enough) {
            (Some(_), _) => (Reason::HorizonTooShort, self.min_horizon),
            (_, Some(enough)) => (Reason::SparsityTooSmall, needs_steps.then_some(enough.steps)),
            _ => (Reason::Uncontrollable, None),
        };
        Infeasibility { reason, min_sparsity: enough.map(|enough| enough.sparsity), min_horizon }
    }
}
