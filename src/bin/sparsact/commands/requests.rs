//! From each subcommand's flags and files to a request, and on to the desk's answer.

use super::host::Process;
use super::search::settings;
use crate::arguments::{self as flags, Numbers, PlantSource, Size, SweptCost};
use crate::listener::Listener;
use crate::plant::{self, Database, Files, Loaded};
use anyhow::{Context, Result, ensure};
use sparsact::desk::{
    Analysed, Analyze, Answer, Cause, Design, DesignLoop, Designed, DesignedLoop, Evaluate,
    Evaluated, Host, LoopKind, MOST_POINTS, Purpose, Request, Steer, Steered, StoredSchedule,
    Sweep, Swept,
};
use std::ops::RangeInclusive;

type Range = Option<RangeInclusive<usize>>;

/// A plant that has been read, and is yet to be asked about.
struct Asking<'a> {
    loaded: Loaded,
    source: &'a PlantSource,
    time_limit: Option<f64>,
    listener: &'a dyn Listener,
}

impl Asking<'_> {
    fn ask<Question, T>(
        self,
        question: Question,
        answer: fn(Request<Question>, &dyn Host) -> sparsact::desk::Result<Answer<T>>,
    ) -> Result<T> {
        let Self { loaded: Loaded { plant, modelling, descriptor_path }, time_limit, .. } = self;
        let request =
            Request { plant, modelling, precision: self.source.precision, time_limit, question };
        // The listener has heard the warnings.
        let answer = answer(request, &Process::new(self.listener)).map(|answer| answer.result);
        answer.map_err(|failure| match failure.cause {
            Cause::Descriptor => anyhow::Error::new(failure).context(descriptor_path),
            _ => failure.into(),
        })
    }
}

/// The values of a range; of one that is too long, enough for the desk to refuse it.
fn values(range: &Range) -> Option<Vec<usize>> {
    range.clone().map(|range| range.take(MOST_POINTS + 1).collect())
}

fn last(range: &Range) -> Option<usize> {
    range.as_ref().map(|range| *range.end())
}

/// `wants_comparison` asks for the cost with every channel on, which only text shows.
pub fn design(
    flags: &flags::Design,
    wants_comparison: bool,
    listener: &dyn Listener,
) -> Result<Designed> {
    let (mut files, source) = (Files::default(), &flags.plant);
    let start = flags.start.as_ref().map(|path| files.schedule(path)).transpose()?;
    let loaded = plant::load(files, source, &flags.size, start.is_some(), listener)?;
    let mut search = settings(&flags.search, Some(&flags.paper));
    search.options.cost = flags.cost;
    search.options.bound = flags.bound;
    let question = Design { search, start, wants_gains: flags.gains, wants_comparison };
    let time_limit = flags.search.time_limit;
    Asking { loaded, source, time_limit, listener }.ask(question, Request::<Design>::answer)
}

/// A closed loop, with the CAN database that it was put on.
pub struct OnBus {
    pub designed: DesignedLoop,
    pub database: Option<Database>,
}

impl std::ops::Deref for OnBus {
    type Target = DesignedLoop;

    fn deref(&self) -> &DesignedLoop {
        &self.designed
    }
}

pub fn feedback(kind: LoopKind, flags: &flags::Feedback, listener: &dyn Listener) -> Result<OnBus> {
    let (mut files, source) = (Files::default(), &flags.plant);
    let stored = match (&flags.schedule, &flags.start) {
        (Some(path), _) => Some((Purpose::Evaluation, files.schedule(path)?)),
        (None, Some(path)) => Some((Purpose::Start, files.schedule(path)?)),
        (None, None) => None,
    };
    let steps = stored.as_ref().map(|(_, stored)| stored.steps.len());
    let size = Size { sparsity: flags.sparsity, horizon: last(&flags.horizon).or(steps) };
    let (mut loaded, mut own) =
        plant::load_loop(kind, files, source, (&size, &flags.weights, &flags.bus), listener)?;
    let database = plant::read_can(&flags.can, (&mut loaded, &mut own), listener)?;
    let mut search = settings(&flags.search, None);
    search.options.bound = flags.bound;
    let (periods, wants_responses) = (values(&flags.horizon), flags.plot.is_some());
    let question = DesignLoop { own, search, periods, stored, wants_responses };
    let time_limit = flags.search.time_limit;
    let designed = Asking { loaded, source, time_limit, listener }
        .ask(question, Request::<DesignLoop>::answer)?;
    let designed = match &flags.only_loop {
        Some(name) if designed.best.cost.is_some() => designed.into_loop(name).context("--loop")?,
        _ => designed,
    };
    Ok(OnBus { designed, database })
}

