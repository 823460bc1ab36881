//! Zero-order hold, and noticing a plant that needs it.

use super::error::{Error, require};
use super::problem::{Problem, View};
use crate::linalg::{Arena, Exponential, Kernels, Lookup, Real, Stop, for_each_eigenvalue, padded};

/// With an entry of `A T` past this, no digit of an oscillation's phase is left.
const LARGEST_EXPONENT: f64 = 1e15;
/// The eigenvalues of a larger plant would take longer than its design at effort `Fast`.
const MOST_STATES_FOR_EIGENVALUES: usize = 150;
/// A continuous plant's eigenvalues reach at most this share of their radius to the right, which
/// lets in a mildly unstable one.
const RIGHT_REACH: f64 = 0.05;
/// No sampled mechanical model doubles at every step.
const MECHANICAL_RADIUS: f64 = 2.0;

/// Samples `dx/dt = A x + B u` every `sample_time`, with each input held over its step.
///
/// `a` and `b` get the discrete matrices, stored as the problem's are: one of each, or `h` of each
/// if `A` or `B` varies. Sensors are sampled as they are, so with `sensors` only `A` counts and `b`
/// is empty. Both are untouched on an error. The workspace for a horizon of 1 is enough.
pub fn discretise<T: Real>(
    problem: &Problem<T>,
    sample_time: T,
    a: &mut [T],
    b: &mut [T],
    workspace: &mut [u8],
) -> Result<(), Error> {
    problem.validate()?;
    require(sample_time > T::ZERO && sample_time.is_finite(), Error::Option)?;
    let (n, (a_length, b_length)) = (problem.states, problem.discrete_lengths());
    require(a.len() == a_length && b.len() == b_length, Error::Shape)?;
    let held = if problem.sensors { 0 } else { problem.inputs };
    let arena = &mut Arena::new(workspace);
    let exponential = &mut Exponential::new(n, held, arena);
    require(!arena.overdrawn, Error::Workspace)?;

    // An overflow at any step must come to light before the first is written.
    for step in (1..).take(a.runs(n * n).count() - 1) {
        hold(problem, step, sample_time, exponential)?;
    }
    for (step, a) in a.runs_mut(n * n).enumerate() {
        hold(problem, step, sample_time, exponential)?;
        problem.store(a, &exponential.power);
        problem.store(b.part_mut(step * n * held, n * held), &exponential.integral);
    }
    Ok(())
}

/// The `A` of a step as the caller wrote it, and not the dual's.
fn plant_matrix<'a, T: Real>(problem: &Problem<'a, T>, step: usize) -> View<'a, T> {
    if problem.sensors { problem.a_at(step).transposed() } else { problem.a_at(step) }
}

fn hold<T: Real>(
    problem: &Problem<T>,
    step: usize,
    sample_time: T,
    exponential: &mut Exponential<T>,
) -> Result<(), Error> {
    let stride = exponential.power.stride;
    plant_matrix(problem, step).copy_to(exponential.exponent.data, stride, |x| x * sample_time);
    if !problem.sensors {
        problem.b_at(step).copy_to(exponential.integral.data, stride, |x| x * sample_time);
    }
    let is_tame = exponential.exponent.data.iter().all(|x| x.abs() < T::of(LARGEST_EXPONENT));
    require(is_tame, Error::Overflow)?;
    exponential.compute(problem.stop);
    problem.check_stop()?;
    let mut entries = exponential.power.data.iter().chain(exponential.integral.data.iter());
    require(entries.all(|entry| entry.is_finite()), Error::Overflow)
}

/// Whether `A` is more plausible as `dx/dt = A x` than as `x(k+1) = A x(k)`. The workspace for a
/// horizon of 1 is enough.
///
/// A sampled plant has its eigenvalues in or near the unit disc, mostly on the right. A continuous
/// one has them on the left or on the imaginary axis, so its trace is not positive.
pub fn looks_continuous<T: Real>(
    problem: &Problem<T>,
    workspace: &mut [u8],
) -> Result<bool, Error> {
    problem.validate()?;
    let (a, n) = (plant_matrix(problem, 0), problem.states);
    let diagonal = || (0..n).map(|state| a.at(state, state));
    let trace = diagonal().fold(T::ZERO, |sum, entry| sum + entry);
    if diagonal().all(|entry| entry == T::ZERO) && is_frictionless(a) {
        return Ok(true);
    }
    // The matrix of a network has no negative entry.
    if trace > T::ZERO || a.entries.iter().all(|&entry| entry >= T::ZERO) {
        return Ok(false);
    }
    let decays_everywhere = trace < T::ZERO && diagonal().all(|entry| entry <= T::ZERO);
    if n > MOST_STATES_FOR_EIGENVALUES {
        return Ok(decays_everywhere);
    }
    let (arena, stride) = (&mut Arena::new(workspace), padded(n));
    let (mut copy, spare) = (arena.dirty_columns(stride, n), arena.take(2 * stride));
    require(!arena.overdrawn, Error::Workspace)?;
    a.copy_to(copy.data, stride, |entry| entry);
    let (mut radius, mut rightmost) = (T::ZERO, -T::INFINITY);
    let tools = (Kernels::new(true), Stop::never());
    let found = for_each_eigenvalue(tools, &mut copy, spare, &mut |eigenvalue| {
        radius = radius.at_least(eigenvalue.modulus());
        rightmost = rightmost.at_least(eigenvalue.real);
    });
    if found.is_err() {
        return Ok(decays_everywhere);
    }
    let keeps_left = rightmost <= T::of(RIGHT_REACH) * radius;
    Ok(keeps_left || (is_mechanical(a) && radius > T::of(MECHANICAL_RADIUS)))
}

/// The other state that is the rate of this one, if this is a position.
fn rate_of<T: Real>(a: View<T>, state: usize) -> Option<usize> {
    let mut feeding = (0..a.columns).filter(|&column| a.at(state, column) != T::ZERO);
    let rate = feeding.next()?;
    (rate != state && a.at(state, rate) == T::ONE && feeding.next().is_none()).then_some(rate)
}

/// Whether half the states are positions.
fn is_mechanical<T: Real>(a: View<T>) -> bool {
    2 * (0..a.rows).filter_map(|state| rate_of(a, state)).count() >= a.rows
}

/// Whether the states pair into positions and rates, and no rate acts on anything else.
fn is_frictionless<T: Real>(a: View<T>) -> bool {
    let acts_once =
        |&rate: &usize| (0..a.rows).filter(|&row| a.at(row, rate) != T::ZERO).count() == 1;
    2 * (0..a.rows).filter_map(|state| rate_of(a, state)).filter(acts_once).count() == a.rows
}
