//! What the design of a regulator or a filter found.

use super::outcome::Status;
use crate::linalg::Real;
use core::ffi::CStr;

/// What stands in the way of a stable loop. The numbers are those of the C interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[repr(u32)]
pub enum Obstacle {
    /// No channel reaches an unstable mode.
    UnreachableMode = 1,
    /// Only channels that the limits never let on reach it.
    BarredChannels = 2,
    /// A period has fewer slots than the unstable modes need.
    TooFewSlots = 3,
    /// Every schedule within the limits was ruled out.
    Limits = 4,
    /// The schedule that was given does not reach an unstable mode.
    GivenSchedule = 5,
    /// `Q` cannot see an unstable mode. If that lies on the unit circle, no stabilising gains are
    /// the best; otherwise the status may be `Ok` all the same.
    UnseenMode = 6,
    /// So many packets are lost that no gains are stable in mean square.
    Loss = 7,
    /// No schedule keeps the `max_gaps` of some packets, whatever the plant.
    Clash = 8,
}

impl Obstacle {
    pub(crate) const fn text_of(code: u32) -> Option<&'static CStr> {
        Some(match code {
            1 => c"unreachable-mode",
            2 => c"barred-channels",
            3 => c"too-few-slots",
            4 => c"limits",
            5 => c"given-schedule",
            6 => c"unseen-mode",
            7 => c"loss",
            8 => c"clash",
            _ => return None,
        })
    }

    /// The name that the command prints: `unreachable-mode`, `too-few-slots` and so on.
    pub fn name(self) -> &'static str {
        Self::text_of(self as u32).and_then(|text| text.to_str().ok()).unwrap_or_default()
    }
}

/// A mode of the plant.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mode<T> {
    /// The factor by which it grows at each step, on average.
    pub growth: T,
    /// The real and the imaginary part of its eigenvalue, if all steps are alike.
    pub eigenvalue: Option<(T, T)>,
    /// The state in which it shows most.
    pub state: usize,
    /// Whether it is hidden from a filter, and not from a regulator.
    pub is_of_filter: bool,
}

/// What the cost of an [`Lqg`](crate::Lqg) is made of. The three add up to it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CostParts<T> {
    /// What its commands would cost if the state were known at once.
    pub control: T,
    /// What it adds that the state, and any load, is only estimated.
    pub estimation: T,
    /// What it adds that the readings are late.
    pub delay: T,
}

/// The result of a closed-loop design, apart from the schedule and the gains.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FeedbackOutcome<T> {
    /// `Ok` if the gains were checked to stabilise the plant at `cost`; `Infeasible` if that is
    /// proved; `NotFound` if the search failed; `IllConditioned` if its gains failed the check.
    pub status: Status,
    /// The cost of the returned gains, if the status is `Ok`.
    pub cost: Option<T>,
    /// The closed loop's spectral radius for each step, if the status is `Ok`. Under loss it is
    /// that of the mean.
    pub decay: Option<T>,
    /// Those of the cost of an `Lqg` that has actuators.
    pub parts: Option<CostParts<T>>,
    /// No schedule costs less than this.
    pub lower_bound: Option<T>,
    /// The cost of taking the channels in turn, if that stabilises the plant. It is not found for
    /// a design with setpoints.
    pub round_robin: Option<T>,
    /// Whether the cost is proved least, to within 1e-7 (`f32`: 1e-3).
    pub optimal: bool,
    /// Whether the schedule keeps the limits. Only one that was given can fail to.
    pub admissible: bool,
    /// Why the status is not `Ok`, where that is known, or a mode that `Q` cannot see.
    pub obstacle: Option<Obstacle>,
    /// The mode that the obstacle is about.
    pub mode: Option<Mode<T>>,
    /// With `TooFewSlots`: a period needs at least so many.
    pub slots_needed: Option<usize>,
    /// False while the solve runs, and if it was stopped.
    pub finished: bool,
    /// The chain that found the schedule. It breaks ties between workers.
    pub(crate) origin: u32,
}

impl<T: Real> FeedbackOutcome<T> {
    pub(crate) fn unfinished() -> Self {
        Self {
            status: Status::Stopped,
            cost: None,
            decay: None,
            parts: None,
            lower_bound: None,
            round_robin: None,
            optimal: false,
            admissible: true,
            obstacle: None,
            mode: None,
            slots_needed: None,
            finished: false,
            origin: 0,
        }
    }

    /// Takes in a checked schedule if it is the best so far, and says whether it is.
    pub(crate) fn improve(&mut self, cost: T, origin: u32) -> bool {
        let is_better = self.cost.is_none_or(|ours| (cost, origin) < (ours, self.origin));
        if is_better {
            self.status = Status::Ok;
            self.cost = Some(cost);
            self.origin = origin;
            self.lower_bound = self.lower_bound.map(|bound| bound.at_most(cost));
        }
        is_better
    }

    /// Merges another worker's outcome into worker 0's. Returns true if the other worker's
    /// schedule and gains are the ones to keep.
    pub fn merge(&mut self, other: &Self) -> bool {
        self.finished &= other.finished;
        let is_better = other.cost.is_some_and(|cost| self.improve(cost, other.origin));
        if is_better {
            self.decay = other.decay;
            self.parts = other.parts;
        }
        is_better
    }
}
