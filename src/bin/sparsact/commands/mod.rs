//! One file for each subcommand. Each returns a typed answer and prints nothing.

pub mod analyze;
pub mod design;
pub mod evaluate;
pub mod solve;
pub mod steer;
pub mod sweep;
