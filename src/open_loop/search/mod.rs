//! sparsact's own search: a feasible basis; moves, annealing and the portfolio; branch and bound.
//!
//! Each algorithm is a state machine whose `advance` does one bounded piece of work on the part of
//! the memory that it is given. That is what lets a solve run in slices, without a stack of its
//! own, to the same answer.

mod auto;
mod basis;
mod chain;
mod draw;
mod exact;
mod exchange;
mod incumbent;
mod memory;
mod neighbours;
mod noise;
mod paths;
mod plan;
mod portfolio;
mod runs;
mod scan;
mod square;
mod tabu;
mod temperatures;

pub(crate) use auto::Auto;
pub(crate) use basis::{Basis, BasisMemory};
pub(crate) use incumbent::{Incumbent, LAST_ORIGIN, Trust};
pub(crate) use memory::{Memory, Task};
pub(crate) use noise::NoiseTiers;
