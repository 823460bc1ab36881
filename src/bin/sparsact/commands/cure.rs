//! The mildest change to a command that turns a refusal into an answer, found by trying.

use crate::arguments::{Network, PlantSource, name_of};
use crate::plant::precision::{Model, step_workspace};
use crate::plant::{Plant, modelling};

/// A sample time turns the fastest mode by about so many radians: just short of aliasing it, and
/// then coarser, for a stiff plant whose fast modes have died by then.
const TURNS: [f64; 4] = [3.0, 1.0, 30.0, 300.0];
/// What a sample time that was given is multiplied by.
const RESAMPLINGS: [f64; 4] = [3.0, 10.0, 100.0, 0.1];
/// What the horizon is multiplied by.
const LENGTHENINGS: [usize; 3] = [2, 4, 8];

/// What is added to a command.
#[derive(Clone, Copy, Default)]
pub struct Change {
    pub sample_time: Option<f64>,
    pub network: Option<Network>,
    pub horizon: Option<usize>,
    pub sparsity: Option<usize>,
    pub directions: Option<usize>,
}

impl Change {
    pub fn arguments(&self) -> Vec<String> {
        let flags = [
            ("--sample-time", self.sample_time.map(|time| time.to_string())),
            ("--network", self.network.map(name_of)),
            ("--horizon", self.horizon.map(|steps| steps.to_string())),
            ("--sparsity", self.sparsity.map(|count| count.to_string())),
            ("--directions", self.directions.map(|count| count.to_string())),
        ];
        flags
            .into_iter()
            .filter_map(|(flag, value)| Some([flag.to_owned(), value?]))
            .flatten()
            .collect()
    }

    pub fn source(&self, given: &PlantSource) -> PlantSource {
        PlantSource {
            sample_time: self.sample_time.or(given.sample_time),
            network: self.network.or(given.network),
            directions: self.directions.or(given.directions),
            ..given.clone()
        }
    }
}

/// A command that can be run again with a change, within a bounded effort.
pub trait Trials {
    /// False also once the effort is spent.
    fn works(&mut self, change: Change) -> bool;

    /// The most directions that work together with `change`.
    fn most_directions(&mut self, _change: Change) -> Option<usize> {
        None
    }
}

/// What is known of the refusal.
pub struct Refusal<'p> {
    pub plant: &'p Plant,
    pub source: &'p PlantSource,
    pub sparsity: usize,
    /// What the diagnosis says would do, the mildest first.
    pub remedies: Vec<Change>,
    /// Whether no horizon and no sparsity can help.
    pub is_hopeless: bool,
}

pub fn find(refusal: &Refusal, trials: &mut dyn Trials) -> Option<Change> {
    // If the plant was misread, any other cure would answer the wrong question.
    let mut models = likely_models(refusal);
    if let Some(&model) = models.iter().find(|&&model| trials.works(model)) {
        return Some(model);
    }
    let is_misread = !models.is_empty();
    models.truncate(1);
    let model = models.pop().unwrap_or_default();
    let remedy =
        refusal.remedies.iter().filter(|_| !is_misread).find(|&&remedy| trials.works(remedy));
    if remedy.is_some() {
        return remedy.copied();
    }
    let larger = (is_misread || !refusal.is_hopeless).then(|| enlarged(refusal, model, trials));
    larger.flatten().or_else(|| resampled(refusal, trials)).or_else(|| {
        let count = trials.most_directions(model)?;
        Some(Change { directions: Some(count), ..model })
    })
}

fn one_digit(value: f64) -> f64 {
    format!("{value:.0e}").parse().unwrap_or(value)
}

fn likely_models(Refusal { plant, source, .. }: &Refusal) -> Vec<Change> {
    let looks_continuous = || {
        let model = Model::<f64>::new(plant)?;
        anyhow::Ok(sparsact::looks_continuous(
            &model.problem(),
            &mut step_workspace(&model.problem())?,
        )?)
    };
    if source.sample_time.is_some() || source.network.is_some() {
        Vec::new()
    } else if modelling::looks_like_adjacency(plant) {
        [Network::Scaled, Network::Consensus]
            .map(|kind| Change { network: Some(kind), ..Change::default() })
            .into()
    } else if looks_continuous().unwrap_or(false) {
        // A chain of integrators has no fastest mode.
        let fastest = Some(modelling::growth(plant)).filter(|&rate| rate > 0.0).unwrap_or(TURNS[0]);
        TURNS
            .map(|turn| Change {
                sample_time: Some(one_digit(turn / fastest)),
                ..Change::default()
            })
            .into()
    } else {
        Vec::new()
    }
}

/// A longer horizon, or else the least higher sparsity.
fn enlarged(refusal: &Refusal, model: Change, trials: &mut dyn Trials) -> Option<Change> {
    let longer = LENGTHENINGS
        .map(|factor| Change { horizon: Some(factor * refusal.plant.horizon), ..model });
    if let Some(change) = longer.into_iter().find(|&change| trials.works(change)) {
        return Some(change);
    }
    let wider = |sparsity| Change { sparsity: Some(sparsity), ..model };
    let (mut too_few, mut enough) = (refusal.sparsity, refusal.plant.inputs);
    if too_few >= enough || !trials.works(wider(enough)) {
        return None;
    }
    while too_few + 1 < enough {
        let middle = (too_few + enough) / 2;
        if trials.works(wider(middle)) { enough = middle } else { too_few = middle }
    }
    Some(wider(enough))
}

fn resampled(refusal: &Refusal, trials: &mut dyn Trials) -> Option<Change> {
    let given = refusal.source.sample_time?;
    let change =
        |factor| Change { sample_time: Some(one_digit(given * factor)), ..Change::default() };
    RESAMPLINGS.map(change).into_iter().find(|&change| trials.works(change))
}
