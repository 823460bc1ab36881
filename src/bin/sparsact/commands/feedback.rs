//! `sparsact lqr` and `sparsact kalman`.

use super::cure::{self, Change, Refusal, Trials};
use super::periods::{self, Candidate, Designer, Tried};
use super::response;
use super::supervisor::Supervisor;
use crate::arguments::{Feedback, Loop, Precision, Size};
use crate::formats::schedule::channel_lists;
use crate::limits;
use crate::listener::{Listener, Silent};
use crate::plant::precision::{Float, digest, in_precision};
use crate::plant::{ClosedLoop, Files, Plant, check_plant};
use anyhow::{Result, ensure};
use sparsact::{Effort, Obstacle, Options, Status};
use std::collections::HashSet;
use std::ops::RangeInclusive;
use std::time::Instant;

/// With more states and channels than this, the trials for a cure would take many seconds.
const MOST_RETRIED_SIZE: usize = 200;

pub struct Closed<'a> {
    pub arguments: &'a Feedback,
    /// Its horizon is the period that was chosen.
    pub plant: Plant,
    pub own: ClosedLoop,
    pub digest: String,
    /// Whether a schedule that was given was designed for this plant, if its file says.
    pub is_same_plant: Option<bool>,
    pub design: Design,
    /// The arguments that turn a refusal into a stable loop.
    pub cure: Option<Vec<String>>,
}

pub struct Design {
    /// That of every step, unless the plant has budgets.
    pub sparsity: usize,
    pub best: Candidate,
    pub tried: Vec<Tried>,
    pub seconds: f64,
    /// If a plot is wanted: the response of this design, then of round robin if that is stable.
    pub responses: Vec<Vec<f64>>,
}

pub fn run<'a>(kind: Loop, arguments: &'a Feedback, listener: &dyn Listener) -> Result<Closed<'a>> {
    let files = &mut Files::default();
    let source = arguments.schedule.as_ref().or(arguments.start.as_ref());
    let stored = source.map(|source| files.schedule(source)).transpose()?;
    let steps = stored.as_ref().map(|stored| stored.steps.len());
    let periods = arguments.horizon.clone().or(steps.map(|steps| steps..=steps));
    let size =
        Size { sparsity: arguments.sparsity, horizon: periods.as_ref().map(|range| *range.end()) };
    let (mut plant, mut own) =
        ClosedLoop::load(kind, files, &arguments.plant, &size, &arguments.weights, listener)?;
    let periods = periods.or(plant.has_horizon.then_some(plant.horizon..=plant.horizon));

    let (mut flags, mut is_same_plant) = (None, None);
    if let Some(periods) = &periods {
        plant.set_horizon(*periods.start())?;
    }
    if let Some(stored) = &stored {
        let is_one_period = periods.as_ref().is_some_and(|range| range.start() == range.end());
        ensure!(
            is_one_period,
            "a schedule has one period; give no range with --schedule or --start"
        );
        let schedule = stored.flags(plant.horizon, plant.inputs)?;
        if arguments.schedule.is_some() {
            is_same_plant = check_plant(stored, &schedule, &plant, listener)?;
        }
        if kind == Loop::Lqr {
            own.idle = arguments.weights.idle.or(stored.idle).unwrap_or(own.idle);
        }
        flags = Some(schedule);
    }
    let supervisor = &Supervisor::new(arguments.search.time_limit, listener);
    let design = in_precision!(
        arguments.plant.precision,
        design(arguments, &plant, &own, periods, flags, supervisor)
    )?;
    if design.best.status == Status::Ok
        && (design.best.obstacle.is_some() || !design.best.admissible)
    {
        listener.warn(design.best.message.clone());
    }
    plant.horizon = design.best.horizon;
    let is_refused = matches!(design.best.status, Status::Infeasible | Status::IllConditioned);
    let mut cure = None;
    if is_refused && stored.is_none() && plant.states + plant.inputs <= MOST_RETRIED_SIZE {
        let is_hopeless = design.best.obstacle == Some(Obstacle::UnreachableMode);
        let refusal = Refusal {
            plant: &plant,
            source: &arguments.plant,
            sparsity: design.sparsity,
            remedies: Vec::new(),
            is_hopeless,
        };
        let retry = &mut Retry { kind, arguments, files, supervisor, horizon: plant.horizon };
        cure = cure::find(&refusal, retry).map(|change| change.arguments());
    }
    Ok(Closed { arguments, digest: digest(&plant)?, plant, own, is_same_plant, design, cure })
}

/// The design at effort `fast`, at the period that was refused.
struct Retry<'r> {
    kind: Loop,
    arguments: &'r Feedback,
    files: &'r mut Files,
    supervisor: &'r Supervisor<'r>,
    horizon: usize,
}

