//! Between the C structs and the library's types.

use super::constants::*;
use super::pointers::{Extent, Growing, input, optional, read, require_apart};
use super::structs::*;
use crate::model::{Error, require};
use crate::{Cost, Effort, McmcStart, Method, Options, Outcome, Problem, Real, Solver};
use core::ffi::c_void;
use core::ops::ControlFlow;
use core::ptr::{null, null_mut};

// SAFETY: this and the following hold only numbers, raw pointers and an optional function.
unsafe impl<T: Real> Growing for sparsact_problem<T> {
    const FIRST_SIZE: usize = core::mem::offset_of!(Self, interrupt);
}
// SAFETY: as above.
unsafe impl<T: Real> Growing for sparsact_options<T> {}
// SAFETY: as above.
unsafe impl<T: Real> Growing for sparsact_result<T> {}
// SAFETY: as above.
unsafe impl<T: Real> Growing for sparsact_evaluation<T> {
    const FIRST_SIZE: usize =
        core::mem::offset_of!(Self, unused).next_multiple_of(align_of::<Self>());
}
// SAFETY: as above.
unsafe impl<T: Real> Growing for sparsact_steering<T> {}
// SAFETY: as above.
unsafe impl<T: Real> Growing for sparsact_gains<T> {}
// SAFETY: as above.
unsafe impl Growing for sparsact_analysis {}
// SAFETY: as above.
unsafe impl Growing for sparsact_words {}

/// In the order of `SPARSACT_COST_*`.
pub(super) const COSTS: [Cost; 4] = [Cost::TrInv, Cost::LambdaMin, Cost::Logdet, Cost::Tr];

/// # Safety
/// `pointer` is null, or points to a problem whose arrays are as long as it says, for `'a`.
#[inline(never)]
pub(super) unsafe fn problem<'a, T: Real>(
    pointer: *const sparsact_problem<T>,
) -> Result<Problem<'a, T>, Error> {
    // SAFETY: the caller's promise.
    let raw = unsafe { read(pointer) }?;
    require(raw.flags < 2 * SPARSACT_LIMIT_SWITCHES, Error::Option)?;
    let (n, m, h) = (raw.states as usize, raw.inputs as usize, raw.horizon as usize);
    let has = |flag| raw.flags & flag != 0;
    let steps = |flag| if has(flag) { h } else { 1 };
    let mut problem = Problem::new((n, m), &[], &[], raw.sparsity as usize, h);
    problem.workspace_size()?;
    // SAFETY: the caller's promise.
    unsafe {
        problem.a = input(raw.a, &[n, n, steps(SPARSACT_A_VARIES)])?;
        problem.b = input(raw.b, &[n, m, steps(SPARSACT_B_VARIES)])?;
        problem.budgets = optional(raw.budgets, &[h])?;
        problem.available = optional(raw.available, &[m, steps(SPARSACT_AVAILABLE_VARIES)])?;
        problem.weights = optional(raw.weights, &[m])?;
        problem.outputs = optional(raw.outputs, &[raw.output_count as usize, n])?;
        problem.interrupt = optional(raw.interrupt.cast(), &[])?.and_then(<[_]>::first);
    }
    require(problem.outputs.is_some() || raw.output_count == 0, Error::NullPointer)?;
    // A limit without its flag would be ignored in silence.
    require(has(SPARSACT_LIMIT_SWITCHES) || raw.max_switches == 0, Error::Option)?;
    (problem.row_major, problem.sensors) = (has(SPARSACT_ROW_MAJOR), has(SPARSACT_SENSORS));
    problem.max_switches = has(SPARSACT_LIMIT_SWITCHES).then_some(raw.max_switches);
    Ok(problem)
}

/// `require_apart`, with the problem's arrays among the inputs.
#[inline(never)]
pub(super) fn require_apart_from<T>(
    problem: &Problem<T>,
    outputs: &[Extent],
    inputs: &[Extent],
) -> Result<(), Error> {
    let arrays = [
        Extent::of(problem.a),
        Extent::of(problem.b),
        Extent::of(problem.budgets.unwrap_or_default()),
        Extent::of(problem.available.unwrap_or_default()),
        Extent::of(problem.weights.unwrap_or_default()),
        Extent::of(problem.outputs.unwrap_or_default()),
    ];
    require_apart(outputs, &arrays).and(require_apart(outputs, inputs))
}

/// The caller's progress function, if it has one.
pub(super) struct Callback<T> {
    function: Option<unsafe extern "C" fn(*const sparsact_result<T>, *mut c_void) -> i32>,
    user: *mut c_void,
}

impl<T: Real> Callback<T> {
    /// # Safety
    /// `options` is null, or points to options whose `progress` may be called while this lives.
    #[inline(never)]
    pub unsafe fn of(options: *const sparsact_options<T>) -> Self {
        // SAFETY: the caller's promise.
        match unsafe { read(options) } {
            Ok(options) => Self { function: options.progress, user: options.user },
            Err(_) => Self { function: None, user: null_mut() },
        }
    }

