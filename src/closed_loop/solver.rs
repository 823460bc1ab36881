//! Running the design of a regulator, a filter or both: at once, with a callback, or in slices.

use crate::closed_loop::costing::{Bus, Engine, Side};
use crate::closed_loop::search::Search;
use crate::linalg::{Arena, Lookup, Real};
use crate::model::{Error, Feedback, FeedbackOutcome, LifeCycle, Lqg, Options, require};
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
    FeedbackSolver::new(feedback, options, workspace)?.finish(schedule, gains)
}

/// A closed-loop design in progress. However it is sliced, it comes to the same answer.
pub struct FeedbackSolver<'a, T> {
    pub(crate) search: Search<'a, T>,
    engine: Side<'a, T>,
}

impl<'a, T: Real> FeedbackSolver<'a, T> {
    /// Checks the input and lays out the workspace. The search itself starts in `advance`.
    pub fn new(
        feedback: &Feedback<'a, T>,
        options: &Options<'a, T>,
        workspace: &'a mut [u8],
    ) -> Result<Self, Error> {
        Self::validate(feedback, options, workspace.len())?;
        let arena = &mut Arena::new(workspace);
        let mut engine = Side::alone(feedback, options.vectorise, arena);
        let mut search = Search::new(&feedback.limits(), feedback.gains_length(), options, arena);
        require(!arena.overdrawn, Error::Workspace)?;
        search.begin(&mut engine, feedback.schedule)?;
        Ok(Self { search, engine })
    }

    pub(crate) fn validate(
        feedback: &Feedback<T>,
        options: &Options<T>,
        bytes: usize,
    ) -> Result<(), Error> {
        feedback.validate()?;
        require(bytes >= feedback.workspace_size()?, Error::Workspace)?;
        Search::validate(&feedback.limits(), options)
    }
}

/// Designs one schedule of sensors and actuators with all its gains. Both are untouched on an error.
///
/// `schedule` gets `h` runs of `m + p` flags, and `gains` the [`Lqg::gains_length`] numbers that
/// [`Lqg::split_gains`] takes apart. `workspace` needs [`Lqg::workspace_size`] bytes. The options are as
/// for [`design_feedback`]. `Ok` means stable in mean square.
///
/// ```
/// use sparsact::{Lqg, LqgController, Options, Status, design_lqg};
///
/// // A reading and a command share one slot, and a tenth of the packets are lost.
/// let mut lqg = Lqg::new((1, 1, 1), [&[1.1], &[1.0], &[1.0]], 1, 2);
/// lqg.loss = Some(&[0.1]);
/// let (mut schedule, mut gains) = ([0; 2 * 2], vec![0.0; lqg.gains_length()]);
/// let workspace = &mut vec![0; lqg.workspace_size()?];
/// let outcome = design_lqg(&lqg, &Options::default(), &mut schedule, &mut gains, workspace)?;
/// assert_eq!(outcome.status, Status::Ok);
///
/// let controller = LqgController::new(&lqg, &schedule, &gains)?;
/// let (mut state, mut x, mut reading) = (vec![0.0; controller.state_length()], 1.0f64, 0.0);
/// for _ in 0..60 {
///     let mut command = [0.0];
///     controller.step(&mut state, &[reading], None, None, &mut command)?;
///     (reading, x) = (x, 1.1 * x + command[0]);
/// }
/// assert!(x.abs() < 1e-6);
/// # Ok::<(), sparsact::Error>(())
/// ```
pub fn design_lqg<T: Real>(
    lqg: &Lqg<T>,
    options: &Options<T>,
    schedule: &mut [u8],
    gains: &mut [T],
    workspace: &mut [u8],
) -> Result<FeedbackOutcome<T>, Error> {
    LqgSolver::new(lqg, options, workspace)?.finish(schedule, gains)
}

/// The design of an [`Lqg`] in progress. However it is sliced, it comes to the same answer.
pub struct LqgSolver<'a, T> {
    pub(crate) search: Search<'a, T>,
    engine: Bus<'a, T>,
}

