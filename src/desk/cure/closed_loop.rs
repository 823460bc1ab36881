//! Designing a regulator or a filter again with a change, to see whether that cures it.

use super::change::{Change, Variants};
use super::find::{Refusal, Trials, find};
use crate::desk::basics::{Candidate, Result, Supervisor};
use crate::desk::plant::{ClosedLoop, Float, Plant};
use crate::desk::solve::{Designer, Search};
use crate::model::{Obstacle, Status};
use alloc::vec::Vec;
use core::marker::PhantomData;

/// With more states and channels than this, the trials would take many seconds.
const MOST_SIZE: usize = 200;

/// The design at effort `fast`, at the period that was refused.
struct Retry<'r, T> {
    variants: Variants<'r>,
    own: &'r ClosedLoop,
    search: &'r Search,
    horizon: usize,
    supervisor: &'r Supervisor<'r>,
    precision: PhantomData<T>,
}

/// The change that cures a design of `plant` that ended as `best`.
pub(crate) fn of_loop<T: Float>(
    (plant, variants): (&Plant, Variants),
    (own, search): (&ClosedLoop, &Search),
    best: &Candidate,
    supervisor: &Supervisor,
) -> Option<Change> {
    if plant.states + plant.inputs > MOST_SIZE {
        return None;
    }
    let refusal = Refusal {
        plant,
        modelling: variants.modelling,
        sparsity: best.sparsity?,
        remedies: Vec::new(),
        is_hopeless: best.obstacle == Some(Obstacle::UnreachableMode),
    };
    let (horizon, precision) = (best.horizon, PhantomData::<T>);
    find(&refusal, &mut Retry { variants, own, search, horizon, supervisor, precision }, supervisor)
}

impl<T: Float> Retry<'_, T> {
    fn is_stabilised(&mut self, change: Change) -> Result<bool> {
        let (supervisor, horizon) = (self.supervisor, change.horizon.unwrap_or(self.horizon));
        let plant = self.variants.plant(Change { horizon: Some(horizon), ..change }, supervisor)?;
        let designer = Designer::<T>::new(&plant, self.own, self.search, supervisor)?;
        let sparsity = designer.sparsity(Some(&[horizon]), supervisor)?;
        let found = designer.probe((sparsity, horizon), self.search.options.seed, supervisor)?;
        Ok(found.status == Status::Ok)
    }
}

impl<T: Float> Trials for Retry<'_, T> {
    fn works(&mut self, change: Change) -> bool {
        self.is_stabilised(change).unwrap_or(false)
    }
}
