//! What a regulator or a filter needs beyond the plant: its weights, and the limits that only a
//! repeating schedule can have.

use super::bus::Bus;
use super::description::{MOST_COUNT, Plant};
use crate::desk::basics::{Array, Key, LoopKind, Result, Topic, Warnings, ensure, refuse};
use crate::model::Idle;
use alloc::{format, string::String, vec, vec::Vec};

/// A weight is one number, a diagonal or a whole matrix, as the core takes it.
#[derive(Clone)]
pub struct ClosedLoop {
    pub kind: LoopKind,
    /// If the user has not said, it is what a stored schedule says, or else `Zero`.
    pub idle: Option<Idle>,
    /// Whether the weights and the plant's noise are those of the plant before it is sampled.
    pub has_continuous_weights: bool,
    /// The plant came as a model of MATLAB's, with no word on where its noise enters.
    pub may_mean_input_noise: bool,
    pub bus: Bus,
    pub(crate) q: Option<Vec<f64>>,
    pub(crate) r: Option<Vec<f64>>,
    pub(crate) noise: Option<Vec<f64>>,
    pub(crate) sensor_noise: Option<Vec<f64>>,
    pub(crate) error_weight: Option<Vec<f64>>,
    /// `N`, by rows.
    pub(crate) cross: Option<Vec<f64>>,
    pub(crate) max_uses: Option<Vec<u32>>,
    /// A label for each channel.
    pub(crate) groups: Option<Vec<u32>>,
    /// Those of the plant's separate loops, with the weights.
    pub(crate) loops: Vec<ClosedLoop>,
    /// For one of those: its delay is not the bus's.
    pub has_own_delay: bool,
}

impl ClosedLoop {
    /// Identity weights, and no limits.
    pub fn new(kind: LoopKind) -> Self {
        Self {
            kind,
            idle: None,
            has_continuous_weights: false,
            may_mean_input_noise: false,
            bus: Bus::new(kind),
            sensor_noise: None,
            q: None,
            r: None,
            noise: None,
            error_weight: None,
            cross: None,
            max_uses: None,
            groups: None,
            loops: Vec::new(),
            has_own_delay: false,
        }
    }

    pub fn meaning_of_cost(&self) -> String {
        let over = if self.has_continuous_weights { " over time" } else { "" };
        let any = |has: fn(&Self) -> bool| has(self) || self.loops.iter().any(has);
        let cross = if any(|own| own.cross.is_some()) { " + 2x'Nu" } else { "" };
        let idle = if self.idle == Some(Idle::Hold) { "hold" } else { "give zero" };
        let weighted = if any(|own| own.error_weight.is_some()) { " weighted" } else { "" };
        match self.kind {
            LoopKind::Lqr | LoopKind::Lqg => {
                format!("the mean{over} of x'Qx{cross} + u'Ru; idle actuators {idle}")
            }
            LoopKind::Kalman => {
                let estimate = match self.bus.delay {
                    0 => "an estimate".into(),
                    1 => "a prediction".into(),
                    steps => format!("a prediction by {steps} steps"),
                };
                format!("the mean{weighted} squared error of {estimate}{over}")
            }
        }
    }

    pub fn set_q(&mut self, plant: &Plant, array: Array) -> Result<()> {
        self.q = Some(match self.kind {
            LoopKind::Lqr | LoopKind::Lqg => plant.weight(Key::Q, array, plant.states)?,
            LoopKind::Kalman => plant.covariance(Key::Q, array)?,
        });
        Ok(())
    }

    pub fn set_r(&mut self, plant: &Plant, array: Array) -> Result<()> {
        self.r = Some(plant.weight(Key::R, array, plant.inputs)?);
        Ok(())
    }

    pub fn set_noise(&mut self, plant: &Plant, array: Array) -> Result<()> {
        self.noise = Some(plant.covariance(Key::Noise, array)?);
        Ok(())
    }

    pub fn set_sensor_noise(&mut self, plant: &Plant, array: Array) -> Result<()> {
        self.sensor_noise = Some(plant.weight(Key::SensorNoise, array, plant.sensor_count())?);
        Ok(())
    }

    pub fn set_error_weight(&mut self, plant: &Plant, array: Array) -> Result<()> {
        self.error_weight = Some(plant.weight(Key::ErrorWeight, array, plant.states)?);
        Ok(())
    }

    /// A lone 0 stands for zeros of any size.
    pub fn set_cross(&mut self, plant: &Plant, array: Array) -> Result<()> {
        let (n, m) = (plant.states, plant.inputs);
        let is_shaped = array.is_matrix_of(n, m) || array.values == [0.0];
        ensure!(is_shaped, Key::N, "N must be {n} by {m}, as B is, but is {}", array.describe());
        self.cross = (!array.is_zero()).then_some(array.values);
        Ok(())
    }

    /// One number for all channels, or one for each.
    pub fn set_max_uses(&mut self, plant: &Plant, array: &Array) -> Result<()> {
        self.max_uses = Some(plant.for_each_channel(Key::MaxUses, array)?);
        Ok(())
    }

    pub fn set_group_labels(&mut self, plant: &Plant, array: &Array) -> Result<()> {
        let (key, m) = (Key::Groups, plant.channels());
        ensure!(
            array.is_list() && array.values.len() == m,
            key,
            "{} must be lists of channels, or a label for each of the {m} channels, but is {}",
            plant.quoted(key),
            array.describe()
        );
        self.groups = Some(plant.whole_numbers(key, array, MOST_COUNT)?);
        Ok(())
    }

