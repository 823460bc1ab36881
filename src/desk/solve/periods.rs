//! Choosing a closed loop's period and its least sparsity.

use super::closed_loop::solve;
use super::search::{Search, Until, quick};
use crate::closed_loop::round_robin;
use crate::desk::basics::{Candidate, Cause, Key, Memory, Result, Supervisor, ensure};
use crate::desk::plant::{ClosedLoop, Float, Model, Plant, narrowed_if_given};
use crate::model::{Error, Feedback, FeedbackOutcome, Obstacle, Options, Problem, Status};
use alloc::{borrow::Cow, vec, vec::Vec};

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
    weights: [Option<Cow<'p, [T]>>; 3],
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
        let narrow = |key, weight| narrowed_if_given(key, plant.dialect, weight);
        Ok(Self {
            plant,
            own,
            model: Model::new(plant, supervisor)?,
            weights: [
                narrow(Key::Q, &own.q)?,
                narrow(Key::R, &own.r)?,
                narrow(Key::Noise, &own.noise)?,
            ],
            search: *search,
            start: None,
            given: None,
        })
    }

    fn feedback(&self, sparsity: usize, horizon: usize) -> Feedback<'_, T> {
        let mut feedback = Feedback::new(Problem { sparsity, horizon, ..self.model.problem() });
        feedback.idle = self.own.idle.unwrap_or_default();
        [feedback.q, feedback.r, feedback.noise] = self.weights.each_ref().map(Option::as_deref);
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
        solve(&feedback, &options, (1, Until::FirstSchedule), &supervisor.quiet())
    }

    /// The sparsity that was given, or else the least with which effort `fast` finds a stable loop.
    pub fn sparsity(&self, periods: Option<&[usize]>, supervisor: &Supervisor) -> Result<usize> {
        if self.plant.sparsity.is_some() {
            return Ok(self.model.problem().sparsity);
        }
        let (mut too_few, mut enough) = (0, self.feedback(1, 1).packets());
        while too_few + 1 < enough {
            // Low guesses first: the answer is usually small.
            let sparsity = (too_few + enough).div_ceil(2).min(2 * too_few + 1);
            if self.is_enough(sparsity, periods, supervisor)? {
                enough = sparsity;
            } else {
                too_few = sparsity;
            }
        }
        Ok(enough)
    }

    fn is_enough(
        &self,
        sparsity: usize,
        periods: Option<&[usize]>,
        supervisor: &Supervisor,
    ) -> Result<bool> {
        for horizon in self.periods(sparsity, periods)? {
            supervisor.check()?;
            let found = self.probe((sparsity, horizon), 0, supervisor)?;
            if found.status == Status::Ok || found.obstacle == Some(Obstacle::UnreachableMode) {
                return Ok(found.status == Status::Ok);
            }
        }
        supervisor.check().map(|()| false)
    }

    fn periods(&self, sparsity: usize, given: Option<&[usize]>) -> Result<Vec<usize>> {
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
        let threads = (self.search.useful_threads(supervisor), Until::Finished);
        let (mut best, mut tried) = (None::<Candidate>, Vec::new());
        for (index, &horizon) in periods.iter().enumerate() {
            if let Some(best) = best.as_mut().filter(|_| supervisor.must_stop()) {
                best.finished = false;
                best.optimal = false;
                best.lower_bound = None;
                break;
            }
            let fits = |start: &&[u8]| start.len() == horizon * self.plant.inputs;
            let start = self.start.as_deref().filter(fits);
            let options = Options { start, ..self.search.shared_options() };
            let part = &supervisor.part(index, periods.len());
            let found = solve(&self.feedback(sparsity, horizon), &options, threads, part)?;
            tried.push(Tried { horizon, status: found.status, cost: found.cost });
            best = Some(match best {
                Some(best) => better(best, found),
                None => found,
            });
        }
        Ok((best.ok_or(Error::ZeroSize)?, tried))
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
        solve(&in_turn, &Options::default(), (1, Until::Finished), supervisor)
    }
}

impl Candidate {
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
