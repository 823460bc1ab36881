//! Runs one of the paper's methods, and gives the verdict on the schedule that it ends with.

use super::mcmc::{Mcmc, McmcMemory, random_schedule};
use super::naive_greedy::NaiveGreedy;
use super::s_greedy::SGreedy;
use crate::linalg::{Real, Tolerance};
use crate::model::{McmcStart, Method, Options, Progress, when_done};
use crate::open_loop::analysis::{Diagnosis, Finding, Probe, Question, Subject};
use crate::open_loop::bound::Bound;
use crate::open_loop::gramian::Gramian;
use crate::open_loop::search::{Memory, NoiseTiers, Task};

/// The paper's slack in `f64`, for a `B` of unit size. `f32` needs one that it can resolve.
const DEFAULT_SLACK: Tolerance = Tolerance { single: 1e-3, double: 1e-10 };
/// The least slack leaves room for this many of its reciprocals in one sum.
const SLACK_HEADROOM: f64 = 1e6;
/// A column whose squared error passes this share of the slack would pass for a direction.
const NOISE_OVER_SLACK: Tolerance = Tolerance { single: 1e-2, double: 1e-4 };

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
}

/// The slack in the units of the scaled Gramian.
pub(super) fn slack<T: Real>(gramian: &Gramian<T>, options: &Options<T>) -> T {
    let scale = gramian.scale();
    let slack = options.slack.map_or(T::pick(DEFAULT_SLACK), |slack| slack / scale / scale);
    slack.at_least(T::of(SLACK_HEADROOM) / T::LARGEST_SQUARE).at_most(T::LARGEST_SQUARE)
}

/// Bars the columns whose noise would drown the slack, but none of the first tier.
pub(super) fn cap_noise<T: Real>(gramian: &mut Gramian<T>, slack: T) {
    let drowning = slack * T::pick(NOISE_OVER_SLACK) / T::EPSILON / T::EPSILON;
    let first_tier = NoiseTiers::new(gramian).cap(0).unwrap_or_default();
    gramian.cap_noise(drowning.at_least(first_tier).at_most(T::LARGEST_SQUARE));
}

impl<T: Real> Paper<T> {
    pub fn new() -> Self {
        Self { stage: Stage::Begin }
    }

    pub fn advance(&mut self, memory: &mut Memory<T>, task: &Task<T>) -> Progress {
        let Task { problem, options } = task;
        match &mut self.stage {
            Stage::Begin => self.begin(memory, task),
            Stage::NaiveGreedy(greedy) => {
                when_done!(greedy.advance(&mut memory.gramian));
                self.after_start(memory, options)
            }
            Stage::SGreedy(greedy) => {
                let (gramian, best, (mut own, ranks)) = memory.for_basis();
                when_done!(greedy.advance(gramian, best, &mut own, ranks));
                self.after_start(memory, options)
            }
            Stage::Mcmc(mcmc) => {
                let own = &mut McmcMemory { span: memory.prober.lend_span(), saved: memory.saved };
                when_done!(mcmc.advance(&mut memory.gramian, own, options));
                self.judge(memory, options)
            }
            Stage::Diagnosis(diagnosis) => match when_done!(memory.diagnose(diagnosis, problem)) {
                Finding::Feasible => self.enter(Stage::Rank(Probe::new(Question::whole(problem)))),
                Finding::Infeasible(..) => Progress::Done(()),
            },
            Stage::Rank(probe) => {
                let plant = memory.gramian.plant();
                let subject = &mut Subject::current_schedule(problem, plant, &mut memory.prober);
                let rank = when_done!(probe.advance(subject)).rank;
                memory.best.record_untrusted(&memory.gramian, rank);
                Progress::Done(())
            }
            Stage::Bound(bound) => {
                let progress = memory.advance_bound(bound);
                memory.record_bound(bound);
                progress
            }
        }
    }

    #[inline(always)]
    fn enter(&mut self, stage: Stage<T>) -> Progress {
        self.stage = stage;
        Progress::Running
    }

    /// Starts on the first schedule: a greedy's, the caller's or a random one.
    #[inline(never)]
    fn begin(&mut self, memory: &mut Memory<T>, task: &Task<T>) -> Progress {
        let (gramian, options) = (&mut memory.gramian, &task.options);
        let slack = slack(gramian, options);
        cap_noise(gramian, slack);
        gramian.set_cost(options.cost);
        if options.runs_s_greedy() {
            let greedy = SGreedy::new(gramian, &task.problem, slack, options.repair);
            return self.enter(Stage::SGreedy(greedy));
        }
        if options.start.is_some() {
            let (gramian, _, (start, _)) = memory.for_start();
            gramian.schedule_mut().load_within_limits(start);
        } else if options.method == Method::Mcmc && options.mcmc_start == McmcStart::Random {
            random_schedule(gramian, options.seed);
        } else {
            return self.enter(Stage::NaiveGreedy(NaiveGreedy::new(gramian, slack)));
        }
        self.after_start(memory, options)
    }

    /// The first schedule is the answer of a greedy, and the start of `Mcmc`.
    #[inline(never)]
    fn after_start(&mut self, memory: &mut Memory<T>, options: &Options<T>) -> Progress {
        if options.method != Method::Mcmc {
            return self.judge(memory, options);
        }
        let slack = slack(&memory.gramian, options);
        let own = &mut McmcMemory { span: memory.prober.lend_span(), saved: memory.saved };
        let mcmc = Mcmc::new(&mut memory.gramian, &mut memory.best, own, options, slack);
        self.enter(Stage::Mcmc(mcmc))
    }

    /// Offers the final schedule, and goes on to a diagnosis or a bound.
    #[inline(never)]
    fn judge(&mut self, memory: &mut Memory<T>, options: &Options<T>) -> Progress {
        memory.best.offer(&mut memory.gramian, 0);
        if !memory.best.has_schedule() {
            self.enter(Stage::Diagnosis(Diagnosis::new()))
        } else if options.bound {
            self.enter(Stage::Bound(memory.begin_bound()))
        } else {
            Progress::Done(())
        }
    }

    /// Takes what the running algorithm has so far, when the solve is cut short.
    pub fn abandon(&self, memory: &mut Memory<T>) {
        match self.stage {
            Stage::Mcmc(_) => memory.gramian.schedule_mut().load(memory.saved),
            Stage::NaiveGreedy(_) | Stage::SGreedy(_) => {}
            _ => return,
        }
        memory.best.offer(&mut memory.gramian, 0);
    }

    /// The share of the work that is done, roughly.
    pub fn share_done(&self, options: &Options<T>) -> T {
        if let Stage::Mcmc(mcmc) = &self.stage { mcmc.share_done(options) } else { T::ZERO }
    }
}
