//! A stable schedule where round robin is none. Under a discount the plant is milder, so the
//! schedule has a cost and can be improved; the discount then creeps back to 1.

use super::chain::{Chain, ChainMemory, Plan};
use crate::closed_loop::costing::Engine;
use crate::linalg::Real;
use crate::model::{PeriodicSchedule, Progress, when_done};

/// Each round halves the way to the edge of stability or crosses it, so this is ample for a
/// plant whose modes a few sweeps can cover.
const MOST_ROUNDS: u32 = 48;

/// How a rescue ended.
#[derive(PartialEq)]
pub(super) enum Rescued {
    /// The periodic schedule holds a stable schedule.
    Stable,
    GaveUp,
}

pub(super) struct Rescue<T> {
    chain: Chain<T>,
    plan: Plan<T>,
    /// The discount of the running chain, and the mildest that has had a stable schedule.
    discount: T,
    stable: T,
    rounds: u32,
}

impl<T: Real> Rescue<T> {
    /// Starts from what `periodic` holds, and follows `plan` in each round.
    pub fn new(
        engine: &mut dyn Engine<T>,
        periodic: &PeriodicSchedule,
        plan: Plan<T>,
        seed: u64,
    ) -> Self {
        engine.set_discount(T::HALF);
        let chain = Chain::new(engine, periodic, plan, seed);
        Self { chain, plan, discount: T::HALF, stable: T::ZERO, rounds: 0 }
    }

    pub fn origin(&self) -> u32 {
        self.plan.origin
    }

    #[inline(never)]
    pub fn advance(
        &mut self,
        engine: &mut dyn Engine<T>,
        periodic: &mut PeriodicSchedule,
        memory: &mut ChainMemory,
        seed: u64,
    ) -> Progress<Rescued> {
        when_done!(self.chain.advance(engine, periodic, memory));
        let was_stable = self.chain.costs().is_some();
        if was_stable {
            periodic.restore(memory.saved);
            self.stable = self.discount;
        }
        self.rounds += 1;
        if self.stable == T::ONE || self.rounds == MOST_ROUNDS {
            engine.set_discount(T::ONE);
            return Progress::Done(if self.stable == T::ONE {
                Rescued::Stable
            } else {
                Rescued::GaveUp
            });
        }
        self.discount = if was_stable { T::ONE } else { (self.stable + self.discount) * T::HALF };
        engine.set_discount(self.discount);
        self.chain = Chain::new(engine, periodic, self.plan, seed.wrapping_add(self.rounds.into()));
        Progress::Running
    }
}
