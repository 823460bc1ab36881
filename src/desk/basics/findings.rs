//! What one solve has found, in `f64` and in words.

use super::array::Array;
use crate::model::{CostParts, Infeasibility, Mode, Obstacle, Status};
use alloc::{boxed::Box, string::String, vec::Vec};

/// An open-loop schedule, or why there is none.
#[derive(Clone)]
pub struct Found {
    /// That of every step, unless the plant has budgets. `None` if the search for it was stopped.
    pub sparsity: Option<usize>,
    pub horizon: usize,
    pub status: Status,
    pub message: String,
    /// Given if the status is `Ok`, and where one of the paper's methods fell short.
    pub schedule: Option<Vec<u8>>,
    pub cost: Option<f64>,
    pub cost_error: Option<f64>,
    pub lower_bound: Option<f64>,
    pub optimal: bool,
    pub rank: Option<usize>,
    pub repaired: bool,
    pub finished: bool,
    pub infeasibility: Option<Infeasibility>,
    pub bottleneck_steps: Vec<usize>,
    pub bottleneck_channels: Vec<usize>,
    /// The solve alone.
    pub seconds: f64,
}

/// A regulator, a filter or both, of one period, or why there is none.
#[derive(Clone)]
pub struct Candidate {
    /// As in `Found`.
    pub sparsity: Option<usize>,
    pub horizon: usize,
    pub status: Status,
    pub message: String,
    pub cost: Option<f64>,
    pub parts: Option<CostParts<f64>>,
    pub decay: Option<f64>,
    pub lower_bound: Option<f64>,
    pub round_robin: Option<f64>,
    pub optimal: bool,
    pub admissible: bool,
    pub finished: bool,
    pub obstacle: Option<Obstacle>,
    pub mode: Option<Mode<f64>>,
    /// Empty unless the status is `Ok`.
    pub schedule: Vec<u8>,
    pub gains: LoopGains,
    /// For separate loops: each one's own schedule, gains and cost, or the one that a refusal is about.
    pub loops: Vec<Candidate>,
    pub culprit: Option<usize>,
    /// The channels whose gaps no schedule keeps.
    pub clash: Vec<usize>,
}

impl Candidate {
    /// One with no cost costs more than any.
    pub(crate) fn costs_less_than(&self, other: &Self) -> bool {
        self.cost.is_some_and(|cost| other.cost.is_none_or(|theirs| cost < theirs))
    }

    /// Whether no period can have a design.
    pub(crate) fn is_hopeless(&self) -> bool {
        let is_lasting = |obstacle| {
            matches!(
                obstacle,
                Obstacle::UnreachableMode | Obstacle::BarredChannels | Obstacle::UnseenMode
            )
        };
        self.cost.is_none() && self.obstacle.is_some_and(is_lasting)
    }

    /// Whether no more effort can change it.
    pub(crate) fn is_settled(&self) -> bool {
        self.optimal || self.status == Status::Infeasible || self.is_hopeless()
    }

    /// With a part of the cost that no schedule and no gains change.
    pub(crate) fn with_constant(mut self, constant: f64) -> Self {
        let costs = [&mut self.cost, &mut self.lower_bound, &mut self.round_robin];
        costs.into_iter().flatten().for_each(|cost| *cost += constant);
        self.parts.iter_mut().for_each(|parts| parts.control += constant);
        self
    }
}

/// The parts of an `LqgGains`. One that a loop lacks has no values.
#[derive(Clone, Default)]
pub struct LoopGains {
    /// These two are `[step][channel][entry]`.
    pub regulator: Array,
    pub filter: Array,
    pub target: Array,
    pub load_rate: Option<f64>,
}

impl LoopGains {
    /// The regulator's, or those of a filter that is alone.
    pub fn first(&self) -> &Array {
        if self.regulator.rows() == 0 { &self.filter } else { &self.regulator }
    }

    pub fn count(&self) -> usize {
        self.regulator.values.len() + self.filter.values.len() + self.target.values.len()
    }
}

/// A finding of either family.
#[derive(Clone)]
pub enum Finding {
    Open(Box<Found>),
    Closed(Box<Candidate>),
}

/// A field that both families have.
macro_rules! shared {
    ($($field:ident: $type:ty),*) => {$(
        pub fn $field(&self) -> $type {
            match self {
                Self::Open(found) => found.$field,
                Self::Closed(candidate) => candidate.$field,
            }
        }
    )*};
}

impl Finding {
    shared!(sparsity: Option<usize>, horizon: usize, status: Status, optimal: bool);
    shared!(cost: Option<f64>, lower_bound: Option<f64>);

    pub fn message(&self) -> &str {
        match self {
            Self::Open(found) => &found.message,
            Self::Closed(candidate) => &candidate.message,
        }
    }

    /// The schedule, if it has a cost.
    pub fn schedule(&self) -> Option<&[u8]> {
        self.cost().and(match self {
            Self::Open(found) => found.schedule.as_deref(),
            Self::Closed(candidate) => Some(&candidate.schedule[..]),
        })
    }
}
