//! The least-energy inputs for a schedule: for one journey, or as gains for any.

use crate::linalg::{Arena, Lookup, Real};
use crate::model::tolerances::{GAINS_MISS, JOURNEY_MISS};
use crate::model::{Error, Problem, Status, require, require_finite};
use crate::open_loop::analysis::Evaluation;
use crate::open_loop::gramian::Drive;

/// The result of [`steer`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Steering<T> {
    /// `Ok`, or why the schedule cannot steer: `RankDeficient` or `IllConditioned`. Inputs that
    /// miss the target by over 1% of the journey are `IllConditioned`, but are given all the same.
    pub status: Status,
    /// The sum of `weights[j] * u_j^2`. NaN if there are no inputs.
    pub energy: T,
    /// The distance from the target at which the simulation ends. NaN if there are no inputs.
    pub error: T,
}

/// Computes the least-energy inputs that take the state `from` to the target `to`.
///
/// `to` has one entry for each output, or else for each state. If the status is `Ok`, `inputs`
/// gets `h` runs of `m`, zero off the schedule, and `states` gets `h + 1` runs of `n`.
pub fn steer<T: Real>(
    problem: &Problem<T>,
    schedule: &[u8],
    (from, to): (&[T], &[T]),
    inputs: &mut [T],
    states: Option<&mut [T]>,
    workspace: &mut [u8],
) -> Result<Steering<T>, Error> {
    let (n, m) = (problem.states, problem.inputs);
    problem.validate_with(Some(schedule), workspace.len())?;
    let arena = &mut Arena::new(workspace);
    let evaluation = &mut Evaluation::within(problem, arena);
    evaluation.factorise(schedule, arena)?;
    let is_shaped = from.len() == n
        && to.len() == problem.dimension()
        && inputs.len() == schedule.len()
        && states.as_ref().is_none_or(|states| states.len() == n * (problem.horizon + 1));
    require(is_shaped, Error::Shape)?;
    require_finite(from).and(require_finite(to))?;
    let failure = |status| Steering { status, energy: T::NAN, error: T::NAN };
    let status = prepare_steering(evaluation)?;
    if status != Status::Ok {
        return Ok(failure(status));
    }
    let gramian = &mut evaluation.gramian;
    gramian.simulate(problem, (0, from), Drive::Nothing, None);
    gramian.aim(|output, reached| to.at(output) - reached);
    let energy = gramian.efforts().fold(T::ZERO, |sum, (_, _, effort)| sum + effort * effort);
    if !energy.is_finite() {
        return Ok(failure(Status::IllConditioned));
    }
    inputs.fill(T::ZERO);
    for (step, channel, effort) in gramian.efforts() {
        inputs.put(step * m + channel, effort * problem.authority(channel));
    }
    let reached = gramian.simulate(problem, (0, from), Drive::Efforts, states);
    let error = length(reached.iter().zip(to).map(|(&reached, &target)| reached - target));
    let journey = length(from.iter().copied()) * output_gain(problem) + length(to.iter().copied());
    let arrives = error <= journey * T::of(JOURNEY_MISS);
    Ok(Steering { status: if arrives { status } else { Status::IllConditioned }, energy, error })
}

fn length<T: Real>(entries: impl Iterator<Item = T>) -> T {
    entries.fold(T::ZERO, |sum, entry| sum + entry * entry).root()
}

/// How large an output a unit of state can be.
fn output_gain<T: Real>(problem: &Problem<T>) -> T {
    problem.outputs.map_or(T::ONE, |c| length(c.iter().copied()))
}

/// Computes the gains of a schedule, for [`Gains`].
///
/// `values` holds `h` steps of `w` rows of `n + p`, where `p` is the problem's dimension and `w`
/// is at least the most channels in any step. It is written only if the status is `Ok`, which
/// needs each unit start and target to end within 0.1 in a simulation.
pub fn prepare_gains<T: Real>(
    problem: &Problem<T>,
    schedule: &[u8],
    values: &mut [T],
    workspace: &mut [u8],
) -> Result<Status, Error> {
    problem.validate_with(Some(schedule), workspace.len())?;
    let arena = &mut Arena::new(workspace);
    let evaluation = &mut Evaluation::within(problem, arena);
    evaluation.factorise(schedule, arena)?;
    let row_length = problem.states + problem.dimension();
    let rows = rows_per_step(values.len(), problem.horizon, row_length)?;
    require(evaluation.gramian.schedule().widest() <= rows, Error::Shape)?;
    let status = prepare_steering(evaluation)?;
    if status != Status::Ok {
        return Ok(status);
    }
    // Nothing is written before it is sure that all of it is right.
    let mut worst = [T::ZERO; 2];
    for column in 0..row_length {
        problem.check_interrupt()?;
        aim_at_unit(evaluation, column);
        for (worst, miss) in worst.iter_mut().zip(misses(evaluation, column)) {
            *worst = if miss.is_finite() { worst.at_least(miss) } else { T::INFINITY };
        }
        if worst.iter().all(|&miss| miss > T::of(GAINS_MISS)) {
            return Ok(Status::IllConditioned);
        }
    }
    values.fill(T::ZERO);
    for column in 0..row_length {
        problem.check_stop()?;
        aim_at_unit(evaluation, column);
        let mut next_row = 0;
        for (step, channel, effort) in evaluation.gramian.efforts() {
            let row = next_row.max(step * rows);
            values.put(row * row_length + column, effort * problem.authority(channel));
            next_row = row + 1;
        }
    }
    Ok(status)
}

