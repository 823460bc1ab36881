//! Analysis, evaluation and steering through the C interface.
//!
//! Each function's safety contract is that of its entry point in `exports`.

use super::constants::SPARSACT_OK;
use super::convert::{self, COSTS};
use super::pointers::{declared_size, input, optional_output, output, read, write};
use super::structs::*;
use crate::linalg::Arena;
use crate::model::Error;
use crate::{Evaluation, Gains, Real, Status};
use core::ffi::c_void;

pub(super) unsafe fn analyze<T: Real>(
    problem: *const sparsact_problem<T>,
    analysis: *mut sparsact_analysis,
    workspace: *mut c_void,
    workspace_size: usize,
) -> Result<i32, Error> {
    // SAFETY: the caller's pointers are null or valid.
    let (problem, size, workspace) = unsafe {
        (
            convert::problem(problem)?,
            declared_size(analysis)?,
            output(workspace.cast(), &[workspace_size])?,
        )
    };
    let found = crate::analyze(&problem, workspace)?;
    let number = |value: Option<usize>| value.map_or(-1, |value| value as i32);
    let (low, high) = found.horizon_bounds.unzip();
    let filled = sparsact_analysis {
        size: 0,
        controllable: found.controllable.into(),
        controllable_dimension: found.controllable_dimension as i32,
        rank_a: number(found.rank_a),
        rank_b: number(found.rank_b),
        min_sparsity: number(found.min_sparsity),
        kernel_index: number(found.kernel_index),
        horizon_bounds: [number(low), number(high)],
        min_horizon: number(found.min_horizon),
        min_sparsity_for_horizon: number(found.min_sparsity_for_horizon),
    };
    // SAFETY: `declared_size` checked the pointer and the size.
    unsafe { write(analysis, size, &filled) };
    Ok(SPARSACT_OK)
}

pub(super) unsafe fn evaluate<T: Real>(
    problem: *const sparsact_problem<T>,
    schedule: *const u8,
    evaluation: *mut sparsact_evaluation<T>,
    workspace: *mut c_void,
    workspace_size: usize,
) -> Result<i32, Error> {
    // SAFETY: the caller's pointers are null or valid, with the lengths that the header gives.
    unsafe {
        let (problem, mut raw) = (convert::problem(problem)?, read(evaluation)?);
        let (schedule, rows) =
            (input(schedule, &[problem.horizon, problem.inputs])?, problem.dimension());
        let eigenvalues = optional_output(raw.eigenvalues, &[rows])?;
        let gramian = optional_output(raw.gramian, &[rows, rows])?;
        let reachability = optional_output(
            raw.reachability,
            &[rows, schedule.iter().filter(|&&on| on != 0).count()],
        )?;
        problem.validate_with(Some(schedule), workspace_size)?;
        let arena = &mut Arena::new(output(workspace.cast(), &[workspace_size])?);
        let found = &mut Evaluation::within(&problem, arena);
        found.factorise(schedule, arena)?;
        (raw.rank, raw.admissible) = (found.rank() as u32, found.is_admissible().into());
        raw.costs = COSTS.map(|cost| found.cost(cost).unwrap_or(T::NAN));
        eigenvalues.map(|out| found.eigenvalues(out)).transpose()?;
        gramian.map(|out| found.gramian(out)).transpose()?;
        reachability.map(|out| found.reachability(out)).transpose()?;
        write(evaluation, raw.size as usize, &raw);
        Ok(found.status() as i32)
    }
}

pub(super) unsafe fn digest<T: Real>(
    problem: *const sparsact_problem<T>,
    digest: *mut u64,
) -> Result<i32, Error> {
    // SAFETY: the caller's pointers are null or valid.
    let (problem, digest) = unsafe { (convert::problem(problem)?, output(digest, &[])?) };
    digest.fill(problem.digest()?);
    Ok(SPARSACT_OK)
}

pub(super) unsafe fn steer<T: Real>(
    problem: *const sparsact_problem<T>,
    schedule: *const u8,
    steering: *mut sparsact_steering<T>,
    workspace: *mut c_void,
    workspace_size: usize,
) -> Result<i32, Error> {
    // SAFETY: the caller's pointers are null or valid, with the lengths that the header gives.
    unsafe {
        let (problem, mut raw) = (convert::problem(problem)?, read(steering)?);
        let (n, m, h) = (problem.states, problem.inputs, problem.horizon);
        let journey = (input(raw.from, &[n])?, input(raw.to, &[problem.dimension()])?);
        let (inputs, states) =
            (output(raw.inputs, &[h, m])?, optional_output(raw.states, &[h + 1, n])?);
        let workspace = output(workspace.cast(), &[workspace_size])?;
        let found =
            crate::steer(&problem, input(schedule, &[h, m])?, journey, inputs, states, workspace)?;
        if found.status == Status::Ok {
            (raw.energy, raw.error) = (found.energy, found.error);
            write(steering, raw.size as usize, &raw);
        }
        Ok(found.status as i32)
    }
}

pub(super) unsafe fn prepare_gains<T: Real>(
    problem: *const sparsact_problem<T>,
    schedule: *const u8,
    values: *mut T,
    length: usize,
    workspace: *mut c_void,
    workspace_size: usize,
) -> Result<i32, Error> {
    // SAFETY: the caller's pointers are null or valid, with the lengths that the header gives.
    unsafe {
        let problem = convert::problem(problem)?;
        let (schedule, values) =
            (input(schedule, &[problem.horizon, problem.inputs])?, output(values, &[length])?);
        Ok(crate::prepare_gains(
            &problem,
            schedule,
            values,
            output(workspace.cast(), &[workspace_size])?,
        )? as i32)
    }
}

pub(super) unsafe fn tick<T: Real>(
    gains: *const sparsact_gains<T>,
    step: u32,
    from: *const T,
    to: *const T,
    inputs: *mut T,
) -> Result<i32, Error> {
    // SAFETY: the caller's pointers are null or valid, with the lengths that the header gives.
    unsafe {
        let raw = read(gains)?;
        let (n, m, p, h) =
            (raw.states as usize, raw.inputs as usize, raw.outputs as usize, raw.horizon as usize);
        let values = input(raw.values, &[h, raw.sparsity as usize, n.saturating_add(p)])?;
        let gains = Gains::new(h, input(raw.schedule, &[h, m])?, values);
        gains.tick(step as usize, input(from, &[n])?, input(to, &[p])?, output(inputs, &[m])?)?;
    }
    Ok(SPARSACT_OK)
}
