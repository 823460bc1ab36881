//! The design of a schedule with its gains. The steps are those that `docs/feedback.md` numbers.
//!
//! Every worker runs all but the annealing chains, so they agree on where the chains start.

use super::chain::{Chain, Plan};
use super::diagnosis::Diagnosis;
use super::effort::{Budget, FIRST_CHAIN, OPENER, REPLANNER, TREE};
use super::incumbent::{Proof, Proved};
use super::memory::Memory;
use super::rescue::{Rescue, Rescued};
use super::starts;
use super::tree::{Coverage, Limits, Reached, Tree};
use crate::closed_loop::costing::{Engine, Survey, Task, Trial};
use crate::closed_loop::riccati::{Guess, HiddenModes, Modes, Source, Unsolved, price};
use crate::linalg::{Lookup, Real};
use crate::model::tolerances::{GAINS_ERROR, PROOF};
use crate::model::{Method, Obstacle, Options, Progress, when_done};

/// As `when_done`, but a piece that was cut short has no ending.
macro_rules! when_whole {
    ($engine:expr, $progress:expr) => {{
        let progress = $progress;
        when_done!(if $engine.is_cut_short() { Progress::Running } else { progress })
    }};
}

/// The steps, in their order.
#[derive(Clone, Copy, PartialEq)]
enum Step {
    /// Of this side.
    Inspect(usize),
    Open,
    Diagnose,
    BearLoss,
    RescueByRates,
    Rescue,
    Replan,
    Bound,
    ProveQuickly,
    Settle,
    Anneal(u32),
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

/// The work that a step has set going.
enum Job<T> {
    Idle,
    /// For the modes that this side's `Q` cannot see.
    Inspection(Modes<T>, usize),
    /// For those that a given schedule does not reach.
    Survey(Survey<T>),
    Diagnosis(Diagnosis<T>),
    Rescue(Rescue<T>),
    Chain(Chain<T>, ChainFor),
    /// Of the saved schedule, which has this origin.
    Check(u32),
    Bound,
    /// With the trial of its node, while that runs.
    Tree(Tree<T>, Option<Trial<T>>),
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
    pub fn new(engine: &mut dyn Engine<T>, memory: &mut Memory<T>, options: &Options<T>) -> Self {
        let budget = Budget::new(engine, &memory.periodic, options);
        Self {
            next: Step::Inspect(0),
            job: Job::Idle,
            budget,
            to_beat: T::INFINITY,
            proved: Proved::Nothing,
        }
    }

    /// Does a piece of the running job, or else takes the next step.
    pub fn advance(
        &mut self,
        engine: &mut dyn Engine<T>,
        memory: &mut Memory<T>,
        options: &Options<T>,
    ) -> Progress {
        let Memory { periodic, best, chain: own, .. } = memory;
        match &mut self.job {
            Job::Idle => return self.take_step(engine, memory, options),
            &mut Job::Inspection(ref mut modes, side) => {
                let hidden = when_whole!(engine, modes.advance(engine.side(side), own.saved));
                self.after_inspection(engine, memory, side, &hidden);
            }
            Job::Survey(survey) => {
                let hidden = when_whole!(engine, survey.advance(engine, own.saved));
                self.after_failed_schedule(memory, &hidden);
            }
            Job::Diagnosis(diagnosis) => {
                let proof = when_whole!(engine, diagnosis.advance(engine, periodic, own.spare));
                self.after_diagnosis(memory, proof);
            }
            Job::Rescue(rescue) => {
                let rescued =
                    when_whole!(engine, rescue.advance(engine, periodic, own, options.seed));
                let origin = rescue.origin();
                self.end_job();
                if rescued == Rescued::Stable {
                    let plan = match origin.checked_sub(FIRST_CHAIN) {
                        Some(index) => self.budget.chain(index),
                        None => self.budget.descent(origin),
                    };
                    self.begin_chain(engine, memory, plan, ChainFor::Search, options);
                }
            }
            Job::Chain(chain, starter) => {
                when_whole!(engine, chain.advance(engine, periodic, own));
                if *starter != ChainFor::Search {
                    best.outcome.round_robin = chain.costs().map(|costs| costs.first);
                }
                let is_wanted = is_worth_checking(chain, *starter, self.to_beat);
                let origin = chain.origin();
                self.check_if(is_wanted, engine, memory, origin);
            }
            Job::Check(origin) => {
                let checked = when_whole!(engine, engine.advance(own.saved));
                best.offer(engine, own.saved, checked, *origin);
                self.after_check(engine, memory, checked);
            }
            Job::Bound => {
                let least = when_whole!(engine, engine.advance(periodic.open_flags()));
                self.end_job();
                match (least, best.has_schedule()) {
                    (Ok(cost), true) => best.record_bound(cost * (T::ONE - T::pick(GAINS_ERROR))),
                    (Err(Unsolved::Overwhelmed), false) => {
                        self.after_diagnosis(memory, Some(Proof::of(Obstacle::Loss)))
                    }
                    _ => {}
                }
            }
            Job::Tree(tree, trial) => {
                if let Some(running) = trial {
                    let verdict = when_whole!(engine, running.advance(engine, own.spare));
                    tree.judge(verdict, periodic.horizon(), own.spare, own.saved);
                    *trial = None;
                }
                engine.spend(price::editing(own.spare.len()));
                match tree.advance(periodic, own.spare, engine.work()) {
                    Reached::Node => *trial = Some(Trial::new(engine, own.spare)),
                    Reached::Nothing => {}
                    Reached::End(coverage) => {
                        if coverage == Coverage::Complete {
                            self.proved = tree.proved();
                        }
                        let has_improved = tree.has_improved();
                        self.check_if(has_improved, engine, memory, TREE);
                    }
                }
            }
        }
        Progress::Running
    }

