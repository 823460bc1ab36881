//! The open-loop engine: what a schedule costs, and what a move would change.

mod admission;
mod cache;
mod candidates;
mod engine;
mod moves;
pub(crate) mod price;
mod propagator;
mod readout;
mod reductions;
mod spectrum;
mod tableau;
mod trust;
mod updates;
mod weighted;

pub(crate) use engine::{Gramian, Plant};
pub(crate) use moves::Commit;
pub(crate) use propagator::{Idle, Propagator};
pub(crate) use readout::Drive;
pub(crate) use reductions::{Reduced, Reductions};
pub(crate) use tableau::{Tableau, Trade};
pub(crate) use trust::Figures;

#[cfg(test)]
mod tests;
