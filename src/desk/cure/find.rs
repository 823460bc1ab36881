//! The order in which changes are tried, from the mildest on.

use super::change::Change;
use crate::desk::basics::{NetworkModel, Result, Supervisor};
use crate::desk::plant::{Modelling, Plant, growth, looks_like_adjacency};
use alloc::{format, vec::Vec};

/// A sample time turns the fastest mode by about so many radians: just short of aliasing it, and
/// then coarser, for a stiff plant whose fast modes have died by then.
const TURNS: [f64; 4] = [3.0, 1.0, 30.0, 300.0];
/// What a sample time that was given is multiplied by.
const RESAMPLINGS: [f64; 4] = [3.0, 10.0, 100.0, 0.1];
/// What the horizon is multiplied by.
const LENGTHENINGS: [usize; 3] = [2, 4, 8];

/// A request that can be answered again with a change, within a bounded effort.
pub(super) trait Trials {
    /// False also once the effort is spent.
    fn works(&mut self, change: Change) -> bool;

    /// The most directions that work together with `change`.
    fn most_directions(&mut self, _change: Change) -> Option<usize> {
        None
    }
}

/// What is known of the refusal.
pub(super) struct Refusal<'r> {
    pub plant: &'r Plant,
    pub modelling: &'r Modelling,
    pub sparsity: usize,
    /// What the diagnosis says would do, the mildest first.
    pub remedies: Vec<Change>,
    /// Whether no horizon and no sparsity can help.
    pub is_hopeless: bool,
}

pub(super) fn find(
    refusal: &Refusal,
    trials: &mut dyn Trials,
    supervisor: &Supervisor,
) -> Option<Change> {
    // If the plant was misread, any other cure would answer the wrong question.
    let models = likely_models(refusal, supervisor).unwrap_or_default();
    let is_misread = !models.is_empty();
    let first = if is_misread { &models } else { &refusal.remedies };
    if let Some(&change) = first.iter().find(|&&change| trials.works(change)) {
        return Some(change);
    }
    let model = models.first().copied().unwrap_or_default();
    let larger = (is_misread || !refusal.is_hopeless).then(|| enlarged(refusal, model, trials));
    larger.flatten().or_else(|| resampled(refusal, trials)).or_else(|| {
        let count = trials.most_directions(model)?;
        Some(Change { directions: Some(count), ..model })
    })
}

/// To one digit, so that it can be typed.
fn sampled_at(time: f64) -> Change {
    let rounded = format!("{time:.0e}").parse().unwrap_or(time);
    Change { sample_time: Some(rounded), ..Change::default() }
}

fn likely_models(refusal: &Refusal, supervisor: &Supervisor) -> Result<Vec<Change>> {
    let Refusal { plant, modelling, .. } = refusal;
    let is_explicit = modelling.sample_time.is_some() || modelling.network.is_some();
    Ok(if is_explicit || modelling.is_known_discrete {
        Vec::new()
    } else if looks_like_adjacency(plant, supervisor)? {
        let modelled = |model| Change { network: Some(model), ..Change::default() };
        [NetworkModel::Scaled, NetworkModel::Consensus].map(modelled).into()
    } else if modelling.looks_continuous(plant, supervisor)? {
        // A chain of integrators has no fastest mode.
        let fastest = Some(growth(plant, supervisor)?).filter(|&rate| rate > 0.0);
        TURNS.map(|turn| sampled_at(turn / fastest.unwrap_or(TURNS[0]))).into()
    } else {
        Vec::new()
    })
}

/// A longer horizon, or else the least higher sparsity.
fn enlarged(refusal: &Refusal, model: Change, trials: &mut dyn Trials) -> Option<Change> {
    let longer = |factor| Change { horizon: Some(factor * refusal.plant.horizon), ..model };
    if let Some(change) = LENGTHENINGS.map(longer).into_iter().find(|&change| trials.works(change))
    {
        return Some(change);
    }
    let wider = |sparsity| Change { sparsity: Some(sparsity), ..model };
    let (too_few, all) = (refusal.sparsity, refusal.plant.inputs);
    let all_will_do = too_few < all && trials.works(wider(all));
    all_will_do.then(|| wider(bisect(all, too_few, |sparsity| trials.works(wider(sparsity)))))
}

/// From a value that works towards one that does not: the last that works.
pub(super) fn bisect(
    mut good: usize,
    mut bad: usize,
    mut works: impl FnMut(usize) -> bool,
) -> usize {
    while good.abs_diff(bad) > 1 {
        let middle = (good + bad) / 2;
        if works(middle) { good = middle } else { bad = middle }
    }
    good
}

fn resampled(refusal: &Refusal, trials: &mut dyn Trials) -> Option<Change> {
    let given = refusal.modelling.sample_time?;
    let changes = RESAMPLINGS.map(|factor| sampled_at(given * factor));
    changes.into_iter().find(|&change| trials.works(change))
}
