//! Designing a regulator or a filter again with a change, to see whether that cures it.

use super::change::{Change, Cure, Setting, Variants};
use super::find::{Horizons, Refusal, Trials, find, rounded};
use crate::desk::basics::{Array, Candidate, Key, Precision, Result, Supervisor};
use crate::desk::plant::{ClosedLoop, Float, Plant, in_precision};
use crate::desk::solve::{Designer, Search};
use crate::model::{Obstacle, Status, Weight};
use alloc::{vec, vec::Vec};

/// The multiply-adds for the trials of one kind of change: some seconds on a desktop.
const EFFORT: u64 = 40_000_000_000;
/// A period's trial is charged so many times `h (n + m)^3`,
const TRIAL_FACTOR: u64 = 60;
/// and this for the search that may follow a failure.
const LEAST_TRIAL: u64 = 500_000_000;
/// An unseen state gets this share of the largest weight.
const FAINT_WEIGHT: f64 = 1e-3;
/// A longer `Q` is no cure that anyone would type.
const MOST_SPELT: usize = 400;

/// How a loop was asked for.
#[derive(Clone, Copy)]
pub(crate) struct Loop<'l> {
    pub own: &'l ClosedLoop,
    pub search: &'l Search,
    pub precision: Precision,
    /// `None` for a sensible range.
    pub periods: Option<&'l [usize]>,
    /// The longest period that was tried.
    pub longest: usize,
}

/// The design at effort `fast`.
struct Retry<'r> {
    variants: Variants<'r>,
    asked: Loop<'r>,
    supervisor: &'r Supervisor<'r>,
    spent: u64,
}

/// What cures a design of `plant` that ended as `best`.
pub(crate) fn of_loop(
    (plant, variants): (&Plant, Variants),
    asked: Loop,
    best: &Candidate,
    supervisor: &Supervisor,
) -> Option<Cure> {
    if best.status == Status::NotFound && best.obstacle == Some(Obstacle::UnseenMode) {
        let q = in_precision!(asked.precision, seeing_weight(plant, asked, best, supervisor))?;
        return Some(vec![(Key::Q, Setting::Numbers(q))]);
    }
    let (sparsity, too_short) = (best.sparsity?, asked.longest);
    let is_hopeless = best.obstacle == Some(Obstacle::UnreachableMode);
    let natural = too_short.max(plant.inputs.div_ceil(sparsity));
    let has_choice = !is_hopeless && (sparsity < plant.inputs || asked.own.max_uses.is_some());
    let refusal = Refusal {
        plant,
        modelling: variants.modelling,
        sparsity,
        precision: asked.precision,
        horizons: has_choice.then_some(Horizons { too_short, natural }),
        remedy: None,
        is_hopeless,
    };
    let mut retry = Retry { variants, asked, supervisor, spent: 0 };
    find(&refusal, &mut retry, supervisor).map(Change::into_cure)
}

/// `Q` with a little more on the state of each mode that it cannot see.
fn seeing_weight<T: Float>(
    plant: &Plant,
    asked: Loop,
    refused: &Candidate,
    supervisor: &Supervisor,
) -> Option<Array> {
    let n = plant.states;
    let given = Weight { entries: asked.own.q.as_deref(), size: n };
    let is_of_states = !(plant.sensors && plant.noise_input.is_some());
    let spelt = if given.is_diagonal() { n } else { n * (n + 1) };
    if !is_of_states || spelt > MOST_SPELT {
        return None;
    }
    let diagonal: Vec<f64> = (0..n).map(|state| given.at(state, state)).collect();
    let largest = diagonal.iter().copied().fold(0.0, f64::max);
    let faint = rounded(FAINT_WEIGHT * if largest > 0.0 { largest } else { 1.0 });
    let (mut q, step) = match given.is_diagonal() {
        true => (Array::matrix(1, n, diagonal), 1),
        false => (Array::matrix(n, n, given.entries?.to_vec()), n + 1),
    };
    let (mut own, (_, mut state)) = (asked.own.clone(), refused.mode?);
    for _ in 0..n {
        q.values[state * step] += faint;
        own.q = Some(q.values.clone());
        let designer = Designer::<T>::new(plant, &own, asked.search, supervisor).ok()?;
        let sparsity = designer.sparsity(asked.periods, supervisor).ok()?;
        let seed = asked.search.options.seed;
        if designer.first_stable((sparsity, asked.periods), seed, supervisor).ok()?.is_some() {
            return Some(q);
        }
        let found = designer.probe((sparsity, refused.horizon), seed, supervisor).ok()?;
        (_, state) = found.mode.filter(|_| found.obstacle == Some(Obstacle::UnseenMode))?;
    }
    None
}

fn is_stabilised<T: Float>(retry: &mut Retry, change: Change) -> Result<bool> {
    let (Loop { own, search, periods, .. }, supervisor) = (retry.asked, retry.supervisor);
    let periods = change.horizon.as_ref().map(core::slice::from_ref).or(periods);
    let plant = retry.variants.plant(change, supervisor)?;
    let designer = Designer::<T>::new(&plant, own, search, supervisor)?;
    // With no sparsity given, the search for one ends with every channel on at the latest.
    let sparsity = plant.uniform_sparsity().unwrap_or(plant.inputs);
    let size = (plant.states + plant.inputs) as u64;
    for horizon in designer.periods(sparsity, periods)? {
        let work = size.saturating_pow(3).saturating_mul(TRIAL_FACTOR * horizon as u64);
        retry.spent = retry.spent.saturating_add(work.saturating_add(LEAST_TRIAL));
        if retry.spent > EFFORT {
            break;
        }
        supervisor.check()?;
        if designer.probe((sparsity, horizon), search.options.seed, supervisor)?.status
            == Status::Ok
        {
            return Ok(true);
        }
    }
    Ok(false)
}

impl Trials for Retry<'_> {
    fn works(&mut self, change: Change) -> bool {
        let precision = change.precision.unwrap_or(self.asked.precision);
        in_precision!(precision, is_stabilised(self, change)).unwrap_or(false)
    }

    fn renew(&mut self) {
        self.spent = 0;
    }
}
