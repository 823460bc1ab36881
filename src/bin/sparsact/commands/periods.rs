//! Running closed-loop designs: for one period, for the best of several, and for the least sparsity.

use super::solve::{search_options, words};
use super::supervisor::{Supervisor, share, useful_threads};
use crate::arguments::{Method, Search};
use crate::limits::{self, MOST_SWEEP_POINTS};
use crate::plant::precision::{Float, Model, narrowed, widened};
use crate::plant::{ClosedLoop, Plant};
use anyhow::{Context, Result, ensure};
use sparsact::{
    Effort, Explanation, Feedback, FeedbackOutcome, FeedbackSolver, Obstacle, Options, Status,
};
use std::ops::RangeInclusive;

/// A longer period must cost less by this share to win, since a multiple of a period ties with it.
const WORTH_LENGTHENING: f64 = 1e-6;

/// The design for one period, as it is reported.
#[derive(Clone)]
pub struct Candidate {
    pub horizon: usize,
    pub status: Status,
    pub message: String,
    pub cost: Option<f64>,
    pub decay: Option<f64>,
    pub lower_bound: Option<f64>,
    pub round_robin: Option<f64>,
    pub optimal: bool,
    pub admissible: bool,
    pub finished: bool,
    pub obstacle: Option<Obstacle>,
    /// The growth for each step of the obstacle's mode, and the state that it lies in most.
    pub mode: Option<(f64, usize)>,
    pub schedule: Vec<u8>,
    /// As the library gives them: a row for each step and channel.
    pub gains: Vec<f64>,
}

/// How one period fared.
pub struct Tried {
    pub horizon: usize,
    pub status: Status,
    pub cost: Option<f64>,
}

