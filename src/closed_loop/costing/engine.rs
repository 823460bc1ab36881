//! The search's view of a plant. Firmware links only the kind that it uses.

use crate::closed_loop::riccati::{Choice, Guess, Riccati, Unsolved};
use crate::linalg::Real;
use crate::model::{Error, FeedbackOutcome, PeriodicSchedule, Progress, Run};

/// A piece of work on a schedule.
#[derive(Clone, Copy)]
pub(crate) enum Task {
    /// Ends with its cost under the best gains.
    Cost(Guess),
    /// Makes the schedule that was just costed the one that estimates and choices are about.
    Adopt,
    /// Ends with the change of the cost, to first order, for a change within these steps.
    Estimate(Run),
    /// Ends with the cost of its gains, which are computed afresh and must bear it out.
    Check,
}

pub(crate) trait Engine<'a, T>: Send {
    /// The number of Riccati equations: a regulator's, a filter's, or both.
    fn sides(&self) -> usize;

    fn side(&mut self, index: usize) -> &mut Riccati<'a, T>;

    /// Checks what needs a workspace. `usable` is a schedule with all on that may ever be.
    fn prepare(&mut self, usable: &[u8]) -> Result<(), Error>;

    /// If `periodic` lacks a channel that every schedule needs, leaves in it only those, and says so.
    fn keep_needed(&self, periodic: &mut PeriodicSchedule) -> bool;

    fn begin(&mut self, task: Task, flags: &[u8]);

    /// Does a piece of the task that was begun on these `flags`.
    fn advance(&mut self, flags: &[u8]) -> Progress<Result<T, Unsolved>>;

    /// What a side's channels would save at the step of this age.
    fn choice(&mut self, side: usize, age: usize) -> Choice<'_, T>;

    /// Gives the gains and all but the cost of the schedule that has just passed its check.
    fn report(&self, gains: &mut [T], outcome: &mut FeedbackOutcome<T>);

    /// Multiply-adds so far, or their equivalent. It is the same on every target.
    fn work(&self) -> u64;

    /// About the work of costing a schedule of so many packets.
    fn price_of_costing(&self, packets: usize) -> u64;
}

impl<'a, T: Real> dyn Engine<'a, T> + '_ {
    pub fn spend(&mut self, work: u64) {
        self.side(0).spend(work);
    }

    /// Whether the desk has cut the work short, so that the last piece's result means nothing.
    pub fn is_cut_short(&mut self) -> bool {
        cfg!(feature = "desk") && (0..self.sides()).any(|index| self.side(index).is_cut_short())
    }

    /// Multiplies the plant by `discount`, at most 1. What was adopted no longer holds.
    pub fn set_discount(&mut self, discount: T) {
        (0..self.sides()).for_each(|index| self.side(index).set_discount(discount));
    }

    pub fn is_lossy(&mut self) -> bool {
        (0..self.sides()).any(|index| self.side(index).is_lossy())
    }

    pub fn has_constant_matrices(&mut self) -> bool {
        (0..self.sides()).all(|index| self.side(index).feedback().problem.has_constant_matrices())
    }
}
