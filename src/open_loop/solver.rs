//! Running a design: at once, with a callback, or in slices.

use crate::linalg::{Arena, Lookup, Real};
use crate::model::{Error, LifeCycle, Options, Outcome, Problem, Progress, require, when_done};
use crate::open_loop::paper::{Paper, Rival};
use crate::open_loop::search::{Auto, Memory, Task};
use core::ops::ControlFlow;

/// Designs a schedule. `schedule` gets `h` runs of `m` flags, and is untouched on an error.
///
/// `workspace` needs [`Problem::workspace_size`] bytes, at any alignment and with any contents.
pub fn design<T: Real>(
    problem: &Problem<T>,
    options: &Options<T>,
    schedule: &mut [u8],
    workspace: &mut [u8],
) -> Result<Outcome<T>, Error> {
    let mut solver = Solver::new(problem, options, workspace)?;
    require(schedule.len() == solver.schedule().len(), Error::Shape)?;
    while !solver.advance(u64::MAX) {}
    schedule.assign(solver.schedule());
    Ok(solver.outcome())
}

pub(crate) enum Stage<T> {
    /// Computing the columns of this age.
    Columns(usize),
    Auto(Auto<T>),
    Rival(Rival<T>),
    Paper(Paper<T>),
    Over,
}

impl<T: Real> Stage<T> {
    pub fn first(options: &Options<T>) -> Self {
        if options.is_idle() { Self::Over } else { Self::Columns(0) }
    }
}

/// A design in progress. However it is sliced, it comes to the same answer.
pub struct Solver<'a, T> {
    pub(crate) task: Task<'a, T>,
    pub(crate) memory: Memory<'a, T>,
    pub(crate) stage: Stage<T>,
}

impl<'a, T: Real> Solver<'a, T> {
    /// Checks the input and lays out the workspace. The work itself starts in `advance`.
    pub fn new(
        problem: &Problem<'a, T>,
        options: &Options<'a, T>,
        workspace: &'a mut [u8],
    ) -> Result<Self, Error> {
        Self::validate(problem, options, workspace.len())?;
        let mut arena = Arena::new(workspace);
        let mut solver = Self {
            task: Task { problem: *problem, options: *options },
            memory: Memory::new(problem, options, &mut arena),
            stage: Stage::first(options),
        };
        require(!arena.overdrawn, Error::Workspace)?;
        solver.begin().map(|()| solver)
    }

    pub(crate) fn validate(
        problem: &Problem<T>,
        options: &Options<T>,
        bytes: usize,
    ) -> Result<(), Error> {
        problem.validate_with(options.start, bytes)?;
        options.validate(problem)
    }

    /// Copies the start, so that the caller's array is free for the answer.
    pub(crate) fn begin(&mut self) -> Result<(), Error> {
        if let Some(start) = &mut self.task.options.start {
            self.memory.keep_start(core::mem::take(start));
        }
        Ok(())
    }

    /// Does about `work` multiply-adds, and at least one piece of work. True once the solve is over.
    pub fn advance(&mut self, work: u64) -> bool {
        let pause = self.work().saturating_add(work);
        while self.advance_one_piece() == Progress::Running {
            if self.work() >= pause {
                return false;
            }
        }
        true
    }

    #[inline]
    fn advance_one_piece(&mut self) -> Progress {
        let Self { task, memory, stage } = self;
        match stage {
            Stage::Columns(age) if *age < task.problem.horizon => {
                memory.gramian.build(&task.problem, *age);
                *age += 1;
                return Progress::Running;
            }
            Stage::Columns(_) => return self.begin_method(),
            Stage::Auto(auto) => {
                when_done!(auto.advance(memory, task));
                if Rival::is_wanted(memory, task) {
                    *stage = Stage::Rival(Rival::new(memory, task));
                    return Progress::Running;
                }
            }
            Stage::Rival(rival) => when_done!(rival.advance(memory)),
            Stage::Paper(paper) => when_done!(paper.advance(memory, task)),
            Stage::Over => return Progress::Done(()),
        }
        memory.best.record_end();
        *stage = Stage::Over;
        Progress::Done(())
    }

    #[inline(never)]
    fn begin_method(&mut self) -> Progress {
        self.stage = if self.task.options.is_from_paper() {
            Stage::Paper(Paper::new())
        } else {
            Stage::Auto(Auto::new(&self.memory, &self.task.options))
        };
        Progress::Running
    }

    /// Runs to the end, calling `progress` about every millisecond. If it breaks, the solve stops.
    pub fn run(&mut self, progress: impl FnMut(&Self) -> ControlFlow<()>) {
        LifeCycle::run(self, progress);
    }

    /// Ends the solve early, keeping whatever the running search has found.
    pub fn stop(&mut self) {
        match &self.stage {
            Stage::Auto(auto) => auto.abandon(&mut self.memory, &self.task.options),
            Stage::Paper(paper) => paper.abandon(&mut self.memory),
            Stage::Columns(_) | Stage::Rival(_) | Stage::Over => {}
        }
        self.stage = Stage::Over;
    }

    /// Once the solve is over: the cost of any other schedule, from the columns that are at hand.
    #[cfg(feature = "desk")]
    pub(crate) fn cost_of(&mut self, schedule: &[u8]) -> Option<T> {
        if schedule == self.schedule() {
            return self.outcome().cost;
        }
        let gramian = &mut self.memory.gramian;
        gramian.schedule_mut().load(schedule);
        let figures = gramian.assess(false);
        gramian.cost_from(figures, self.task.options.cost, self.task.problem.stop)
    }

    /// The result so far.
    pub fn outcome(&self) -> Outcome<T> {
        *self.memory.best.outcome()
    }

    /// The best schedule so far: `h` runs of `m` flags, all zero if there is none.
    pub fn schedule(&self) -> &[u8] {
        self.memory.best.schedule()
    }

    /// The work done so far, in multiply-adds or their equivalent. It is the same on every target.
    pub fn work(&self) -> u64 {
        self.memory.gramian.work()
    }

    /// A rough share of the solve that is done, from 0 to 1.
    pub fn progress(&self) -> T {
        let share = match &self.stage {
            Stage::Columns(_) => T::ZERO,
            Stage::Auto(auto) => auto.share_done(self.work(), &self.task.options),
            Stage::Paper(paper) => paper.share_done(&self.task.options),
            Stage::Rival(_) | Stage::Over => T::ONE,
        };
        if share > T::ZERO { share.at_most(T::ONE) } else { T::ZERO }
    }

    /// If the problem is infeasible, a flag for each step at which one more channel would raise
    /// the rank.
    pub fn bottleneck_steps(&self) -> &[u8] {
        self.memory.prober.short_steps()
    }

    /// If the problem is infeasible, a flag for each channel that would reach a missing direction
    /// where it is not available.
    pub fn bottleneck_channels(&self) -> &[u8] {
        self.memory.prober.missed_channels()
    }
}

impl<T: Real> LifeCycle for Solver<'_, T> {
    fn advance(&mut self, work: u64) -> bool {
        Solver::advance(self, work)
    }

    fn stop(&mut self) {
        Solver::stop(self);
    }

    #[cfg(any(feature = "ffi", feature = "desk"))]
    fn status(&self) -> crate::model::Status {
        self.outcome().status
    }

    #[cfg(any(feature = "ffi", feature = "desk"))]
    fn merge(&mut self, other: &Self) -> Result<(), Error> {
        require(self.schedule().len() == other.schedule().len(), Error::Shape)?;
        self.memory.best.merge(&other.memory.best);
        Ok(())
    }
}
