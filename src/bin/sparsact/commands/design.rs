//! `sparsact design`.

use super::solve::{self, Found, Solution};
use super::supervisor::{Supervisor, useful_threads};
use crate::arguments::{Design, Precision};
use crate::formats::Array;
use crate::formats::schedule::widest;
use crate::listener::Listener;
use crate::plant::precision::{Float, Model, digest, in_precision, widened, workspace};
use crate::plant::{self, Files, Plant};
use anyhow::{Result, ensure};
use sparsact::{Options, Problem, Status};

pub struct Designed<'a> {
    pub arguments: &'a Design,
    pub plant: Plant,
    pub digest: String,
    /// That of every step, unless the plant has budgets.
    pub sparsity: usize,
    pub found: Found,
    /// As `[step][slot][start state, then target]`.
    pub gains: Option<Array>,
    /// The cost with every channel on, if it was asked for and the precision can hold it.
    pub fully_actuated: Option<f64>,
}

/// `compares` asks for the cost with every channel on, which only text shows.
pub fn run<'a>(
    arguments: &'a Design,
    compares: bool,
    listener: &dyn Listener,
) -> Result<Designed<'a>> {
    ensure!(!(arguments.gains && arguments.plant.sensors), "--gains has no meaning with --sensors");
    let files = &mut Files::default();
    let start = arguments.start.as_ref().map(|source| files.schedule(source)).transpose()?;
    let steps = start.as_ref().map(|start| start.steps.len());
    let plant = plant::load(files, &arguments.plant, &arguments.size, steps, listener)?;
    plant.warn_of_feedback_limits(listener);
    let start = start.map(|start| start.flags(plant.horizon, plant.inputs)).transpose()?;
    in_precision!(
        arguments.plant.precision,
        design(arguments, plant, start.as_deref(), compares, listener)
    )
}

fn design<'a, T: Float>(
    arguments: &'a Design,
    plant: Plant,
    start: Option<&[u8]>,
    compares: bool,
    listener: &dyn Listener,
) -> Result<Designed<'a>> {
    let model = Model::<T>::new(&plant)?;
    let mut problem = model.problem_with_sparsity()?;
    if let (Some(start), None) = (start, &plant.sparsity) {
        // Re-planning keeps the bus that the earlier schedule had.
        problem.sparsity = problem.sparsity.max(widest(start, plant.inputs));
    }
    let mut options =
        solve::options::<T>(arguments.cost.into(), &arguments.search, &arguments.paper);
    options.bound = arguments.bound;
    options.start = start;
    let supervisor = Supervisor::new(arguments.search.time_limit, listener);
    let threads = useful_threads(&arguments.search);
    let mut solution = solve::solve_shared(&supervisor, &problem, &options, threads)?;
    if arguments.plant.precision == Precision::F32 {
        doubt_infeasibility(&mut solution, &plant, problem.sparsity)?;
    }

    let is_ok = solution.outcome.status == Status::Ok;
    let gains =
        (arguments.gains && is_ok).then(|| gains(&problem, &solution.schedule)).transpose()?;
    let fully_actuated =
        if compares && is_ok { fully_actuated(&problem, options.cost)? } else { None };
    let (sparsity, found) = (problem.sparsity, solution.found(plant.dimension()));
    Ok(Designed {
        arguments,
        digest: digest(&plant)?,
        plant,
        sparsity,
        found,
        gains,
        fully_actuated,
    })
}

/// Rounding a plant to `f32` can itself remove a direction. That is a limit of the precision.
fn doubt_infeasibility<T: Float>(
    solution: &mut Solution<T>,
    plant: &Plant,
    sparsity: usize,
) -> Result<()> {
    if solution.outcome.status == Status::Infeasible {
        let model = Model::<f64>::new(plant)?;
        let (mut problem, mut options) = (model.problem(), Options::default());
        (problem.sparsity, options.effort) = (sparsity, sparsact::Effort::Fast);
        let unrounded = sparsact::design(
            &problem,
            &options,
            &mut solution.schedule.clone(),
            &mut workspace(&problem)?,
        )?;
        if unrounded.status != Status::Infeasible {
            (solution.outcome.status, solution.outcome.infeasibility) =
                (Status::IllConditioned, None);
        }
    }
    Ok(())
}

fn gains<T: Float>(problem: &Problem<T>, schedule: &[u8]) -> Result<Array> {
    let slots = widest(schedule, problem.inputs);
    let shape = vec![problem.horizon, slots, problem.states + problem.dimension()];
    let mut values = vec![T::default(); crate::limits::entries(&shape)?];
    let status = sparsact::prepare_gains(problem, schedule, &mut values, &mut workspace(problem)?)?;
    ensure!(status == Status::Ok, "the gains overflow this precision; shorten the horizon");
    Array::new(shape, widened(&values))
}

fn fully_actuated<T: Float>(problem: &Problem<T>, cost: sparsact::Cost) -> Result<Option<f64>> {
    let available = problem.available.unwrap_or(&[1]).iter().copied();
    let all_on: Vec<u8> = available.cycle().take(problem.horizon * problem.inputs).collect();
    Ok(sparsact::evaluate(problem, &all_on, &mut workspace(problem)?)?.cost(cost).map(Into::into))
}
