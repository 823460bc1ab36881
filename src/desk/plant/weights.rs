//! From the weights and noises as they were given to those of the discrete problem.

use super::closed_loop::ClosedLoop;
use super::dense::congruence;
use super::description::{Continuous, Plant};
use super::integrals::Integrals;
use super::soundness::{Checked, check, examine};
use crate::desk::basics::{
    Array, Key, LoopKind, Memory, Result, Supervisor, ensure, number, refuse,
};
use crate::model::{Definiteness, Flaw, Weight};
use alloc::{format, vec::Vec};
use nalgebra::DMatrix;

type Matrix = DMatrix<f64>;

/// The matrices of the size of `[Q N; N' R]` that are held at once.
const WORKING_MATRICES: usize = 4;

/// Each is as the core takes it.
#[derive(Default)]
pub(crate) struct Weights {
    pub q: Option<Vec<f64>>,
    pub r: Option<Vec<f64>>,
    pub cross: Option<Vec<f64>>,
    pub noise: Option<Vec<f64>>,
    pub sensor_noise: Option<Vec<f64>>,
    pub error_weight: Option<Vec<f64>>,
    /// A part of the cost that no schedule and no gains change.
    pub constant: f64,
}

impl Weights {
    /// `plant` has been made discrete.
    pub fn of(plant: &Plant, own: &ClosedLoop, supervisor: &Supervisor) -> Result<Self> {
        let mut weights = Self::checked(plant, own, supervisor)?;
        if own.has_continuous_weights {
            weights.sample(own.kind, plant, supervisor)?;
        } else if let Some(g) = &plant.noise_input {
            let is_constant = g.steps().is_none_or(|steps| steps == 1);
            ensure!(is_constant, Key::G, "G cannot be sampled with a time-varying A");
            let noise = weights.plant_noise(own.kind);
            *noise = Some(by_rows(&through(Some(g), noise, plant, supervisor)?));
        }
        Ok(weights)
    }

    fn checked(plant: &Plant, own: &ClosedLoop, supervisor: &Supervisor) -> Result<Self> {
        let (n, m, is_filter) = (plant.states, plant.inputs, own.kind == LoopKind::Kalman);
        let checked = |key, given: &Option<Vec<f64>>, size| {
            given.as_ref().map(|given| check((plant, key), given, size, supervisor)).transpose()
        };
        let entries = |key, given, size| checked(key, given, size).map(|c| c.map(|c| c.entries));
        let q = entries(Key::Q, &own.q, if is_filter { plant.noises() } else { n })?;
        let r = checked(Key::R, &own.r, m)?;
        // Over a step, an input also costs through the states that it moves.
        let may_be_singular = own.has_continuous_weights && !is_filter;
        if let Some(r) = r.as_ref().filter(|_| !may_be_singular) {
            require_definite((plant, Key::R), r, m)?;
        }
        let sensor_noise = checked(Key::SensorNoise, &own.sensor_noise, plant.sensor_count())?;
        if let Some(noise) = &sensor_noise {
            require_definite((plant, Key::SensorNoise), noise, plant.sensor_count())?;
        }
        let weights = Self {
            q,
            r: r.map(|r| r.entries),
            cross: own.cross.clone(),
            noise: entries(Key::Noise, &own.noise, plant.noises())?,
            sensor_noise: sensor_noise.map(|noise| noise.entries),
            error_weight: entries(Key::ErrorWeight, &own.error_weight, n)?,
            constant: 0.0,
        };
        weights.check_cross(plant, supervisor).map(|()| weights)
    }

    fn check_cross(&self, plant: &Plant, supervisor: &Supervisor) -> Result<()> {
        if self.cross.is_none() {
            return Ok(());
        }
        let joint = self.joint(plant, supervisor)?;
        let Err(Flaw::Short { index, by }) = examine(joint.as_slice(), joint.nrows(), supervisor)?
        else {
            return Ok(());
        };
        let (name, index) = index.checked_sub(plant.states).map_or(("Q", index), |own| ("R", own));
        let (index, by) = (plant.first_index() + index, number(by));
        refuse!(
            Key::N,
            "N must leave [Q N; N' R] positive semidefinite, but entry ({index}, {index}) of {name} \
             is {by} too little for it"
        )
    }

    /// The covariance of the noise that enters the plant.
    fn plant_noise(&mut self, kind: LoopKind) -> &mut Option<Vec<f64>> {
        if kind == LoopKind::Kalman { &mut self.q } else { &mut self.noise }
    }

