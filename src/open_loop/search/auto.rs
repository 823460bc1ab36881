//! Method `auto`, and `exact`, which follows it with a full branch and bound. The steps are those
//! that `docs/method.md` numbers.
//!
//! Every worker runs the opening and the quick proof, so they agree on where the chains start.
//! Only the annealing chains are shared out.

use super::chain::Chain;
use super::exact::{Limits, Tree, has_few_schedules};
use super::incumbent::LAST_ORIGIN;
use super::memory::{Memory, Task};
use super::plan::Plan;
use super::portfolio::{Attempt, FIRST_CHAIN, OPENERS, OPENERS_PER_TIER, Portfolio};
use crate::linalg::{Real, Tolerance};
use crate::model::{Method, Options, Progress, Status, when_done};
use crate::open_loop::analysis::{Diagnosis, Finding};
use crate::open_loop::bound::Bound;

/// A cost with a larger error than this is worth the other openers of the first tier. In `f32`
/// they seldom do better, and firmware has no time for them.
const ACCURATE: Tolerance = Tolerance { single: 1.0, double: 1e-5 };
/// Two attempts agree if their levels are this near.
const AGREEMENT: f64 = 5e-3;
/// Progress is reckoned in lots of about a million multiply-adds, to fit 32 bits.
const PROGRESS_SHIFT: u32 = 20;

/// The steps, in their order.
#[derive(Clone, Copy)]
enum Step {
    Open,
    Diagnose,
    Reopen(u32),
    Replan,
    ProveQuickly,
    Bound,
    Anneal(Attempt),
    Compare(Attempt),
    Conclude,
}

/// The work that a step has set going.
enum Job<T> {
    Idle,
    Chain(Chain<T>),
    Diagnosis(Diagnosis),
    Tree(Tree<T>),
    Bound(Bound<T>),
}

pub(crate) struct Auto<T> {
    portfolio: Portfolio<T>,
    /// What comes after the running job.
    next: Step,
    job: Job<T>,
    chains: u32,
    /// The level that the running chain's last attempt reached.
    chain_level: T,
}

impl<T: Real> Auto<T> {
    pub fn new(memory: &Memory<T>, options: &Options<T>) -> Self {
        let portfolio = Portfolio::new(&memory.gramian);
        let chains = portfolio.chains(options);
        Self { portfolio, next: Step::Open, job: Job::Idle, chains, chain_level: T::INFINITY }
    }

    /// Does a piece of the running job, or else takes the next step.
    pub fn advance(&mut self, memory: &mut Memory<T>, task: &Task<T>) -> Progress {
        match &mut self.job {
            Job::Idle => return self.take_step(memory, &task.options),
            Job::Chain(chain) => {
                let (gramian, best, mut own) = memory.for_chain();
                when_done!(chain.advance(gramian, best, &mut own));
            }
            Job::Diagnosis(diagnosis) => {
                if let Finding::Infeasible(..) =
                    when_done!(memory.diagnose(diagnosis, &task.problem))
                {
                    return Progress::Done(());
                }
            }
            Job::Tree(tree) => {
                let (gramian, best, mut own) = memory.for_tree();
                when_done!(tree.advance(gramian, best, &mut own));
            }
            Job::Bound(bound) => when_done!(memory.advance_bound(bound)),
        }
        self.record_bound(memory, &task.options);
        let is_proved = matches!(self.job, Job::Tree(_)) && memory.best.outcome().optimal;
        self.job = Job::Idle;
        if is_proved { Progress::Done(()) } else { Progress::Running }
    }

    #[inline(never)]
    fn take_step(&mut self, memory: &mut Memory<T>, options: &Options<T>) -> Progress {
        let mut plan = None;
        self.next = match self.next {
            Step::Open => self.open(memory, &mut plan),
            Step::Diagnose => self.diagnose(memory),
            Step::Reopen(number) => self.reopen(memory, number, &mut plan),
            Step::Replan => self.replan(memory, options, &mut plan),
            Step::ProveQuickly => self.prove_quickly(memory, options),
            Step::Bound => self.bound(memory, options),
            Step::Anneal(attempt) if attempt.chain < self.chains => {
                self.anneal(memory, attempt, &mut plan)
            }
            Step::Compare(attempt) => self.compare(memory, options, attempt),
            Step::Anneal(_) => self.prove(memory, options),
            Step::Conclude => return conclude(memory),
        };
        if let Some(plan) = plan {
            let (gramian, _, mut own) = memory.for_chain();
            self.job = Job::Chain(Chain::new(gramian, &mut own, plan, options.cost, options.seed));
        }
        Progress::Running
    }

    /// 1. A basis, the other slots filled, and one sweep of exchanges.
    fn open(&self, memory: &mut Memory<T>, plan: &mut Option<Plan<T>>) -> Step {
        *plan = self.portfolio.opener(&mut memory.gramian, 0);
        Step::Diagnose
    }

    /// 2. If that failed: does any schedule exist?
    fn diagnose(&mut self, memory: &Memory<T>) -> Step {
        if !memory.best.has_schedule() {
            self.job = Job::Diagnosis(Diagnosis::new());
        }
        Step::Reopen(1)
    }

    /// 3. Other starts and noisier columns, until a cost has enough digits.
    fn reopen(&self, memory: &mut Memory<T>, number: u32, plan: &mut Option<Plan<T>>) -> Step {
        let is_accurate = memory.best.outcome().cost_error < T::pick(ACCURATE);
        let will_do = memory.best.has_schedule() && (is_accurate || number >= OPENERS_PER_TIER);
        if will_do || number == OPENERS {
            return Step::Replan;
        }
        *plan = self.portfolio.opener(&mut memory.gramian, number);
        Step::Reopen(number + 1)
    }