/// A closed-loop problem in the working precision, whose sparsity and period are still open.
pub struct Designer<'p, T> {
    plant: &'p Plant,
    own: &'p ClosedLoop,
    model: Model<'p, T>,
    weights: [Option<Vec<T>>; 3],
    options: Options<'static, T>,
    threads: usize,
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
        bound: bool,
    ) -> Result<Self> {
        let is_ours = matches!(search.method, Method::Auto | Method::Exact);
        ensure!(is_ours, "the paper's methods are for design; use --method auto or exact");
        let narrow = |name, weight: &Option<Vec<f64>>| {
            weight.as_deref().map(|values| narrowed(name, values)).transpose()
        };
        let mut options = search_options(search);
        options.bound = bound;
        Ok(Self {
            plant,
            own,
            model: Model::new(plant)?,
            weights: [narrow("Q", &own.q)?, narrow("R", &own.r)?, narrow("noise", &own.noise)?],
            options,
            threads: useful_threads(search),
            start: None,
            given: None,
        })
    }

    pub fn feedback(&self, sparsity: usize, horizon: usize) -> Feedback<'_, T> {
        let mut feedback = Feedback::new(self.model.problem());
        feedback.problem.sparsity = sparsity;
        feedback.problem.horizon = horizon;
        feedback.idle = self.own.idle.into();
        [feedback.q, feedback.r, feedback.noise] = self.weights.each_ref().map(Option::as_deref);
        feedback.max_uses = self.own.max_uses.as_deref();
        feedback.groups = self.own.groups.as_deref();
        feedback.schedule = self.given.as_deref();
        feedback
    }

    /// The sparsity that was given, or else the least with which effort `fast` finds a stable loop.
    pub fn sparsity(
        &self,
        periods: Option<RangeInclusive<usize>>,
        supervisor: &Supervisor,
    ) -> Result<usize> {
        if self.plant.sparsity.is_some() {
            return Ok(self.model.problem().sparsity);
        }
        let mut quick = Options::default();
        quick.effort = Effort::Fast;
        let (mut too_few, mut enough) = (0, self.feedback(1, 1).packets());
        while too_few + 1 < enough && !supervisor.must_stop() {
            // Low guesses first: the answer is usually small.
            let sparsity = (too_few + enough).div_ceil(2).min(2 * too_few + 1);
            let mut is_enough = false;
            for horizon in self.periods(sparsity, periods.clone())? {
                let found = solve(&self.feedback(sparsity, horizon), &quick, 1, supervisor)?;
                is_enough = found.status == Status::Ok;
                if is_enough || found.obstacle == Some(Obstacle::UnreachableMode) {
                    break;
                }
            }
            if is_enough { enough = sparsity } else { too_few = sparsity }
        }
        Ok(enough)
    }

    fn periods(&self, sparsity: usize, given: Option<RangeInclusive<usize>>) -> Result<Vec<usize>> {
        let range = given.unwrap_or_else(|| self.feedback(sparsity, 1).sensible_periods());
        ensure!(
            range.clone().count() <= MOST_SWEEP_POINTS,
            "a range is limited to {MOST_SWEEP_POINTS} periods"
        );
        let mut periods: Vec<_> = range.collect();
        let of_start = self.start.as_ref().map(|start| start.len() / self.plant.inputs);
        periods.extend(of_start.filter(|horizon| !periods.contains(horizon)));
        periods.sort_unstable();
        Ok(periods)
    }

    /// The best design over `periods`, or over a sensible range, and how each period fared.
    pub fn best_period(
        &self,
        sparsity: usize,
        periods: Option<RangeInclusive<usize>>,
        supervisor: &Supervisor,
    ) -> Result<(Candidate, Vec<Tried>)> {
        let periods = self.periods(sparsity, periods)?;
        let (mut best, mut tried) = (None::<Candidate>, Vec::new());
        for (index, &horizon) in periods.iter().enumerate() {
            if let Some(best) = best.as_mut().filter(|_| supervisor.must_stop()) {
                (best.finished, best.optimal, best.lower_bound) = (false, false, None);
                break;
            }
            let mut options = self.options;
            options.start =
                self.start.as_deref().filter(|start| start.len() == horizon * self.plant.inputs);
            let part = &supervisor.part(index, periods.len());
            let found = solve(&self.feedback(sparsity, horizon), &options, self.threads, part)?;
            tried.push(Tried { horizon, status: found.status, cost: found.cost });
            best = Some(match best {
                Some(best) => better(best, found),
                None => found,
            });
        }
        Ok((best.context("there is no period to try")?, tried))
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

struct Share<T> {
    outcome: FeedbackOutcome<T>,
    schedule: Vec<u8>,
    gains: Vec<f64>,
}

pub fn solve<T: Float>(
    feedback: &Feedback<T>,
    options: &Options<T>,
    threads: usize,
    supervisor: &Supervisor,
) -> Result<Candidate> {
    let bytes = feedback.workspace_size()?;
    let work = |worker, workers| {
        let (mut own, mut workspace) = (*options, limits::buffer(bytes)?);
        own.worker = worker;
        own.workers = workers;
        let mut solver = FeedbackSolver::new(feedback, &own, &mut workspace)?;
        solver.run(|solver| {
            if worker == 0 {
                supervisor.report(solver.progress().into(), solver.outcome().cost.map(Into::into));
            }
            supervisor.flow()
        });
        Ok(Share {
            outcome: solver.outcome(),
            schedule: solver.schedule().to_vec(),
            gains: widened(solver.gains()),
        })
    };
    let merge = |kept: &mut Share<T>, other: Share<T>| {
        if kept.outcome.merge(&other.outcome) {
            kept.schedule = other.schedule;
            kept.gains = other.gains;
        }
    };
    let threads = if feedback.schedule.is_some() { 1 } else { threads };
    let Share { outcome, schedule, gains } = share(threads, bytes, work, merge)?;
    Ok(Candidate {
        horizon: feedback.problem.horizon,
        status: outcome.status,
        message: words(Explanation::of_feedback(feedback, &outcome)),
        cost: outcome.cost.map(Into::into),
        decay: outcome.decay.map(Into::into),
        lower_bound: outcome.lower_bound.map(Into::into),
        round_robin: outcome.round_robin.map(Into::into),
        optimal: outcome.optimal,
        admissible: outcome.admissible,
        finished: outcome.finished,
        obstacle: outcome.obstacle,
        mode: outcome.mode.map(|mode| (mode.growth.into(), mode.state)),
        schedule,
        gains,
    })
}