    /// Each list holds channels of the plant, from 0. One that is in no list travels alone.
    pub fn set_groups(&mut self, plant: &Plant, lists: &[Vec<usize>]) -> Result<()> {
        let (key, m) = (Key::Groups, plant.channels() as u32);
        let mut labels: Vec<u32> = (0..m).collect();
        for (label, list) in (m..).zip(lists) {
            for &channel in list {
                let (is_alone, number) = (labels[channel] < m, plant.first_index() + channel);
                ensure!(is_alone, key, "{}: channel {number} is listed twice", plant.quoted(key));
                labels[channel] = label;
            }
        }
        self.groups = Some(labels);
        Ok(())
    }

    /// Refuses parts that are each sound, but do not go together.
    pub(crate) fn check(&self, plant: &Plant) -> Result<()> {
        self.bus.check_packets(plant, self.groups.as_deref())?;
        let has_loop =
            plant.sensing.is_some() && plant.feedthrough.is_some() && self.bus.delay == 0;
        let delay = plant.option(Key::Delay);
        ensure!(
            !has_loop,
            Key::D,
            "with no delay, D would make a reading depend on the command that is made of it; give {delay} 1"
        );
        if self.bus.track.is_empty() {
            return Ok(());
        }
        let (track, idle) = (plant.option(Key::Track), plant.option(Key::Idle));
        let holds = self.idle == Some(Idle::Hold);
        ensure!(
            holds,
            Key::Track,
            "{track} needs {idle} hold: an actuator that gives zero holds no setpoint"
        );
        let is_constant = plant.stacks().all(|(_, steps)| steps == 1);
        ensure!(
            is_constant,
            Key::Track,
            "{track} cannot take a time-varying plant, which has no steady state"
        );
        Ok(())
    }
}

impl Plant {
    /// Sets `G`, and so comes before the noise's covariance. A lone 1 stands for the identity.
    pub fn set_noise_input(&mut self, array: Array) -> Result<()> {
        let n = self.states;
        self.noise_input = match array.columns_with(n) {
            _ if array.values == [1.0] => None,
            Some(columns) => Some(Array::matrix(n, columns, array.values)),
            None => {
                refuse!(Key::G, "G must be one matrix of {n} rows, but is {}", array.describe())
            }
        };
        Ok(())
    }

    /// The number of noises that enter the plant.
    pub(crate) fn noises(&self) -> usize {
        self.noise_input.as_ref().map_or(self.states, Array::columns)
    }

    /// The number of inputs that a filter knows of, if it has a `B`.
    pub fn known_inputs(&self) -> Option<usize> {
        if self.sensing.is_some() {
            return Some(self.inputs);
        }
        let b = self.drive.as_ref()?;
        Some(b.columns_with(self.states).unwrap_or(b.columns()))
    }

    /// Sets `D`, after `B` and `C`. A lone 0 stands for zeros of any size.
    pub fn set_feedthrough(&mut self, array: Array) -> Result<()> {
        let (n, sensors) = (self.states, self.sensor_count());
        if array.is_zero() {
            return Ok(());
        }
        let known = self.known_inputs().or(array.columns_with(sensors)).unwrap_or(1);
        ensure!(
            array.is_matrix_of(sensors, known),
            Key::D,
            "D must be {sensors} by {known}, for the rows of C and the columns of B, but is {}",
            array.describe()
        );
        if self.sensors {
            self.drive.get_or_insert_with(|| Array::matrix(n, known, vec![0.0; n * known]));
        }
        self.feedthrough = Some(Array::matrix(sensors, known, array.values));
        Ok(())
    }

    fn covariance(&self, key: Key, array: Array) -> Result<Vec<f64>> {
        self.weight(key, array, self.noises()).map_err(|mut failure| {
            failure.message += &match self.noise_input {
                Some(_) => "; it has a row for each column of G".into(),
                None => {
                    format!("; if the noise enters through a matrix, give {}", self.option(Key::G))
                }
            };
            failure
        })
    }

    fn weight(&self, key: Key, array: Array, size: usize) -> Result<Vec<f64>> {
        ensure!(
            array.is_weight_of(size),
            key,
            "{} must be one number, a diagonal of {size} or {size} by {size}, but is {}",
            self.spelt(key),
            array.describe()
        );
        Ok(array.values)
    }

    /// A filter's schedule and gains do not depend on `B`, so one that does not fit only warns.
    pub(crate) fn settle_drive(&mut self, warnings: &mut Warnings) {
        self.loops.iter_mut().for_each(|own| own.settle_drive(warnings));
        let Some(mut b) = self.drive.take() else { return };
        if b.is_matrix_of(self.states, 1) {
            b.shape = vec![self.states, 1];
        }
        let has_steps = b.shape.len() == 2 || (self.has_horizon && b.steps() == Some(self.horizon));
        if has_steps && b.rows() == self.states {
            self.note_steps(Key::B, &b);
            self.drive = Some(b);
        } else {
            let size = b.describe();
            let message = format!("B is {size}, which does not fit; the filter takes no inputs");
            warnings.add(Topic::NotApplied, message);
            self.feedthrough = None;
        }
    }

    /// For work that is only about a filter's schedule.
    pub(crate) fn drop_drive(&mut self) {
        self.loops.iter_mut().for_each(Self::drop_drive);
        if self.drive.take().is_some() {
            self.timed.retain(|&(key, _)| key != Key::B);
        }
    }
}
