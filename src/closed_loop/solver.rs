//! Running the design of a regulator or a filter: at once, with a callback, or in slices.

use crate::closed_loop::search::{Design, Memory};
use crate::linalg::{Arena, Lookup, Real};
use crate::model::{Cost, Error, Feedback, FeedbackOutcome, LifeCycle, Options, Progress, require};
use core::ops::ControlFlow;

/// Designs a repeating schedule together with its gains. Both are untouched on an error.
///
/// `schedule` gets `h` runs of `m` flags. `gains` gets `h` steps of `m` rows of
/// [`Feedback::row_length`], zero for a channel that is off: a row of `K` in `u = -K z`, or for a
/// filter a column of `M` in `x += M (y - C x)`. `workspace` needs [`Feedback::workspace_size`]
/// bytes. Of the options, the method must be `Auto` or `Exact`, and the cost is not used.
///
/// ```
/// use sparsact::{Controller, Feedback, Options, Problem, Status, design_feedback};
///
/// // Two unstable states, each with its own actuator; one may act at each of 2 steps.
/// let (a, b) = ([1.1, 0.0, 0.0, 1.2], [1.0, 0.0, 0.0, 1.0]);
/// let feedback = Feedback::new(Problem::new((2, 2), &a, &b, 1, 2));
/// let mut workspace = [0; sparsact::feedback_workspace_size::<f64>(2, 2, 2, false).unwrap()];
/// let (mut schedule, mut gains) = ([0; 2 * 2], [0.0; 2 * 2 * 2]);
/// let options = Options::default();
/// let outcome = design_feedback(&feedback, &options, &mut schedule, &mut gains, &mut workspace)?;
/// assert_eq!(outcome.status, Status::Ok);
///
/// let mut inputs = [0.0; 2];
/// Controller::new(feedback.idle, &schedule, &gains).control(0, &[1.0, 1.0], &mut inputs)?;
/// assert!(inputs[0] < 0.0 && inputs[1] == 0.0);
/// # Ok::<(), sparsact::Error>(())
/// ```
pub fn design_feedback<T: Real>(
    feedback: &Feedback<T>,
    options: &Options<T>,
    schedule: &mut [u8],
    gains: &mut [T],
    workspace: &mut [u8],
) -> Result<FeedbackOutcome<T>, Error> {
    let mut solver = FeedbackSolver::new(feedback, options, workspace)?;
    require(
        schedule.len() == solver.schedule().len() && gains.len() == solver.gains().len(),
        Error::Shape,
    )?;
    while !solver.advance(u64::MAX) {}
    schedule.assign(solver.schedule());
    gains.assign(solver.gains());
    Ok(solver.outcome())
}

/// A closed-loop design in progress. However it is sliced, it comes to the same answer.
pub struct FeedbackSolver<'a, T> {
    options: Options<'a, T>,
    memory: Memory<'a, T>,
    /// `None` before the weights are checked, and once the solve is over.
    design: Option<Design<T>>,
}

impl<'a, T: Real> FeedbackSolver<'a, T> {
    /// Checks the input and lays out the workspace. The search itself starts in `advance`.
    pub fn new(
        feedback: &Feedback<'a, T>,
        options: &Options<'a, T>,
        workspace: &'a mut [u8],
    ) -> Result<Self, Error> {
        Self::validate(feedback, options, workspace.len())?;
        let mut arena = Arena::new(workspace);
        let mut solver = Self::within(feedback, options, &mut arena);
        require(!arena.overdrawn, Error::Workspace)?;
        solver.begin().map(|()| solver)
    }

    pub(crate) fn validate(
        feedback: &Feedback<T>,
        options: &Options<T>,
        bytes: usize,
    ) -> Result<(), Error> {
        feedback.validate()?;
        let flags = feedback.problem.horizon * feedback.problem.inputs;
        require(options.start.is_none_or(|start| start.len() == flags), Error::Shape)?;
        require(bytes >= feedback.workspace_size()?, Error::Workspace)?;
        require(options.worker < options.workers, Error::Option)?;
        require(!options.is_from_paper() && options.cost == Cost::default(), Error::Unsupported)
    }

