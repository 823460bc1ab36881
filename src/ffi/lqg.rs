//! A controller on a bus through the C interface: the start of its design, and its step.
//!
//! Each function's safety contract is that of its entry point in `exports`.

use super::any_loop::{AnyLoop, Subject, reserve};
use super::constants::*;
use super::lqg_structs::*;
use super::pointers::{Extent, Output, input, listed, optional, read, require_apart};
use super::structs::sparsact_options;
use super::{convert, feedback};
use crate::closed_loop::{Bus, Engine, Shared};
use crate::linalg::Arena;
use crate::model::{Error, require};
use crate::{Lqg, LqgController, LqgSolver, Options, Real};
use core::ffi::c_void;

/// An array of no entries may be null.
unsafe fn entries<'a, E>(pointer: *const E, factors: &[usize]) -> Result<&'a [E], Error> {
    // SAFETY: the caller's promise, which is that of `input`.
    if factors.contains(&0) { Ok(&[]) } else { unsafe { input(pointer, factors) } }
}

#[inline(never)]
pub(super) unsafe fn convert_lqg<'a, T: Real>(
    pointer: *const sparsact_lqg<T>,
) -> Result<Lqg<'a, T>, Error> {
    // SAFETY: the caller's promise.
    let raw = unsafe { read(pointer) }?;
    let has = |flag| raw.flags & flag != 0;
    let is_known = raw.flags < 2 * SPARSACT_C_VARIES && !has(SPARSACT_SENSORS) && raw.reserved == 0;
    // A limit without its flag would be ignored in silence.
    require(is_known && (has(SPARSACT_LIMIT_SWITCHES) || raw.max_switches == 0), Error::Option)?;
    let (n, m, p) = (raw.states as usize, raw.actuators as usize, raw.sensors as usize);
    let mut lqg = Lqg::new((n, m, p), [&[]; 3], raw.sparsity as usize, raw.horizon as usize);
    let (h, channels) = (lqg.horizon, lqg.channels());
    let steps = |flag| if has(flag) { h } else { 1 };
    lqg.row_major = has(SPARSACT_ROW_MAJOR);
    lqg.idle = feedback::idle(raw.idle)?;
    lqg.delay = raw.delay as usize;
    lqg.sensor_sparsity = (raw.sensor_sparsity > 0).then_some(raw.sensor_sparsity as usize);
    lqg.max_switches = has(SPARSACT_LIMIT_SWITCHES).then_some(raw.max_switches);
    // SAFETY: the caller's pointers are null or valid, with the lengths that the header gives.
    unsafe {
        lqg.a = entries(raw.a, &[n, n, steps(SPARSACT_A_VARIES)])?;
        lqg.b = entries(raw.b, &[n, m, steps(SPARSACT_B_VARIES)])?;
        lqg.c = entries(raw.c, &[p, n, steps(SPARSACT_C_VARIES)])?;
        lqg.d = optional(raw.d, &[p, m])?;
        lqg.q = listed(raw.q, raw.q_length)?;
        lqg.r = listed(raw.r, raw.r_length)?;
        lqg.cross = optional(raw.cross, &[n, m])?;
        lqg.noise = listed(raw.noise, raw.noise_length)?;
        lqg.sensor_noise = listed(raw.sensor_noise, raw.sensor_noise_length)?;
        lqg.loss = listed(raw.loss, raw.loss_length)?;
        lqg.track = listed(raw.track, raw.track_length)?.unwrap_or_default();
        lqg.budgets = optional(raw.budgets, &[h])?;
        lqg.available = optional(raw.available, &[channels, steps(SPARSACT_AVAILABLE_VARIES)])?;
        lqg.max_uses = optional(raw.max_uses, &[channels])?;
        lqg.groups = optional(raw.groups, &[channels])?;
        lqg.schedule = optional(raw.schedule, &[h, channels])?;
    }
    require(raw.track.is_null() || raw.track_length > 0, Error::Track)?;
    Ok(lqg)
}

/// `require_apart`, with the arrays that a controller's step reads among the inputs.
#[inline(never)]
fn require_apart_from_plant<T>(
    lqg: &Lqg<T>,
    outputs: &[Extent],
    inputs: &[Extent],
) -> Result<(), Error> {
    let [a, b, c, d] = [lqg.a, lqg.b, lqg.c, lqg.d.unwrap_or_default()].map(Extent::of);
    require_apart(outputs, &[a, b, c, d, Extent::of(lqg.track)]).and(require_apart(outputs, inputs))
}

