//! Flying a result of `lqg` or `lqr`. Each of MATLAB's arrays has a column for each step.

use super::arguments::{Arguments, MOST_WHOLE, require};
use super::controller::ControllerParts;
use super::reply::{Fields, Refusal, Result, fields};
use crate::desk::{Array, Conditions};

pub(super) fn fly(arguments: &Arguments) -> Result<Fields> {
    let parts = ControllerParts::read(&arguments.within("result"))?;
    let controller = parts.controller();
    let (n, steps) =
        (controller.states, arguments.whole("T", 1, MOST_WHOLE)?.unwrap_or(1) as usize);
    let start = arguments.vector("x0")?.unwrap_or_default();
    require(start.len() == n, "x0", format_args!("must be a vector of {n} elements"))?;
    let by_step = |name, rows: usize| -> Result<Option<Array>> {
        let array = arguments.array(name)?;
        let is_shaped = array.as_ref().is_none_or(|array| array.shape == [rows, steps]);
        require(is_shaped, name, format_args!("must be {rows}-by-{steps}"))?;
        Ok(array.map(Array::transposed))
    };
    let tracked = controller.track.len();
    let setpoint = match arguments.array("Setpoint")? {
        Some(one) if one.is_matrix_of(tracked, 1) => Some(Array::matrix(1, tracked, one.values)),
        Some(_) if tracked == 0 => {
            return Err(Refusal::of("Setpoint", "needs a design with Track"));
        }
        _ => by_step("Setpoint", tracked)?,
    };
    let (noise, sensor_noise) = (by_step("W", n)?, by_step("V", controller.sensors)?);
    let lost = by_step("Lost", controller.channels())?;
    let conditions = Conditions {
        noise: noise.as_ref(),
        sensor_noise: sensor_noise.as_ref(),
        lost: lost.as_ref(),
        setpoint: setpoint.as_ref(),
    };
    let flight = controller.fly(&start, steps, conditions, (arguments.memory, &|| Ok(())))?;
    Ok(fields! {
        "states": flight.states.transposed(),
        "inputs": flight.inputs.transposed(),
        "readings": flight.readings.transposed(),
    })
}
