//! The design of one schedule for separate loops. The steps are those that `docs/loops.md` numbers.

use super::annealing::{Annealing, Plan};
use super::bound::Bound;
use super::branching::{Aim, Branching};
use super::diagnosis::{Blame, Diagnosis, proof_of};
use super::effort::Effort;
use super::memory::Memory;
use super::opening::{Opening, repair};
use super::rates::Bids;
use super::results::{Checking, Results};
use super::{clash, draft, filling};
use crate::closed_loop::costing::Engine;
use crate::closed_loop::search::{
    Budget, Coverage, Incumbent, Limits, Proof, Proved, Search, count_schedules, count_tables,
};
use crate::linalg::{Arena, Lookup, Real};
use crate::model::tolerances::{GAINS_ERROR, PROOF};
use crate::model::{
    Error, LoopOutcome, Loops, LoopsSize, Obstacle, Options, PeriodicLimits, Progress, Status,
    TableLimits, require, when_done,
};

/// One loop of more packets takes its turns from its draft. Bids would take a costing for each packet and turn.
const MOST_BIDDING_PACKETS: usize = 12;
/// With no schedule in hand, a tree gets this much to keep the gaps or to prove that they clash.
const GAPS_TREE: Limits = Limits { nodes: u64::MAX, work: 1_000_000_000 };

/// The steps, in their order.
#[derive(Clone, Copy, PartialEq)]
enum Step {
    /// Of this side, counted over all loops.
    Inspect(usize),
    /// Of this loop, under round robin.
    Compare(usize),
    Draft,
    /// These two are of the start with this number.
    Open(u32),
    Descend(u32),
    Diagnose,
    KeepGaps,
    Replan,
    ProveQuickly,
    Anneal(u32),
    Bound,
    Conclude,
}

/// The work that a step has set going.
enum Job<T> {
    Idle,
    Opening(Opening),
    Diagnosis(Diagnosis),
    Annealing(Annealing<T>),
    /// Of the saved schedule.
    Check(Checking),
    Branching(Branching<T>),
    Bound(Bound<T>),
}

pub(crate) struct LoopsSearch<'a, T> {
    options: Options<'a, T>,
    pub table: TableLimits<'a>,
    memory: Memory<'a, T>,
    bids: Bids<'a, T>,
    results: Results<'a, T>,
    /// A copy of the schedule that the caller gave, and whether it is to be taken as it is.
    given: &'a mut [u8],
    is_fixed: bool,
    /// Whether there is a draft that is still to be improved.
    has_draft: bool,
    /// What comes after the running job. `None` once the search is over.
    next: Option<Step>,
    job: Job<T>,
    proved: Proved<T>,
    effort: Effort,
}

impl<'a, T: Real> LoopsSearch<'a, T> {
    pub fn new(
        loops: &Loops<'a, T>,
        options: &Options<'a, T>,
        workspace: &'a mut [u8],
    ) -> Result<Self, Error> {
        loops.validate()?;
        require(workspace.len() >= loops.workspace_size()?, Error::Workspace)?;
        Search::validate(&loops.limits(), options)?;
        let (arena, mut size) = (&mut Arena::new(workspace), LoopsSize::default());
        loops.loops.iter().try_for_each(|own| size.add(own))?;
        let mut search = Self {
            options: *options,
            table: loops.table(),
            memory: Memory::new((loops, &size), options.vectorise, arena),
            bids: Bids::new(size.loops, arena),
            results: Results::new(&size, arena),
            given: arena.take(size.horizon * size.channels),
            is_fixed: loops.schedule.is_some(),
            has_draft: false,
            // The work is not shared out.
            next: (options.worker == 0).then_some(Step::Inspect(0)),
            job: Job::Idle,
            proved: Proved::Nothing,
            effort: Effort::default(),
        };
        require(!arena.overdrawn, Error::Workspace)?;
        search.begin(loops.schedule).map(|()| search)
    }

    fn begin(&mut self, fixed: Option<&[u8]>) -> Result<(), Error> {
        let Memory { plants, edits, limits, .. } = &mut self.memory;
        edits.periodic.read_limits(limits);
        // Once the flags are copied, the caller's array is free for the answer.
        let start = self.options.start.as_mut().map(core::mem::take);
        let given = fixed.or(start).unwrap_or_default();
        self.given.iter_mut().zip(given).for_each(|(to, &flag)| *to = u8::from(flag != 0));
        let (loops, usable) = (
            plants.wiring.loops(),
            if self.is_fixed { &*self.given } else { edits.periodic.open_flags() },
        );
        let turns = edits.periodic.capacity().div_ceil(loops.max(1));
        let mut costing = 0;
        for index in 0..loops {
            plants.prepare(index, usable)?;
            let lqg = plants.lqg(index).ok_or(Error::Shape)?;
            costing += plants.run(index, &lqg, |own| own.bus.price_of_costing(turns));
        }
        self.effort = Effort::new(costing, &self.memory, &self.options);
        self.results.best.outcome.finished = self.next.is_none();
        Ok(())
    }