    #[inline(always)]
    pub(crate) fn within(
        feedback: &Feedback<'a, T>,
        options: &Options<'a, T>,
        arena: &mut Arena<'a>,
    ) -> Self {
        Self {
            options: *options,
            memory: Memory::new(feedback, options.vectorise, arena),
            design: None,
        }
    }

    #[inline(never)]
    pub(crate) fn begin(&mut self) -> Result<(), Error> {
        let rank = self.memory.engine.check_weights()?;
        // Once the flags are copied, the caller's array is free for the answer.
        let start = self.options.start.as_mut().map(core::mem::take);
        let given = self.memory.engine.take_given_schedule().or(start).unwrap_or_default();
        self.memory.given.iter_mut().zip(given).for_each(|(to, &flag)| *to = u8::from(flag != 0));
        if self.options.is_idle() {
            self.memory.best.outcome.finished = true;
        } else {
            self.design = Some(Design::new(&mut self.memory, &self.options, rank));
        }
        Ok(())
    }

    /// Does about `work` multiply-adds, and at least one piece of work. True once the solve is over.
    pub fn advance(&mut self, work: u64) -> bool {
        let pause = self.work().saturating_add(work);
        let Some(design) = &mut self.design else { return true };
        while design.advance(&mut self.memory, &self.options) == Progress::Running {
            if self.memory.engine.work() >= pause || self.memory.engine.is_cut_short() {
                return false;
            }
        }
        self.memory.best.outcome.finished = true;
        self.design = None;
        true
    }

    /// Runs to the end, calling `progress` about every millisecond. If it breaks, the solve stops.
    pub fn run(&mut self, progress: impl FnMut(&Self) -> ControlFlow<()>) {
        LifeCycle::run(self, progress);
    }

    /// Ends the solve early. What the running search has found is checked first, in one piece.
    pub fn stop(&mut self) {
        if let Some(design) = &mut self.design {
            design.abandon(&mut self.memory);
        }
        self.design = None;
    }

    /// The result so far.
    pub fn outcome(&self) -> FeedbackOutcome<T> {
        self.memory.best.outcome
    }

    /// The best checked schedule so far: `h` runs of `m` flags, all zero if there is none.
    pub fn schedule(&self) -> &[u8] {
        self.memory.best.schedule
    }

    /// Its gains, as [`design_feedback`] gives them.
    pub fn gains(&self) -> &[T] {
        self.memory.best.gains
    }

    /// Adds the mean diagonal of `P`, once the solve of a given schedule has ended `Ok`.
    #[cfg(feature = "desk")]
    pub(crate) fn add_mean_diagonal(&mut self, sums: &mut [T]) {
        self.memory.engine.add_mean_diagonal(sums);
    }

    pub(crate) fn feedback(&self) -> &Feedback<'a, T> {
        self.memory.engine.feedback()
    }

    /// The work done so far, in multiply-adds or their equivalent. It is the same on every target.
    pub fn work(&self) -> u64 {
        self.memory.engine.work()
    }

    /// A rough share of the solve that is done, from 0 to 1.
    pub fn progress(&self) -> T {
        self.design.as_ref().map_or(T::ONE, |design| design.share_done(self.work(), &self.options))
    }
}

impl<T: Real> LifeCycle for FeedbackSolver<'_, T> {
    fn advance(&mut self, work: u64) -> bool {
        FeedbackSolver::advance(self, work)
    }

    fn stop(&mut self) {
        FeedbackSolver::stop(self);
    }

    #[cfg(any(feature = "ffi", feature = "desk"))]
    fn status(&self) -> crate::model::Status {
        self.outcome().status
    }

    #[cfg(any(feature = "ffi", feature = "desk"))]
    fn merge(&mut self, other: &Self) -> Result<(), Error> {
        let is_alike = self.schedule().len() == other.schedule().len()
            && self.gains().len() == other.gains().len();
        require(is_alike, Error::Shape)?;
        self.memory.best.merge(&other.memory.best);
        Ok(())
    }
}
