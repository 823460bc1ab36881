//! A lower bound from a price for a slot, which splits the problem by loop.
//!
//! With every channel on, a loop costs `J`. Between two turns of one side it drifts from that, however
//! the other side is served, so a gap of `g` steps adds at least `phi(g)`. The greater of the two sides'
//! additions is at least any mean of them. At a price `p` for a turn, a side with the share `t` of that mean
//! then costs at least the least of `(t phi(g) + p) / g` a step. The price of all slots comes off the sum.

use super::memory::Memory;
use super::plants::Running;
use crate::closed_loop::costing::{Task, Verdict};
use crate::closed_loop::riccati::Guess;
use crate::linalg::{Lookup, Real};
use crate::model::{Lengths, Lqg, Progress};
use core::ops::Range;

/// The first side's share of the mean is tried in so many parts.
const SHARES: usize = 4;
/// Each bus's price is tried at so many values, from this multiple of what a slot adds to the cost on.
const PRICES: usize = 48;
const HIGHEST_PRICE: f64 = 8.0;
const PRICE_RATIO: f64 = 0.8;
/// With two buses, their prices are tried in turn so often.
const PASSES: usize = 4;

pub(super) struct Bound<T> {
    /// The loops whose gaps are known, and then the prices that have been tried.
    done: usize,
    /// The cost of a schedule, and that with every channel on.
    reached: T,
    all_on: T,
    /// The best bound so far, and its price for each bus.
    best: T,
    prices: [T; 2],
}

impl<T: Real> Bound<T> {
    pub fn new(reached: T) -> Self {
        Self { done: 0, reached, all_on: T::ZERO, best: T::ZERO, prices: [T::ZERO; 2] }
    }

    /// `gaps` is as long as the gains. Each side of a loop gets a number for each step: first what it adds to be
    /// never on, and then `phi` from 2 on.
    pub fn advance(&mut self, memory: &mut Memory<T>, gaps: &mut [T]) -> Progress<Option<T>> {
        let (loops, periodic) = (memory.costs.len(), &memory.edits.periodic);
        self.done += 1;
        let Some(trial) = (self.done - 1).checked_sub(loops) else {
            return self
                .study(self.done - 1, memory, gaps)
                .map_or(Progress::Done(None), |()| Progress::Running);
        };
        let passes = if periodic.slots(1) > 0 { PASSES } else { 1 };
        if trial == passes * PRICES {
            return Progress::Done(Some(self.best));
        }
        let (bus, horizon) = (trial / PRICES % 2, T::count(periodic.horizon()));
        let add = |sum, budget| sum + T::count(budget as usize);
        let slots = [0, 1].map(|bus| periodic.budgets_of(bus).fold(T::ZERO, add) / horizon);
        let highest =
            T::of(HIGHEST_PRICE) * (self.reached - self.all_on).at_least(T::ZERO) / slots.at(bus);
        let mut prices = self.prices;
        prices.put(bus, (0..trial % PRICES).fold(highest, |price, _| price * T::of(PRICE_RATIO)));
        let paid = (0..loops)
            .fold(self.all_on, |sum, index| sum + least_addition(index, prices, memory, gaps));
        let bound = paid - prices.at(0) * slots.at(0) - prices.at(1) * slots.at(1);
        if bound > self.best {
            self.best = bound;
            self.prices = prices;
        }
        memory.plants.work += (2 * SHARES * loops * periodic.horizon()) as u64;
        Progress::Running
    }

    /// `None` if the loop has no cost with every channel on.
    fn study(&mut self, index: usize, memory: &mut Memory<T>, gaps: &mut [T]) -> Option<()> {
        let (lqg, place) = (memory.plants.lqg(index)?, memory.plants.wiring.place(index));
        let open = Some(memory.plants.cost(index, memory.edits.periodic.open_flags()))
            .filter(|cost| cost.is_finite())?;
        let gaps = gaps.part_mut(place.gains.start, place.gains.len());
        gaps.fill(T::ZERO);
        let steady = Lqg { horizon: 1, track: &[], ..lqg };
        let all_on = lqg.has_constant_matrices().then(|| {
            memory.plants.run(index, &steady, |own| find_gaps(own, &steady, lqg.horizon, gaps))
        });
        self.all_on += all_on.flatten().unwrap_or(open);
        self.best += open;
        Some(())
    }
}

/// Gives the cost with every channel on. The period of `own` is one step.
fn find_gaps<T: Real>(
    own: &mut Running<T>,
    lqg: &Lqg<T>,
    horizon: usize,
    gaps: &mut [T],
) -> Option<T> {
    let lanes = [false, true]
        .map(|is_filter| lqg.lane(is_filter))
        .into_iter()
        .filter(|lane| !lane.is_empty());
    let mut all_on = T::ZERO;
    for (side, (lane, gaps)) in lanes.zip(gaps.runs_mut(horizon)).enumerate() {
        own.flags.fill(1);
        own.flags.part_mut(lane.start, lane.len()).fill(0);
        let never = own.verdict();
        own.flags.fill(1);
        all_on = own.complete(Task::Cost(Guess::Careful)).ok()?;
        own.complete(Task::Adopt).ok()?;
        own.bus.price_gaps(side, own.flags, gaps);
        let addition = match never {
            Verdict::Costs(cost) => (cost - all_on).at_least(T::ZERO),
            Verdict::Unknown => gaps.at(horizon - 1) / T::count(horizon),
            Verdict::OutOfReach(_) | Verdict::Overwhelmed => T::INFINITY,
        };
        gaps.put(0, addition);
    }
    Some(all_on)
}

/// The least that a loop's gaps and the prices of its turns add to a step's cost.
fn least_addition<T: Real>(index: usize, prices: [T; 2], memory: &Memory<T>, gaps: &[T]) -> T {
    let place = memory.plants.wiring.place(index);
    let lanes = [place.actuators, place.sensors].into_iter().filter(|lane| !lane.is_empty());
    let sides = lanes
        .zip(gaps.part(place.gains.start, place.gains.len()).runs(memory.edits.periodic.horizon()));
    let mut sums = [T::ZERO; SHARES + 1];
    for (side, (lane, gaps)) in sides.enumerate() {
        let price = price_of_turn(lane, prices, memory);
        for (part, sum) in sums.iter_mut().enumerate() {
            let share = T::count(if side == 0 { part } else { SHARES - part }) / T::count(SHARES);
            let never = if gaps.at(0).is_finite() { share * gaps.at(0) } else { T::INFINITY };
            let longer =
                (2..).zip(gaps.cut(1).1).map(|(gap, &phi)| (share * phi + price) / T::count(gap));
            *sum += longer.fold(never.at_most(price), T::at_most);
        }
    }
    sums.into_iter().fold(T::ZERO, T::at_least)
}

/// The least that a side pays for a turn. A packet's price is shared among the sides that it serves.
fn price_of_turn<T: Real>(lane: Range<usize>, prices: [T; 2], memory: &Memory<T>) -> T {
    let (periodic, wiring) = (&memory.edits.periodic, memory.plants.wiring);
    lane.map(|channel| periodic.packet_of(channel)).fold(T::INFINITY, |least, packet| {
        let sides = || {
            periodic
                .channels_of(packet)
                .map(|channel| (wiring.owner(channel), wiring.is_sensor(channel)))
        };
        let served = 1 + sides().zip(sides().skip(1)).filter(|(one, next)| one != next).count();
        let whole = periodic.buses_of(packet).fold(T::ZERO, |sum, bus| sum + prices.at(bus));
        least.at_most(whole * T::count(periodic.lengths.of(packet) as usize) / T::count(served))
    })
}
