//! Running the design of separate loops on one bus: at once, with a callback, or in slices.

use crate::closed_loop::loops::LoopsSearch;
use crate::linalg::{Lookup, Real};
use crate::model::{Error, FeedbackOutcome, LifeCycle, LoopOutcome, Loops, Options, require};
use core::ops::ControlFlow;

/// Designs one schedule for separate loops, with each loop's gains. Both are untouched on an error.
///
/// `schedule` gets `h` runs of [`Loops::channels`] flags, and `gains` [`Loops::gains_length`] numbers.
/// [`Loops::places`] says which are whose. `workspace` needs [`Loops::workspace_size`] bytes. The options
/// are as for [`design_feedback`](crate::design_feedback), but the work is not shared among workers.
///
/// ```
/// use sparsact::{Loops, Lqg, LqgController, Options, design_loops};
///
/// // A fast loop and a slow one share one slot, over 12 steps.
/// let each = [&[1.3], &[1.001]].map(|a| Lqg::new((1, 1, 1), [a, &[1.0], &[1.0]], 1, 12));
/// let loops = Loops::new(&each, 1);
/// let (mut schedule, mut gains) = ([0; 12 * 4], vec![0.0; loops.gains_length()]);
/// let workspace = &mut vec![0; loops.workspace_size()?];
/// design_loops(&loops, &Options::default(), &mut schedule, &mut gains, workspace)?;
///
/// // The fast loop's controller runs alone, and has most of the slots.
/// let (place, mut own) = (loops.places().next().unwrap(), [0; 12 * 2]);
/// place.extract(&schedule, loops.channels(), &mut own)?;
/// LqgController::new(&each[0], &own, &gains[place.gains])?;
/// assert!(own.iter().sum::<u8>() > 6);
/// # Ok::<(), sparsact::Error>(())
/// ```
pub fn design_loops<T: Real>(
    loops: &Loops<T>,
    options: &Options<T>,
    schedule: &mut [u8],
    gains: &mut [T],
    workspace: &mut [u8],
) -> Result<FeedbackOutcome<T>, Error> {
    let mut solver = LoopsSolver::new(loops, options, workspace)?;
    require(
        schedule.len() == solver.schedule().len() && gains.len() == solver.gains().len(),
        Error::Shape,
    )?;
    while !solver.advance(u64::MAX) {}
    schedule.assign(solver.schedule());
    gains.assign(solver.gains());
    Ok(solver.outcome())
}

/// The design of [`Loops`] in progress. However it is sliced, it comes to the same answer.
pub struct LoopsSolver<'a, T> {
    pub(crate) search: LoopsSearch<'a, T>,
}

impl<'a, T: Real> LoopsSolver<'a, T> {
    /// Checks the input and lays out the workspace. The search itself starts in `advance`.
    pub fn new(
        loops: &Loops<'a, T>,
        options: &Options<'a, T>,
        workspace: &'a mut [u8],
    ) -> Result<Self, Error> {
        LoopsSearch::new(loops, options, workspace).map(|search| Self { search })
    }

    /// Does about `work` multiply-adds, and at least one piece, which may cost a few loops, or for a table of
    /// one loop be its design at effort `Fast`. True once the solve
    /// is over.
    pub fn advance(&mut self, work: u64) -> bool {
        self.search.advance(work)
    }

    /// Runs to the end, calling `progress` about every millisecond. If it breaks, the solve stops.
    pub fn run(&mut self, progress: impl FnMut(&Self) -> ControlFlow<()>) {
        LifeCycle::run(self, progress);
    }

    /// Ends the solve early. What the running search has found is checked first, in one piece.
    pub fn stop(&mut self) {
        self.search.stop();
    }

    /// The result so far, over all loops. Its decay is the slowest loop's.
    pub fn outcome(&self) -> FeedbackOutcome<T> {
        self.search.best().outcome
    }

    /// One loop's part of it, if its status is `Ok`.
    pub fn outcome_of(&self, index: usize) -> Option<LoopOutcome<T>> {
        self.search.of_loop(index)
    }

    /// The loop that a failure or an obstacle is about, if it is about one. A mode's state is that loop's own.
    pub fn culprit(&self) -> Option<usize> {
        self.search.culprit()
    }

    /// With [`Obstacle::Clash`](crate::Obstacle::Clash), a flag for each channel whose packet has a part in it.
    /// Otherwise it is empty.
    pub fn clash(&self) -> &[u8] {
        self.search.clash()
    }

    /// The best checked schedule so far: a run of flags for each step, all zero if there is none.
    pub fn schedule(&self) -> &[u8] {
        self.search.best().schedule
    }

    /// Its gains, loop after loop.
    pub fn gains(&self) -> &[T] {
        self.search.best().gains
    }

    /// The work done so far, in multiply-adds or their equivalent. It is the same on every target.
    pub fn work(&self) -> u64 {
        self.search.work()
    }

    /// A rough share of the solve that is done, from 0 to 1.
    pub fn progress(&self) -> T {
        self.search.progress()
    }
}

impl<T: Real> LifeCycle for LoopsSolver<'_, T> {
    fn advance(&mut self, work: u64) -> bool {
        LoopsSolver::advance(self, work)
    }

    fn stop(&mut self) {
        LoopsSolver::stop(self);
    }

    #[cfg(any(feature = "ffi", feature = "desk"))]
    fn status(&self) -> crate::model::Status {
        self.outcome().status
    }

    /// The first worker does all of the work.
    #[cfg(any(feature = "ffi", feature = "desk"))]
    fn merge(&mut self, _: &Self) -> Result<(), Error> {
        Ok(())
    }
}
