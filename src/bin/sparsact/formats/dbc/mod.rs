//! CAN databases. One is written as its own bytes with a few changed, so the reader notes where everything lies.

mod reader;
mod source;
mod writer;

pub use reader::{Dbc, Message, Signal};
pub use writer::{Times, with_times};
