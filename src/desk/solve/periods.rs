//! Choosing a closed loop's period and its least sparsity.

use super::designer::Designer;
use super::divisors::Periods;
use super::search::Until;
use crate::desk::basics::{Candidate, Key, Result, Supervisor, ensure};
use crate::desk::plant::Float;
use crate::model::{Effort, Error, Method, Obstacle, Options, Status};
use alloc::{collections::BTreeMap, vec::Vec};

/// The most periods that are tried, and the most points of a sweep.
pub const MOST_POINTS: usize = 10_000;
/// A longer period must cost less by this share to win, since a multiple of a period ties with it.
const WORTH_LENGTHENING: f64 = 1e-6;

/// With no period given, the best is doubled at most so often, while that leaves less than this share of its cost.
const MOST_DOUBLINGS: usize = 6;
const WORTH_DOUBLING: f64 = 0.98;
/// Where none is stable, the longest is doubled so often.
const BLIND_DOUBLINGS: usize = 2;
/// So many periods get the whole effort, of those that cost at most so many times the best at effort `fast`.
const PROMISING: usize = 3;
const PROMISE: f64 = 3.0;

/// The design of each period that was tried.
type Found = BTreeMap<usize, Candidate>;

/// How one period fared.
pub struct Tried {
    pub horizon: usize,
    pub status: Status,
    pub cost: Option<f64>,
}

impl<T: Float> Designer<'_, T> {
    /// The sparsity that was given, or else the least with which effort `fast` finds a stable loop.
    pub fn sparsity(&self, periods: Option<&[usize]>, supervisor: &Supervisor) -> Result<usize> {
        self.sparsity_with(periods, &mut |_| {}, supervisor)
    }

    /// The same, which tells `note` of each stable loop that it comes upon.
    pub fn sparsity_with(
        &self,
        periods: Option<&[usize]>,
        note: &mut dyn FnMut(Candidate),
        supervisor: &Supervisor,
    ) -> Result<usize> {
        if self.plant.sparsity.is_some() {
            return Ok(self.plant.uniform_sparsity().unwrap_or(self.plant.channels()));
        }
        let (mut too_few, mut enough) = (0, self.lqg(1, 1).limits().packets());
        while too_few + 1 < enough {
            // Low guesses first: the answer is usually small.
            let sparsity = (too_few + enough).div_ceil(2).min(2 * too_few + 1);
            match self.first_stable((sparsity, periods), 0, supervisor)? {
                Some(found) => {
                    note(found);
                    enough = sparsity;
                }
                None => too_few = sparsity,
            }
        }
        Ok(enough)
    }

    /// The first stable loop that effort `fast` finds over `periods`, or over a sensible range.
    pub fn first_stable(
        &self,
        (sparsity, periods): (usize, Option<&[usize]>),
        seed: u64,
        supervisor: &Supervisor,
    ) -> Result<Option<Candidate>> {
        for horizon in self.periods(sparsity, periods)? {
            supervisor.check()?;
            let found = self.probe((sparsity, horizon), seed, supervisor)?;
            if found.status == Status::Ok {
                return Ok(Some(found));
            } else if found.obstacle == Some(Obstacle::UnreachableMode) {
                return Ok(None);
            }
        }
        supervisor.check().map(|()| None)
    }

    pub fn periods(&self, sparsity: usize, given: Option<&[usize]>) -> Result<Vec<usize>> {
        let sensible = || self.lqg(sparsity, 1).sensible_periods().collect();
        let mut periods: Vec<_> = given.map_or_else(sensible, <[_]>::to_vec);
        let is_few = periods.len() <= MOST_POINTS;
        ensure!(is_few, Key::Horizon, "a range is limited to {MOST_POINTS} periods");
        periods.extend(self.start.as_ref().map(|start| start.len() / self.plant.channels()));
        periods.sort_unstable();
        periods.dedup();
        Ok(periods)
    }

    /// The best design over `periods`, or over those that it chooses, and how each period fared. `earlier` is the
    /// best that the progress has told of.
    pub fn best_period(
        &self,
        (sparsity, periods): (usize, Option<&[usize]>),
        earlier: Option<Candidate>,
        supervisor: &Supervisor,
    ) -> Result<(Candidate, Vec<Tried>)> {
        let (options, mut found) = (self.search.shared_options(), Found::new());
        let mut whole_effort = Periods::new(self, sparsity, options, earlier);
        let listed = self.periods(sparsity, periods)?;
        let mut is_whole = true;
        if periods.is_some() || listed.len() == 1 || options.method == Method::Exact {
            is_whole = each(&listed, &mut found, supervisor, &mut |horizon, until, part| {
                whole_effort.design(horizon, until, part)
            })?;
        } else if options.work.is_none() && options.effort == Effort::Fast {
            is_whole = screen(&mut whole_effort, &listed, &mut found, supervisor)?;
        } else {
            let fast = Options { effort: Effort::Fast, work: None, ..options };
            let mut screening = Periods::new(self, sparsity, fast, whole_effort.leader.take());
            is_whole &= screen(&mut screening, &listed, &mut found, &supervisor.beside(0, 2))?;
            whole_effort.leader = screening.leader;
            let design =
                &mut |horizon, until, part: &Supervisor| whole_effort.design(horizon, until, part);
            let promising = promising(&found);
            is_whole &= each(&promising, &mut found, &supervisor.beside(1, 2), design)?;
            // Where proofs come cheap, the claim is worth having of every period.
            if promising.iter().all(|horizon| found[horizon].is_settled()) {
                let rest: Vec<_> =
                    found.values().filter(|own| !own.is_settled()).map(|own| own.horizon).collect();
                is_whole &= each(&rest, &mut found, &supervisor.quiet(), design)?;
            }
        }
        let tried = found
            .values()
            .map(|own| Tried { horizon: own.horizon, status: own.status, cost: own.cost })
            .collect();
        let mut best = found.into_values().reduce(better).ok_or(Error::ZeroSize)?;
        if !is_whole {
            best.mark_unfinished();
        }
        Ok((best, tried))
    }
}

