//! Running `design` again with a change, to see whether that cures it.

use super::cure::{self, Change, Refusal, Trials};
use super::solve::Found;
use super::supervisor::Supervisor;
use crate::arguments::{Design, Size};
use crate::listener::Silent;
use crate::plant::precision::{Float, Model, workspace};
use crate::plant::{self, Files, Plant, directions};
use anyhow::Result;
use sparsact::{Effort, Method, Options, Reason, Solver, Status};

/// The multiply-adds for all trials: several seconds on a desktop.
const EFFORT: u64 = 40_000_000_000;
/// A trial gets so many times `h m n^2`. One that succeeds seldom takes a third of it.
const TRIAL_FACTOR: u64 = 40;
/// It also gets this, and counts as a hundredth of it for loading the plant.
const LEAST_TRIAL: u64 = 100_000_000;
const SLICE: u64 = 5_000_000;

pub struct Retry<'r, T> {
    pub arguments: &'r Design,
    pub files: &'r mut Files,
    pub options: Options<'static, T>,
    pub supervisor: &'r Supervisor<'r>,
    pub spent: u64,
}

impl<T: Float> Retry<'_, T> {
    /// The arguments that cure a design of `plant` that ended as `found`.
    pub fn cure(mut self, plant: &Plant, sparsity: usize, found: &Found) -> Option<Vec<String>> {
        let why = found.infeasibility;
        let change = |horizon, sparsity| Change { horizon, sparsity, ..Change::default() };
        let remedies = match why {
            Some(why) if why.reason == Reason::HorizonTooShort => {
                let wider = why.min_sparsity.map(|least| change(None, Some(least)));
                [change(why.min_horizon, None)].into_iter().chain(wider).collect()
            }
            Some(why) if why.reason == Reason::SparsityTooSmall => {
                vec![change(why.min_horizon, why.min_sparsity)]
            }
            _ => Vec::new(),
        };
        let is_hopeless = why.is_some_and(|why| why.reason == Reason::Uncontrollable);
        let refusal =
            Refusal { plant, source: &self.arguments.plant, sparsity, remedies, is_hopeless };
        self.options.effort = Effort::Fast;
        self.options.work = None;
        if self.options.method == Method::Exact {
            self.options.method = Method::Auto;
        }
        let is_affordable = nominal_work(plant) < EFFORT;
        is_affordable
            .then(|| cure::find(&refusal, &mut self))
            .flatten()
            .map(|change| change.arguments())
    }

    fn load(
        &mut self,
        change: Change,
        source: &crate::arguments::PlantSource,
        steps: Option<usize>,
    ) -> Result<Plant> {
        let given = &self.arguments.size;
        let size = Size {
            sparsity: change.sparsity.or(given.sparsity),
            horizon: change.horizon.or(given.horizon),
        };
        plant::load(self.files, source, &size, steps, &Silent)
    }

    /// The steps of the start, which fix the horizon.
    fn start_length(&mut self) -> Option<usize> {
        Some(self.files.schedule(self.arguments.start.as_ref()?).ok()?.steps.len())
    }

    fn solves(&mut self, plant: &Plant) -> Result<bool> {
        let allowed = (nominal_work(plant).saturating_mul(TRIAL_FACTOR) + LEAST_TRIAL)
            .min(EFFORT.saturating_sub(self.spent));
        if nominal_work(plant) > allowed || self.supervisor.must_stop() {
            return Ok(false);
        }
        let model = Model::<T>::new(plant)?;
        let problem = model.problem_with_sparsity()?;
        let mut workspace = workspace(&problem)?;
        let mut solver = Solver::new(&problem, &self.options, &mut workspace)?;
        let is_found = |solver: &Solver<T>| solver.outcome().status == Status::Ok;
        while !solver.advance(SLICE)
            && !is_found(&solver)
            && solver.work() < allowed
            && !self.supervisor.must_stop()
        {}
        self.spent += solver.work() + LEAST_TRIAL / 100;
        Ok(is_found(&solver))
    }
}

fn nominal_work(plant: &Plant) -> u64 {
    [plant.horizon, plant.inputs, plant.states, plant.states]
        .iter()
        .fold(1u64, |work, &size| work.saturating_mul(size as u64))
}

impl<T: Float> Trials for Retry<'_, T> {
    fn works(&mut self, change: Change) -> bool {
        let steps = self.start_length();
        if steps.is_some() && change.horizon.is_some() {
            return false;
        }
        let plant = self.load(change, &change.source(&self.arguments.plant), steps);
        plant.and_then(|plant| self.solves(&plant)).unwrap_or(false)
    }

    fn most_directions(&mut self, change: Change) -> Option<usize> {
        let (mut source, steps) = (change.source(&self.arguments.plant), self.start_length());
        source.directions = None;
        let whole = self.load(change, &source, steps).ok().filter(|plant| !plant.sensors)?;
        let ranked = directions::by_reachability(&whole).ok()?;
        // This is the last resort, so it has an effort of its own.
        self.spent = 0;
        let (mut enough, mut too_many) = (0, whole.dimension());
        while enough + 1 < too_many {
            let (mut plant, count) = (whole.clone(), (enough + too_many) / 2);
            directions::keep(&mut plant, &ranked, count);
            if self.solves(&plant).unwrap_or(false) { enough = count } else { too_many = count }
        }
        (enough > 0).then_some(enough)
    }
}
