//! Discretises a plant that has a sample time, and otherwise warns if it seems to need one.

use super::description::Plant;
use super::precision::{Model, step_workspace};
use crate::formats::Array;
use crate::listener::Listener;
use anyhow::{Result, bail};
use sparsact::{Dialect, Error, Explanation, Problem};

pub fn sample(plant: &mut Plant, listener: &dyn Listener) -> Result<()> {
    let model = Model::<f64>::new(plant)?;
    let problem = model.problem();
    let Some(sample_time) = plant.sample_time else {
        if sparsact::looks_continuous(&problem, &mut step_workspace(&problem)?)? {
            listener
                .warn(Explanation::of_continuous_plant().in_dialect(Dialect::Command).to_string());
        }
        return Ok(());
    };
    let (a, b) = hold(&problem, sample_time)?;
    if let Some(drive) = &plant.drive {
        let (n, inputs) = (plant.states, drive.columns());
        let mut driven = Problem::new((n, inputs), problem.a, &drive.values, 1, plant.horizon);
        driven.row_major = true;
        let (_, held) = hold(&driven, sample_time)?;
        plant.drive = Some(Array::new(vec![held.len() / (n * inputs), n, inputs], held)?);
    }
    plant.a = a;
    if !plant.sensors {
        plant.b = b;
    }
    Ok(())
}

fn hold(problem: &Problem<f64>, sample_time: f64) -> Result<(Vec<f64>, Vec<f64>)> {
    let (a_length, b_length) = problem.discrete_lengths();
    let (mut a, mut b) = (vec![0.0; a_length], vec![0.0; b_length]);
    match sparsact::discretise(problem, sample_time, &mut a, &mut b, &mut step_workspace(problem)?)
    {
        Err(Error::Overflow) => {
            bail!("the discretised plant overflows; is --sample-time too long?")
        }
        other => other?,
    }
    Ok((a, b))
}
