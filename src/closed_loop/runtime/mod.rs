//! What runs at each step of the loop. It takes no workspace, so an interrupt may call it.

mod periodic;

pub use periodic::{Controller, Filter};