    #[inline(never)]
    fn take_step(
        &mut self,
        engine: &mut dyn Engine<T>,
        memory: &mut Memory<T>,
        options: &Options<T>,
    ) -> Progress {
        self.next = match self.next {
            Step::Inspect(side) => self.inspect(engine, memory, side),
            Step::Open => self.open(engine, memory, options),
            Step::Diagnose => self.diagnose(engine, memory),
            Step::BearLoss => self.bear_loss(engine, memory),
            Step::RescueByRates | Step::Rescue => self.rescue(engine, memory, options),
            Step::Replan => self.replan(engine, memory, options),
            Step::Bound => self.bound(engine, memory, options),
            Step::ProveQuickly => self.prove_quickly(engine, memory),
            Step::Settle => self.settle(memory, options),
            Step::Anneal(index) if index < self.budget.chains => {
                self.anneal(engine, memory, options, index)
            }
            Step::Anneal(_) => self.prove(engine, memory, options),
            Step::Conclude => {
                memory.best.conclude(self.proved);
                return Progress::Done(());
            }
        };
        Progress::Running
    }

    /// 1. If `Q` is singular: is there an unstable mode that it cannot see?
    fn inspect(&mut self, engine: &mut dyn Engine<T>, memory: &mut Memory<T>, side: usize) -> Step {
        let riccati = engine.side(side);
        if riccati.has_singular_weight {
            self.job =
                Job::Inspection(Modes::new(riccati, memory.chain.saved, Source::Sight), side);
        }
        if side + 1 < engine.sides() { Step::Inspect(side + 1) } else { Step::Open }
    }

    /// 2. Policy sweeps and a short descent from round robin. With a given schedule, round robin
    ///    is only costed.
    fn open(
        &mut self,
        engine: &mut dyn Engine<T>,
        memory: &mut Memory<T>,
        options: &Options<T>,
    ) -> Step {
        starts::open(engine, &mut memory.periodic);
        let mut plan = self.budget.descent(OPENER);
        if memory.is_fixed || memory.periodic.equals(memory.periodic.open_flags()) {
            plan.has_rates = false;
            plan.sweeps = 0;
            plan.work = 0;
        }
        let starter = if memory.is_fixed { ChainFor::Comparison } else { ChainFor::Opening };
        self.begin_chain(engine, memory, plan, starter, options);
        Step::Diagnose
    }

    /// 3. If round robin is unstable: can it be proved that every schedule is?
    fn diagnose(&mut self, engine: &mut dyn Engine<T>, memory: &mut Memory<T>) -> Step {
        let Memory { periodic, best, chain: own, .. } = memory;
        if memory.is_fixed {
            return self.check_given(engine, memory);
        } else if best.has_schedule() && periodic.equals(periodic.open_flags()) {
            self.proved = best.outcome.cost.map_or(Proved::Nothing, Proved::Least);
            return Step::Conclude;
        } else if !best.has_schedule() {
            self.job = Job::Diagnosis(Diagnosis::new(engine, periodic, own.spare));
        }
        Step::BearLoss
    }

    /// Or is too much lost even with every channel on?
    fn bear_loss(&mut self, engine: &mut dyn Engine<T>, memory: &Memory<T>) -> Step {
        if !memory.best.has_schedule() && engine.is_lossy() {
            self.begin_bound(engine, memory);
        }
        Step::RescueByRates
    }

