//! The search for separate loops on one bus, and for the tables of a real one.
//!
//! Their costs add up, and a move touches few of them, so its work does not grow with their number.
//! Each is costed by the engine of a single loop.

mod annealing;
mod bound;
mod branching;
mod clash;
mod cycles;
mod design;
mod diagnosis;
mod draft;
mod edits;
mod effort;
mod filling;
mod ladder;
mod layout;
mod memo;
mod memory;
mod mending;
mod moves;
mod opening;
mod plants;
mod rates;
mod results;
mod retiming;
mod shoving;
mod wiring;

pub(crate) use design::LoopsSearch;
#[cfg(feature = "desk")]
pub(crate) use filling::write_turns;
