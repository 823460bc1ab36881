//! What a plant allows, before any schedule is designed.

use super::diagnosis::SparsitySearch;
use super::probe::{Probe, Question};
use super::staircase::Staircase;
use super::subject::{Prober, Subject};
use crate::linalg::{Arena, Kernels, Real};
use crate::model::{Error, Problem, require, workspace_size};
use crate::open_loop::gramian::Propagator;

/// The result of [`analyze`]. What does not exist is `None`.
///
/// `rank_a`, `rank_b`, `kernel_index` and `horizon_bounds` are the paper's theory, so they need
/// constant matrices and no `outputs`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Analysis {
    /// Whether the available actuators, all on, reach every direction.
    pub controllable: bool,
    /// The dimension of what they reach.
    pub controllable_dimension: usize,
    /// The rank of `A`.
    pub rank_a: Option<usize>,
    /// The rank of the available columns of `B`.
    pub rank_b: Option<usize>,
    /// The least sparsity at any horizon: `max(n - rank A, 1)` by the paper's first proposition.
    pub min_sparsity: Option<usize>,
    /// The paper's `R`: the least `k` with `rank A^k = rank A^(k+1)`.
    pub kernel_index: Option<usize>,
    /// The paper's second proposition: the least horizon lies between these, both included.
    pub horizon_bounds: Option<(usize, usize)>,
    /// The least horizon at the problem's sparsity.
    pub min_horizon: Option<usize>,
    /// The least sparsity at the problem's horizon.
    pub min_sparsity_for_horizon: Option<usize>,
}

/// Analyses `problem`. The workspace for a horizon of 1 is enough.
pub fn analyze<T: Real>(problem: &Problem<T>, workspace: &mut [u8]) -> Result<Analysis, Error> {
    problem.validate()?;
    let needed = workspace_size::<T>(problem.states, problem.inputs, 1).ok_or(Error::TooLarge)?;
    require(workspace.len() >= needed, Error::Workspace)?;
    let (arena, kernels) = (&mut Arena::new(workspace), Kernels::new(true));
    let propagator = &mut Propagator::new(problem, kernels, arena);
    let prober = &mut Prober::new(problem, 0, kernels, arena);
    require(!arena.overdrawn, Error::Workspace)?;
    propagator.equilibrate(problem);
    let subject = &mut Subject { problem, schedule: None, propagator, prober, work: &mut 0 };

    let dimension = problem.dimension();
    let mut search_sparsity = |any_horizon| {
        let mut search = SparsitySearch::new(problem.inputs, any_horizon);
        let enough = problem.run(|| search.advance(subject))?;
        Ok((search.full_rank, enough.map(|enough| enough.sparsity)))
    };
    let (rank_here, min_sparsity_for_horizon) = search_sparsity(false)?;
    // For a Krylov problem the paper's first proposition gives the least sparsity.
    let is_settled =
        min_sparsity_for_horizon.is_some_and(|least| least == 1 || problem.is_krylov());
    let (reached, min_sparsity) = if problem.is_time_invariant() && !is_settled {
        search_sparsity(true)?
    } else {
        (rank_here, min_sparsity_for_horizon)
    };
    let mut analysis = Analysis {
        controllable_dimension: reached,
        min_sparsity,
        min_sparsity_for_horizon,
        ..Analysis::default()
    };
    if problem.is_time_invariant() {
        let mut probe = Probe::new(Question { sparsity: None, any_horizon: true });
        let answer = problem.run(|| probe.advance(subject))?;
        analysis.min_horizon = (answer.rank == dimension).then_some(answer.steps);
    }
    if problem.is_krylov() {
        add_theory(&mut analysis, problem, subject.propagator)?;
        problem.check_stop()?;
    }
    analysis.controllable = analysis.controllable_dimension == dimension;
    Ok(analysis)
}

/// The sparsity to take when none is given: the least that will do at the problem's horizon, or
/// else at any, or else every channel. The workspace for a horizon of 1 is enough.
pub fn least_sparsity<T: Real>(problem: &Problem<T>, workspace: &mut [u8]) -> Result<usize, Error> {
    let analysis = analyze(&Problem { sparsity: problem.inputs, ..*problem }, workspace)?;
    Ok(analysis.min_sparsity_for_horizon.or(analysis.min_sparsity).unwrap_or(problem.inputs))
}

fn add_theory<T: Real>(
    analysis: &mut Analysis,
    problem: &Problem<T>,
    propagator: &mut Propagator<T>,
) -> Result<(), Error> {
    let n = problem.states;
    let mut staircase = Staircase::within(propagator, n).until(problem.stop);
    staircase.reset(problem.a_at(0));
    let rank_a = staircase.shrink_image(n);
    let (mut before, mut rank, mut kernel_index) = (n, rank_a, 0);
    while rank < before {
        problem.check_interrupt()?;
        before = rank;
        rank = staircase.shrink_image(rank);
        kernel_index += 1;
    }

    staircase.reset(problem.a_at(0));
    let ever_available =
        |channel| (0..problem.horizon).any(|step| problem.is_available(step, channel));
    staircase.load_inputs(problem.b_at(0), ever_available);
    let rank_b = staircase.follow(problem.inputs, 0, n);
    (analysis.rank_a, analysis.rank_b) = (Some(rank_a), Some(rank_b));
    analysis.kernel_index = Some(kernel_index);
    if !problem.is_time_invariant() {
        return Ok(());
    }
    let (mut reached, mut newest) = (rank_b, rank_b);
    while newest > 0 && reached < n {
        problem.check_interrupt()?;
        staircase.load_images(reached - newest, newest);
        newest = staircase.follow(newest, reached, n);
        reached += newest;
    }
    // Rounding can carry the staircase past an exact invariant subspace; the probe sees those.
    analysis.controllable_dimension = analysis.controllable_dimension.min(reached);
    let least = (analysis.controllable_dimension == n).then_some((n - rank_a).max(1));
    // An `A` that is singular to working precision needs that sparsity, whatever its last bits say.
    analysis.min_sparsity = least;
    analysis.min_sparsity_for_horizon =
        analysis.min_sparsity_for_horizon.zip(least).map(|(s, least)| s.max(least));
    analysis.min_horizon =
        analysis.min_horizon.filter(|_| least.is_some_and(|least| problem.sparsity >= least));
    let per_step = rank_b.min(problem.sparsity).max(1);
    analysis.horizon_bounds =
        analysis.min_horizon.map(|_| (n.div_ceil(per_step), n - per_step + 1));
    Ok(())
}
