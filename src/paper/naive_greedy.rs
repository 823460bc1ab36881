//! The greedy of the paper's Example 1: the best column under slack, until the steps are full.

use super::pick::Pick;
use crate::linalg::Real;
use crate::search::Search;

pub(super) struct NaiveGreedy<T>(Pick<T>);

impl<T: Real> NaiveGreedy<T> {
    pub fn new(search: &mut Search<T>, slack: T) -> Self {
        search.gramian.schedule.clear();
        search.gramian.slack = slack;
        _ = search.gramian.refactor();
        Self(Pick::anywhere(search, true))
    }

    /// True at the end.
    pub fn advance(&mut self, search: &mut Search<T>) -> bool {
        let Some(picked) = self.0.advance(search, |_, _| true) else { return false };
        let Some(candidate) = picked else { return true };
        _ = search.gramian.toggle(&[candidate]);
        self.0 = Pick::anywhere(search, true);
        false
    }
}
