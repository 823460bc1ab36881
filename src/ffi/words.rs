//! Giving the library's words to a C caller.

use super::constants::SPARSACT_OK;
use super::convert::choose;
use super::pointers::{output, read, write};
use super::structs::sparsact_words;
use crate::linalg::Lookup;
use crate::{Dialect, Error, Explanation, Status};

/// The caller's buffer, checked but not yet written.
pub(super) struct Page<'a> {
    place: *mut sparsact_words,
    raw: sparsact_words,
    dialect: Dialect,
    text: &'a mut [u8],
}

impl Page<'_> {
    /// # Safety
    /// `words` is null, or valid with `capacity` bytes at its `text`, while the page lives.
    pub unsafe fn open(words: *mut sparsact_words) -> Result<Self, Error> {
        // SAFETY: the caller's promise.
        let raw = unsafe { read(words) }?;
        let dialect = choose(raw.dialect, &[Dialect::Library, Dialect::Matlab])?;
        let text = match raw.capacity {
            0 => &mut [],
            // SAFETY: the caller's promise.
            capacity => unsafe { output(raw.text.cast(), &[capacity]) }?,
        };
        Ok(Self { place: words, raw, dialect, text })
    }

    /// Writes as much as fits, and the length of the whole.
    pub fn fill(mut self, explanation: Option<Explanation>) {
        let (room, mut length) = (self.text.len().saturating_sub(1), 0);
        if let Some(explanation) = explanation {
            explanation.in_dialect(self.dialect).write(&mut |byte| {
                if length < room {
                    self.text.put(length, byte);
                }
                length += 1;
            });
        }
        if let Some(end) = self.text.get_mut(length.min(room)) {
            *end = 0;
        }
        self.raw.length = length;
        // SAFETY: `open` read the struct from there, and checked its size.
        unsafe { write(self.place, self.raw.size as usize, &self.raw) };
    }
}

pub(super) unsafe fn explain_status(
    status: i32,
    rank: u32,
    dimension: u32,
    words: *mut sparsact_words,
) -> Result<i32, Error> {
    use Status::*;
    let status =
        choose(status as u32, &[Ok, Infeasible, IllConditioned, RankDeficient, NotFound, Stopped])?;
    // SAFETY: the caller's promise.
    let page = unsafe { Page::open(words) }?;
    page.fill(Some(Explanation::of_schedule(status, rank as usize, dimension as usize)));
    Result::Ok(SPARSACT_OK)
}
