//! What cures a table that no period and no sparsity does.

use super::change::{Change, Cure, Setting};
use super::find::{Trials, bisect};
use crate::desk::basics::{Array, Candidate, Key, Supervisor};
use crate::desk::plant::{Can, ClosedLoop, Float, Plant};
use crate::desk::solve::{Designer, Search};
use alloc::{vec, vec::Vec};

/// A load is raised in so many parts of the whole.
const LOAD_PARTS: usize = 20;
const USUAL_BIT_RATES: [f64; 8] = [2e4, 5e4, 1e5, 1.25e5, 2.5e5, 5e5, 8e5, 1e6];
/// Gaps are lengthened at most so often, each time by half.
const MOST_LENGTHENINGS: usize = 12;

/// A higher load, or else the least of the usual bit rates that will do.
pub(super) fn faster_bus(can: &Can, trials: &mut dyn Trials) -> Option<Cure> {
    trials.renew();
    let mut works = |bit_rate, max_load| {
        trials.works(Change {
            sparsity: Some(can.sparsity_at(bit_rate, max_load)),
            ..Change::default()
        })
    };
    if can.max_load < 1.0 && works(can.bit_rate, 1.0) {
        let (load, too_low) =
            (|parts| parts as f64 / LOAD_PARTS as f64, can.max_load * LOAD_PARTS as f64);
        let parts = bisect(LOAD_PARTS, too_low as usize, |parts| works(can.bit_rate, load(parts)));
        return Some(vec![(Key::MaxLoad, Setting::Number(load(parts)))]);
    }
    let rate = USUAL_BIT_RATES
        .into_iter()
        .find(|&rate| rate > can.bit_rate && works(rate, can.max_load))?;
    Some(vec![(Key::BitRate, Setting::Number(rate))])
}

/// Lengthens those that clash, or all if none is known to. One that is the period already is dropped.
pub(super) fn longer_gaps<T: Float>(
    (plant, given): (&Plant, &ClosedLoop),
    (search, periods): (&Search, Option<&[usize]>),
    refused: &Candidate,
    supervisor: &Supervisor,
) -> Option<Cure> {
    let (mut own, mut clash) = (given.clone(), refused.clash.clone());
    let (sparsity, horizon, seed) = (refused.sparsity?, refused.horizon, search.options.seed);
    for _ in 0..MOST_LENGTHENINGS {
        let gaps = own.bus.max_gaps.as_mut().filter(|gaps| gaps.iter().any(|&gap| gap > 0))?;
        for (_, gap) in gaps
            .iter_mut()
            .enumerate()
            .filter(|(channel, _)| clash.is_empty() || clash.contains(channel))
        {
            *gap = if (*gap as usize) < horizon {
                (*gap + gap.div_ceil(2)).min(horizon as u32)
            } else {
                0
            };
        }
        let values: Vec<f64> = gaps.iter().map(|&gap| gap.into()).collect();
        let designer = Designer::<T>::new(plant, &own, search, supervisor).ok()?;
        if designer.first_stable((sparsity, periods), seed, supervisor).ok()?.is_some() {
            return Some(vec![(
                Key::MaxGap,
                Setting::Numbers(Array::matrix(1, values.len(), values)),
            )]);
        }
        clash = designer.probe((sparsity, horizon), seed, supervisor).ok()?.clash;
    }
    None
}