    /// Does about `work`. True once the search is over.
    pub fn advance(&mut self, work: u64) -> bool {
        let pause = self.work().saturating_add(work);
        while let Some(step) = self.next {
            if let Job::Idle = self.job {
                self.next = self.take_step(step);
            } else if let Progress::Done(job) = self.advance_job() {
                self.job = job;
            }
            if self.memory.plants.is_cut_short {
                self.next = None;
            } else if self.next.is_some() && self.work() >= pause {
                return false;
            }
        }
        true
    }

    /// Ends with the job that follows from it.
    fn advance_job(&mut self) -> Progress<Job<T>> {
        let Self { memory, results, .. } = self;
        match &mut self.job {
            Job::Idle => {}
            Job::Opening(opening) => when_done!(opening.advance(memory, &mut self.bids)),
            Job::Diagnosis(diagnosis) => {
                let blame = when_done!(diagnosis.advance(memory));
                self.refuse(blame);
            }
            Job::Annealing(annealing) => {
                when_done!(annealing.advance(memory));
                if is_worth_checking(annealing.least, &results.best) {
                    return Progress::Done(Job::Check(Checking::default()));
                }
            }
            Job::Check(checking) => {
                let failed = when_done!(results.check(checking, memory));
                failed.into_iter().for_each(|index| self.after_failed_check(index));
            }
            Job::Branching(branching) => {
                let is_complete = when_done!(branching.advance(memory)) == Coverage::Complete;
                let Branching { tree, aim, .. } = branching;
                match (*aim, tree.has_improved()) {
                    (Aim::KeptGaps, true) => return Progress::Done(self.improve_saved()),
                    (Aim::KeptGaps, false) => self.refuse(is_complete.then(clash_proof)),
                    (Aim::CostBelow(_), has_improved) => {
                        if is_complete {
                            self.proved = tree.proved();
                        }
                        if has_improved {
                            return Progress::Done(Job::Check(Checking::default()));
                        }
                    }
                }
            }
            Job::Bound(bound) => {
                let least = when_done!(bound.advance(memory, results.trial_gains));
                least.into_iter().for_each(|least| {
                    results.best.record_bound(least * (T::ONE - T::pick(GAINS_ERROR)))
                });
            }
        }
        Progress::Done(Job::Idle)
    }

    fn take_step(&mut self, step: Step) -> Option<Step> {
        let has_schedule = self.results.best.has_schedule();
        Some(match step {
            Step::Inspect(side) => self.inspect(side),
            Step::Compare(index) => self.compare(index),
            Step::Draft => self.draft(),
            Step::Open(start) => self.open(start),
            Step::Descend(start) => self.descend(start),
            Step::Diagnose if has_schedule => Step::Replan,
            Step::Diagnose => {
                self.then(Step::KeepGaps, |own| Job::Diagnosis(Diagnosis::new(&mut own.memory)))
            }
            Step::KeepGaps if !self.memory.edits.timing.has_gaps => Step::Replan,
            Step::KeepGaps => self.then(Step::Replan, |own| {
                Job::Branching(Branching::new(&mut own.memory, Aim::KeptGaps, GAPS_TREE))
            }),
            Step::Replan => self.replan(),
            Step::ProveQuickly => self.prove_quickly(),
            Step::Anneal(_) if self.proved != Proved::Nothing => Step::Conclude,
            Step::Anneal(round) if round < self.effort.rounds => self.anneal(round),
            Step::Anneal(_) => self.prove(Budget::full_proof(&self.options), Step::Bound),
            Step::Bound => self.bound(),
            Step::Conclude => {
                self.conclude();
                return None;
            }
        })
    }

    /// Sets a job going, which `next` is to follow.
    fn then(&mut self, next: Step, job: impl FnOnce(&mut Self) -> Job<T>) -> Step {
        self.job = job(self);
        next
    }

    /// 1. Where `Q` is singular: is there an unstable mode that it cannot see?
    fn inspect(&mut self, side: usize) -> Step {
        let index = side / 2;
        if index == self.memory.costs.len() {
            self.take_turns();
            return Step::Compare(0);
        }
        if let Some(hidden) =
            self.memory.plants.inspect(index, side % 2).filter(|hidden| hidden.fastest.is_some())
        {
            self.results.best.record_unseen(&hidden);
            self.results.culprit = Some(index);
        }
        if self.results.best.outcome.status == Status::NotFound {
            Step::Conclude
        } else {
            Step::Inspect(side + 1)
        }
    }

