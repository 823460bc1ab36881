//! The design of a schedule with its gains. The steps are those that `docs/feedback.md` numbers.
//!
//! Every worker runs all but the annealing chains, so they agree on where the chains start.

use super::chain::{Chain, ChainMemory, Plan};
use super::diagnosis::{Diagnosis, Proof};
use super::effort::{Budget, OPENER, REPLANNER, TREE};
use super::incumbent::Incumbent;
use super::rescue::{Rescue, Rescued};
use super::starts;
use super::tree::{Coverage, Limits, Tree};
use crate::closed_loop::riccati::{
    Check, Checked, Guess, HiddenModes, Modes, Riccati, Solution, Source, WeightRank,
};
use crate::linalg::{Arena, Kernels, Lookup, Real};
use crate::model::tolerances::{GAINS_ERROR, PROOF};
use crate::model::{
    Feedback, Method, Obstacle, Options, PeriodicSchedule, Progress, Status, when_done,
};

/// As `when_done`, but a piece that was cut short has no ending.
macro_rules! when_whole {
    ($engine:expr, $progress:expr) => {{
        let progress = $progress;
        when_done!(if $engine.is_cut_short() { Progress::Running } else { progress })
    }};
}

pub(crate) struct Memory<'a, T> {
    pub engine: Riccati<'a, T>,
    pub periodic: PeriodicSchedule<'a>,
    pub best: Incumbent<'a, T>,
    chain: ChainMemory<'a>,
    /// The schedule that annealing chains start from. It is the same for every worker.
    base: &'a mut [u8],
    /// A copy of the schedule that the caller gave, to start from or to take as it is.
    pub given: &'a mut [u8],
    /// A schedule with more on than the limits allow, which a diagnosis or a tree asks about.
    relaxed: &'a mut [u8],
}

impl<'a, T: Real> Memory<'a, T> {
    #[inline(always)]
    pub fn new(feedback: &Feedback<'a, T>, vectorise: bool, arena: &mut Arena<'a>) -> Self {
        let flags = feedback.problem.horizon * feedback.problem.inputs;
        Self {
            engine: Riccati::new(feedback, Kernels::new(vectorise), arena),
            periodic: PeriodicSchedule::new(&feedback.limits(), arena),
            best: Incumbent::new(feedback, arena),
            chain: ChainMemory { current: arena.take(flags), saved: arena.take(flags) },
            base: arena.take(flags),
            given: arena.take(flags),
            relaxed: arena.take(flags),
        }
    }
}

/// The steps, in their order.
#[derive(Clone, Copy, PartialEq)]
enum Step {
    Inspect(WeightRank),
    Open,
    Diagnose,
    Rescue,
    Replan,
    Bound,
    ProveQuickly,
    Settle,
    Anneal(u32),
    Prove,
    Conclude,
}

/// The step that started a chain.
#[derive(Clone, Copy, PartialEq)]
enum ChainFor {
    /// The opening, which starts from round robin.
    Opening,
    /// The opening beside a given schedule, which only costs round robin.
    Comparison,
    /// Any later step.
    Search,
}

/// The step that asked which modes are hidden.
#[derive(Clone, Copy)]
enum ModesFor {
    /// Those that `Q` cannot see.
    Inspection,
    /// Those that a given schedule does not reach.
    GivenSchedule,
}

/// The work that a step has set going.
enum Job<T> {
    Idle,
    Modes(Modes<T>, ModesFor),
    Diagnosis(Diagnosis<T>),
    Rescue(Rescue<T>),
    Chain(Chain<T>, ChainFor),
    /// Of the saved schedule, which has this origin.
    Check(Check<T>, u32),
    Bound(Solution<T>),
    Tree(Tree<T>),
}

/// What is known of all schedules.
#[derive(Clone, Copy, PartialEq)]
enum Proved<T> {
    Nothing,
    /// None costs less than this.
    Least(T),
    NoneStable,
}

pub(crate) struct Design<T> {
    /// What comes after the running job.
    next: Step,
    job: Job<T>,
    budget: Budget,
    /// A chain is checked only if it ends below this: the cost of the base.
    to_beat: T,
    proved: Proved<T>,
}

impl<T: Real> Design<T> {
    pub fn new(memory: &mut Memory<T>, options: &Options<T>, rank: WeightRank) -> Self {
        memory.periodic.read_limits(&memory.engine.feedback().limits());
        let budget = Budget::new(memory.engine.feedback().row_length(), &memory.periodic, options);
        Self {
            next: Step::Inspect(rank),
            job: Job::Idle,
            budget,
            to_beat: T::INFINITY,
            proved: Proved::Nothing,
        }
    }

