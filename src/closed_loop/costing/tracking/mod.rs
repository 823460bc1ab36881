//! Setpoints with no offset.
//!
//! The filter also estimates a constant for each sensor that is read: a load on an input as far as
//! those can be told apart, and otherwise a bias. The regulator steers to the steady state that meets
//! the setpoints under them. A schedule is searched for without them, and gets them in its check.

mod balance;
mod estimator;
mod target;

pub(super) use estimator::Tracking;