    /// 2. The cost of round robin. A given schedule is then checked.
    fn compare(&mut self, index: usize) -> Step {
        let Self { memory, results, .. } = self;
        memory.recost(index);
        if memory.costs.at(index).is_finite() && index + 1 < memory.costs.len() {
            return Step::Compare(index + 1);
        }
        let (total, timing) = (memory.total(), memory.edits.timing);
        let periodic = &mut memory.edits.periodic;
        results.best.outcome.round_robin =
            Some(total).filter(|total| total.is_finite() && timing.is_kept(periodic));
        if self.is_fixed {
            memory.saved.assign(self.given);
            periodic.restore(self.given);
            results.best.outcome.admissible =
                periodic.equals(self.given) && periodic.is_admissible() && timing.is_kept(periodic);
            self.then(Step::Bound, |_| Job::Check(Checking::default()))
        } else if let Some(cost) =
            results.best.outcome.round_robin.filter(|_| periodic.equals(periodic.open_flags()))
        {
            memory.saved.assign(periodic.flags());
            self.proved = Proved::Least(cost);
            self.then(Step::Conclude, |_| Job::Check(Checking::default()))
        } else {
            Step::Draft
        }
    }

    /// 3. For a table: a count of what its gaps need, and the own search of a loop that is alone.
    fn draft(&mut self) -> Step {
        let memory = &mut self.memory;
        if clash::is_evident(memory) {
            self.refuse(Some(clash_proof()));
            return Step::Conclude;
        }
        self.has_draft =
            memory.has_table && memory.costs.len() == 1 && draft::draft(memory, &self.options);
        Step::Open(0)
    }

    /// 4. Turns are handed out, and laid out.
    fn open(&mut self, start: u32) -> Step {
        let random = Effort::layout(self.options.seed, start);
        let takes_draft =
            self.has_draft && self.memory.edits.periodic.packets().count() > MOST_BIDDING_PACKETS;
        self.job = Job::Opening(Opening::new(
            (&mut self.memory, &mut self.bids),
            (start, random),
            takes_draft,
        ));
        Step::Descend(start)
    }

    /// 5. A short descent from there, within all limits.
    fn descend(&mut self, start: u32) -> Step {
        self.job = self.annealing(self.effort.descent(Some(start)));
        // If the starts before have found nothing, a proof that there is nothing comes before more. But a table
        // may only have had rates that do not fit together.
        let is_hopeful = start == 0 || self.results.best.has_schedule() || self.memory.has_table;
        if start < self.effort.restarts && is_hopeful {
            Step::Open(start + 1)
        } else {
            Step::Diagnose
        }
    }

    fn annealing(&mut self, plan: Plan<T>) -> Job<T> {
        Job::Annealing(Annealing::new(plan, self.options.seed, &mut self.memory))
    }

    fn take_turns(&mut self) {
        let edits = &mut self.memory.edits;
        filling::take_turns(&mut edits.periodic, &edits.timing);
    }

    /// A descent from the saved schedule, once it is filled.
    fn improve_saved(&mut self) -> Job<T> {
        self.memory.edits.periodic.restore(self.memory.saved);
        self.take_turns();
        self.annealing(self.effort.descent(None))
    }

    /// 7. A descent from each of the draft, the caller's start, and round robin if it is better than what was found.
    fn replan(&mut self) -> Step {
        let (memory, best) = (&mut self.memory, &self.results.best);
        if core::mem::take(&mut self.has_draft) {
            memory.spare.assign(memory.draft);
        } else if self.options.start.take().is_some() {
            memory.spare.assign(self.given);
        } else {
            if best.outcome.round_robin.is_some_and(|cost| is_worth_checking(cost, best)) {
                memory.edits.periodic.clear();
                self.take_turns();
                self.job = self.annealing(self.effort.descent(None));
            }
            return Step::ProveQuickly;
        }
        repair(memory, &mut Effort::repair(self.options.seed));
        self.job = self.annealing(self.effort.descent(None));
        Step::Replan
    }

    /// 8. Branch and bound, if there are few schedules.
    fn prove_quickly(&mut self) -> Step {
        let is_wanted = self.effort.rounds > 0 || !self.results.best.has_schedule();
        let periodic = &self.memory.edits.periodic;
        let count: T =
            if self.table.is_regular { count_tables(periodic) } else { count_schedules(periodic) };
        let limits = Budget::small_proof(count, self.effort.costing, 0);
        self.prove(limits.filter(|_| is_wanted), Step::Anneal(0))
    }

