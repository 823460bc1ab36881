//! `sparsact analyze`.

use crate::arguments::Analyze;
use crate::listener::Listener;
use crate::plant::precision::{Float, Model, in_precision, step_workspace};
use crate::plant::{self, Files, Plant};
use anyhow::Result;

pub struct Analysed {
    pub plant: Plant,
    /// That of every step, unless the plant has budgets.
    pub sparsity: Option<usize>,
    pub analysis: sparsact::Analysis,
}

pub fn run(arguments: &Analyze, listener: &dyn Listener) -> Result<Analysed> {
    let files = &mut Files::default();
    let plant = plant::load(files, &arguments.plant, &arguments.size, None, listener)?;
    in_precision!(arguments.plant.precision, analyze(plant))
}

fn analyze<T: Float>(plant: Plant) -> Result<Analysed> {
    let model = Model::<T>::new(&plant)?;
    let problem = model.problem_with_sparsity()?;
    let analysis = sparsact::analyze(&problem, &mut step_workspace(&problem)?)?;
    let sparsity = problem.budgets.is_none().then_some(problem.sparsity);
    Ok(Analysed { plant, sparsity, analysis })
}