pub fn analyze(flags: &flags::Analyze, listener: &dyn Listener) -> Result<Analysed> {
    let (source, time_limit) = (&flags.plant, flags.patience.time_limit);
    let loaded = plant::load(Files::default(), source, &flags.size, false, listener)?;
    Asking { loaded, source, time_limit, listener }.ask(Analyze, Request::<Analyze>::answer)
}

/// The length of the schedule is the horizon, whatever the plant's file says.
fn with_schedule<'a>(
    (source, path): (&'a PlantSource, &str),
    patience: &flags::Patience,
    listener: &'a dyn Listener,
) -> Result<(Asking<'a>, StoredSchedule)> {
    let mut files = Files::default();
    let schedule = files.schedule(path)?;
    let size = Size { sparsity: None, horizon: Some(schedule.steps.len()) };
    let loaded = plant::load(files, source, &size, true, listener)?;
    Ok((Asking { loaded, source, time_limit: patience.time_limit, listener }, schedule))
}

pub fn evaluate(flags: &flags::Evaluate, listener: &dyn Listener) -> Result<Evaluated> {
    let (asking, schedule) =
        with_schedule((&flags.plant, &flags.schedule), &flags.patience, listener)?;
    let question =
        Evaluate { schedule, wants_gramian: flags.gramian, wants_reachability: flags.reachability };
    asking.ask(question, Request::<Evaluate>::answer)
}

pub fn steer(flags: &flags::Steer, listener: &dyn Listener) -> Result<Steered> {
    let (asking, schedule) =
        with_schedule((&flags.plant, &flags.schedule), &flags.patience, listener)?;
    let to = (!flags.to.is_empty()).then(|| flags.to.clone());
    asking.ask(Steer { schedule, from: flags.from.clone(), to }, Request::<Steer>::answer)
}

/// The values of a flag that is swept, which is left with the first of them.
fn take_several(flag: &mut Option<Numbers>) -> Vec<f64> {
    match flag {
        Some(numbers) if numbers.values.len() > 1 => {
            let first = Numbers { values: vec![numbers.values[0]], is_range: false };
            std::mem::replace(numbers, first).values
        }
        _ => Vec::new(),
    }
}

pub fn sweep(flags: &flags::Sweep, listener: &dyn Listener) -> Result<Swept> {
    let (files, source) = (Files::default(), &flags.plant);
    let size = Size { sparsity: last(&flags.sparsity), horizon: last(&flags.horizon) };
    let mut search = settings(&flags.search, Some(&flags.paper));
    search.options.bound = true;
    let mut bus = flags.bus.clone();
    let [delays, losses] = [&mut bus.delay, &mut bus.loss].map(take_several);
    let (loaded, closed_loop) = match flags.cost {
        SweptCost::Open(cost) => {
            let has_weights = flags.weights != flags::Weights::default();
            ensure!(!has_weights, "weights, noises and --idle need --cost lqr, kalman or lqg");
            let has_bus = flags.bus != flags::Bus::default();
            ensure!(
                !has_bus,
                "--delay, --loss, --sensor-sparsity, --track, --lengths, --max-gap and --regular need --cost lqr, \
                 kalman or lqg"
            );
            search.options.cost = cost;
            (plant::load(files, source, &size, false, listener)?, None)
        }
        SweptCost::Closed(kind) => {
            let (loaded, own) =
                plant::load_loop(kind, files, source, (&size, &flags.weights, &bus), listener)?;
            (loaded, Some(own))
        }
    };
    let (sparsities, horizons) = (values(&flags.sparsity), values(&flags.horizon));
    let question = Sweep { closed_loop, search, sparsities, horizons, delays, losses };
    let time_limit = flags.search.time_limit;
    Asking { loaded, source, time_limit, listener }.ask(question, Request::<Sweep>::answer)
}