/// A column of gains is the inputs for a unit start, or from column `n` on for a unit target. This
/// is the entry of its target at `output`.
fn unit_target<T: Real>(problem: &Problem<T>, column: usize, output: usize) -> T {
    if problem.states + output == column { T::ONE } else { T::ZERO }
}

fn aim_at_unit<T: Real>(Evaluation { problem, gramian, .. }: &mut Evaluation<T>, column: usize) {
    if column < problem.states {
        gramian.simulate(problem, (column, &[T::ONE]), Drive::Nothing, None);
        gramian.aim(|_, reached| -reached);
    } else {
        gramian.aim(|output, _| unit_target(problem, column, output));
    }
}

/// Straight after `aim_at_unit`: how far off the journey ends, in the caller's units and in the
/// states' natural ones. Gains that are good in either shrink the error when they are repeated.
fn misses<T: Real>(
    Evaluation { problem, gramian, .. }: &mut Evaluation<T>,
    column: usize,
) -> [T; 2] {
    let is_start = column < problem.states;
    let start = if is_start { (column, &[T::ONE][..]) } else { (0, &[][..]) };
    gramian.simulate(problem, start, Drive::Efforts, None);
    let (reached, units) = gramian.reached_and_units();
    let errors = || (0..).zip(reached).map(|(output, &x)| x - unit_target(problem, column, output));
    let plain = length(errors()) / if is_start { output_gain(problem) } else { T::ONE };
    if problem.outputs.is_some() {
        return [plain; 2];
    }
    let unit = units.at(if is_start { column } else { column - problem.states });
    [plain, length(errors().zip(units).map(|(error, &own)| error / own)) * unit]
}

/// Readies the engine to steer, if the status is `Ok`.
fn prepare_steering<T: Real>(evaluation: &mut Evaluation<T>) -> Result<Status, Error> {
    require(!evaluation.problem.sensors, Error::Unsupported)?;
    require(evaluation.gramian.schedule().uses_only_available(), Error::Unavailable)?;
    if evaluation.status() == Status::Ok {
        evaluation.gramian.prepare_steering();
    }
    Ok(evaluation.status())
}

fn rows_per_step(length: usize, horizon: usize, row_length: usize) -> Result<usize, Error> {
    let one_row_each = horizon.checked_mul(row_length).ok_or(Error::TooLarge)?;
    let rows = length.checked_div(one_row_each).ok_or(Error::ZeroSize)?;
    require(rows * one_row_each == length, Error::Shape).map(|()| rows)
}

/// A schedule with its stored gains: all that a control loop needs.
#[derive(Clone, Copy, Debug)]
pub struct Gains<'a, T> {
    horizon: usize,
    schedule: &'a [u8],
    values: &'a [T],
}

impl<'a, T: Real> Gains<'a, T> {
    /// `values` is what [`prepare_gains`] wrote for `schedule`.
    pub fn new(horizon: usize, schedule: &'a [u8], values: &'a [T]) -> Self {
        Self { horizon, schedule, values }
    }

    /// Writes the `m` inputs of `step` on the way to `to` from `from`, the state at step 0.
    /// One small matrix-vector product; it needs no workspace.
    pub fn tick(&self, step: usize, from: &[T], to: &[T], inputs: &mut [T]) -> Result<(), Error> {
        let (m, row_length) = (inputs.len(), from.len() + to.len());
        let rows = rows_per_step(self.values.len(), self.horizon, row_length)?;
        require(
            step < self.horizon && Some(self.schedule.len()) == self.horizon.checked_mul(m),
            Error::Shape,
        )?;
        let flags = self.schedule.part(step * m, m);
        require(flags.iter().filter(|&&flag| flag != 0).count() <= rows, Error::Shape)?;
        require_finite(from).and(require_finite(to))?;
        let mut row = step * rows;
        for (input, &flag) in inputs.iter_mut().zip(flags) {
            *input = T::ZERO;
            if flag != 0 {
                let gains = self.values.part(row * row_length, row_length).iter();
                *input = gains
                    .zip(from.iter().chain(to))
                    .fold(T::ZERO, |sum, (&gain, &x)| sum + gain * x);
                row += 1;
            }
        }
        Ok(())
    }
}
