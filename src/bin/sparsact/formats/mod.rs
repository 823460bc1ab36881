//! Reading the files that people have. A file's contents decide its format, not its name.

mod array;
mod document;
mod json;
mod mat;
pub mod mat_writer;
mod matrix_market;
mod npy;
mod octave;
mod schedule;
mod table;
mod text;

pub use array::Array;
use document::{Contents, SAVE_MATRICES, SAVE_READABLY, Variables, read_limited};
pub use document::{Document, Files};
pub use schedule::StoredSchedule;

#[cfg(test)]
mod fuzz;
