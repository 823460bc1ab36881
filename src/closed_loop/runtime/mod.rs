//! What runs at each step of the loop. It takes no workspace, so an interrupt may call it.

mod lqg;
mod periodic;

pub use lqg::{LqgController, lqg_state_length};
pub use periodic::{Controller, Filter};