    /// 4. The caller's start, repaired and improved.
    fn replan(
        &mut self,
        memory: &mut Memory<T>,
        options: &Options<T>,
        plan: &mut Option<Plan<T>>,
    ) -> Step {
        if options.start.is_some() {
            let (gramian, best, (start, base)) = memory.for_start();
            self.portfolio.adopt_base(gramian, best, base);
            *plan = Some(self.portfolio.replanner(gramian, best, base, start));
        }
        Step::ProveQuickly
    }

    /// 5. Branch and bound within a small budget, if there are few schedules.
    fn prove_quickly(&mut self, memory: &mut Memory<T>, options: &Options<T>) -> Step {
        let is_wanted = self.chains > 0 || !memory.best.has_schedule();
        if is_wanted && has_few_schedules::<T>(memory.gramian.schedule()) {
            let nodes = if options.method == Method::Exact { options.node_limit } else { u64::MAX };
            let limits = Limits { nodes, work: self.portfolio.first_round() };
            self.begin_tree(memory, limits, FIRST_CHAIN - 1);
        }
        Step::Bound
    }

    /// 6. The lower bound. It comes before the chains, so that a time limit seldom cuts it.
    fn bound(&mut self, memory: &mut Memory<T>, options: &Options<T>) -> Step {
        if self.chains > 0 {
            self.portfolio.adopt_base(&mut memory.gramian, &memory.best, memory.base);
        }
        let is_wanted = options.bound || options.method == Method::Exact;
        if is_wanted && options.worker == 0 && memory.best.has_schedule() {
            self.job = Job::Bound(memory.begin_bound());
        }
        Step::Anneal(Attempt::first(options.worker))
    }

    /// 7. This worker's annealing chains.
    fn anneal(&self, memory: &mut Memory<T>, attempt: Attempt, plan: &mut Option<Plan<T>>) -> Step {
        memory.best.take_latest_level();
        let cost = memory.best.cost();
        *plan = Some(self.portfolio.chain(&mut memory.gramian, memory.base, attempt, cost));
        Step::Compare(attempt)
    }

    /// A chain ends early once two attempts agree.
    fn compare(&mut self, memory: &mut Memory<T>, options: &Options<T>, attempt: Attempt) -> Step {
        let level = memory.best.take_latest_level();
        let agrees = (level - self.chain_level).abs() < T::of(AGREEMENT);
        if let Some(next) = self.portfolio.after(attempt).filter(|_| !agrees) {
            self.chain_level = level;
            return Step::Anneal(next);
        }
        self.chain_level = T::INFINITY;
        let stride = if options.method == Method::Exact { 1 } else { options.workers };
        Step::Anneal(Attempt::first(attempt.chain.saturating_add(stride)))
    }

    /// 8. For `exact`, branch and bound to the limit on nodes.
    fn prove(&mut self, memory: &mut Memory<T>, options: &Options<T>) -> Step {
        if options.method == Method::Exact && !memory.best.outcome().optimal {
            self.begin_tree(
                memory,
                Limits { nodes: options.node_limit, work: u64::MAX },
                LAST_ORIGIN,
            );
        }
        Step::Conclude
    }

    fn begin_tree(&mut self, memory: &mut Memory<T>, limits: Limits, origin: u32) {
        let (gramian, best, own) = memory.for_tree();
        self.job = Job::Tree(Tree::new(gramian, own.weights, best.cost(), limits, origin));
    }

    fn record_bound(&self, memory: &mut Memory<T>, options: &Options<T>) {
        match &self.job {
            Job::Bound(bound) => memory.record_bound(bound),
            Job::Tree(tree) if tree.is_complete() || options.method == Method::Exact => {
                let (gramian, best, own) = memory.for_tree();
                best.record_bound(tree.level(best, &own), gramian.dimension());
            }
            _ => {}
        }
    }

    /// Takes what the running job has so far, when the solve is cut short.
    pub fn abandon(&self, memory: &mut Memory<T>, options: &Options<T>) {
        self.record_bound(memory, options);
        if let Job::Chain(chain) = &self.job {
            chain.abandon(&mut memory.gramian, &mut memory.best, memory.saved);
        }
    }

    /// The share of the work that is done, roughly.
    pub fn share_done(&self, work: u64, options: &Options<T>) -> T {
        match (self.next, &self.job) {
            (Step::Conclude, Job::Tree(tree)) => tree.share_done(),
            (Step::Anneal(_) | Step::Compare(_) | Step::Conclude, _) => {
                let total = self.portfolio.total_work(self.chains) >> PROGRESS_SHIFT;
                let done = (work >> PROGRESS_SHIFT).saturating_mul(options.workers.into());
                T::count(done.min(total) as usize) / T::count(total as usize + 1)
            }
            _ => T::ZERO,
        }
    }
}

/// With no schedule and no proof that none exists, the fault is the limit's or the precision's.
fn conclude<T: Real>(memory: &mut Memory<T>) -> Progress {
    if !memory.best.has_schedule() {
        let is_limited = memory.gramian.schedule().limits_switches();
        memory.best.record_failure(if is_limited {
            Status::NotFound
        } else {
            Status::IllConditioned
        });
    }
    Progress::Done(())
}
