//! One module for each file format, its reader beside its writer. A file's contents decide its
//! format, not its name.

mod array;
mod cells;
pub mod dbc;
mod document;
pub mod edges;
mod element;
pub mod json;
pub mod mat;
mod mat4;
mod mat73;
mod matrix_market;
mod names;
mod npy;
mod octave;
mod pasted;
pub mod schedule;
pub mod table;
pub mod text;
mod variables;

pub use array::{Array, FromFile};
pub use document::Document;

#[cfg(test)]
mod fuzz;
