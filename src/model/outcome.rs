//! What a solve found.

use super::cost::Cost;
use super::tolerances::{PROOF, PROOF_WIDTH};
use crate::linalg::Real;
use core::ffi::CStr;

/// How a call ended. The numbers are those of the C interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[repr(i32)]
pub enum Status {
    /// The schedule has full rank and its cost is right.
    Ok = 0,
    /// No schedule exists; see [`Infeasibility`].
    Infeasible = 1,
    /// This precision cannot tell, or cannot give a trustworthy cost.
    IllConditioned = 2,
    /// This schedule falls short of full rank.
    RankDeficient = 3,
    /// The search under `max_switches` found no schedule. One may exist.
    NotFound = 4,
    /// The solve was stopped, or is still running, and has no schedule yet.
    Stopped = 5,
}

impl Status {
    pub(crate) const fn text_of(code: i32) -> Option<&'static CStr> {
        Some(match code {
            0 => c"ok",
            1 => c"infeasible",
            2 => c"ill-conditioned",
            3 => c"rank-deficient",
            4 => c"not-found",
            5 => c"stopped",
            _ => return None,
        })
    }

    /// The name that the command prints: `ok`, `infeasible`, `ill-conditioned` and so on.
    pub fn name(self) -> &'static str {
        Self::text_of(self as i32).and_then(|text| text.to_str().ok()).unwrap_or_default()
    }
}

/// Why no schedule exists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[repr(u32)]
pub enum Reason {
    /// The available actuators fall short even if all of them are always on.
    Uncontrollable = 1,
    /// More channels per step would do; a longer horizon alone would not.
    SparsityTooSmall = 2,
    /// A longer horizon would do.
    HorizonTooShort = 3,
}

impl Reason {
    pub(crate) const fn text_of(code: u32) -> Option<&'static CStr> {
        Some(match code {
            1 => c"uncontrollable",
            2 => c"sparsity-too-small",
            3 => c"horizon-too-short",
            _ => return None,
        })
    }

    /// The name that the command prints: `uncontrollable`, `horizon-too-short` and so on.
    pub fn name(self) -> &'static str {
        Self::text_of(self as u32).and_then(|text| text.to_str().ok()).unwrap_or_default()
    }
}

/// The cause of [`Status::Infeasible`], and the least change that removes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Infeasibility {
    /// The cause.
    pub reason: Reason,
    /// The least sparsity that would do. With `HorizonTooShort` it is an alternative to
    /// `min_horizon`, if there is one.
    pub min_sparsity: Option<usize>,
    /// The least horizon that would do. With `SparsityTooSmall` it is given only if
    /// `min_sparsity` needs a longer horizon too.
    pub min_horizon: Option<usize>,
}

/// A direction whose energy is absurdly far above that of the easiest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct OutOfReach {
    /// The powers of ten between the two, rounded down.
    pub decades: u32,
    /// Where it lies most.
    pub states: [Option<u32>; 3],
}

/// The result of a solve, apart from the schedule.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome<T> {
    /// How the solve ended.
    pub status: Status,
    /// The schedule's cost, if the status is `Ok`.
    pub cost: Option<T>,
    /// A generous estimate of the relative error of `cost`, as an energy.
    pub cost_error: T,
    /// No schedule costs less than this.
    pub lower_bound: Option<T>,
    /// Whether the cost is proved least, to within 1e-7 (`f32`: 1e-3).
    pub optimal: bool,
    /// The schedule's rank; if `Infeasible`, the highest rank that any schedule has.
    pub rank: usize,
    /// Given if the status is `Infeasible`.
    pub infeasibility: Option<Infeasibility>,
    /// Whether `SGreedy` had to be repaired.
    pub repaired: bool,
    /// False while the solve runs, and if it was stopped.
    pub finished: bool,
    /// The chain that found the schedule. It breaks ties between workers.
    pub(crate) origin: u32,
    /// The cost at or below which `lower_bound` proves optimality.
    pub(crate) proof: Option<T>,
    pub(crate) out_of_reach: Option<OutOfReach>,
}

impl<T: Real> Outcome<T> {
    pub(crate) fn unfinished() -> Self {
        Self {
            status: Status::Stopped,
            cost: None,
            cost_error: T::ZERO,
            lower_bound: None,
            optimal: false,
            rank: 0,
            infeasibility: None,
            repaired: false,
            finished: false,
            origin: 0,
            proof: None,
            out_of_reach: None,
        }
    }

    /// Takes in a better schedule.
    pub(crate) fn improve(&mut self, cost: T, cost_error: T, rank: usize, origin: u32) {
        (self.status, self.cost, self.cost_error) = (Status::Ok, Some(cost), cost_error);
        (self.rank, self.origin) = (rank, origin);
        self.settle();
    }

    /// Takes in a lower bound, given as a level.
    pub(crate) fn bound_by(&mut self, level: T, cost: Cost, dimension: usize) {
        let bound = cost.value(level, dimension);
        if !bound.is_finite()
            || !level.is_finite()
            || self.lower_bound.is_some_and(|old| old >= bound)
        {
            return;
        }
        self.lower_bound = Some(bound);
        self.proof = Some(cost.value(level + T::pick(PROOF) * T::of(PROOF_WIDTH), dimension));
        self.settle();
    }

    fn settle(&mut self) {
        if let (Some(cost), Some(proof)) = (self.cost, self.proof) {
            self.optimal = cost <= proof;
            self.lower_bound = self.lower_bound.map(|bound| bound.at_most(cost));
        }
    }

    /// Merges another worker's outcome into worker 0's. Returns true if the other worker's
    /// schedule is the one to keep.
    ///
    /// Solves that differ only in [`Options::worker`](crate::Options::worker) merge to exactly
    /// the answer of a single solve.
    pub fn merge(&mut self, other: &Self) -> bool {
        self.finished &= other.finished;
        let Some(theirs) = other.cost else { return false };
        let is_better = self.cost.is_none_or(|ours| (theirs, other.origin) < (ours, self.origin));
        if is_better {
            self.improve(theirs, other.cost_error, other.rank, other.origin);
            self.out_of_reach = other.out_of_reach;
        }
        is_better
    }
}