fn least_costly(found: &Found) -> Option<&Candidate> {
    let stable = found.values().filter(|own| own.cost.is_some());
    stable.reduce(|best, own| if own.costs_less_than(best) { own } else { best })
}

/// Designs each period, and keeps what is no worse than it had. False if the time ran out before the last.
fn each(
    periods: &[usize],
    found: &mut Found,
    supervisor: &Supervisor,
    design: &mut dyn FnMut(usize, Until, &Supervisor) -> Result<Candidate>,
) -> Result<bool> {
    for (index, &horizon) in periods.iter().enumerate() {
        // One answer is worth more than a fair share of the time for every period.
        let (until, limit) = match least_costly(found) {
            Some(_) => (Until::Finished, *supervisor),
            None => (Until::Answered, supervisor.whole()),
        };
        if !found.is_empty() && limit.must_stop() {
            return Ok(false);
        }
        let own = design(horizon, until, &supervisor.part(index, periods.len()))?;
        match found.get_mut(&horizon) {
            Some(earlier) if earlier.costs_less_than(&own) => earlier.finished &= own.finished,
            _ => _ = found.insert(horizon, own),
        }
    }
    Ok(true)
}

/// The sensible periods, and then longer ones while they pay: unequal rates need many steps. As `each`.
fn screen<T: Float>(
    periods: &mut Periods<T>,
    sensible: &[usize],
    found: &mut Found,
    supervisor: &Supervisor,
) -> Result<bool> {
    let mut is_whole = each(sensible, found, supervisor, &mut |horizon, until, part| {
        periods.search(horizon, None, until, part)
    })?;
    for doubling in 0..MOST_DOUBLINGS {
        let best = least_costly(found).cloned();
        let is_hopeless = found.values().any(|own| own.is_hopeless());
        let Some(shorter) = best
            .as_ref()
            .or(found.values().last().filter(|_| doubling < BLIND_DOUBLINGS && !is_hopeless))
        else {
            break;
        };
        let horizon = 2 * shorter.horizon;
        is_whole &= !supervisor.must_stop();
        if !is_whole || found.contains_key(&horizon) {
            break;
        }
        let start = best.as_ref().map(|best| best.schedule.repeat(2));
        let longer = periods.search(
            horizon,
            start.as_deref(),
            Until::Finished,
            &supervisor.beside(MOST_POINTS - 1, MOST_POINTS),
        )?;
        is_whole &= longer.finished;
        let pays = best.is_none_or(|best| {
            longer.cost.is_some_and(|cost| Some(cost / WORTH_DOUBLING) <= best.cost)
        });
        // Separate loops gain more by a longer period than effort `fast` shows.
        if pays || !longer.loops.is_empty() {
            found.insert(horizon, longer);
        }
        if !pays {
            break;
        }
    }
    Ok(is_whole)
}

/// The periods that cost least, in rising order. Where none is stable, the longest that may be.
fn promising(found: &Found) -> Vec<usize> {
    let least = least_costly(found).and_then(|best| best.cost);
    let is_near = |own: &&Candidate| {
        least
            .map_or(!own.is_settled(), |least| own.cost.is_some_and(|cost| cost <= PROMISE * least))
    };
    let mut near: Vec<_> = found.values().rev().filter(is_near).collect();
    near.sort_by(|one, other| one.cost.unwrap_or(0.0).total_cmp(&other.cost.unwrap_or(0.0)));
    let mut periods: Vec<_> = near.iter().take(PROMISING).map(|own| own.horizon).collect();
    periods.sort_unstable();
    periods
}

impl Candidate {
    /// Takes back what it claims of schedules that were never tried.
    pub(crate) fn mark_unfinished(&mut self) {
        self.finished = false;
        self.optimal = false;
        self.lower_bound = None;
    }
}

/// The better of two periods' designs, with claims that hold for both.
fn better(shorter: Candidate, longer: Candidate) -> Candidate {
    let longer_wins = match (shorter.cost, longer.cost) {
        (Some(short), Some(long)) => long < short * (1.0 - WORTH_LENGTHENING),
        (Some(_), None) => false,
        (None, Some(_)) => true,
        // `infeasible` must be proved of every period.
        (None, None) => shorter.status == Status::Infeasible || longer.status != Status::Infeasible,
    };
    let (mut best, other) = if longer_wins { (longer, shorter) } else { (shorter, longer) };
    best.finished &= other.finished;
    if other.status != Status::Infeasible {
        best.optimal &= other.optimal;
        best.lower_bound =
            best.lower_bound.zip(other.lower_bound).map(|(one, other)| one.min(other));
    }
    best
}