impl Trials for Retry<'_> {
    fn works(&mut self, change: Change) -> bool {
        let Self { kind, arguments, supervisor, .. } = *self;
        let size = Size {
            sparsity: change.sparsity.or(arguments.sparsity),
            horizon: change.horizon.or(Some(self.horizon)),
        };
        let loaded = ClosedLoop::load(
            kind,
            self.files,
            &change.source(&arguments.plant),
            &size,
            &arguments.weights,
            &Silent,
        );
        let is_stable = |(plant, own)| {
            in_precision!(
                arguments.plant.precision,
                is_stabilised(arguments, &plant, &own, supervisor)
            )
        };
        !supervisor.must_stop() && loaded.and_then(is_stable).unwrap_or(false)
    }
}

fn is_stabilised<T: Float>(
    arguments: &Feedback,
    plant: &Plant,
    own: &ClosedLoop,
    supervisor: &Supervisor,
) -> Result<bool> {
    let designer = Designer::<T>::new(plant, own, &arguments.search, false)?;
    let sparsity = designer.sparsity(Some(plant.horizon..=plant.horizon), supervisor)?;
    let mut quick = Options::default();
    quick.effort = Effort::Fast;
    quick.seed = arguments.search.seed;
    Ok(periods::solve(&designer.feedback(sparsity, plant.horizon), &quick, 1, supervisor)?.status
        == Status::Ok)
}

fn design<T: Float>(
    arguments: &Feedback,
    plant: &Plant,
    own: &ClosedLoop,
    periods: Option<RangeInclusive<usize>>,
    stored: Option<Vec<u8>>,
    supervisor: &Supervisor,
) -> Result<Design> {
    let started = Instant::now();
    let designer = &mut Designer::<T>::new(plant, own, &arguments.search, arguments.bound)?;
    let sparsity = match &stored {
        // A stored schedule keeps the bus that it had.
        Some(schedule) if plant.sparsity.is_none() => most_packets(schedule, plant, own),
        _ => designer.sparsity(periods.clone(), supervisor)?,
    };
    if arguments.schedule.is_some() {
        designer.given = stored;
    } else {
        designer.start = stored;
    }
    let (mut best, tried) = designer.best_period(sparsity, periods, supervisor)?;
    let seconds = started.elapsed().as_secs_f64();
    if arguments.plant.precision == Precision::F32
        && matches!(best.status, Status::Infeasible | Status::NotFound)
    {
        let mut unrounded = Designer::<f64>::new(plant, own, &arguments.search, false)?;
        unrounded.given = designer.given.clone();
        let unrounded = unrounded.feedback(sparsity, best.horizon);
        doubt_failure(&mut best, &unrounded, tried.len() == 1, supervisor)?;
    }
    let mut responses = Vec::new();
    if arguments.plot.is_some() && best.status == Status::Ok {
        let in_turn = round_robin(designer.feedback(sparsity, best.horizon), supervisor)?;
        for design in [&best, &in_turn].into_iter().filter(|design| design.status == Status::Ok) {
            responses.push(response::simulate(plant, own, design, response::steps(&best))?);
        }
    }
    Ok(Design { sparsity, best, tried, seconds, responses })
}

/// The most packets in any step of a schedule, and at least 1.
fn most_packets(schedule: &[u8], plant: &Plant, own: &ClosedLoop) -> usize {
    let label =
        |&channel: &usize| own.groups.as_ref().map_or(channel as u32, |labels| labels[channel]);
    let packets = |step: &Vec<usize>| step.iter().map(label).collect::<HashSet<_>>().len();
    channel_lists(schedule, plant.inputs).iter().map(packets).fold(1, usize::max)
}

/// A failure in `f32` may be the precision's, or have a cause that only `f64` can prove.
fn doubt_failure(
    best: &mut Candidate,
    unrounded: &sparsact::Feedback<f64>,
    is_only_period: bool,
    supervisor: &Supervisor,
) -> Result<()> {
    let mut options = Options::default();
    options.effort = Effort::Fast;
    let found = periods::solve(unrounded, &options, 1, supervisor)?;
    match found.status {
        Status::Ok => {
            best.status = Status::IllConditioned;
            best.message = "f32 gives no stable loop, but f64 does".into();
            (best.obstacle, best.mode) = (None, None);
        }
        Status::Infeasible if !is_only_period => {}
        Status::Stopped => {}
        _ => *best = found,
    }
    Ok(())
}

fn round_robin<T: Float>(
    feedback: sparsact::Feedback<T>,
    supervisor: &Supervisor,
) -> Result<Candidate> {
    let mut schedule = vec![0; feedback.problem.horizon * feedback.problem.inputs];
    sparsact::round_robin(
        &feedback,
        &mut schedule,
        &mut limits::buffer(feedback.workspace_size()?)?,
    )?;
    let mut in_turn = feedback;
    in_turn.schedule = Some(&schedule);
    periods::solve(&in_turn, &Options::default(), 1, &supervisor.without_limit())
}
