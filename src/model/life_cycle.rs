//! What the solvers of both families do alike, from their first slice to their merged result.

#[cfg(any(feature = "ffi", feature = "desk"))]
use super::{error::Error, outcome::Status};
use core::ops::ControlFlow;

/// The work between two calls of a progress callback: about a millisecond on a desktop.
const CALLBACK_WORK: u64 = 5_000_000;

pub(crate) trait LifeCycle {
    /// Does about `work` multiply-adds. True once the solve is over.
    fn advance(&mut self, work: u64) -> bool;

    /// Ends the solve early, keeping what it has found.
    fn stop(&mut self);

    #[cfg(any(feature = "ffi", feature = "desk"))]
    fn status(&self) -> Status;

    /// Takes in the result of another worker on the same problem.
    #[cfg(any(feature = "ffi", feature = "desk"))]
    fn merge(&mut self, other: &Self) -> Result<(), Error>;

    /// Runs to the end, or until `progress` breaks.
    fn run(&mut self, mut progress: impl FnMut(&Self) -> ControlFlow<()>) {
        while !self.advance(CALLBACK_WORK) {
            if progress(self).is_break() {
                self.stop();
            }
        }
    }
}
