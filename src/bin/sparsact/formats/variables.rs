//! The named arrays of a file.

use super::array::{Array, FromFile};
use crate::limits::MOST_ENTRIES;
use anyhow::{Result, ensure};

/// The advice for a binary file of MATLAB or Octave that is not read.
pub const SAVE_READABLY: &str = "in MATLAB, save('plant.mat', 'A', 'B', '-v7') saves it readably";
/// The advice for a variable that is an object.
pub const SAVE_MATRICES: &str = "for an ss object sys, [A, B] = ssdata(sys); save('plant.mat', 'A', 'B', '-v7') saves its matrices";

/// Structs and objects are followed this far down.
pub const DEEPEST_FIELD: usize = 8;

/// An array that cannot be used keeps the reason, which matters only if it is asked for.
#[derive(Default)]
pub struct Variables {
    list: Vec<(String, Result<Array, String>)>,
    texts: Vec<(String, String)>,
    entries: usize,
}

impl Variables {
    pub fn push(&mut self, name: &str, array: Result<Array>) {
        let array = array.and_then(|array| {
            ensure!(
                self.entries + array.values.len() <= MOST_ENTRIES,
                "the file passes the limit of {MOST_ENTRIES} entries"
            );
            self.entries += array.values.len();
            Ok(array)
        });
        self.list.push((name.to_owned(), array.map_err(|error| format!("{error:#}"))));
    }

    /// A string is no array, but can be read as text.
    pub fn push_text(&mut self, name: &str, text: String) {
        self.push(name, Err(anyhow::anyhow!("it is text, not a numeric matrix")));
        self.texts.push((name.to_owned(), text));
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.texts.iter().find(|(own, _)| own == name).map(|(_, text)| text.as_str())
    }

    pub fn names(&self) -> Vec<&str> {
        self.list.iter().map(|(name, _)| name.as_str()).collect()
    }

    pub fn get(&self, name: &str) -> Option<Result<Array>> {
        let (_, array) = self.list.iter().find(|(own, _)| own == name)?;
        Some(array.as_ref().map_err(|reason| anyhow::anyhow!("{reason}")).and_then(Array::copy))
    }

    pub fn count(&self) -> usize {
        self.list.len()
    }

    /// Whether it is an array of more than one number.
    pub fn is_matrix(&self, name: &str) -> bool {
        self.list.iter().any(|(own, array)| {
            own == name && array.as_ref().is_ok_and(|array| array.values.len() > 1)
        })
    }

    pub fn holds_an_object(&self) -> bool {
        let mut reasons = self.list.iter().filter_map(|(_, array)| array.as_ref().err());
        reasons.any(|reason| reason.contains(SAVE_MATRICES))
    }
}
