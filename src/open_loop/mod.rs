//! The open-loop family: a schedule for one exact manoeuvre at the least energy.

mod gramian;

pub(crate) mod analysis;
mod bound;

pub(crate) mod search;

pub(crate) mod network;
mod paper;

pub(crate) mod solver;
pub(crate) mod steer;
