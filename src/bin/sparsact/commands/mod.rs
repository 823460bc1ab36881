//! One file for each subcommand. Each returns a typed answer and prints nothing.

pub mod analyze;
mod cure;
pub mod design;
pub mod evaluate;
pub mod feedback;
mod network;
pub mod periods;
mod response;
mod retry;
pub mod solve;
pub mod steer;
mod supervisor;
pub mod sweep;
