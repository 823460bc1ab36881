//! `sparsact sweep`.

use super::periods::{Candidate, Designer};
use super::solve::{self, Solution};
use super::supervisor::{Supervisor, threads};
use crate::arguments::{Size, Sweep, SweptCost, Weights};
use crate::limits::{self, MOST_SWEEP_POINTS};
use crate::listener::Listener;
use crate::plant::precision::{Float, Model, digest, in_precision, workspace};
use crate::plant::{self, ClosedLoop, Files, Plant};
use anyhow::{Result, bail, ensure};
use rayon::prelude::*;
use sparsact::{Effort, Explanation, Method, Options, Problem, Status};
use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicUsize, Ordering};

/// What is swept.
#[derive(Clone, Copy, PartialEq)]
pub enum Axis {
    Sparsity,
    Horizon,
}

pub struct Point {
    pub sparsity: usize,
    pub horizon: usize,
    pub status: Status,
    pub message: String,
    pub cost: Option<f64>,
    pub lower_bound: Option<f64>,
    pub optimal: bool,
    /// Of use only if there is a cost.
    pub schedule: Vec<u8>,
}

impl Point {
    /// One that was not begun before the time limit or Ctrl-C.
    fn stopped(sparsity: usize, horizon: usize) -> Self {
        Self {
            sparsity,
            horizon,
            status: Status::Stopped,
            message: solve::words(Explanation::of_schedule(Status::Stopped, 0, 0)),
            cost: None,
            lower_bound: None,
            optimal: false,
            schedule: Vec::new(),
        }
    }
}

pub struct Swept<'a> {
    pub arguments: &'a Sweep,
    pub plant: Plant,
    pub digest: String,
    pub axis: Axis,
    pub points: Vec<Point>,
}

impl Swept<'_> {
    /// A point's place on the axis.
    pub fn value(&self, point: &Point) -> usize {
        if self.axis == Axis::Horizon { point.horizon } else { point.sparsity }
    }

    /// The least value that has a schedule, within `--max-cost` if that is given.
    pub fn least(&self) -> Option<usize> {
        let will_do = |cost| self.arguments.max_cost.is_none_or(|most| cost <= most);
        let point = self.points.iter().find(|point| point.cost.is_some_and(will_do))?;
        Some(self.value(point))
    }
}

pub fn run<'a>(arguments: &'a Sweep, listener: &dyn Listener) -> Result<Swept<'a>> {
    let last = |range: &Option<RangeInclusive<usize>>| range.as_ref().map(|range| *range.end());
    let size = Size { sparsity: last(&arguments.sparsity), horizon: last(&arguments.horizon) };
    let files = &mut Files::default();
    let (mut plant, closed_loop) = match arguments.cost {
        SweptCost::Open(_) => (plant::load(files, &arguments.plant, &size, None, listener)?, None),
        SweptCost::Closed(kind) => {
            let (plant, own) = ClosedLoop::load(
                kind,
                files,
                &arguments.plant,
                &size,
                &arguments.weights,
                listener,
            )?;
            (plant, Some(own))
        }
    };
    let (axis, range) = choose_axis(arguments, &mut plant)?;
    ensure!(
        range.clone().count() <= MOST_SWEEP_POINTS,
        "a sweep is limited to {MOST_SWEEP_POINTS} points"
    );
    let supervisor = &Supervisor::new(arguments.search.time_limit, listener);
    let (precision, values) = (arguments.plant.precision, (axis, range));
    let points = if let Some(own) = &closed_loop {
        in_precision!(precision, sweep_closed(arguments, &plant, own, values, supervisor))?
    } else {
        let Weights { q, r, noise, idle } = &arguments.weights;
        let has_weights = q.is_some() || r.is_some() || noise.is_some() || idle.is_some();
        ensure!(!has_weights, "--q, --r, --noise and --idle need --cost lqr or --cost kalman");
        plant.warn_of_feedback_limits(listener);
        in_precision!(precision, sweep_open(arguments, &plant, values, supervisor))?
    };
    if supervisor.must_stop() {
        listener.warn("the sweep was stopped early".into());
    }
    Ok(Swept { arguments, digest: digest(&plant)?, plant, axis, points })
}

fn choose_axis(arguments: &Sweep, plant: &mut Plant) -> Result<(Axis, RangeInclusive<usize>)> {
    let is_range = |range: &RangeInclusive<usize>| range.start() < range.end();
    match (arguments.sparsity.clone(), arguments.horizon.clone().filter(is_range)) {
        (Some(sparsity), Some(_)) if is_range(&sparsity) => {
            bail!("give a range for --sparsity or for --horizon, not both")
        }
        (_, Some(horizon)) => {
            plant.set_horizon(*horizon.start())?;
            plant.set_horizon(*horizon.end())?;
            Ok((Axis::Horizon, horizon))
        }
        (sparsity, None) => {
            plant.set_sparsity(plant.inputs)?;
            Ok((Axis::Sparsity, sparsity.unwrap_or(1..=plant.inputs)))
        }
    }
}