    fn begin_bound(&mut self, engine: &mut dyn Engine<T>, memory: &Memory<T>) {
        engine.begin(Task::Cost(Guess::Careful), memory.periodic.open_flags());
        self.job = Job::Bound;
    }

    fn check_given(&mut self, engine: &mut dyn Engine<T>, memory: &mut Memory<T>) -> Step {
        let saved = &mut *memory.chain.saved;
        saved.assign(memory.given);
        memory.periodic.restore(saved);
        memory.best.outcome.admissible =
            memory.periodic.equals(saved) && memory.periodic.is_admissible();
        self.check_if(true, engine, memory, OPENER);
        Step::Bound
    }

    /// 4. If it cannot: a stable schedule by way of a discount. Sweeps drop the channels that
    ///    only a slow unstable mode needs, so rates alone are tried first.
    fn rescue(
        &mut self,
        engine: &mut dyn Engine<T>,
        memory: &mut Memory<T>,
        options: &Options<T>,
    ) -> Step {
        let (mut plan, is_first) = (self.budget.rescue(OPENER), self.next == Step::RescueByRates);
        if is_first {
            plan.sweeps = 0;
            plan.work = 0;
        }
        if !memory.best.has_schedule() {
            self.begin_rescue(engine, memory, plan, options);
        }
        if is_first { Step::Rescue } else { Step::Replan }
    }

    #[inline(never)]
    fn begin_rescue(
        &mut self,
        engine: &mut dyn Engine<T>,
        memory: &mut Memory<T>,
        plan: Plan<T>,
        options: &Options<T>,
    ) {
        starts::open(engine, &mut memory.periodic);
        self.job = Job::Rescue(Rescue::new(engine, &memory.periodic, plan, options.seed));
    }

    /// 5. The caller's start, repaired and improved.
    fn replan(
        &mut self,
        engine: &mut dyn Engine<T>,
        memory: &mut Memory<T>,
        options: &Options<T>,
    ) -> Step {
        if options.start.is_some() {
            starts::repair(&mut memory.periodic, memory.given);
            self.begin_chain(
                engine,
                memory,
                self.budget.descent(REPLANNER),
                ChainFor::Search,
                options,
            );
        }
        Step::Bound
    }

    /// 6. The lower bound: the cost with every channel on that can be.
    fn bound(
        &mut self,
        engine: &mut dyn Engine<T>,
        memory: &mut Memory<T>,
        options: &Options<T>,
    ) -> Step {
        let best = &memory.best;
        if options.bound && options.worker == 0 && best.has_schedule() && best.outcome.admissible {
            self.begin_bound(engine, memory);
        }
        if memory.is_fixed { Step::Conclude } else { Step::ProveQuickly }
    }

    /// 7. Branch and bound, if there are few schedules or none has been found.
    fn prove_quickly(&mut self, engine: &mut dyn Engine<T>, memory: &mut Memory<T>) -> Step {
        let limits = self.budget.quick_proof::<T>(&memory.periodic, memory.best.has_schedule());
        self.begin_tree(engine, memory, limits);
        Step::Settle
    }

    /// Makes the best schedule so far the one that chains start from.
    fn settle(&mut self, memory: &mut Memory<T>, options: &Options<T>) -> Step {
        match memory.best.outcome.cost {
            _ if self.proved != Proved::Nothing => return Step::Conclude,
            Some(cost) => self.to_beat = cost * (T::ONE - T::pick(PROOF)),
            None => {}
        }
        memory.base.assign(memory.best.schedule);
        Step::Anneal(options.worker)
    }

    /// 8. This worker's annealing chains. With no schedule to start from, each rescues its own.
    fn anneal(
        &mut self,
        engine: &mut dyn Engine<T>,
        memory: &mut Memory<T>,
        options: &Options<T>,
        index: u32,
    ) -> Step {
        if self.to_beat.is_finite() {
            memory.periodic.restore(memory.base);
            self.begin_chain(engine, memory, self.budget.chain(index), ChainFor::Search, options);
        } else {
            self.begin_rescue(engine, memory, self.budget.rescue(FIRST_CHAIN + index), options);
        }
        let stride = if options.method == Method::Exact { 1 } else { options.workers };
        Step::Anneal(index.saturating_add(stride))
    }

    /// 9. For `Exact`, branch and bound to the limit on nodes.
    fn prove(
        &mut self,
        engine: &mut dyn Engine<T>,
        memory: &mut Memory<T>,
        options: &Options<T>,
    ) -> Step {
        self.begin_tree(engine, memory, Budget::full_proof(options));
        Step::Conclude
    }

