//! Choosing a closed loop's period and its least sparsity.

use super::closed_loop::{solve, variances};
use super::search::{Search, Until, quick};
use crate::closed_loop::round_robin;
use crate::desk::basics::{Candidate, Cause, Key, Memory, Result, Supervisor, ensure};
use crate::desk::plant::{ClosedLoop, Float, Model, Plant, Weights, narrowed_if_given};
use crate::model::{Error, Feedback, FeedbackOutcome, Obstacle, Options, Problem, Status};
use alloc::{vec, vec::Vec};

/// The most periods that are tried, and the most points of a sweep.
pub const MOST_POINTS: usize = 10_000;
/// A longer period must cost less by this share to win, since a multiple of a period ties with it.
const WORTH_LENGTHENING: f64 = 1e-6;

/// How one period fared.
pub struct Tried {
    pub horizon: usize,
    pub status: Status,
    pub cost: Option<f64>,
}

/// A closed-loop problem in the working precision, whose sparsity and period are still open.
pub(crate) struct Designer<'p, T: Float> {
    plant: &'p Plant,
    own: &'p ClosedLoop,
    model: Model<'p, T>,
    /// `Q`, `R`, `N`, the noise and the error's weight.
    weights: [Option<Vec<T>>; 5],
    /// The part of the cost that the core does not know of.
    constant: f64,
    search: Search,
    /// A schedule to start from, at the period that it has.
    pub start: Option<Vec<u8>>,
    /// A schedule to take as it is.
    pub given: Option<Vec<u8>>,
}

impl<'p, T: Float> Designer<'p, T> {
    pub fn new(
        plant: &'p Plant,
        own: &'p ClosedLoop,
        search: &Search,
        supervisor: &Supervisor<'p>,
    ) -> Result<Self> {
        ensure!(
            !search.options.is_from_paper(),
            Cause::Unsupported,
            "the paper's methods are for design; use {} auto or exact",
            plant.spelt(Key::Method)
        );
        let weights = Weights::of(plant, own, supervisor)?;
        let narrow = |key, weight: Option<Vec<f64>>| {
            narrowed_if_given::<T>(key, plant.dialect, &weight).map(|own| own.map(Into::into))
        };
        Ok(Self {
            plant,
            own,
            model: Model::new(plant, supervisor)?,
            weights: [
                narrow(Key::Q, weights.q)?,
                narrow(Key::R, weights.r)?,
                narrow(Key::N, weights.cross)?,
                narrow(Key::Noise, weights.noise)?,
                narrow(Key::ErrorWeight, weights.error_weight)?,
            ],
            constant: weights.constant,
            search: *search,
            start: None,
            given: None,
        })
    }

