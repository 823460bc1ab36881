//! Preparing a plant through the C interface.
//!
//! Each function's safety contract is that of its entry point in `exports`.

use super::constants::SPARSACT_OK;
use super::convert;
use super::pointers::output;
use super::structs::*;
use super::words::Page;
use crate::{Error, Explanation, Real};
use core::ffi::c_void;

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
        let a = output(a, &[a_length])?;
        let b = if problem.sensors { &mut [] } else { output(b, &[b_length])? };
        crate::discretise(
            &problem,
            sample_time,
            a,
            b,
            output(workspace.cast(), &[workspace_size])?,
        )?;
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
        let (problem, answer) = (convert::problem(problem)?, output(answer, &[])?);
        let page = (!words.is_null()).then(|| Page::open(words)).transpose()?;
        let looks =
            crate::looks_continuous(&problem, output(workspace.cast(), &[workspace_size])?)?;
        answer.fill(looks.into());
        if let Some(page) = page {
            page.fill(looks.then(Explanation::of_continuous_plant));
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
        let (problem, sparsity) = (convert::problem(problem)?, output(sparsity, &[])?);
        let workspace = output(workspace.cast(), &[workspace_size])?;
        sparsity.fill(crate::least_sparsity(&problem, workspace)? as u32);
    }
    Ok(SPARSACT_OK)
}