    #[inline(never)]
    fn begin_chain(
        &mut self,
        engine: &mut dyn Engine<T>,
        memory: &mut Memory<T>,
        plan: Plan<T>,
        starter: ChainFor,
        options: &Options<T>,
    ) {
        let chain = Chain::new(engine, &memory.periodic, plan, options.seed);
        self.job = Job::Chain(chain, starter);
    }

    fn begin_tree(
        &mut self,
        engine: &mut dyn Engine<T>,
        memory: &mut Memory<T>,
        limits: Option<Limits>,
    ) {
        if let Some(limits) = limits {
            let least = memory.best.outcome.cost.unwrap_or(T::INFINITY);
            let (is_constant, limits) = (engine.has_constant_matrices(), (limits, engine.work()));
            self.job = Job::Tree(Tree::new(&mut memory.periodic, is_constant, least, limits), None);
        }
    }

    /// A job passes through the stack, so this keeps it out of the frame that every piece runs on.
    #[inline(never)]
    fn end_job(&mut self) {
        self.job = Job::Idle;
    }

    /// Ends the job, and goes on to check the saved schedule if that `is_wanted`.
    #[inline(never)]
    fn check_if(
        &mut self,
        is_wanted: bool,
        engine: &mut dyn Engine<T>,
        memory: &mut Memory<T>,
        origin: u32,
    ) {
        self.job = if is_wanted {
            engine.begin(Task::Check, memory.chain.saved);
            Job::Check(origin)
        } else {
            Job::Idle
        };
    }

    #[inline(never)]
    fn after_check(
        &mut self,
        engine: &mut dyn Engine<T>,
        memory: &mut Memory<T>,
        checked: Result<T, Unsolved>,
    ) {
        self.end_job();
        match checked {
            Err(Unsolved::Overwhelmed) if memory.is_fixed => {
                self.after_diagnosis(memory, Some(Proof::of(Obstacle::Loss)))
            }
            Err(_) if memory.is_fixed => {
                self.job = Job::Survey(Survey::new(engine, memory.chain.saved, Source::Channels))
            }
            _ => {}
        }
    }

    /// The given schedule has no gains, for a mode that it leaves out or for the precision.
    fn after_failed_schedule(&mut self, memory: &mut Memory<T>, hidden: &HiddenModes<T>) {
        memory.best.has_failed_check = true;
        let proof = |mode| Proof { mode: Some(mode), ..Proof::of(Obstacle::GivenSchedule) };
        self.after_diagnosis(memory, hidden.fastest.map(proof));
    }

    fn after_inspection(
        &mut self,
        engine: &mut dyn Engine<T>,
        memory: &mut Memory<T>,
        side: usize,
        hidden: &HiddenModes<T>,
    ) {
        self.end_job();
        memory.best.record_unseen(hidden);
        if hidden.on_unit_circle.is_some() {
            self.next = Step::Conclude;
        } else if hidden.fastest.is_some() {
            engine.side(side).expect_unseen_modes();
        }
    }

    fn after_diagnosis(&mut self, memory: &mut Memory<T>, proof: Option<Proof<T>>) {
        self.end_job();
        if let Some(proof) = proof {
            memory.best.record_proof(proof);
            self.next = Step::Conclude;
        }
    }

    /// Checks what the running job has found, when the solve is cut short.
    pub fn abandon(&mut self, engine: &mut dyn Engine<T>, memory: &mut Memory<T>) {
        let origin = match &self.job {
            Job::Chain(chain, starter) if is_worth_checking(chain, *starter, self.to_beat) => {
                chain.origin()
            }
            Job::Tree(tree, _) if tree.has_improved() => TREE,
            &Job::Check(origin) => origin,
            _ => return,
        };
        let Memory { best, chain: own, .. } = memory;
        engine.begin(Task::Check, own.saved);
        let stop = engine.side(0).feedback().problem.stop;
        while !stop.is_due() {
            if let Progress::Done(checked) = engine.advance(own.saved)
                && !engine.is_cut_short()
            {
                return best.offer(engine, own.saved, checked, origin);
            }
        }
    }

    /// The share of the work that is done, roughly.
    pub fn share_done(&self, work: u64, options: &Options<T>) -> T {
        let total = self.budget.total.max(1);
        let done = work.saturating_mul(options.workers.into()).min(total);
        if matches!(self.next, Step::Anneal(_)) { T::share(done, total) } else { T::ZERO }
    }
}

fn is_worth_checking<T: Real>(chain: &Chain<T>, starter: ChainFor, to_beat: T) -> bool {
    starter != ChainFor::Comparison && chain.costs().is_some_and(|costs| costs.least < to_beat)
}
