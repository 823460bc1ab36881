//! Preparing a plant through the C interface.
//!
//! Each function's safety contract is that of its entry point in `exports`.

use super::constants::SPARSACT_OK;
use super::convert;
use super::pointers::{Extent, Output};
use super::structs::*;
use super::words::TextBuffer;
use crate::{Error, Explanation, Real};
use core::ffi::c_void;
use core::ptr::null_mut;

pub(super) unsafe fn discretise<T: Real>(
    problem: *const sparsact_problem<T>,
    sample_time: T,
    (a, b): (*mut T, *mut T),
    workspace: *mut c_void,
    workspace_size: usize,
) -> Result<i32, Error> {
    // SAFETY: the caller's pointers are null or valid, with the lengths that the header gives.
    unsafe {
        let problem = convert::problem(problem)?;
        let (a_length, b_length) = problem.discrete_lengths();
        let a = Output::new(a, &[a_length])?;
        let b = if problem.sensors {
            Output::optional(null_mut(), &[])
        } else {
            Output::new(b, &[b_length])
        }?;
        let workspace = Output::workspace(workspace, workspace_size)?;
        convert::require_apart_from(&problem, &[a.extent(), b.extent(), workspace.extent()], &[])?;
        crate::discretise(&problem, sample_time, a.open(), b.open(), workspace.open())?;
    }
    Ok(SPARSACT_OK)
}

pub(super) unsafe fn looks_continuous<T: Real>(
    problem: *const sparsact_problem<T>,
    answer: *mut u32,
    words: *mut sparsact_words,
    workspace: *mut c_void,
    workspace_size: usize,
) -> Result<i32, Error> {
    // SAFETY: the caller's pointers are null or valid.
    unsafe {
        let (problem, answer) = (convert::problem(problem)?, Output::new(answer, &[])?);
        let buffer = (!words.is_null()).then(|| TextBuffer::new(words)).transpose()?;
        let workspace = Output::workspace(workspace, workspace_size)?;
        let text = buffer.as_ref().map_or(Extent::of::<u8>(&[]), TextBuffer::extent);
        convert::require_apart_from(&problem, &[answer.extent(), text, workspace.extent()], &[])?;
        let looks = crate::looks_continuous(&problem, workspace.open())?;
        answer.open().fill(looks.into());
        if let Some(buffer) = buffer {
            buffer.fill(looks.then(Explanation::of_continuous_plant));
        }
    }
    Ok(SPARSACT_OK)
}

pub(super) unsafe fn least_sparsity<T: Real>(
    problem: *const sparsact_problem<T>,
    sparsity: *mut u32,
    workspace: *mut c_void,
    workspace_size: usize,
) -> Result<i32, Error> {
    // SAFETY: the caller's pointers are null or valid.
    unsafe {
        let (problem, sparsity) = (convert::problem(problem)?, Output::new(sparsity, &[])?);
        let workspace = Output::workspace(workspace, workspace_size)?;
        convert::require_apart_from(&problem, &[sparsity.extent(), workspace.extent()], &[])?;
        let least = crate::least_sparsity(&problem, workspace.open())?;
        sparsity.open().fill(least as u32);
    }
    Ok(SPARSACT_OK)
}
