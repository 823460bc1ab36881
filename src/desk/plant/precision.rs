//! Running the core in `f32` or `f64` on a plant that is kept in `f64`.

use super::description::Plant;
use crate::desk::basics::{Key, Memory, Result, Supervisor, ensure};
use crate::explain::Dialect;
use crate::linalg::Real;
use crate::model::{Error, Lqg, Problem, workspace_size};
use crate::open_loop::analysis::least_sparsity;
use alloc::{borrow::Cow, format, string::String, vec::Vec};

pub(crate) trait Float: Real + Into<f64> {
    fn narrow(values: &[f64]) -> Cow<'_, [Self]>;
}

impl Float for f64 {
    fn narrow(values: &[f64]) -> Cow<'_, [Self]> {
        Cow::Borrowed(values)
    }
}

impl Float for f32 {
    fn narrow(values: &[f64]) -> Cow<'_, [Self]> {
        values.iter().map(|&value| value as f32).collect()
    }
}

/// Calls a function that is generic over `Float` in the given precision.
macro_rules! in_precision {
    ($precision:expr, $function:ident($($argument:expr),*)) => {
        match $precision {
            $crate::desk::basics::Precision::F64 => $function::<f64>($($argument),*),
            $crate::desk::basics::Precision::F32 => $function::<f32>($($argument),*),
        }
    };
}
pub(crate) use in_precision;

pub(crate) fn narrowed<T: Float>(
    key: Key,
    dialect: Dialect,
    values: &[f64],
) -> Result<Cow<'_, [T]>> {
    let values = T::narrow(values);
    let is_finite = values.iter().all(|value| value.is_finite());
    ensure!(is_finite, key, "{} has an entry too large for f32", key.spelt(dialect));
    Ok(values)
}

pub(crate) fn narrowed_if_given<T: Float>(
    key: Key,
    dialect: Dialect,
    values: &Option<Vec<f64>>,
) -> Result<Option<Cow<'_, [T]>>> {
    values.as_deref().map(|values| narrowed(key, dialect, values)).transpose()
}

pub(crate) fn widened<T: Float>(values: &[T]) -> Vec<f64> {
    values.iter().map(|&value| value.into()).collect()
}

/// A plant with its numbers in the working precision, and what stops the work on it.
pub(crate) struct Model<'p, T: Float> {
    plant: &'p Plant,
    supervisor: Supervisor<'p>,
    a: Cow<'p, [T]>,
    b: Cow<'p, [T]>,
    sensing: Cow<'p, [T]>,
    weights: Option<Cow<'p, [T]>>,
    outputs: Option<Cow<'p, [T]>>,
}

impl<'p, T: Float> Model<'p, T> {
    pub fn new(plant: &'p Plant, supervisor: &Supervisor<'p>) -> Result<Self> {
        let dialect = plant.dialect;
        Ok(Self {
            plant,
            supervisor: *supervisor,
            a: narrowed(Key::A, dialect, &plant.a)?,
            b: narrowed(plant.channel_key(), dialect, &plant.b)?,
            sensing: narrowed(Key::C, dialect, plant.sensing.as_ref().map_or(&[], |c| &c.values))?,
            weights: narrowed_if_given(Key::Weights, dialect, &plant.weights)?,
            outputs: narrowed_if_given(Key::Outputs, dialect, &plant.outputs)?,
        })
    }

    /// The problem over the plant's horizon. With no sparsity given, every channel may be on.
    pub fn problem(&self) -> Problem<'_, T> {
        let plant = self.plant;
        let sizes = (plant.states, plant.inputs);
        let mut problem = Problem::new(sizes, &self.a, &self.b, plant.inputs, plant.horizon);
        // The limits of a plant with both kinds of channel, or with lengths, are for a closed loop to take.
        if plant.sensing.is_none() && plant.lengths.is_none() {
            problem.sparsity = plant.uniform_sparsity().unwrap_or(plant.inputs);
            problem.budgets = plant.budgets();
            problem.available = plant.available.as_deref();
        }
        problem.row_major = true;
        problem.sensors = plant.sensors;
        problem.weights = self.weights.as_deref();
        problem.outputs = self.outputs.as_deref();
        problem.max_switches = plant.max_switches;
        problem.stop = self.supervisor.stop();
        problem
    }

    /// The same as a closed loop, with no weights yet.
    pub fn lqg(&self) -> Lqg<'_, T> {
        let plant = self.plant;
        let sizes = (plant.states, plant.actuator_count(), plant.sensor_count());
        let [b, c]: [&[T]; 2] =
            if plant.sensors { [&[], &self.b] } else { [&self.b, &self.sensing] };
        let sparsity = plant.uniform_sparsity().unwrap_or(plant.channels());
        let mut lqg = Lqg::new(sizes, [&self.a, b, c], sparsity, plant.horizon);
        lqg.row_major = true;
        lqg.budgets = plant.budgets();
        lqg.available = plant.available.as_deref();
        lqg.max_switches = plant.max_switches;
        lqg.stop = self.supervisor.stop();
        lqg
    }

    /// The problem, with the least sparsity that will do if none is given.
    pub fn problem_with_sparsity(&self) -> Result<Problem<'_, T>> {
        let mut problem = self.problem();
        if self.plant.sparsity.is_none() {
            problem.sparsity = least_sparsity(&problem, &mut self.step_workspace()?)?;
        }
        Ok(problem)
    }

    pub fn workspace(&self) -> Result<Vec<u8>> {
        self.supervisor.buffer(self.problem().workspace_size()?)
    }

    /// The workspace for a horizon of 1, which is enough for questions about the plant alone.
    pub fn step_workspace(&self) -> Result<Vec<u8>> {
        let bytes = workspace_size::<T>(self.plant.states, self.plant.inputs, 1);
        self.supervisor.buffer(bytes.ok_or(Error::TooLarge)?)
    }
}

/// The fingerprint of `A` and the channels' matrices that schedule files carry.
pub(crate) fn digest(plant: &Plant, supervisor: &Supervisor) -> Result<String> {
    Ok(format!("{:016x}", fingerprint(plant, supervisor)?))
}

fn fingerprint(plant: &Plant, supervisor: &Supervisor) -> Result<u64> {
    /// Odd, so that the order of the loops counts.
    const MIXER: u64 = 0x0100_0000_01B3;
    if !plant.loops.is_empty() {
        let add =
            |sum: u64, own| Ok(sum.wrapping_mul(MIXER).wrapping_add(fingerprint(own, supervisor)?));
        return plant.loops.iter().try_fold(0, add);
    }
    Ok(match plant.sparse.as_deref() {
        Some([a, b]) => crate::model::Network::new(a.view(), b.view(), 1, 1).digest(),
        None => {
            let model = Model::<f64>::new(plant, supervisor)?;
            let of_sensors =
                plant.sensing.as_ref().map(|_| model.lqg().side(true).problem.digest());
            model.problem().digest()? ^ of_sensors.transpose()?.unwrap_or(0).rotate_left(1)
        }
    })
}