    /// Does a piece of the running job, or else takes the next step.
    pub fn advance(&mut self, memory: &mut Memory<T>, options: &Options<T>) -> Progress {
        let Memory { engine, periodic, best, chain: own, relaxed, .. } = memory;
        match &mut self.job {
            Job::Idle => return self.take_step(memory, options),
            Job::Modes(modes, starter) => {
                let hidden = when_whole!(engine, modes.advance(engine, own.saved));
                match starter {
                    ModesFor::Inspection => self.after_inspection(memory, &hidden),
                    ModesFor::GivenSchedule => self.after_failed_schedule(memory, &hidden),
                }
            }
            Job::Diagnosis(diagnosis) => {
                let proof = when_whole!(engine, diagnosis.advance(engine, periodic, relaxed));
                self.after_diagnosis(memory, proof);
            }
            Job::Rescue(rescue) => {
                let rescued =
                    when_whole!(engine, rescue.advance(engine, periodic, own, options.seed));
                self.job = Job::Idle;
                if rescued == Rescued::Stable {
                    let plan = self.budget.descent(OPENER);
                    self.begin_chain(memory, plan, ChainFor::Search, options);
                }
            }
            Job::Chain(chain, starter) => {
                when_whole!(engine, chain.advance(engine, periodic, own));
                if *starter != ChainFor::Search {
                    best.outcome.round_robin = chain.costs().map(|costs| costs.first);
                }
                let is_wanted = is_worth_checking(chain, *starter, self.to_beat);
                let origin = chain.origin();
                self.check_if(is_wanted, memory, origin);
            }
            Job::Check(check, origin) => {
                let checked = when_whole!(engine, check.advance(engine, own.saved));
                best.offer(engine, own.saved, &checked, *origin);
                self.after_check(memory, &checked);
            }
            Job::Bound(solution) => {
                if let Ok(cost) =
                    when_whole!(engine, solution.advance(engine, periodic.open_flags()))
                {
                    best.record_bound(cost * (T::ONE - T::pick(GAINS_ERROR)));
                }
                self.job = Job::Idle;
            }
            Job::Tree(tree) => {
                let coverage =
                    when_whole!(engine, tree.advance(engine, periodic, relaxed, own.saved));
                if coverage == Coverage::Complete {
                    let least = tree.least();
                    self.proved =
                        if least.is_finite() { Proved::Least(least) } else { Proved::NoneStable };
                }
                let has_improved = tree.has_improved();
                self.check_if(has_improved, memory, TREE);
            }
        }
        Progress::Running
    }

    #[inline(never)]
    fn take_step(&mut self, memory: &mut Memory<T>, options: &Options<T>) -> Progress {
        self.next = match self.next {
            Step::Inspect(rank) => self.inspect(memory, rank),
            Step::Open => self.open(memory, options),
            Step::Diagnose => self.diagnose(memory),
            Step::Rescue => self.rescue(memory, options),
            Step::Replan => self.replan(memory, options),
            Step::Bound => self.bound(memory, options),
            Step::ProveQuickly => self.prove_quickly(memory),
            Step::Settle => self.settle(memory, options),
            Step::Anneal(index) if index < self.budget.chains => {
                self.anneal(memory, options, index)
            }
            Step::Anneal(_) | Step::Prove => self.prove(memory, options),
            Step::Conclude => return self.conclude(&mut memory.best),
        };
        Progress::Running
    }

    /// 1. If `Q` is singular: is there an unstable mode that it cannot see?
    fn inspect(&mut self, memory: &mut Memory<T>, rank: WeightRank) -> Step {
        if rank == WeightRank::Deficient {
            let modes = Modes::new(&mut memory.engine, memory.chain.saved, Source::Sight);
            self.job = Job::Modes(modes, ModesFor::Inspection);
        }
        Step::Open
    }

    /// 2. Policy sweeps and a short descent from round robin. With a given schedule, round robin
    ///    is only costed.
    fn open(&mut self, memory: &mut Memory<T>, options: &Options<T>) -> Step {
        starts::take_turns(&mut memory.periodic);
        let mut plan = self.budget.descent(OPENER);
        let is_given = memory.engine.feedback().schedule.is_some();
        if is_given || memory.periodic.equals(memory.periodic.open_flags()) {
            plan.sweeps = 0;
            plan.work = 0;
        }
        let starter = if is_given { ChainFor::Comparison } else { ChainFor::Opening };
        self.begin_chain(memory, plan, starter, options);
        Step::Diagnose
    }

