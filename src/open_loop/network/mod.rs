//! The open-loop design for large sparse networks, in `O(n^2)` memory and on the caller's threads.

mod crew;
mod design;
mod engine;
mod passes;
mod pending;

pub use crew::{Alone, Crew, PartTask};
#[cfg(feature = "desk")]
pub(crate) use design::is_plain;
pub use design::{design_network, network_workspace_size};