/// The points run in turn, since each starts from the one before where it can.
fn sweep_closed<T: Float>(
    arguments: &Sweep,
    plant: &Plant,
    own: &ClosedLoop,
    (axis, range): (Axis, RangeInclusive<usize>),
    supervisor: &Supervisor,
) -> Result<Vec<Point>> {
    let designer = &mut Designer::<T>::new(plant, own, &arguments.search, true)?;
    let given_period = plant.has_horizon.then_some(plant.horizon..=plant.horizon);
    let sparsity = match axis {
        Axis::Sparsity => 0,
        Axis::Horizon => designer.sparsity(Some(range.clone()), supervisor)?,
    };
    let (mut points, count) = (Vec::<Point>::new(), range.clone().count());
    for (index, value) in range.enumerate() {
        let (sparsity, periods) = match axis {
            Axis::Sparsity => (value, given_period.clone()),
            Axis::Horizon => (sparsity, Some(value..=value)),
        };
        if supervisor.must_stop() {
            points.push(Point::stopped(
                sparsity,
                periods.map_or(plant.horizon, |range| *range.start()),
            ));
            continue;
        }
        // With one more slot the schedule before is still valid, so costs never rise.
        let before = points.last().filter(|point| axis == Axis::Sparsity && point.cost.is_some());
        designer.start = before.map(|point| point.schedule.clone());
        let (best, _) = designer.best_period(sparsity, periods, &supervisor.part(index, count))?;
        let Candidate { horizon, status, message, cost, lower_bound, optimal, schedule, .. } = best;
        points.push(Point {
            sparsity,
            horizon,
            status,
            message,
            cost,
            lower_bound,
            optimal,
            schedule,
        });
    }
    Ok(points)
}

fn sweep_open<T: Float>(
    arguments: &Sweep,
    plant: &Plant,
    (axis, range): (Axis, RangeInclusive<usize>),
    supervisor: &Supervisor,
) -> Result<Vec<Point>> {
    let SweptCost::Open(cost) = arguments.cost else { bail!("this is no open-loop cost") };
    let model = Model::<T>::new(plant)?;
    let largest = model.problem_with_sparsity()?;
    let at = |value| {
        let mut problem = largest;
        match axis {
            Axis::Sparsity => problem.sparsity = value,
            Axis::Horizon => problem.horizon = value,
        }
        problem
    };
    let problems: Vec<_> = range.map(at).collect();
    let mut options = solve::options::<T>(cost.into(), &arguments.search, &arguments.paper);
    options.bound = true;
    let threads = limits::buffers_that_fit(largest.workspace_size()?, threads(&arguments.search))?;
    let done = AtomicUsize::new(0);
    let solve = |problem| {
        let solution = (!supervisor.must_stop())
            .then(|| solve::solve(supervisor, problem, &options, false))
            .transpose();
        let done = done.fetch_add(1, Ordering::Relaxed) + 1;
        supervisor.report(done as f64 / problems.len() as f64, None);
        solution
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
    let mut solutions = pool
        .install(|| problems.par_iter().with_max_len(1).map(solve).collect::<Result<Vec<_>>>())?;
    for index in 1..solutions.len() {
        if let [Some(previous), Some(solution)] = &mut solutions[index - 1..=index] {
            inherit(solution, previous, &problems[index], &options, supervisor)?;
        }
    }
    let point = |(problem, solution): (&Problem<T>, Option<Solution<T>>)| {
        let Some(solution) = solution else {
            return Point::stopped(problem.sparsity, problem.horizon);
        };
        let found = solution.found(problem);
        Point {
            sparsity: problem.sparsity,
            horizon: problem.horizon,
            status: found.status,
            message: found.message,
            cost: found.cost,
            lower_bound: found.lower_bound,
            optimal: found.optimal,
            schedule: found.schedule.unwrap_or_default(),
        }
    };
    Ok(problems.iter().zip(solutions).map(point).collect())
}

/// The schedule of one point is valid at the next, so a cost that rose is replaced from it.
fn inherit<T: Float>(
    solution: &mut Solution<T>,
    previous: &Solution<T>,
    problem: &Problem<T>,
    options: &Options<T>,
    supervisor: &Supervisor,
) -> Result<()> {
    let Some(previous_cost) = previous
        .outcome
        .cost
        .filter(|&before| solution.outcome.cost.is_none_or(|cost| cost > before))
    else {
        return Ok(());
    };
    let (mut start, added) =
        (previous.schedule.clone(), solution.schedule.len() - previous.schedule.len());
    // A new step lies furthest from the target. An idle one could break a limit on switches.
    let first = if problem.max_switches.is_some() {
        previous.schedule[..added].to_vec()
    } else {
        vec![0; added]
    };
    if problem.sensors {
        start.resize(start.len() + added, 0)
    } else {
        drop(start.splice(..0, first))
    }
    let outcome = &mut solution.outcome;
    (outcome.status, outcome.cost, outcome.rank) =
        (Status::Ok, Some(previous_cost), previous.outcome.rank);
    solution.schedule.clone_from(&start);
    // The paper's methods are compared by name, so only `auto` goes on to improve the schedule.
    if matches!(options.method, Method::Auto | Method::Exact) && !supervisor.must_stop() {
        let mut polish = Options::default();
        (polish.cost, polish.effort, polish.start) = (options.cost, Effort::Fast, Some(&start[..]));
        let mut schedule = start.clone();
        let polished = sparsact::design(problem, &polish, &mut schedule, &mut workspace(problem)?)?;
        if polished.cost.is_some_and(|cost| cost < previous_cost) {
            (outcome.cost, solution.schedule) = (polished.cost, schedule);
        }
    }
    Ok(())
}
