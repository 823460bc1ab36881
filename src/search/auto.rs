//! Method `auto`, and `exact`, which follows it with a full branch and bound.
//!
//! Every worker runs the opening and the quick proof, so they agree on where the chains start.
//! Only the annealing chains are shared out.

use super::chain::Chain;
use super::exact::Tree;
use super::portfolio::{FIRST_CHAIN, OPENERS, OPENERS_PER_TIER, Portfolio};
use super::{Search, Task};
use crate::analysis::Diagnosis;
use crate::bound::Bound;
use crate::linalg::{Lookup, Real};
use crate::model::{Method, Status};

/// The order of business.
#[derive(Clone, Copy, PartialEq)]
enum Agenda {
    Opener(u32),
    Diagnosis,
    Replan,
    QuickProof,
    Bound,
    Chain(u32),
    Proof,
}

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
    next: Agenda,
    job: Job<T>,
    chains: u32,
}

impl<T: Real> Auto<T> {
    pub fn new(search: &Search<T>, task: &Task<T>) -> Self {
        let portfolio = Portfolio::new(search);
        let chains = portfolio.chains(&task.options);
        Self { portfolio, next: Agenda::Opener(0), job: Job::Idle, chains }
    }

    /// True at the end.
    pub fn advance(&mut self, search: &mut Search<T>, task: &Task<T>) -> bool {
        let has_ended = match &mut self.job {
            Job::Idle => return self.begin_next(search, task),
            Job::Chain(chain) => chain.advance(search),
            Job::Diagnosis(diagnosis) => match search.diagnose(diagnosis, &task.problem) {
                Some(false) => return true,
                feasible => feasible.is_some(),
            },
            Job::Tree(tree) => tree.advance(search),
            Job::Bound(bound) => {
                bound.advance(&mut search.gramian, &mut search.weights, search.ceilings)
                    == crate::model::Progress::Done(())
            }
        };
        if has_ended {
            self.record_bound(search, task);
            let is_proved = matches!(self.job, Job::Tree(_)) && search.best.outcome.optimal;
            self.job = Job::Idle;
            return is_proved;
        }
        false
    }

    fn record_bound(&self, search: &mut Search<T>, task: &Task<T>) {
        let level = match &self.job {
            Job::Bound(bound) => bound.level(&search.gramian),
            Job::Tree(tree) if tree.is_complete || task.options.method == Method::Exact => {
                tree.level(search)
            }
            _ => return,
        };
        search.best.outcome.bound_by(level, task.options.cost, search.gramian.dimension);
    }

    /// Makes the best schedule so far the one that chains start from.
    fn adopt_base(&mut self, search: &mut Search<T>) {
        if search.has_schedule() {
            search.base.assign(search.best.schedule);
            search.gramian.schedule.load(search.base);
            (search.gramian.slack, search.gramian.shift) = (T::ZERO, T::ZERO);
            _ = search.gramian.refactor();
            self.portfolio.base = Some((search.gramian.trace, search.gramian.spread));
        }
    }

    /// Starts the next job, if the agenda's next item calls for one. True if none is left.
    #[inline(never)]
    fn begin_next(&mut self, search: &mut Search<T>, task: &Task<T>) -> bool {
        let (options, is_exact) = (&task.options, task.options.method == Method::Exact);
        let is_accurate = search.best.outcome.cost_error < T::by_precision(1.0, 1e-5);
        let (mut plan, item) = (None, self.next);
        self.next = match item {
            Agenda::Diagnosis if search.has_schedule() => Agenda::Opener(1),
            // A schedule whose cost has few digits is worth the other openers of the first tier.
            Agenda::Opener(number)
                if search.has_schedule() && (is_accurate || number >= OPENERS_PER_TIER) =>
            {
                Agenda::Replan
            }
            Agenda::Opener(OPENERS) => Agenda::Replan,
            Agenda::Opener(number) => {
                plan = self.portfolio.opener(search, number);
                if number == 0 { Agenda::Diagnosis } else { Agenda::Opener(number + 1) }
            }
            Agenda::Diagnosis => {
                self.job = Job::Diagnosis(Diagnosis::new());
                Agenda::Opener(1)
            }
            Agenda::Replan => {
                if let Some(start) = options.start {
                    self.adopt_base(search);
                    plan = Some(self.portfolio.replanner(search, start, OPENERS + 1));
                }
                Agenda::QuickProof
            }
            Agenda::QuickProof => {
                if (self.chains > 0 || !search.has_schedule()) && Tree::is_small(search) {
                    let node_limit = if is_exact { options.node_limit } else { u64::MAX };
                    self.job = Job::Tree(Tree::new(
                        search,
                        node_limit,
                        4 * self.portfolio.unit,
                        FIRST_CHAIN - 1,
                    ));
                }
                Agenda::Bound
            }
            Agenda::Bound => {
                if self.chains > 0 {
                    self.adopt_base(search);
                }
                if (options.bound || is_exact) && options.worker == 0 && search.has_schedule() {
                    self.job = Job::Bound(Bound::new(
                        &mut search.gramian,
                        &mut search.weights,
                        search.ceilings,
                        options.cost,
                    ));
                }
                Agenda::Chain(options.worker)
            }
            Agenda::Chain(index) if index < self.chains => {
                plan = Some(self.portfolio.chain(search, index));
                Agenda::Chain(index.saturating_add(if is_exact { 1 } else { options.workers }))
            }
            Agenda::Chain(_) => {
                if is_exact && !search.best.outcome.optimal {
                    self.job = Job::Tree(Tree::new(search, options.node_limit, u64::MAX, u32::MAX));
                }
                Agenda::Proof
            }
            Agenda::Proof => {
                if !search.has_schedule() {
                    let is_limited = search.gramian.schedule.limits_switches();
                    search.best.outcome.status =
                        if is_limited { Status::NotFound } else { Status::IllConditioned };
                }
                return true;
            }
        };
        if let Some(plan) = plan {
            self.job = Job::Chain(Chain::new(search, plan, options.seed));
        }
        false
    }

    /// Takes what the running job has so far, when the solve is cut short.
    pub fn abandon(&self, search: &mut Search<T>, task: &Task<T>) {
        self.record_bound(search, task);
        if let Job::Chain(chain) = &self.job {
            chain.abandon(search);
        }
    }

    /// The share of the work that is done, roughly.
    pub fn progress(&self, search: &Search<T>, task: &Task<T>) -> T {
        match (self.next, &self.job) {
            (Agenda::Proof, Job::Tree(tree)) => tree.progress(),
            (Agenda::Chain(_) | Agenda::Proof, _) => {
                let share = self.portfolio.total_work(self.chains) >> 20;
                let done = (search.gramian.work >> 20).saturating_mul(task.options.workers.into());
                T::count(done.min(share) as usize) / T::count(share as usize + 1)
            }
            _ => T::ZERO,
        }
    }
}