    /// 3. If round robin is unstable: can it be proved that every schedule is?
    fn diagnose(&mut self, memory: &mut Memory<T>) -> Step {
        let Memory { engine, periodic, best, relaxed, .. } = memory;
        if engine.feedback().schedule.is_some() {
            return self.check_given(memory);
        } else if best.has_schedule() && periodic.equals(periodic.open_flags()) {
            self.proved = best.outcome.cost.map_or(Proved::Nothing, Proved::Least);
            return Step::Conclude;
        } else if !best.has_schedule() {
            self.job = Job::Diagnosis(Diagnosis::new(engine, periodic, relaxed));
        }
        Step::Rescue
    }

    fn check_given(&mut self, memory: &mut Memory<T>) -> Step {
        let saved = &mut *memory.chain.saved;
        saved.assign(memory.given);
        memory.periodic.restore(saved);
        memory.best.outcome.admissible =
            memory.periodic.equals(saved) && memory.periodic.is_admissible();
        self.check_if(true, memory, OPENER);
        Step::Bound
    }

    /// 4. If it cannot: a stable schedule by way of a discount.
    fn rescue(&mut self, memory: &mut Memory<T>, options: &Options<T>) -> Step {
        if !memory.best.has_schedule() {
            starts::take_turns(&mut memory.periodic);
            let plan = self.budget.rescue();
            self.job =
                Job::Rescue(Rescue::new(&mut memory.engine, &memory.periodic, plan, options.seed));
        }
        Step::Replan
    }

    /// 5. The caller's start, repaired and improved.
    fn replan(&mut self, memory: &mut Memory<T>, options: &Options<T>) -> Step {
        if options.start.is_some() {
            starts::repair(&mut memory.periodic, memory.given);
            self.begin_chain(memory, self.budget.descent(REPLANNER), ChainFor::Search, options);
        }
        Step::Bound
    }

    /// 6. The lower bound: the cost with every channel on that can be.
    fn bound(&mut self, memory: &mut Memory<T>, options: &Options<T>) -> Step {
        let Memory { engine, periodic, best, .. } = memory;
        if options.bound && options.worker == 0 && best.has_schedule() && best.outcome.admissible {
            self.job = Job::Bound(Solution::new(engine, periodic.open_flags(), Guess::Careful));
        }
        if engine.feedback().schedule.is_some() { Step::Conclude } else { Step::ProveQuickly }
    }

    /// 7. Branch and bound, if there are few schedules or none has been found.
    fn prove_quickly(&mut self, memory: &mut Memory<T>) -> Step {
        let limits = self.budget.quick_proof::<T>(&memory.periodic, memory.best.has_schedule());
        self.begin_tree(memory, limits);
        Step::Settle
    }

    /// Makes the best schedule so far the one that chains start from.
    fn settle(&mut self, memory: &mut Memory<T>, options: &Options<T>) -> Step {
        match memory.best.outcome.cost {
            _ if self.proved != Proved::Nothing => return Step::Conclude,
            Some(cost) => self.to_beat = cost * (T::ONE - T::pick(PROOF)),
            None => return Step::Prove,
        }
        memory.base.assign(memory.best.schedule);
        Step::Anneal(options.worker)
    }

    /// 8. This worker's annealing chains.
    fn anneal(&mut self, memory: &mut Memory<T>, options: &Options<T>, index: u32) -> Step {
        memory.periodic.restore(memory.base);
        self.begin_chain(memory, self.budget.chain(index), ChainFor::Search, options);
        let stride = if options.method == Method::Exact { 1 } else { options.workers };
        Step::Anneal(index.saturating_add(stride))
    }

    /// 9. For `Exact`, branch and bound to the limit on nodes.
    fn prove(&mut self, memory: &mut Memory<T>, options: &Options<T>) -> Step {
        self.begin_tree(memory, Budget::full_proof(options));
        Step::Conclude
    }

    fn conclude(&self, best: &mut Incumbent<T>) -> Progress {
        match (best.outcome.cost, self.proved) {
            // The tree's best may have failed its check.
            (Some(cost), Proved::Least(proved)) => {
                best.outcome.optimal = cost <= proved * (T::ONE + T::pick(GAINS_ERROR));
                best.record_bound(proved.at_most(cost) * (T::ONE - T::pick(PROOF)));
            }
            (Some(_), _) => {}
            _ if best.outcome.status != Status::Stopped => {}
            (None, Proved::NoneStable) => {
                record_proof(
                    best,
                    Proof { obstacle: Obstacle::Limits, mode: None, slots_needed: None },
                );
            }
            _ if best.has_failed_check => best.outcome.status = Status::IllConditioned,
            _ => best.outcome.status = Status::NotFound,
        }
        Progress::Done(())
    }

