//! How much work each part of a design gets.
//!
//! A chain's plan depends on its number and never on the total effort. More effort only adds
//! chains, so it cannot raise the cost.

use super::chain::Plan;
use super::tree::{Limits, count_schedules};
use crate::closed_loop::costing::Engine;
use crate::linalg::{Lookup, Real};
use crate::model::{Effort, Method, Options, PeriodicSchedule};

/// The most policy sweeps from a start. The first few make nearly all of the gain.
const SWEEPS: u32 = 6;
/// The descent of effort `Fast` gets the work of so many costings, and at most about a millisecond
/// on a desktop: a large plant gets only its sweeps.
const FAST_COSTINGS: u64 = 40;
const FAST_WORK: u64 = 8_000_000;
/// A round of a rescue gets one part in so many of that descent.
const RESCUE_PARTS: u64 = 4;
/// Where it takes a chain's place, a round gets one part in so many of that chain.
const CHAIN_RESCUE_PARTS: u64 = 32;
/// With two sides, each changes what the other should do, so a descent may be repeated so often.
const SHARED_REPEATS: u32 = 4;
/// The shortest annealing chain gets the work of so many costings for each slot of the period, and
/// at most about a fifth of a second. Two sides share the slots, and a costing has both.
const COSTINGS_PER_SLOT: u64 = 60;
const SHARED_PARTS: usize = 6;
const MOST_UNIT: u64 = 2_000_000_000;
/// Chains come in rounds of four, and their units of work grow with the round.
const ROUND: u32 = 4;
const LENGTHS: [u64; 4] = [1, 2, 4, 8];
const THOROUGH_CHAINS: u32 = 4 * ROUND;
/// The share of uphill moves that each chain of a round accepts at first: hot ones for plants on
/// which the order of the steps is all, and cool ones for those on which it hardly matters.
const ACCEPTANCES: [f64; ROUND as usize] = [0.1, 0.3, 0.03, 0.2];
/// A bound on the loop that turns work into chains; so many would run for days.
const MOST_CHAINS: u32 = 1 << 20;
/// A proof is tried if costing every schedule would take less than this, or than the first round
/// of chains. Bounds and symmetry usually save most of it.
const SMALL_PROOF: u64 = 1_000_000_000;
/// With no schedule in hand, a tree gets this much to find one or rule all out.
const LAST_RESORT: u64 = 500_000_000;

/// The origins of schedules, in the order in which they win ties.
pub(super) const OPENER: u32 = 0;
pub(super) const REPLANNER: u32 = 1;
pub(super) const TREE: u32 = 2;
pub(super) const FIRST_CHAIN: u32 = 3;

pub(crate) struct Budget {
    /// The work of costing one schedule, and of the shortest annealing chain.
    costing: u64,
    unit: u64,
    repeats: u32,
    pub chains: u32,
    /// The work of all of them, roughly.
    pub total: u64,
}

impl Budget {
    pub fn new<T: Real>(
        engine: &dyn Engine<T>,
        periodic: &PeriodicSchedule,
        options: &Options<T>,
    ) -> Self {
        let slots = periodic.capacity();
        let costing = engine.price_of_costing(slots);
        let (share, repeats) =
            if engine.sides() > 1 { (slots / SHARED_PARTS, SHARED_REPEATS) } else { (slots, 0) };
        let unit = costing.saturating_mul(COSTINGS_PER_SLOT * share.max(1) as u64).min(MOST_UNIT);
        let (chains, total) =
            buy_runs(options, [0, ROUND, THOROUGH_CHAINS], &|index| length(unit, index));
        Self { costing, unit, repeats, chains, total }
    }

    /// Sweeps and a short descent.
    #[inline(never)]
    pub(super) fn descent<T: Real>(&self, origin: u32) -> Plan<T> {
        // One that may be repeated starts with half.
        let halving = u32::from(self.repeats > 0);
        let work = (self.costing * FAST_COSTINGS).min(FAST_WORK) >> halving;
        Plan {
            has_rates: true,
            sweeps: SWEEPS >> halving,
            work,
            repeats: self.repeats,
            acceptance: T::ZERO,
            origin,
        }
    }

    /// A round of a rescue with this origin. The opener's is short, and a chain's shares out its work.
    pub(super) fn rescue<T: Real>(&self, origin: u32) -> Plan<T> {
        let descent = self.descent(origin);
        let work = match origin.checked_sub(FIRST_CHAIN) {
            Some(index) => length(self.unit, index) / CHAIN_RESCUE_PARTS,
            None => descent.work / RESCUE_PARTS,
        };
        Plan { work, repeats: 0, ..descent }
    }

    pub(super) fn chain<T: Real>(&self, index: u32) -> Plan<T> {
        // Each is converted as a constant, so that an `f32` program links no `f64` routine.
        let acceptances = [
            T::of(ACCEPTANCES[0]),
            T::of(ACCEPTANCES[1]),
            T::of(ACCEPTANCES[2]),
            T::of(ACCEPTANCES[3]),
        ];
        let acceptance = acceptances.at((index % ROUND) as usize);
        let (work, origin) = (length(self.unit, index), FIRST_CHAIN + index);
        Plan { has_rates: false, sweeps: 0, work, repeats: 0, acceptance, origin }
    }

    /// The limits of the tree that comes before the chains, if one is called for.
    pub fn quick_proof<T: Real>(
        &self,
        periodic: &PeriodicSchedule,
        has_schedule: bool,
    ) -> Option<Limits> {
        let small = Self::small_proof(
            count_schedules::<T>(periodic),
            self.costing,
            self.unit * u64::from(ROUND),
        );
        let last_resort = Limits { nodes: u64::MAX, work: LAST_RESORT };
        small.filter(|_| self.chains > 0).or((!has_schedule).then_some(last_resort))
    }

    /// Those of a proof, if costing so many schedules takes little work, or no more than `affordable`.
    #[inline(always)]
    pub fn small_proof<T: Real>(schedules: T, costing: u64, affordable: u64) -> Option<Limits> {
        let affordable = SMALL_PROOF.max(affordable);
        let share = schedules * T::share(costing.min(affordable), affordable);
        // A schedule that is unstable takes a few costings to rule out.
        (share <= T::ONE).then_some(Limits { nodes: u64::MAX, work: affordable * u64::from(ROUND) })
    }

    /// The limits of the tree that comes after them, for `Exact`.
    pub fn full_proof<T: Real>(options: &Options<T>) -> Option<Limits> {
        (options.method == Method::Exact)
            .then_some(Limits { nodes: options.node_limit, work: u64::MAX })
    }
}

fn length(unit: u64, index: u32) -> u64 {
    unit * LENGTHS.at(((index / ROUND) as usize).min(LENGTHS.len() - 1))
}

/// The number of runs of annealing that the options ask for, and their work. `counts` is that of each effort.
#[inline(always)]
pub(crate) fn buy_runs<T>(
    options: &Options<T>,
    counts: [u32; 3],
    length: &dyn Fn(u32) -> u64,
) -> (u32, u64) {
    let [fast, balanced, thorough] = counts;
    let most = match (options.work, options.effort) {
        (Some(_), _) => MOST_CHAINS,
        (None, Effort::Fast) => fast,
        (None, Effort::Balanced) => balanced,
        (None, Effort::Thorough) => thorough,
    };
    let (mut runs, mut total) = (0, 0u64);
    while runs < most && total < options.work.unwrap_or(u64::MAX) {
        total = total.saturating_add(length(runs));
        runs += 1;
    }
    (runs, total)
}
