//! The open-loop engine: what a schedule costs, and what a move would change.

mod cache;
mod candidates;
mod engine;
mod moves;
mod propagator;
mod spectrum;
mod trust;

pub(crate) use engine::Gramian;
pub(crate) use propagator::Propagator;
pub(crate) use trust::Figures;

#[cfg(test)]
mod tests;
