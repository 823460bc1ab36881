//! Running the library in `f32` or `f64` on data that the command keeps in `f64`.

use super::description::{Plant, Sparsity};
use anyhow::{Result, ensure};
use sparsact::Problem;

pub trait Float: sparsact::Real + Into<f64> {
    fn narrow(value: f64) -> Self;
}

impl Float for f64 {
    fn narrow(value: f64) -> Self {
        value
    }
}

impl Float for f32 {
    fn narrow(value: f64) -> Self {
        value as f32
    }
}

/// Calls a function that is generic over [`Float`] in the given precision.
macro_rules! in_precision {
    ($precision:expr, $function:ident($($argument:expr),*)) => {
        match $precision {
            $crate::arguments::Precision::F64 => $function::<f64>($($argument),*),
            $crate::arguments::Precision::F32 => $function::<f32>($($argument),*),
        }
    };
}
pub(crate) use in_precision;

pub fn narrowed<T: Float>(name: &str, values: &[f64]) -> Result<Vec<T>> {
    let values: Vec<T> = values.iter().map(|&value| T::narrow(value)).collect();
    ensure!(values.iter().all(|value| value.is_finite()), "{name} has an entry too large for f32");
    Ok(values)
}

pub fn widened<T: Float>(values: &[T]) -> Vec<f64> {
    values.iter().map(|&value| value.into()).collect()
}

/// A plant with its numbers in the working precision.
pub struct Model<'p, T> {
    plant: &'p Plant,
    a: Vec<T>,
    b: Vec<T>,
    weights: Option<Vec<T>>,
    outputs: Option<Vec<T>>,
}

impl<'p, T: Float> Model<'p, T> {
    pub fn new(plant: &'p Plant) -> Result<Self> {
        let optional = |name, values: &Option<Vec<f64>>| {
            values.as_deref().map(|values| narrowed(name, values)).transpose()
        };
        Ok(Self {
            plant,
            a: narrowed("A", &plant.a)?,
            b: narrowed("B", &plant.b)?,
            weights: optional("weights", &plant.weights)?,
            outputs: optional("outputs", &plant.outputs)?,
        })
    }

    /// The problem over the plant's horizon. With no sparsity given, every channel may be on.
    pub fn problem(&self) -> Problem<'_, T> {
        let plant = self.plant;
        let mut problem = Problem::new(
            (plant.states, plant.inputs),
            &self.a,
            &self.b,
            plant.inputs,
            plant.horizon,
        );
        match &plant.sparsity {
            Some(Sparsity::Uniform(sparsity)) => problem.sparsity = *sparsity,
            Some(Sparsity::Budgets(budgets)) => problem.budgets = Some(budgets),
            None => {}
        }
        (problem.row_major, problem.sensors) = (true, plant.sensors);
        (problem.weights, problem.outputs) = (self.weights.as_deref(), self.outputs.as_deref());
        (problem.available, problem.max_switches) =
            (plant.available.as_deref(), plant.max_switches);
        problem
    }

    /// The problem, with the least sparsity that will do if none is given.
    pub fn problem_with_sparsity(&self) -> Result<Problem<'_, T>> {
        let mut problem = self.problem();
        if self.plant.sparsity.is_none() {
            problem.sparsity = sparsact::least_sparsity(&problem, &mut step_workspace(&problem)?)?;
        }
        Ok(problem)
    }
}

/// The fingerprint of `A` and `B` that schedule files carry.
pub fn digest(plant: &Plant) -> Result<String> {
    Ok(format!("{:016x}", Model::<f64>::new(plant)?.problem().digest()?))
}

/// The workspace for a horizon of 1, which is enough for questions about the plant alone.
pub fn step_workspace<T: Float>(problem: &Problem<T>) -> Result<Vec<u8>> {
    let bytes = sparsact::workspace_size::<T>(problem.states, problem.inputs, 1);
    crate::limits::buffer(bytes.ok_or(sparsact::Error::TooLarge)?)
}

pub fn workspace<T: Float>(problem: &Problem<T>) -> Result<Vec<u8>> {
    crate::limits::buffer(problem.workspace_size()?)
}
