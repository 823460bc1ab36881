//! The search for separate loops on one bus.
//!
//! Their costs add up, and a move touches few of them, so its work does not grow with their number.
//! Each is costed by the engine of a single loop.

mod annealing;
mod bound;
mod design;
mod diagnosis;
mod edits;
mod effort;
mod layout;
mod memo;
mod memory;
mod moves;
mod plants;
mod rates;
mod results;
mod wiring;

pub(crate) use design::LoopsSearch;