    fn feedback(&self, sparsity: usize, horizon: usize) -> Feedback<'_, T> {
        let mut feedback = Feedback::new(Problem { sparsity, horizon, ..self.model.problem() });
        feedback.idle = self.own.idle.unwrap_or_default();
        [feedback.q, feedback.r, feedback.cross, feedback.noise, feedback.error_weight] =
            self.weights.each_ref().map(Option::as_deref);
        feedback.max_uses = self.own.max_uses.as_deref();
        feedback.groups = self.own.groups.as_deref();
        feedback.schedule = self.given.as_deref();
        feedback
    }

    /// Effort `fast`, as far as it takes to learn whether there is a stable loop.
    pub fn probe(
        &self,
        (sparsity, horizon): (usize, usize),
        seed: u64,
        supervisor: &Supervisor,
    ) -> Result<Candidate> {
        let (feedback, options) = (self.feedback(sparsity, horizon), Options { seed, ..quick() });
        solve((&feedback, self.constant), &options, (1, Until::FirstSchedule), &supervisor.quiet())
    }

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
            return Ok(self.model.problem().sparsity);
        }
        let (mut too_few, mut enough) = (0, self.feedback(1, 1).packets());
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
        let sensible = || self.feedback(sparsity, 1).sensible_periods().collect();
        let mut periods: Vec<_> = given.map_or_else(sensible, <[_]>::to_vec);
        let is_few = periods.len() <= MOST_POINTS;
        ensure!(is_few, Key::Horizon, "a range is limited to {MOST_POINTS} periods");
        periods.extend(self.start.as_ref().map(|start| start.len() / self.plant.inputs));
        periods.sort_unstable();
        periods.dedup();
        Ok(periods)
    }

    /// The best design over `periods`, or over a sensible range, and how each period fared.
    pub fn best_period(
        &self,
        sparsity: usize,
        periods: Option<&[usize]>,
        supervisor: &Supervisor,
    ) -> Result<(Candidate, Vec<Tried>)> {
        let periods = self.periods(sparsity, periods)?;
        let threads = self.search.useful_threads(supervisor);
        let (mut best, mut tried) = (None::<Candidate>, Vec::new());
        for (index, &horizon) in periods.iter().enumerate() {
            // One answer is worth more than a fair share of the time for every period.
            let has_answer = best.as_ref().is_some_and(|best| best.cost.is_some());
            let (until, limit) = match has_answer {
                true => (Until::Finished, *supervisor),
                false => (Until::Answered, supervisor.whole()),
            };
            if let Some(best) = best.as_mut().filter(|_| limit.must_stop()) {
                best.mark_unfinished();
                break;
            }
            let fits = |start: &&[u8]| start.len() == horizon * self.plant.inputs;
            let start = self.start.as_deref().filter(fits);
            let options = Options { start, ..self.search.shared_options() };
            let part = &supervisor.part(index, periods.len());
            let feedback = self.feedback(sparsity, horizon);
            let found = solve((&feedback, self.constant), &options, (threads, until), part)?;
            tried.push(Tried { horizon, status: found.status, cost: found.cost });
            best = Some(match best {
                Some(best) => better(best, found),
                None => found,
            });
        }
        Ok((best.ok_or(Error::ZeroSize)?, tried))
    }

    /// The mean variance of each state's error, under a filter that was found.
    pub fn variances(&self, found: &Candidate, supervisor: &Supervisor) -> Result<Vec<f64>> {
        let feedback = self.feedback(self.plant.inputs, found.horizon);
        variances(&Feedback { schedule: Some(&found.schedule), ..feedback }, supervisor)
    }

    /// Taking the channels in turn, with the best gains for that.
    pub fn round_robin(
        &self,
        (sparsity, horizon): (usize, usize),
        supervisor: &Supervisor,
    ) -> Result<Candidate> {
        let feedback = self.feedback(sparsity, horizon);
        let mut schedule = vec![0; horizon * self.plant.inputs];
        round_robin(&feedback, &mut schedule, &mut supervisor.buffer(feedback.workspace_size()?)?)?;
        let in_turn = Feedback { schedule: Some(&schedule), ..feedback };
        solve((&in_turn, self.constant), &Options::default(), (1, Until::Finished), supervisor)
    }
}

impl Candidate {
    /// Takes back what it claims of schedules that were never tried.
    pub(crate) fn mark_unfinished(&mut self) {
        self.finished = false;
        self.optimal = false;
        self.lower_bound = None;
    }

    /// That of a solve that was not begun before the time limit or an interrupt.
    pub(crate) fn stopped(
        (plant, own): (&Plant, &ClosedLoop),
        (sparsity, horizon): (Option<usize>, usize),
        supervisor: &Supervisor,
    ) -> Self {
        let sizes = Problem::<f64>::new((plant.states, plant.inputs), &[], &[], 1, horizon);
        let feedback = Feedback { idle: own.idle.unwrap_or_default(), ..Feedback::new(sizes) };
        let nothing = Self::new(&feedback, &FeedbackOutcome::unfinished(), (&[], &[]), supervisor);
        Self { sparsity, ..nothing }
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