    #[inline(never)]
    fn begin_chain(
        &mut self,
        memory: &mut Memory<T>,
        plan: Plan<T>,
        starter: ChainFor,
        options: &Options<T>,
    ) {
        let chain = Chain::new(&mut memory.engine, &memory.periodic, plan, options.seed);
        self.job = Job::Chain(chain, starter);
    }

    fn begin_tree(&mut self, memory: &mut Memory<T>, limits: Option<Limits>) {
        if let Some(limits) = limits {
            let least = memory.best.outcome.cost.unwrap_or(T::INFINITY);
            self.job = Job::Tree(Tree::new(&memory.engine, &mut memory.periodic, least, limits));
        }
    }

    /// Ends the job, and goes on to check the saved schedule if that `is_wanted`.
    #[inline(never)]
    fn check_if(&mut self, is_wanted: bool, memory: &mut Memory<T>, origin: u32) {
        self.job = if is_wanted {
            Job::Check(Check::new(&mut memory.engine, memory.chain.saved), origin)
        } else {
            Job::Idle
        };
    }

    fn after_check(&mut self, memory: &mut Memory<T>, checked: &Checked<T>) {
        let is_given = memory.engine.feedback().schedule.is_some();
        self.job = if is_given && !matches!(checked, Checked::Passed { .. }) {
            let modes = Modes::new(&mut memory.engine, memory.chain.saved, Source::Channels);
            Job::Modes(modes, ModesFor::GivenSchedule)
        } else {
            Job::Idle
        };
    }

    /// The given schedule has no gains, for a mode that it leaves out or for the precision.
    fn after_failed_schedule(&mut self, memory: &mut Memory<T>, hidden: &HiddenModes<T>) {
        memory.best.has_failed_check = true;
        let proof = |mode| Proof {
            obstacle: Obstacle::GivenSchedule,
            mode: Some(mode),
            slots_needed: None,
        };
        self.after_diagnosis(memory, hidden.fastest.map(proof));
    }

    fn after_inspection(&mut self, memory: &mut Memory<T>, hidden: &HiddenModes<T>) {
        self.job = Job::Idle;
        let outcome = &mut memory.best.outcome;
        outcome.mode = hidden.on_unit_circle.or(hidden.fastest);
        outcome.obstacle = outcome.mode.map(|_| Obstacle::UnseenMode);
        if hidden.on_unit_circle.is_some() {
            outcome.status = Status::NotFound;
            self.next = Step::Conclude;
        } else if hidden.fastest.is_some() {
            memory.engine.expect_unseen_modes();
        }
    }

    fn after_diagnosis(&mut self, memory: &mut Memory<T>, proof: Option<Proof<T>>) {
        self.job = Job::Idle;
        if let Some(proof) = proof {
            record_proof(&mut memory.best, proof);
            self.next = Step::Conclude;
        }
    }

    /// Checks what the running job has found, when the solve is cut short.
    pub fn abandon(&mut self, memory: &mut Memory<T>) {
        let origin = match &self.job {
            Job::Chain(chain, starter) if is_worth_checking(chain, *starter, self.to_beat) => {
                chain.origin()
            }
            Job::Tree(tree) if tree.has_improved() => TREE,
            &Job::Check(_, origin) => origin,
            _ => return,
        };
        let Memory { engine, best, chain: own, .. } = memory;
        let mut check = Check::new(engine, own.saved);
        while !engine.feedback().problem.stop.is_due() {
            if let Progress::Done(checked) = check.advance(engine, own.saved)
                && !engine.is_cut_short()
            {
                return best.offer(engine, own.saved, &checked, origin);
            }
        }
    }

    /// The share of the work that is done, roughly.
    pub fn share_done(&self, work: u64, options: &Options<T>) -> T {
        let total = self.budget.total_work().max(1);
        let done = work.saturating_mul(options.workers.into()).min(total);
        if matches!(self.next, Step::Anneal(_)) { T::share(done, total) } else { T::ZERO }
    }
}

fn is_worth_checking<T: Real>(chain: &Chain<T>, starter: ChainFor, to_beat: T) -> bool {
    starter != ChainFor::Comparison && chain.costs().is_some_and(|costs| costs.least < to_beat)
}

fn record_proof<T: Real>(best: &mut Incumbent<T>, proof: Proof<T>) {
    best.outcome.status = Status::Infeasible;
    best.outcome.obstacle = Some(proof.obstacle);
    best.outcome.mode = proof.mode;
    best.outcome.slots_needed = proof.slots_needed;
}
