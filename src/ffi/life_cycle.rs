//! The calls that a stored solve of either family takes alike.
//!
//! Each function's safety contract is that of its entry point in `exports`.

use super::constants::{SPARSACT_OK, SPARSACT_RUNNING};
use super::pointers::require_apart;
use super::stored::{Storable, Stored};
use super::structs::sparsact_words;
use super::words::TextBuffer;
use crate::model::{Error, require};
use core::ffi::c_void;

pub(super) unsafe fn solver<'a, S: Storable>(workspace: *mut c_void) -> Result<&'a mut S, Error> {
    // SAFETY: the caller's promise.
    Ok(&mut unsafe { Stored::find(workspace) }?.solver)
}

pub(super) unsafe fn advance<S: Storable>(workspace: *mut c_void, work: u64) -> Result<i32, Error> {
    // SAFETY: the caller's promise.
    let solver = unsafe { solver::<S>(workspace) }?;
    Ok(if solver.advance(work) { solver.status() as i32 } else { SPARSACT_RUNNING })
}

pub(super) unsafe fn stop<S: Storable>(workspace: *mut c_void) -> Result<i32, Error> {
    // SAFETY: the caller's promise.
    let solver = unsafe { solver::<S>(workspace) }?;
    solver.stop();
    Ok(solver.status() as i32)
}

pub(super) unsafe fn explain<S: Storable>(
    workspace: *mut c_void,
    words: *mut sparsact_words,
) -> Result<i32, Error> {
    // SAFETY: the caller's pointers are null or valid.
    let (stored, buffer) = unsafe { (Stored::<S>::find(workspace)?, TextBuffer::new(words)?) };
    require_apart(&[buffer.extent()], &[stored.extent()])?;
    buffer.fill(Some(stored.solver.explanation()));
    Ok(SPARSACT_OK)
}

pub(super) unsafe fn merge<S: Storable>(
    workspace: *mut c_void,
    other: *mut c_void,
) -> Result<i32, Error> {
    require(workspace != other || other.is_null(), Error::Option)?;
    // SAFETY: the caller's promise; the two are not the same.
    let (solver, other) = unsafe { (solver::<S>(workspace)?, solver::<S>(other)?) };
    solver.merge(other).map(|()| solver.status() as i32)
}