    /// Whether the solve is to go on.
    pub fn ask(&self, so_far: impl FnOnce() -> sparsact_result<T>) -> ControlFlow<()> {
        // SAFETY: the promise made to `of`.
        let stops =
            self.function.is_some_and(|function| unsafe { function(&so_far(), self.user) } != 0);
        if stops { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

pub(super) fn default_options<T: Real>() -> sparsact_options<T> {
    let options = Options::<T>::default();
    sparsact_options {
        size: size_of::<sparsact_options<T>>() as u32,
        cost: SPARSACT_COST_TR_INV,
        method: SPARSACT_METHOD_AUTO,
        effort: SPARSACT_EFFORT_BALANCED,
        bound: options.bound.into(),
        vectorise: options.vectorise.into(),
        worker: options.worker,
        workers: options.workers,
        repair: options.repair.into(),
        mcmc_start: SPARSACT_START_S_GREEDY,
        iterations: options.iterations,
        rank_check: options.rank_check.into(),
        seed: options.seed,
        work: 0,
        node_limit: options.node_limit,
        slack: T::ZERO,
        initial_temperature: options.initial_temperature,
        final_temperature: options.final_temperature,
        cooling: options.cooling,
        start: null(),
        progress: None,
        user: null_mut(),
        reserved: null(),
    }
}

pub(super) fn choose<E: Copy>(number: u32, choices: &[E]) -> Result<E, Error> {
    choices.get(number as usize).copied().ok_or(Error::Option)
}

/// # Safety
/// `pointer` is null, or points to options whose `start` is null or a schedule of `problem`.
#[inline(never)]
pub(super) unsafe fn options<'a, T: Real>(
    pointer: *const sparsact_options<T>,
    (horizon, channels): (usize, usize),
) -> Result<Options<'a, T>, Error> {
    if pointer.is_null() {
        return Ok(Options::default());
    }
    // SAFETY: the caller's promise.
    let raw = unsafe { read(pointer) }?;
    require(raw.reserved.is_null(), Error::Option)?;
    let flag = |number| choose(number, &[false, true]);
    let methods = [Method::Auto, Method::NaiveGreedy, Method::SGreedy, Method::Mcmc, Method::Exact];
    Ok(Options {
        cost: choose(raw.cost, &COSTS)?,
        method: choose(raw.method, &methods)?,
        effort: choose(raw.effort, &[Effort::Fast, Effort::Balanced, Effort::Thorough])?,
        work: (raw.work != 0).then_some(raw.work),
        seed: raw.seed,
        bound: flag(raw.bound)?,
        // SAFETY: the caller's promise.
        start: unsafe { optional(raw.start, &[horizon, channels]) }?,
        node_limit: raw.node_limit,
        worker: raw.worker,
        workers: raw.workers,
        vectorise: flag(raw.vectorise)?,
        slack: (raw.slack != T::ZERO).then_some(raw.slack),
        repair: flag(raw.repair)?,
        mcmc_start: choose(
            raw.mcmc_start,
            &[McmcStart::SGreedy, McmcStart::NaiveGreedy, McmcStart::Random],
        )?,
        initial_temperature: raw.initial_temperature,
        final_temperature: raw.final_temperature,
        cooling: raw.cooling,
        iterations: raw.iterations,
        rank_check: flag(raw.rank_check)?,
    })
}

#[inline(never)]
pub(super) fn result<T: Real>(solver: &Solver<T>) -> sparsact_result<T> {
    result_of(&solver.outcome(), solver.work(), solver.progress())
}

pub(super) fn result_of<T: Real>(
    outcome: &Outcome<T>,
    work: u64,
    progress: T,
) -> sparsact_result<T> {
    let why = outcome.infeasibility;
    sparsact_result {
        size: size_of::<sparsact_result<T>>() as u32,
        status: outcome.status as i32,
        rank: outcome.rank as u32,
        optimal: outcome.optimal.into(),
        repaired: outcome.repaired.into(),
        finished: outcome.finished.into(),
        reason: why.map_or(0, |why| why.reason as u32),
        min_sparsity: why.and_then(|why| why.min_sparsity).unwrap_or(0) as u32,
        min_horizon: why.and_then(|why| why.min_horizon).unwrap_or(0) as u32,
        reserved: 0,
        work,
        cost: outcome.cost.unwrap_or(T::NAN),
        cost_error: outcome.cost_error,
        lower_bound: outcome.lower_bound.unwrap_or(T::NAN),
        progress,
    }
}

/// A status or an error as its number.
pub(super) fn status(result: Result<i32, Error>) -> i32 {
    result.unwrap_or_else(|error| error as i32)
}
