//! Designing an open-loop schedule again with a change, to see whether that cures it.

use super::change::{Change, Variants};
use super::find::{Refusal, Trials, bisect, find};
use crate::desk::basics::{Found, Result, Supervisor};
use crate::desk::plant::{Directions, Float, Model, Plant};
use crate::desk::solve::Until;
use crate::desk::solve::network::{self, Offer};
use crate::model::{Effort, Infeasibility, Method, Options, Reason, Status};
use crate::open_loop::solver::Solver;
use alloc::{vec, vec::Vec};

/// The multiply-adds for all trials on the general solver: several seconds on a desktop.
const EFFORT: u64 = 40_000_000_000;
/// A trial gets so many times `h m n^2`. One that succeeds seldom takes a third of it.
const TRIAL_FACTOR: u64 = 40;
/// It also gets this,
const LEAST_TRIAL: u64 = 100_000_000;
/// and is charged this for making its plant.
const MODELLING: u64 = LEAST_TRIAL / 100;
const SLICE: u64 = 5_000_000;
/// The trials on the solver for networks. Each takes less than a design at effort `fast`.
const NETWORK_TRIALS: u32 = 6;

struct Retry<'r, T> {
    variants: Variants<'r>,
    options: Options<'static, T>,
    /// The threads of the solver for networks, if the request is one that it may take.
    network_threads: Option<usize>,
    supervisor: &'r Supervisor<'r>,
    spent: u64,
    network_trials: u32,
}

/// The change that cures a design of `plant`, which had these options and ended as `found`.
pub(crate) fn of_design<T: Float>(
    (plant, variants): (&Plant, Variants),
    (options, threads): (&Options<T>, usize),
    found: &Found,
    supervisor: &Supervisor,
) -> Option<Change> {
    let is_network = network::may_take(plant, options);
    if nominal_work(plant) >= EFFORT && !is_network {
        return None;
    }
    let why = found.infeasibility;
    let refusal = Refusal {
        plant,
        modelling: variants.modelling,
        sparsity: found.sparsity?,
        remedies: why.map(remedies).unwrap_or_default(),
        is_hopeless: why.is_some_and(|why| why.reason == Reason::Uncontrollable),
    };
    let method = if options.method == Method::Exact { Method::Auto } else { options.method };
    let (effort, supervisor) = (Effort::Fast, &supervisor.quiet());
    let mut retry = Retry {
        variants,
        options: Options { method, effort, work: None, bound: false, start: None, ..*options },
        network_threads: is_network.then_some(threads),
        supervisor,
        spent: 0,
        network_trials: 0,
    };
    find(&refusal, &mut retry, supervisor)
}

fn remedies(why: Infeasibility) -> Vec<Change> {
    let change = |horizon, sparsity| Change { horizon, sparsity, ..Change::default() };
    match why.reason {
        Reason::HorizonTooShort => {
            let wider = why.min_sparsity.map(|least| change(None, Some(least)));
            [change(why.min_horizon, None)].into_iter().chain(wider).collect()
        }
        Reason::SparsityTooSmall => vec![change(why.min_horizon, why.min_sparsity)],
        Reason::Uncontrollable => Vec::new(),
    }
}

fn nominal_work(plant: &Plant) -> u64 {
    let sizes = [plant.horizon, plant.inputs, plant.states, plant.states];
    sizes.iter().fold(1, |work: u64, &size| work.saturating_mul(size as u64))
}

impl<T: Float> Retry<'_, T> {
    fn solves(&mut self, plant: &Plant) -> Result<bool> {
        self.supervisor.check()?;
        Ok(self.solves_as_network(plant)? || self.solves_in_general(plant)?)
    }

    fn solves_as_network(&mut self, plant: &Plant) -> Result<bool> {
        let threads = self.network_threads.filter(|_| self.network_trials < NETWORK_TRIALS);
        let Some((threads, sparsity)) = threads.zip(plant.uniform_sparsity()) else {
            return Ok(false);
        };
        let run = (threads, Until::FirstSchedule);
        let offer = network::offer((plant, sparsity), &self.options, run, self.supervisor)?;
        self.network_trials += u32::from(!matches!(offer, Offer::Declined));
        Ok(matches!(offer, Offer::Solved(found) if found.status == Status::Ok))
    }

    fn solves_in_general(&mut self, plant: &Plant) -> Result<bool> {
        let wanted = nominal_work(plant).saturating_mul(TRIAL_FACTOR).saturating_add(LEAST_TRIAL);
        let allowed = wanted.min(EFFORT.saturating_sub(self.spent));
        if nominal_work(plant) > allowed {
            return Ok(false);
        }
        let model = Model::<T>::new(plant, self.supervisor)?;
        let (problem, mut workspace) = (model.problem_with_sparsity()?, model.workspace()?);
        let mut solver = Solver::new(&problem, &self.options, &mut workspace)?;
        let is_found = |solver: &Solver<T>| solver.outcome().status == Status::Ok;
        while !solver.advance(SLICE) && !is_found(&solver) && solver.work() < allowed {
            self.supervisor.check()?;
        }
        self.spent += solver.work() + MODELLING;
        Ok(is_found(&solver))
    }
}

impl<T: Float> Trials for Retry<'_, T> {
    fn works(&mut self, change: Change) -> bool {
        // The steps of a start fix the horizon.
        if self.variants.fallback.is_some() && change.horizon.is_some() {
            return false;
        }
        let plant = self.variants.plant(change, self.supervisor);
        plant.and_then(|plant| self.solves(&plant)).unwrap_or(false)
    }

    fn most_directions(&mut self, change: Change) -> Option<usize> {
        let supervisor = self.supervisor;
        let whole = self.variants.with_all_directions(change, supervisor).ok()?;
        if whole.sensors || nominal_work(&whole) >= EFFORT {
            return None;
        }
        let ranked = Directions::of(&whole, supervisor).ok()?;
        // This is the last resort, so it has an effort of its own.
        self.spent = 0;
        let most = bisect(0, whole.dimension(), |count| {
            let mut plant = whole.clone();
            let kept = ranked.keep(&mut plant, count, supervisor);
            kept.and_then(|()| self.solves(&plant)).unwrap_or(false)
        });
        (most > 0).then_some(most)
    }
}