impl<'a, T: Real> LqgSolver<'a, T> {
    /// Checks the input and lays out the workspace. The search itself starts in `advance`.
    pub fn new(
        lqg: &Lqg<'a, T>,
        options: &Options<'a, T>,
        workspace: &'a mut [u8],
    ) -> Result<Self, Error> {
        Self::validate(lqg, options, workspace.len())?;
        let arena = &mut Arena::new(workspace);
        let mut engine = Bus::new(lqg, options.vectorise, arena);
        let mut search = Search::new(&lqg.limits(), lqg.gains_length(), options, arena);
        require(!arena.overdrawn, Error::Workspace)?;
        search.begin(&mut engine, lqg.schedule)?;
        Ok(Self { search, engine })
    }

    pub(crate) fn validate(lqg: &Lqg<T>, options: &Options<T>, bytes: usize) -> Result<(), Error> {
        lqg.validate()?;
        require(bytes >= lqg.workspace_size()?, Error::Workspace)?;
        Search::validate(&lqg.limits(), options)
    }

    /// Adds the mean diagonal of `P`, once the solve of a given schedule has ended `Ok`.
    #[cfg(feature = "desk")]
    pub(crate) fn add_mean_diagonal(&mut self, sums: &mut [T]) {
        self.engine.side(0).add_mean_diagonal(sums);
    }
}

/// What a solver does once it is begun.
macro_rules! life_cycle {
    ($solver:ident) => {
        impl<'a, T: Real> $solver<'a, T> {
            /// Does about `work` multiply-adds, and at least one piece of work. True once the solve
            /// is over.
            pub fn advance(&mut self, work: u64) -> bool {
                self.search.advance(&mut self.engine, work)
            }

            /// Runs to the end, calling `progress` about every millisecond. If it breaks, the solve
            /// stops.
            pub fn run(&mut self, progress: impl FnMut(&Self) -> ControlFlow<()>) {
                LifeCycle::run(self, progress);
            }

            /// Ends the solve early. What the running search has found is checked first, in one piece.
            pub fn stop(&mut self) {
                self.search.stop(&mut self.engine);
            }

            /// The result so far.
            pub fn outcome(&self) -> FeedbackOutcome<T> {
                *self.search.outcome()
            }

            /// The best checked schedule so far: a run of flags for each step, all zero if there is none.
            pub fn schedule(&self) -> &[u8] {
                self.search.memory.best.schedule
            }

            /// Its gains, as a design in one call gives them.
            pub fn gains(&self) -> &[T] {
                self.search.memory.best.gains
            }

            /// The work done so far, in multiply-adds or their equivalent. It is the same on every
            /// target.
            pub fn work(&self) -> u64 {
                self.engine.work()
            }

            /// A rough share of the solve that is done, from 0 to 1.
            pub fn progress(&self) -> T {
                self.search.progress(self.work())
            }

            /// Runs to the end, and copies the result out.
            fn finish(
                mut self,
                schedule: &mut [u8],
                gains: &mut [T],
            ) -> Result<FeedbackOutcome<T>, Error> {
                let fits =
                    schedule.len() == self.schedule().len() && gains.len() == self.gains().len();
                require(fits, Error::Shape)?;
                while !self.advance(u64::MAX) {}
                schedule.assign(self.schedule());
                gains.assign(self.gains());
                Ok(self.outcome())
            }
        }

        impl<T: Real> LifeCycle for $solver<'_, T> {
            fn advance(&mut self, work: u64) -> bool {
                $solver::advance(self, work)
            }

            fn stop(&mut self) {
                $solver::stop(self);
            }

            #[cfg(any(feature = "ffi", feature = "desk"))]
            fn status(&self) -> crate::model::Status {
                self.outcome().status
            }

            #[cfg(any(feature = "ffi", feature = "desk"))]
            fn merge(&mut self, other: &Self) -> Result<(), Error> {
                self.search.merge(&other.search)
            }
        }
    };
}

life_cycle!(FeedbackSolver);
life_cycle!(LqgSolver);
