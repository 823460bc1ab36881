//! What a plant allows, before any schedule is designed.

use super::request::{Answer, Desk, Request};
use crate::desk::basics::{Host, Result};
use crate::desk::plant::{Float, Model, Plant, in_precision};
use crate::open_loop::analysis::{Analysis, analyze};

pub struct Analyze;

pub struct Analysed {
    pub plant: Plant,
    /// That of every step, unless the plant has budgets.
    pub sparsity: Option<usize>,
    pub analysis: Analysis,
}

impl Request<Analyze> {
    pub fn answer(self, host: &dyn Host) -> Result<Answer<Analysed>> {
        self.answer_by(host, |desk, mut plant, Analyze| {
            plant.settle_horizon(None)?;
            desk.model(&mut plant)?;
            in_precision!(desk.precision, analysed(desk, plant))
        })
    }
}

fn analysed<T: Float>(desk: &Desk, plant: Plant) -> Result<Analysed> {
    let model = Model::<T>::new(&plant, &desk.supervisor)?;
    let problem = model.problem_with_sparsity()?;
    let analysis = analyze(&problem, &mut model.step_workspace()?)?;
    let sparsity = problem.budgets.is_none().then_some(problem.sparsity);
    Ok(Analysed { plant, sparsity, analysis })
}
