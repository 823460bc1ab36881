//! One module for each file format, its reader beside its writer. A file's contents decide its
//! format, not its name.

mod array;
mod document;
mod element;
pub mod json;
pub mod mat;
mod matrix_market;
mod npy;
mod octave;
pub mod schedule;
pub mod table;
pub mod text;
mod variables;

pub use array::Array;
pub use document::Document;

#[cfg(test)]
mod fuzz;
