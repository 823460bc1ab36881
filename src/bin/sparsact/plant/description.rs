//! A plant with its constraints, in the command's own terms.

use crate::formats::Array;
use crate::formats::text::printable;
use crate::limits;
use crate::listener::Listener;
use anyhow::{Result, bail, ensure};

#[derive(Clone)]
pub enum Sparsity {
    Uniform(usize),
    Budgets(Vec<u32>),
}

/// Matrices are by rows; a time-varying one is its steps in turn.
#[derive(Clone, Default)]
pub struct Plant {
    pub name: String,
    pub channel_names: Vec<String>,
    pub states: usize,
    pub inputs: usize,
    pub horizon: usize,
    /// Whether the user set the horizon, by a flag, a key or something given step by step.
    pub has_horizon: bool,
    pub sensors: bool,
    pub sample_time: Option<f64>,
    pub a: Vec<f64>,
    pub b: Vec<f64>,
    pub sparsity: Option<Sparsity>,
    pub available: Option<Vec<u8>>,
    pub weights: Option<Vec<f64>>,
    pub outputs: Option<Vec<f64>>,
    /// If only some directions are steered: those, as rows over the states or the file's outputs.
    pub directions: Option<Vec<f64>>,
    pub max_switches: Option<u32>,
    /// For a filter: the file's `B`, through which known inputs drive the plant.
    pub drive: Option<Array>,
    /// The limits in the file that only a repeating schedule can have.
    pub(super) feedback_limits: Vec<&'static str>,
    /// The keys that are given step by step, with their numbers of steps.
    pub(super) timed: Vec<(&'static str, usize)>,
}

impl Plant {
    /// The values of a matrix, or of a stack of them, which is then noted as given step by step.
    pub(super) fn steps_of(&mut self, key: &'static str, array: Array) -> Vec<f64> {
        if let [steps, _, _] = array.shape[..] {
            self.timed.push((key, steps));
        }
        array.values
    }

    pub fn set_sparsity(&mut self, sparsity: usize) -> Result<()> {
        let inputs = self.inputs;
        ensure!(
            (1..=inputs).contains(&sparsity),
            "sparsity must be from 1 to {inputs}, the number of channels, but is {sparsity}"
        );
        self.timed.retain(|&(key, _)| key != "sparsity");
        self.sparsity = Some(Sparsity::Uniform(sparsity));
        Ok(())
    }

    pub fn set_horizon(&mut self, horizon: usize) -> Result<()> {
        let most = limits::MOST_STEPS;
        ensure!(
            (1..=most).contains(&horizon),
            "horizon must be from 1 to the limit of {most}, but is {horizon}"
        );
        if let Some((key, steps)) = self.timed.iter().find(|&&(_, steps)| steps != horizon) {
            bail!("\"{key}\" is given for {steps} steps, but the horizon is {horizon}");
        }
        self.horizon = horizon;
        Ok(())
    }

    /// For an open-loop design, which would otherwise break these limits in silence.
    pub fn warn_of_feedback_limits(&self, listener: &dyn Listener) {
        for key in &self.feedback_limits {
            listener.warn(format!("\"{key}\" is not applied: only lqr and kalman take it"));
        }
    }

    pub fn budgets(&self) -> Option<&[u32]> {
        if let Some(Sparsity::Budgets(budgets)) = &self.sparsity { Some(budgets) } else { None }
    }

    /// The number of outputs, or else of states.
    pub fn dimension(&self) -> usize {
        self.outputs.as_ref().map_or(self.states, |c| c.len() / self.states)
    }

    pub fn channel_name(&self, channel: usize) -> String {
        let letter = if self.sensors { 'y' } else { 'u' };
        self.channel_names
            .get(channel)
            .map_or_else(|| format!("{letter}{channel}"), |name| printable(name))
    }

    pub fn channel_labels(&self) -> Vec<String> {
        (0..self.inputs).map(|channel| self.channel_name(channel)).collect()
    }
}
