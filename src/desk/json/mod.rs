//! Each answer as the JSON that is stored and printed.

mod closed_loop;
mod open_loop;
mod settings;
mod sweep;

pub use closed_loop::NUMBERS_A_STEP;
pub use settings::{FORMAT_VERSION, Settings, ToJson, cure_arguments};
