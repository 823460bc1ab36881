//! The least that a gap between two turns of one side adds to the cost.
//!
//! At a turn, `P` is no less than with every channel on throughout. The recursion is monotone, so in the gap that
//! follows it is no less than the one that starts from there.

use super::archive::Record;
use super::engine::Riccati;
use super::link::{Link, Visit};
use super::step::Extra;
use crate::linalg::Real;

impl<T: Real> Riccati<'_, T> {
    /// Writes the sum over the steps of a gap of 1, 2 and so on. `flags` is the adopted schedule, of one step with
    /// every channel on, and is left empty. `is_relieved` says that readings lower the price of their own step.
    pub fn price_gaps(
        &mut self,
        link: &mut dyn Link<T>,
        is_relieved: bool,
        flags: &mut [u8],
        sums: &mut [T],
    ) {
        self.note_use(flags);
        self.archive.fetch(Record::ToGo, 0, &mut self.to_go);
        let mut is_sound = self.step(flags, 0, Extra::Nothing).is_ok();
        let relief = link.after_step(self, 0, Visit::Costing);
        let steady = link.price_of_noise(self, 0);
        let (mut before, mut sum) = (steady, T::ZERO);
        flags.fill(0);
        for entry in sums {
            *entry = sum;
            is_sound &= self.step(flags, 0, Extra::Nothing).is_ok();
            let after = link.price_of_noise(self, 0);
            let excess = if is_relieved { before + relief } else { after } - steady;
            if is_sound && excess > T::ZERO && (sum + excess).is_finite() {
                sum += excess;
            }
            before = after;
        }
    }
}