    /// 9. A round of annealing from the best schedule, or from where the last one ended if there is none.
    fn anneal(&mut self, round: u32) -> Step {
        if self.results.best.has_schedule() {
            self.memory.edits.periodic.restore(self.results.best.schedule);
        } else {
            self.take_turns();
        }
        self.job = self.annealing(self.effort.round(round));
        Step::Anneal(round + 1)
    }

    fn prove(&mut self, limits: Option<Limits>, next: Step) -> Step {
        if let Some(limits) = limits {
            let least = self.results.best.outcome.cost.unwrap_or(T::INFINITY);
            self.job =
                Job::Branching(Branching::new(&mut self.memory, Aim::CostBelow(least), limits));
        }
        next
    }

    /// 10. The lower bound.
    fn bound(&mut self) -> Step {
        let outcome = &self.results.best.outcome;
        if let Some(cost) = outcome.cost.filter(|_| self.options.bound && outcome.admissible) {
            self.job = Job::Bound(Bound::new(cost));
        }
        Step::Conclude
    }

    fn conclude(&mut self) {
        let Results { best, culprit, .. } = &mut self.results;
        best.conclude(self.proved);
        best.outcome.finished = true;
        if best.outcome.status == Status::NotFound && best.outcome.obstacle.is_none() {
            *culprit = self.memory.costs.iter().position(|cost| !cost.is_finite());
        }
    }

    fn refuse(&mut self, blame: Option<Blame<T>>) {
        if let Some((proof, culprit)) = blame {
            self.results.best.record_proof(proof);
            self.results.culprit = culprit;
            self.next = Some(Step::Conclude);
        }
    }

    fn after_failed_check(&mut self, index: usize) {
        if self.memory.plants.is_cut_short {
            return;
        } else if !self.results.best.has_schedule() && self.results.best.outcome.obstacle.is_none()
        {
            self.results.culprit = Some(index);
        }
        if self.is_fixed {
            self.results.best.has_failed_check = true;
            let proof =
                proof_of(self.memory.plants.verdict(index, self.given), Obstacle::GivenSchedule);
            self.refuse(proof.map(|proof| (proof, Some(index))));
        }
    }

    /// Ends the search early. What the running job has found is checked first.
    pub fn stop(&mut self) {
        let Self { memory, results, .. } = self;
        let mut checking = match core::mem::replace(&mut self.job, Job::Idle) {
            _ if self.next.take().is_none() => return,
            Job::Annealing(mut annealing) => {
                annealing.save_if_best(memory);
                is_worth_checking(annealing.least, &results.best).then(Checking::default)
            }
            Job::Branching(Branching { tree, .. }) => tree.has_improved().then(Checking::default),
            Job::Check(checking) => Some(checking),
            _ => None,
        };
        while checking
            .as_mut()
            .is_some_and(|checking| results.check(checking, memory) == Progress::Running)
        {}
    }

    pub fn best(&self) -> &Incumbent<'a, T> {
        &self.results.best
    }

    pub fn of_loop(&self, index: usize) -> Option<LoopOutcome<T>> {
        self.results.of_loop(index)
    }

    #[cfg(feature = "ffi")]
    pub fn place(&self, index: usize) -> Option<crate::model::LoopPlace> {
        let wiring = self.memory.plants.wiring;
        (index < wiring.loops()).then(|| wiring.place(index))
    }

    pub fn culprit(&self) -> Option<usize> {
        let outcome = &self.results.best.outcome;
        let is_about_one = outcome.obstacle.map_or(outcome.status != Status::Ok, |obstacle| {
            !matches!(obstacle, Obstacle::Limits | Obstacle::Clash)
        });
        self.results.culprit.filter(|_| is_about_one)
    }

    pub fn limits(&self) -> &PeriodicLimits<'a> {
        &self.memory.limits
    }

    /// Empty unless that is the obstacle.
    pub fn clash(&self) -> &[u8] {
        if self.results.best.outcome.obstacle == Some(Obstacle::Clash) {
            self.memory.clash
        } else {
            &[]
        }
    }

    pub fn work(&self) -> u64 {
        self.memory.plants.work
    }

    /// The share of the work that is done, roughly.
    pub fn progress(&self) -> T {
        let total = self.effort.total.max(1);
        match self.next {
            None => T::ONE,
            Some(Step::Anneal(_)) => T::share(self.work().min(total), total),
            Some(_) => T::ZERO,
        }
    }
}

fn is_worth_checking<T: Real>(cost: T, best: &Incumbent<T>) -> bool {
    cost < best.outcome.cost.map_or(T::INFINITY, |least| least * (T::ONE - T::pick(PROOF)))
}

fn clash_proof<T>() -> Blame<T> {
    (Proof::of(Obstacle::Clash), None)
}