/// `later` is the schedule and the gains that the caller will have written at the end, or nulls.
#[inline(never)]
pub(super) unsafe fn begin<T: Real>(
    lqg: *const sparsact_lqg<T>,
    options: *const sparsact_options<T>,
    later: (*mut u8, *mut T),
    workspace: *mut c_void,
    workspace_size: usize,
) -> Result<i32, Error> {
    // SAFETY: the caller's pointers are valid, and stay so while the solve is in use.
    unsafe {
        let lqg = &convert_lqg(lqg)?;
        let options = &convert::options(options, (lqg.horizon, lqg.channels()))?;
        let workspace = Output::workspace(workspace, workspace_size)?;
        LqgSolver::validate(lqg, options, workspace_size)?;
        require_outputs_apart(lqg, options.start, workspace.extent(), later)?;
        store(lqg, options, workspace.open())
    }
}

#[inline(never)]
pub(super) fn require_outputs_apart<T: Real>(
    lqg: &Lqg<T>,
    start: Option<&[u8]>,
    workspace: Extent,
    (schedule, gains): (*mut u8, *mut T),
) -> Result<(), Error> {
    let schedule = Output::optional(schedule, &[lqg.horizon, lqg.channels()])?;
    let outputs =
        &[workspace, schedule.extent(), Output::optional(gains, &[lqg.gains_length()])?.extent()];
    for reals in [lqg.q, lqg.r, lqg.cross, lqg.noise, lqg.sensor_noise, lqg.loss] {
        require_apart(outputs, &[Extent::of(reals.unwrap_or_default())])?;
    }
    let [budgets, max_uses, groups] =
        [lqg.budgets, lqg.max_uses, lqg.groups].map(|list| Extent::of(list.unwrap_or_default()));
    let available = Extent::of(lqg.available.unwrap_or_default());
    require_apart_from_plant(lqg, outputs, &[budgets, max_uses, groups, available])?;
    // These two are copied at once, so an output may be one of them.
    require_apart(
        &[workspace],
        &[start, lqg.schedule].map(|flags| Extent::of(flags.unwrap_or_default())),
    )
}

#[inline(never)]
fn store<'a, T: Real>(
    lqg: &Lqg<'a, T>,
    options: &Options<'a, T>,
    workspace: &'a mut [u8],
) -> Result<i32, Error> {
    let (limits, gains) = (lqg.limits(), lqg.gains_length());
    let subject = Subject { limits, gains, fixed: lqg.schedule, is_lqg: true };
    AnyLoop::store(&subject, options, workspace, |arena| {
        let bus = begin_bus(lqg, options.vectorise, arena)?;
        bus.complete(lqg, options.vectorise, arena);
        Some(bus as &mut dyn Engine<T>)
    })
}

#[inline(never)]
fn begin_bus<'a, T: Real>(
    lqg: &Lqg<'a, T>,
    vectorise: bool,
    arena: &mut Arena<'a>,
) -> Option<&'a mut Bus<'a, T>> {
    let place = reserve::<Bus<T>>(arena)?;
    // SAFETY: the place has room for a bus, and gets each of its fields. None has anything to drop.
    unsafe {
        (*place).driven = Bus::driven_side(lqg, vectorise, arena);
        (*place).shared = Shared::new(lqg, arena);
        (*place).driver = None;
        (*place).tracking = None;
        Some(&mut *place)
    }
}

pub(super) unsafe fn step<T: Real>(
    controller: *const sparsact_lqg_controller<T>,
    state: *mut T,
    (readings, arrived, setpoint): (*const T, *const u8, *const T),
    commands: *mut T,
) -> Result<i32, Error> {
    // SAFETY: the caller's pointers are null or valid, with the lengths that the header gives.
    unsafe {
        let raw = read(controller)?;
        require(raw.reserved == 0, Error::Option)?;
        let lqg = &convert_lqg(raw.lqg)?;
        let schedule = input(raw.schedule, &[lqg.horizon, lqg.channels()])?;
        let gains = input(raw.gains, &[lqg.gains_length()])?;
        let controller = LqgController::new(lqg, schedule, gains)?;
        let readings = input(readings, &[lqg.readings()])?;
        let arrived = optional(arrived, &[lqg.channels()])?;
        let setpoint = optional(setpoint, &[lqg.track.len()])?;
        let state = Output::new(state, &[controller.state_length()])?;
        let commands = Output::optional(commands, &[lqg.actuators])?;
        let inputs = [
            Extent::of(schedule),
            Extent::of(gains),
            Extent::of(readings),
            Extent::of(arrived.unwrap_or_default()),
            Extent::of(setpoint.unwrap_or_default()),
        ];
        require_apart_from_plant(lqg, &[state.extent(), commands.extent()], &inputs)?;
        let commands = commands.open_if_given().or((lqg.actuators == 0).then_some(&mut []));
        controller.step(
            state.open(),
            readings,
            arrived,
            setpoint,
            commands.ok_or(Error::NullPointer)?,
        )?;
    }
    Ok(SPARSACT_OK)
}
