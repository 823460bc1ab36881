//! `sparsact design`.

use super::network;
use super::retry::Retry;
use super::solve::{self, Found, Solution, words};
use super::supervisor::{Supervisor, threads, useful_threads};
use crate::arguments::{Design, Precision};
use crate::formats::Array;
use crate::formats::schedule::widest;
use crate::listener::Listener;
use crate::plant::precision::{Float, Model, digest, in_precision, widened, workspace};
use crate::plant::{self, Files, Plant, modelling};
use anyhow::{Result, ensure};
use sparsact::{Explanation, Options, Problem, Status};

/// A plant that grows by more than this at each step is unstable beyond the rounding of its entries.
const UNSTABLE_GROWTH: f64 = 1.001;

pub struct Designed<'a> {
    pub arguments: &'a Design,
    pub plant: Plant,
    pub digest: String,
    /// That of every step, unless the plant has budgets.
    pub sparsity: usize,
    pub found: Found,
    /// As `[step][slot][start state, then target]`.
    pub gains: Option<Array>,
    /// The cost with every channel on, if it was computed: `None` within if the precision cannot hold it.
    pub fully_actuated: Option<Option<f64>>,
    /// The arguments that turn a refusal into a schedule.
    pub cure: Option<Vec<String>>,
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
        design(arguments, files, plant, start.as_deref(), compares, listener)
    )
}

fn design<'a, T: Float>(
    arguments: &'a Design,
    files: &mut Files,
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
    let plain = solve::options::<T>(arguments.cost.into(), &arguments.search, &arguments.paper);
    let mut options = plain;
    options.bound = arguments.bound;
    options.start = start;
    let supervisor = Supervisor::new(arguments.search.time_limit, listener);
    let sparse = network::solve(&supervisor, &problem, &options, threads(&arguments.search))?;
    // The comparison would take the memory of the general solver.
    let compares = compares && sparse.is_none();
    let mut solution = match sparse {
        Some(solution) => solution,
        None => {
            solve::solve_shared(&supervisor, &problem, &options, useful_threads(&arguments.search))?
        }
    };
    if arguments.plant.precision == Precision::F32 {
        doubt_infeasibility(&mut solution, &plant, problem.sparsity)?;
    }

    let mut found = solution.found(&problem);
    let (mut gains, mut fully_actuated, mut cure) = (None, None, None);
    match (found.status, found.schedule.as_deref()) {
        (Status::Ok, Some(schedule)) => {
            let why_sparsity =
                plant.sparsity.is_none().then(|| words(Explanation::of_least_sparsity(&problem)));
            let remarks = why_sparsity.into_iter().chain([found.message.clone()]);
            remarks.filter(|remark| !remark.is_empty()).for_each(|remark| listener.warn(remark));
            if compares && !supervisor.must_stop() {
                fully_actuated = Some(cost_with_all_on(&problem, options.cost)?);
            }
            if arguments.gains {
                gains = steering_gains(&plant, &problem, schedule, listener)?;
            }
        }
        (Status::Infeasible | Status::IllConditioned, _) => {
            let retry =
                Retry { arguments, files, options: plain, supervisor: &supervisor, spent: 0 };
            cure = retry.cure(&plant, problem.sparsity, &found);
        }
        _ => {}
    }
    if arguments.gains && gains.is_none() && found.status == Status::Ok {
        found.status = Status::IllConditioned;
        found.message = words(Explanation::of_miss());
    }
    let sparsity = problem.sparsity;
    Ok(Designed {
        arguments,
        digest: digest(&plant)?,
        plant,
        sparsity,
        found,
        gains,
        fully_actuated,
        cure,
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

/// `None` if they miss in a simulation.
fn steering_gains<T: Float>(
    plant: &Plant,
    problem: &Problem<T>,
    schedule: &[u8],
    listener: &dyn Listener,
) -> Result<Option<Array>> {
    let slots = widest(schedule, problem.inputs);
    let shape = vec![problem.horizon, slots, problem.states + problem.dimension()];
    let length = crate::limits::entries(&shape)?;
    crate::limits::require_room_to_write(length)?;
    let mut values = vec![T::default(); length];
    if sparsact::prepare_gains(problem, schedule, &mut values, &mut workspace(problem)?)?
        != Status::Ok
    {
        return Ok(None);
    }
    if modelling::growth(plant) > UNSTABLE_GROWTH {
        listener.warn(
            "the plant is unstable, and these gains are blind within a period; for a controller, use sparsact lqr".into(),
        );
    }
    Array::new(shape, widened(&values)).map(Some)
}

fn cost_with_all_on<T: Float>(problem: &Problem<T>, cost: sparsact::Cost) -> Result<Option<f64>> {
    let available = problem.available.unwrap_or(&[1]).iter().copied();
    let all_on: Vec<u8> = available.cycle().take(problem.horizon * problem.inputs).collect();
    Ok(sparsact::evaluate(problem, &all_on, &mut workspace(problem)?)?.cost(cost).map(Into::into))
}
