//! The greedy of the paper's Example 1: the best column under slack, until the steps are full.

use super::pick::{Negligible, Pick};
use crate::linalg::Real;
use crate::model::{Progress, when_done};
use crate::open_loop::gramian::Gramian;

pub(super) struct NaiveGreedy<T>(Pick<T>);

impl<T: Real> NaiveGreedy<T> {
    pub fn new(gramian: &mut Gramian<T>, slack: T) -> Self {
        gramian.schedule_mut().clear();
        // The slack keeps `M` definite, here and below.
        _ = gramian.set_slack(slack);
        gramian.begin_growth();
        Self(Pick::anywhere(gramian, Negligible::Skipped))
    }

    pub fn advance(&mut self, gramian: &mut Gramian<T>) -> Progress {
        let Some(candidate) = when_done!(self.0.advance(gramian, &mut |_, _| true)) else {
            return Progress::Done(());
        };
        _ = gramian.toggle(&[candidate]);
        self.0 = Pick::anywhere(gramian, Negligible::Skipped);
        Progress::Running
    }
}
