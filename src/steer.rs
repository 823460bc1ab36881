//! The least-energy inputs for a schedule: for one journey, or as gains for any.

use crate::analysis::Evaluation;
use crate::linalg::{Arena, Lookup, Real};
use crate::model::{Error, Problem, Status, require, require_finite};

/// The result of [`steer`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Steering<T> {
    /// `Ok`, or why the schedule cannot steer: `RankDeficient` or `IllConditioned`.
    pub status: Status,
    /// The sum of `weights[j] * u_j^2`. NaN unless the status is `Ok`.
    pub energy: T,
    /// The distance from the target at which the simulation ends. NaN unless the status is `Ok`.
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
    let mut result =
        Steering { status: evaluation.prepare_steering()?, energy: T::NAN, error: T::NAN };
    if result.status != Status::Ok {
        return Ok(result);
    }
    evaluation.simulate((0, from), None, None);
    evaluation.aim(|output, reached| to.at(output) - reached);
    let mut energy = T::ZERO;
    evaluation.for_each_input(|_, _, effort| energy += effort * effort);
    if !energy.is_finite() {
        return Ok(Steering { status: Status::IllConditioned, ..result });
    }
    inputs.fill(T::ZERO);
    evaluation.for_each_input(|step, channel, effort| {
        inputs.put(step * m + channel, effort * problem.authority(channel))
    });
    evaluation.simulate((0, from), Some(inputs), states);
    let misses =
        evaluation.gramian.temporary.iter().zip(to).map(|(&reached, &target)| reached - target);
    (result.energy, result.error) =
        (energy, misses.fold(T::ZERO, |sum, miss| sum + miss * miss).sqrt());
    Ok(result)
}

/// Computes the gains of a schedule, for [`Gains`].
///
/// `values` holds `h` steps of `w` rows of `n + p`, where `p` is the problem's dimension and `w`
/// is at least the most channels in any step. It is written only if the status is `Ok`.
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
    let (n, row_length) = (problem.states, problem.states + problem.dimension());
    let rows = rows_per_step(values.len(), problem.horizon, row_length)?;
    require(
        (0..problem.horizon).all(|step| evaluation.gramian.schedule.used(step) <= rows),
        Error::Shape,
    )?;
    let status = evaluation.prepare_steering()?;
    if status != Status::Ok {
        return Ok(status);
    }
    // The first pass only makes sure that nothing overflows.
    let mut is_finite = true;
    for writes in [false, true] {
        if writes && !is_finite {
            return Ok(Status::IllConditioned);
        } else if writes {
            values.fill(T::ZERO);
        }
        for column in 0..row_length {
            let unit = |index| if index == column { T::ONE } else { T::ZERO };
            if column < n {
                evaluation.simulate((column, &[T::ONE]), None, None);
            }
            evaluation.aim(|output, reached| if column < n { -reached } else { unit(n + output) });
            let mut place = (0, 0);
            evaluation.for_each_input(|step, channel, effort| {
                let (row, gain) = (
                    if place.0 == step { place.1 } else { 0 },
                    effort * problem.authority(channel),
                );
                place = (step, row + 1);
                is_finite &= gain.is_finite();
                if writes {
                    values.put((step * rows + row) * row_length + column, gain);
                }
            });
        }
    }
    Ok(status)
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

impl<T: Real> Evaluation<'_, T> {
    /// Factorises the schedule once more, in one piece, so that the reflections can be undone.
    /// Solving through them is backward stable; solving through `R` alone is not.
    fn prepare_steering(&mut self) -> Result<Status, Error> {
        require(!self.problem.sensors, Error::Unsupported)?;
        require(self.gramian.schedule.uses_only_available(), Error::Unavailable)?;
        if self.status() == Status::Ok {
            let gramian = &mut self.gramian;
            let on = || gramian.schedule.active();
            gramian.factor.move_into(core::mem::take(&mut gramian.cache.pairs.data), on().count());
            on().for_each(|candidate| {
                gramian.factor.push(gramian.candidates.column(candidate), T::ONE)
            });
            gramian.factor.finish();
        }
        Ok(self.status())
    }

    /// Runs the plant from a state that is `start` from entry `offset` on, and otherwise zero.
    /// Leaves the outputs that it reaches in the engine's scratch vector.
    fn simulate(
        &mut self,
        (offset, start): (usize, &[T]),
        inputs: Option<&[T]>,
        mut states: Option<&mut [T]>,
    ) {
        let (problem, n) = (&self.problem, self.problem.states);
        let [state, next] = self.gramian.propagator.lend_states(n);
        state.fill(T::ZERO);
        state.part_mut(offset, start.len()).assign(start);
        for step in 0..=problem.horizon {
            if let Some(states) = states.as_deref_mut() {
                states.part_mut(step * n, n).assign(state);
            }
            if step < problem.horizon {
                next.fill(T::ZERO);
                problem.a_at(step).add_product(next, state);
                if let Some(inputs) = inputs {
                    problem
                        .b_at(step)
                        .add_product(next, inputs.part(step * problem.inputs, problem.inputs));
                }
                state.assign(next);
            }
        }
        self.gramian.temporary.fill(T::ZERO);
        match problem.c() {
            Some(c) => c.add_product(self.gramian.temporary.part_mut(0, c.rows), state),
            None => self.gramian.temporary.assign_padded(state),
        }
    }

    /// Solves for the inputs that add `shortfall(output, reached)` to each output.
    fn aim(&mut self, shortfall: impl Fn(usize, T) -> T) {
        let gramian = &mut self.gramian;
        let wanted = gramian.temporary.part_mut(0, gramian.dimension);
        for (output, (entry, &unit)) in
            wanted.iter_mut().zip(gramian.propagator.units().iter()).enumerate()
        {
            *entry = shortfall(output, *entry) / gramian.propagator.scale() / unit;
        }
        gramian.factor.solve_least_norm(wanted);
    }

    /// Visits the step, the channel and the input, in units of the root of energy, of the latest `aim`.
    fn for_each_input(&self, mut visit: impl FnMut(usize, usize, T)) {
        let schedule = &self.gramian.schedule;
        let on = schedule.active();
        for (candidate, &effort) in on.zip(self.gramian.factor.solution()) {
            let step = schedule.step_of(candidate);
            visit(step, candidate - step * schedule.inputs(), effort);
        }
    }
}
