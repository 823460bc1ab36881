//! Designing through the C interface. A solve lives at the front of its workspace.
//!
//! Each function's safety contract is that of its entry point in `exports`.

use super::constants::{SPARSACT_OK, SPARSACT_RUNNING};
use super::convert;
use super::pointers::{check, check_size, declared_size, optional_output, output, read, write};
use super::structs::*;
use super::words::Page;
use crate::linalg::{ALIGNMENT, Arena, Lookup};
use crate::model::{Error, require};
use crate::{Options, Problem, Real, Solver};
use core::ffi::c_void;
use core::ops::ControlFlow;

#[repr(C)]
struct Resident<'a, T> {
    /// Any other use of the workspace overwrites this first.
    seal: usize,
    solver: Solver<'a, T>,
}

/// It depends on the address, so a workspace that was moved is refused too.
fn seal<T>(resident: *const Resident<T>) -> usize {
    resident.addr() ^ 0x5BA2_5AC7 ^ size_of::<T>()
}

unsafe fn resident<'a, T: Real>(workspace: *mut c_void) -> Result<&'a mut Solver<'a, T>, Error> {
    require(!workspace.is_null(), Error::NullPointer)?;
    let place = workspace
        .wrapping_byte_add(workspace.addr().wrapping_neg() % ALIGNMENT)
        .cast::<Resident<T>>();
    // SAFETY: every workspace is long enough for the seal, and a right seal was written by `begin`.
    unsafe {
        require((*place).seal == seal(place), Error::NoSolve)?;
        Ok(&mut (*place).solver)
    }
}

pub(super) unsafe fn default_options<T: Real>(
    options: *mut sparsact_options<T>,
    size: usize,
) -> Result<i32, Error> {
    check(options)?;
    check_size::<sparsact_options<T>>(size)?;
    // SAFETY: the caller has `size` bytes there.
    unsafe { write(options, size, &convert::default_options()) };
    Ok(SPARSACT_OK)
}

#[inline(never)]
pub(super) unsafe fn begin<T: Real>(
    problem: *const sparsact_problem<T>,
    options: *const sparsact_options<T>,
    workspace: *mut c_void,
    workspace_size: usize,
) -> Result<i32, Error> {
    // SAFETY: the caller's pointers are valid, and stay so while the solve is in use.
    unsafe {
        let problem = convert::problem(problem)?;
        let options = convert::options(options, &problem)?;
        let workspace = output(workspace.cast::<u8>(), &[workspace_size])?;
        Solver::validate(&problem, &options, workspace_size)?;
        move_in(&problem, &options, workspace)
    }
}

/// The solver is built on the stack, so this has a frame of its own.
#[inline(never)]
fn move_in<'a, T: Real>(
    problem: &Problem<'a, T>,
    options: &Options<'a, T>,
    workspace: &'a mut [u8],
) -> Result<i32, Error> {
    let mut arena = Arena::new(workspace);
    let place = arena.take_dirty::<u8>(size_of::<Resident<T>>()).as_mut_ptr().cast::<Resident<T>>();
    require(!arena.overdrawn, Error::Workspace)?;
    // SAFETY: the arena's memory is aligned for a `Resident`, and `place` has room for one.
    unsafe {
        (&raw mut (*place).solver).write(Solver::within(problem, options, &mut arena));
        (&raw mut (*place).seal).write(if arena.overdrawn { 0 } else { seal(place) });
    }
    require(!arena.overdrawn, Error::Workspace).map(|()| SPARSACT_OK)
}

pub(super) unsafe fn advance<T: Real>(workspace: *mut c_void, work: u64) -> Result<i32, Error> {
    // SAFETY: the caller's promise.
    let solver = unsafe { resident::<T>(workspace) }?;
    Ok(if solver.advance(work) { solver.outcome().status as i32 } else { SPARSACT_RUNNING })
}

pub(super) unsafe fn stop<T: Real>(workspace: *mut c_void) -> Result<i32, Error> {
    // SAFETY: the caller's promise.
    let solver = unsafe { resident::<T>(workspace) }?;
    solver.stop();
    Ok(solver.outcome().status as i32)
}

#[inline(never)]
pub(super) unsafe fn best<T: Real>(
    workspace: *mut c_void,
    schedule: *mut u8,
    result: *mut sparsact_result<T>,
) -> Result<i32, Error> {
    // SAFETY: the caller's pointers are null or valid.
    unsafe {
        let (solver, size) = (resident::<T>(workspace)?, declared_size(result)?);
        if let Some(schedule) = optional_output(schedule, &[solver.schedule().len()])? {
            schedule.assign(solver.schedule());
        }
        write(result, size, &convert::result(solver));
        Ok(solver.outcome().status as i32)
    }
}

pub(super) unsafe fn design<T: Real>(
    problem: *const sparsact_problem<T>,
    options: *const sparsact_options<T>,
    schedule: *mut u8,
    result: *mut sparsact_result<T>,
    workspace: *mut c_void,
    workspace_size: usize,
) -> Result<i32, Error> {
    check(schedule)?;
    // SAFETY: the caller's pointers are null or valid, and so is its callback. `schedule` is
    // written only after the last use of `start`, which may be the same array.
    unsafe {
        declared_size(result)?;
        begin(problem, options, workspace, workspace_size)?;
        let callback =
            read(options).ok().and_then(|options| Some((options.progress?, options.user)));
        resident::<T>(workspace)?.run(|solver| match callback {
            Some((progress, user)) if progress(&convert::result(solver), user) != 0 => {
                ControlFlow::Break(())
            }
            _ => ControlFlow::Continue(()),
        });
        best(workspace, schedule, result)
    }
}

pub(super) unsafe fn bottleneck<T: Real>(
    workspace: *mut c_void,
    steps: *mut u8,
    channels: *mut u8,
) -> Result<i32, Error> {
    // SAFETY: the caller's pointers are null or valid.
    unsafe {
        let solver = resident::<T>(workspace)?;
        let (own_steps, own_channels) = (solver.bottleneck_steps(), solver.bottleneck_channels());
        let (steps, channels) =
            (output(steps, &[own_steps.len()])?, output(channels, &[own_channels.len()])?);
        steps.assign(own_steps);
        channels.assign(own_channels);
    }
    Ok(SPARSACT_OK)
}

pub(super) unsafe fn explain<T: Real>(
    workspace: *mut c_void,
    words: *mut sparsact_words,
) -> Result<i32, Error> {
    // SAFETY: the caller's pointers are null or valid.
    let (solver, page) = unsafe { (resident::<T>(workspace)?, Page::open(words)?) };
    page.fill(Some(solver.explanation()));
    Ok(SPARSACT_OK)
}

pub(super) unsafe fn merge<T: Real>(
    workspace: *mut c_void,
    other: *mut c_void,
) -> Result<i32, Error> {
    require(workspace != other || other.is_null(), Error::Option)?;
    // SAFETY: the caller's promise; the two are not the same.
    let (solver, other) = unsafe { (resident::<T>(workspace)?, resident::<T>(other)?) };
    solver.merge(other).map(|()| solver.outcome().status as i32)
}
