//! Whether a problem is infeasible; if so why, and the least change that would do.

use super::probe::{Answer, Probe, Question, Subject};
use crate::linalg::Real;
use crate::model::{Infeasibility, Reason};

/// Bisection for the least sparsity that gives full rank.
pub(crate) struct SparsitySearch {
    any_horizon: bool,
    too_few: usize,
    /// The least sparsity known to do, and the horizon that it needs.
    pub enough: Option<(usize, usize)>,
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

    /// True at the end.
    pub fn advance<T: Real>(&mut self, subject: &mut Subject<T>) -> bool {
        let Some(answer) = self.probe.advance(subject) else { return false };
        self.full_rank = self.full_rank.max(answer.rank);
        if answer.rank == subject.problem.dimension() {
            self.enough = Some((self.trying, answer.steps));
        } else {
            self.too_few = self.trying;
        }
        let Some((enough, _)) = self.enough else { return true };
        // Low guesses first: the answer is usually small.
        self.trying = (self.too_few + enough).div_ceil(2).min(2 * self.too_few + 1);
        self.probe =
            Probe::new(Question { sparsity: Some(self.trying), any_horizon: self.any_horizon });
        enough <= self.too_few + 1
    }
}

enum Stage {
    AsPosed(Probe),
    Bottleneck(Probe),
    Horizon(Probe),
    Sparsity(SparsitySearch),
}

pub(crate) struct Diagnosis {
    stage: Stage,
    /// The highest rank of any schedule.
    pub rank: usize,
    min_horizon: Option<usize>,
}

/// The end of a diagnosis.
pub(crate) enum Finding {
    Feasible,
    Infeasible(Infeasibility),
}

impl Diagnosis {
    pub fn new() -> Self {
        Self { stage: Stage::AsPosed(Probe::new(Question::default())), rank: 0, min_horizon: None }
    }

    pub fn advance<T: Real>(&mut self, subject: &mut Subject<T>) -> Option<Finding> {
        let problem = subject.problem;
        let is_full = |answer: &Answer| answer.rank == problem.dimension();
        self.stage = match &mut self.stage {
            Stage::AsPosed(probe) => {
                let answer = probe.advance(subject)?;
                if is_full(&answer) {
                    return Some(Finding::Feasible);
                }
                self.rank = answer.rank;
                Stage::Bottleneck(*probe)
            }
            Stage::Bottleneck(probe) => {
                probe.mark_bottleneck(subject).then_some(())?;
                if problem.is_time_invariant() {
                    Stage::Horizon(Probe::new(Question { sparsity: None, any_horizon: true }))
                } else {
                    Stage::Sparsity(SparsitySearch::new(problem.inputs, false))
                }
            }
            Stage::Horizon(probe) => {
                let answer = probe.advance(subject)?;
                self.min_horizon = is_full(&answer).then_some(answer.steps);
                Stage::Sparsity(SparsitySearch::new(problem.inputs, false))
            }
            Stage::Sparsity(search) => {
                search.advance(subject).then_some(())?;
                let (reason, min_horizon) = match (self.min_horizon, search.enough) {
                    (Some(_), _) => (Reason::HorizonTooShort, self.min_horizon),
                    (_, Some((_, steps))) => {
                        (Reason::SparsityTooSmall, search.any_horizon.then_some(steps))
                    }
                    _ if problem.is_time_invariant() && !search.any_horizon => {
                        *search = SparsitySearch::new(problem.inputs, true);
                        return None;
                    }
                    _ => (Reason::Uncontrollable, None),
                };
                let min_sparsity = search.enough.map(|(sparsity, _)| sparsity);
                return Some(Finding::Infeasible(Infeasibility {
                    reason,
                    min_sparsity,
                    min_horizon,
                }));
            }
        };
        None
    }
}
