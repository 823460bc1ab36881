//! Runs one of the paper's methods, and gives the verdict on the schedule that it ends with.

use super::mcmc::{Mcmc, random_schedule};
use super::naive_greedy::NaiveGreedy;
use super::s_greedy::SGreedy;
use crate::analysis::{Diagnosis, Probe, Question, Subject};
use crate::bound::Bound;
use crate::linalg::{Lookup, Real};
use crate::model::{McmcStart, Method, Status};
use crate::search::{Portfolio, Search, Task};

enum Stage<T> {
    Begin,
    NaiveGreedy(NaiveGreedy<T>),
    SGreedy(SGreedy<T>),
    Mcmc(Mcmc<T>),
    /// The schedule is not trustworthy. Is any?
    Diagnosis(Diagnosis),
    /// Some schedule has full rank. Has this one?
    Rank(Probe),
    Bound(Bound<T>),
}

pub(crate) struct Paper<T> {
    stage: Stage<T>,
    /// In the units of the scaled Gramian.
    slack: T,
}

impl<T: Real> Paper<T> {
    pub fn new() -> Self {
        Self { stage: Stage::Begin, slack: T::ZERO }
    }

    /// True at the end.
    pub fn advance(&mut self, search: &mut Search<T>, task: &Task<T>) -> bool {
        let (problem, options) = (&task.problem, &task.options);
        let has_ended = match &mut self.stage {
            Stage::Begin => self.begin(search, task),
            Stage::NaiveGreedy(greedy) => greedy.advance(search),
            Stage::SGreedy(greedy) => greedy.advance(search),
            Stage::Mcmc(mcmc) => mcmc.advance(search, options),
            Stage::Diagnosis(diagnosis) => {
                let feasible = search.diagnose(diagnosis, problem);
                if feasible == Some(true) {
                    self.stage = Stage::Rank(Probe::new(Question::whole(problem)));
                }
                return feasible == Some(false);
            }
            Stage::Rank(probe) => return Self::judge_rank(probe, search, task),
            Stage::Bound(bound) => {
                let has_ended =
                    bound.advance(&mut search.gramian, &mut search.weights, search.ceilings)
                        == crate::model::Progress::Done(());
                let level = bound.level(&search.gramian);
                search.best.outcome.bound_by(level, options.cost, search.gramian.dimension);
                return has_ended;
            }
        };
        has_ended && self.follow_on(search, task)
    }

    /// Sets the slack and starts the first algorithm. True if the schedule is ready as it is.
    #[inline(never)]
    fn begin(&mut self, search: &mut Search<T>, task: &Task<T>) -> bool {
        let (options, scale) = (&task.options, search.gramian.propagator.scale());
        self.slack =
            options.slack.map_or(T::by_precision(1e-3, 1e-10), |slack| slack / scale / scale);
        self.slack = self.slack.at_least(T::of(1e6) / T::LARGEST_SQUARE).at_most(T::LARGEST_SQUARE);
        // Noise as large as the slack would pass for a direction.
        let drowned = self.slack * T::by_precision(1e-2, 1e-4) / T::EPSILON / T::EPSILON;
        search.noise_cap = drowned
            .at_least(Portfolio::new(search).noise_cap(0).unwrap_or_default())
            .at_most(T::LARGEST_SQUARE);
        search.gramian.cost = options.cost;
        if options.runs_s_greedy() {
            self.stage =
                Stage::SGreedy(SGreedy::new(search, &task.problem, self.slack, options.repair));
        } else if let Some(start) = options.start {
            search.gramian.schedule.load_within_limits(start);
        } else if options.method == Method::Mcmc && options.mcmc_start == McmcStart::Random {
            random_schedule(search, options.seed);
        } else {
            self.stage = Stage::NaiveGreedy(NaiveGreedy::new(search, self.slack));
        }
        matches!(self.stage, Stage::Begin)
    }

    /// Moves on from an algorithm that has ended. True if nothing is left to do.
    #[inline(never)]
    fn follow_on(&mut self, search: &mut Search<T>, task: &Task<T>) -> bool {
        let options = &task.options;
        if options.method == Method::Mcmc && !matches!(self.stage, Stage::Mcmc(_)) {
            self.stage = Stage::Mcmc(Mcmc::new(search, options, self.slack));
            return false;
        }
        search.offer(0);
        if !search.has_schedule() {
            self.stage = Stage::Diagnosis(Diagnosis::new());
        } else if options.bound {
            self.stage = Stage::Bound(Bound::new(
                &mut search.gramian,
                &mut search.weights,
                search.ceilings,
                options.cost,
            ));
        } else {
            return true;
        }
        false
    }

    fn judge_rank(probe: &mut Probe, search: &mut Search<T>, task: &Task<T>) -> bool {
        let (gramian, problem) = (&mut search.gramian, &task.problem);
        let mut subject = Subject::current_schedule(problem, gramian.plant(), &mut search.prober);
        let crate::model::Progress::Done(answer) = probe.advance(&mut subject) else {
            return false;
        };
        search.best.schedule.assign(gramian.schedule.flags());
        let outcome = &mut search.best.outcome;
        outcome.rank = answer.rank;
        outcome.status = if answer.rank < gramian.dimension {
            Status::RankDeficient
        } else {
            Status::IllConditioned
        };
        true
    }

    /// Takes what the running algorithm has so far, when the solve is cut short.
    pub fn abandon(&self, search: &mut Search<T>) {
        match self.stage {
            Stage::Mcmc(_) => Mcmc::abandon(search),
            Stage::NaiveGreedy(_) | Stage::SGreedy(_) => _ = search.offer(0),
            _ => {}
        }
    }

    /// The share of the work that is done, roughly.
    pub fn progress(&self, task: &Task<T>) -> T {
        if let Stage::Mcmc(mcmc) = &self.stage { mcmc.progress(&task.options) } else { T::ZERO }
    }
}
