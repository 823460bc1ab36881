//! A schedule from rates: each packet's turns are spread evenly, and one that saves more at a turn gets more.
//!
//! A sweep holds the covariance fixed, so it gives a starved packet every step and starves the rest. This
//! takes no packet's last turn. It looks only at savings, so the plant's loops need not show in `A`.

use super::starts;
use crate::closed_loop::costing::Engine;
use crate::linalg::{Lookup, Real, divide, position_of_largest};
use crate::model::{PeriodicSchedule, Progress};

/// Notes what each packet saves under the adopted schedule.
pub(super) struct Savings {
    /// The sides and ages that are done.
    done: usize,
}

impl Savings {
    pub fn new<T: Real>(savings: &mut [T]) -> Self {
        savings.fill(T::ZERO);
        Self { done: 0 }
    }

    pub fn advance<T: Real>(
        &mut self,
        engine: &mut dyn Engine<T>,
        periodic: &PeriodicSchedule,
        savings: &mut [T],
    ) -> Progress {
        let (side, age) = divide(self.done, periodic.horizon());
        if side == engine.sides() {
            return Progress::Done(());
        }
        self.done += 1;
        let riccati = engine.side(side);
        riccati.begin_choosing(age);
        let step = riccati.step_of_age(age);
        let mut choice = engine.choice(side, age);
        choice.begin_set();
        for channel in 0..periodic.inputs() {
            if periodic.is_on(step, channel) {
                let packet = periodic.packet_of(channel);
                let share = choice.take(channel) / T::count(periodic.uses(packet));
                savings.put(packet, savings.at(packet) + share);
            }
        }
        Progress::Running
    }
}

/// Gives `periodic` new rates from the `savings` of its packets at each turn, which it uses up. No rate
/// changes by more than a factor of `stretch` against the others'.
#[inline(never)]
pub(super) fn respace<T: Real>(periodic: &mut PeriodicSchedule, savings: &mut [T], stretch: T) {
    let usual = median(savings);
    let (mut slots, mut packets) = (0, 0);
    for (packet, rate) in savings.iter_mut().enumerate() {
        // Where the cost grows in proportion to a gap, the saving after it goes as its square.
        let factor = (*rate / usual).root().at_most(stretch).at_least(T::ONE / stretch);
        let turns = periodic.uses(packet);
        *rate = T::count(turns) * factor;
        slots += turns;
        packets += turns.min(1);
    }
    periodic.clear();
    // The fastest come first, and so get the steps that they want.
    for later in (0..packets).rev() {
        let whole = savings.iter().fold(T::ZERO, |sum, &rate| sum + rate);
        let packet = position_of_largest(savings.iter().copied());
        let share = T::count(slots) * savings.at(packet) / whole;
        let most = slots.saturating_sub(later).min(periodic.horizon());
        let turns = (1..most).find(|&turns| T::count(turns) + T::HALF > share).unwrap_or(most);
        savings.put(packet, T::ZERO);
        starts::spread(periodic, packet, turns);
        slots -= periodic.uses(packet);
    }
    starts::take_turns(periodic);
}

/// Of those that are positive. The mean would be that of the most starved packet alone.
fn median<T: Real>(savings: &[T]) -> T {
    let mut usual = T::MIN_NORMAL;
    for &own in savings {
        let side =
            |&other: &T| isize::from(other >= own) - isize::from(other > T::ZERO && other < own);
        if savings.iter().map(side).sum::<isize>() > 0 {
            usual = usual.at_least(own);
        }
    }
    usual
}
