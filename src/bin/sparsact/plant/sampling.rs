//! Discretises a plant that has a sample time, and otherwise warns if it seems to need one.

use super::description::Plant;
use super::precision::{Model, step_workspace};
use crate::listener::Listener;
use anyhow::{Result, bail};
use sparsact::{Dialect, Error, Explanation};

pub fn sample(plant: &mut Plant, listener: &dyn Listener) -> Result<()> {
    let model = Model::<f64>::new(plant)?;
    let problem = model.problem();
    let workspace = &mut step_workspace(&problem)?;
    let Some(sample_time) = plant.sample_time else {
        if sparsact::looks_continuous(&problem, workspace)? {
            listener
                .warn(Explanation::of_continuous_plant().in_dialect(Dialect::Command).to_string());
        }
        return Ok(());
    };
    let (a_length, b_length) = problem.discrete_lengths();
    let (mut a, mut b) = (vec![0.0; a_length], vec![0.0; b_length]);
    match sparsact::discretise(&problem, sample_time, &mut a, &mut b, workspace) {
        Err(Error::Overflow) => {
            bail!("the discretised plant overflows; is --sample-time too long?")
        }
        other => other?,
    }
    plant.a = a;
    if !plant.sensors {
        plant.b = b;
    }
    Ok(())
}