    /// A regulator's `[Q N; N' R]`.
    fn joint(&self, plant: &Plant, supervisor: &Supervisor) -> Result<Matrix> {
        let (n, m) = (plant.states, plant.inputs);
        supervisor.require_numbers(WORKING_MATRICES * (n + m) * (n + m))?;
        let mut joint = whole(&self.q, n).resize(n + m, n + m, 0.0);
        joint.view_mut((n, n), (m, m)).copy_from(&whole(&self.r, m));
        if let Some(cross) = &self.cross {
            let cross = Matrix::from_row_slice(n, m, cross);
            joint.view_mut((0, n), (n, m)).copy_from(&cross);
            joint.view_mut((n, 0), (m, n)).copy_from(&cross.transpose());
        }
        Ok(joint)
    }

    /// Takes them as continuous, and leaves those whose cost is the same for each unit of time.
    fn sample(&mut self, kind: LoopKind, plant: &Plant, supervisor: &Supervisor) -> Result<()> {
        let (n, m, key) = (plant.states, plant.inputs, Key::ContinuousWeights);
        let option = plant.spelt(key);
        let Some(Continuous { a, b, noise_input, sample_time }) = plant.continuous.as_deref()
        else {
            refuse!(key, "{option} needs a continuous plant, and {}", plant.spelt(Key::SampleTime))
        };
        let is_constant = a.len() == n * n && (plant.sensors || b.len() == n * m);
        ensure!(is_constant, key, "{option} cannot take a time-varying A or B");
        let mut a = Matrix::from_row_slice(n, n, a);
        let mut noise = through(noise_input.as_ref(), self.plant_noise(kind), plant, supervisor)?;
        let weight = match kind {
            LoopKind::Kalman => whole(&self.error_weight, n),
            LoopKind::Lqr | LoopKind::Lqg => {
                // Over one step, the inputs are states that do not change.
                a.resize_mut(n + m, n + m, 0.0);
                a.view_mut((0, n), (n, m)).copy_from(&Matrix::from_row_slice(n, m, b));
                noise.resize_mut(n + m, n + m, 0.0);
                self.joint(plant, supervisor)?
            }
        };
        let integrals = Integrals::over(*sample_time, [&a, &weight, &noise], supervisor)?;
        let (weight, covariance) = (integrals.weight / *sample_time, integrals.covariance);
        let is_finite = weight.iter().chain(&covariance).all(|entry| entry.is_finite());
        ensure!(is_finite, Key::SampleTime, "the weights overflow over so long a sample time");
        let block =
            |matrix: &Matrix, corner, shape| Some(by_rows(&matrix.view(corner, shape).into()));
        self.constant = integrals.constant / sample_time;
        *self.plant_noise(kind) = block(&covariance, (0, 0), (n, n));
        if kind == LoopKind::Kalman {
            self.error_weight = Some(by_rows(&weight));
            return Ok(());
        }
        self.q = block(&weight, (0, 0), (n, n));
        self.cross = block(&weight, (0, n), (n, m));
        self.r = block(&weight, (n, n), (m, m));
        let r = examine(self.r.as_deref().unwrap_or_default(), m, supervisor)?;
        let message = "R may be singular only if every use of the inputs moves a state that Q sees";
        ensure!(r == Ok(Definiteness::Definite), Key::R, "{message}");
        Ok(())
    }
}

fn require_definite((plant, key): (&Plant, Key), checked: &Checked, size: usize) -> Result<()> {
    let weight = Weight { entries: Some(&checked.entries), size };
    let zero = (0..size).find(|&index| weight.at(index, index) == 0.0);
    let cause = match zero.map(|index| plant.first_index() + index) {
        Some(index) => format!("its entry ({index}, {index}) is 0"),
        None => "it is singular to ten digits".into(),
    };
    let is_definite = checked.definiteness == Definiteness::Definite;
    ensure!(is_definite, key, "{} must be positive definite, but {cause}", plant.spelt(key));
    Ok(())
}

fn whole(entries: &Option<Vec<f64>>, size: usize) -> Matrix {
    let weight = Weight { entries: entries.as_deref(), size };
    Matrix::from_fn(size, size, |row, column| weight.at(row, column))
}

fn by_rows(matrix: &Matrix) -> Vec<f64> {
    matrix.transpose().as_slice().to_vec()
}

/// `G W G'`: the covariance on the states of noise `W` that enters through `g`.
fn through(
    g: Option<&Array>,
    covariance: &Option<Vec<f64>>,
    plant: &Plant,
    supervisor: &Supervisor,
) -> Result<Matrix> {
    let (n, noises) = (plant.states, plant.noises());
    supervisor.require_numbers(WORKING_MATRICES * n.max(noises) * n.max(noises))?;
    let covariance = whole(covariance, noises);
    match g {
        Some(g) => {
            congruence(&Matrix::from_row_slice(n, noises, &g.values), &covariance, supervisor)
        }
        None => Ok(covariance),
    }
}
