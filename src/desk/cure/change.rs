//! A change to a request, and the plants that such changes give.

use crate::desk::basics::{Array, Choice, Key, NetworkModel, Precision, Result, Supervisor};
use crate::desk::plant::{Modelling, Plant, keep_most_reachable};
use alloc::vec::Vec;

/// The parts of a request to set anew, for a front end to spell.
pub type Cure = Vec<(Key, Setting)>;

/// A change that is tried.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Change {
    pub sample_time: Option<f64>,
    pub network: Option<NetworkModel>,
    pub horizon: Option<usize>,
    pub sparsity: Option<usize>,
    pub directions: Option<usize>,
    pub precision: Option<Precision>,
}

/// The value of a part of a request.
pub enum Setting {
    Number(f64),
    Numbers(Array),
    Word(&'static str),
}

impl Change {
    pub fn into_cure(self) -> Cure {
        let count = |count: usize| Setting::Number(count as f64);
        let all = [
            (Key::SampleTime, self.sample_time.map(Setting::Number)),
            (Key::Network, self.network.map(|model| Setting::Word(model.name()))),
            (Key::Horizon, self.horizon.map(count)),
            (Key::Sparsity, self.sparsity.map(count)),
            (Key::Directions, self.directions.map(count)),
            (Key::Precision, self.precision.map(|precision| Setting::Word(precision.name()))),
        ];
        all.into_iter().filter_map(|(key, setting)| Some((key, setting?))).collect()
    }

    /// The part of it that changes the matrices.
    fn of_model(&self) -> Self {
        Self { sample_time: self.sample_time, network: self.network, ..Self::default() }
    }
}

/// A request's plant under any change. Its matrices are modelled again only if those change.
pub(crate) struct Variants<'v> {
    pub modelling: &'v Modelling,
    given: Plant,
    discrete: Plant,
    /// The latest other model, with the change that made it.
    remodelled: Option<(Change, Plant)>,
    /// The horizon to take if nothing else sets one.
    pub fallback: Option<usize>,
}

impl<'v> Variants<'v> {
    /// `discrete` is what `modelling` has made of `given`, but for its directions.
    pub fn new(modelling: &'v Modelling, mut given: Plant, mut discrete: Plant) -> Self {
        given.drop_drive();
        discrete.drop_drive();
        Self { modelling, given, discrete, remodelled: None, fallback: None }
    }

    pub(super) fn plant(&mut self, change: Change, supervisor: &Supervisor) -> Result<Plant> {
        let mut plant = self.with_all_directions(change, supervisor)?;
        if let Some(count) = change.directions.or(self.modelling.directions) {
            keep_most_reachable(&mut plant, count, supervisor)?;
        }
        Ok(plant)
    }

    pub(super) fn with_all_directions(
        &mut self,
        change: Change,
        supervisor: &Supervisor,
    ) -> Result<Plant> {
        supervisor.check()?;
        let mut plant = self.modelled(change.of_model(), supervisor)?;
        if let Some(sparsity) = change.sparsity {
            plant.set_sparsity(sparsity)?;
        }
        plant.stated_horizon = change.horizon.or(plant.stated_horizon);
        plant.settle_horizon(self.fallback).map(|()| plant)
    }

    fn modelled(&mut self, change: Change, supervisor: &Supervisor) -> Result<Plant> {
        match &self.remodelled {
            _ if change == Change::default() => return Ok(self.discrete.clone()),
            Some((latest, plant)) if *latest == change => return Ok(plant.clone()),
            _ => self.remodelled = None,
        }
        let modelling = Modelling {
            sample_time: change.sample_time.or(self.modelling.sample_time),
            network: change.network.or(self.modelling.network),
            ..self.modelling.clone()
        };
        let mut plant = self.given.clone();
        modelling.make_discrete(&mut plant, supervisor)?;
        self.remodelled = Some((change, plant.clone()));
        Ok(plant)
    }
}
