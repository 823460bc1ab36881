//! Open-loop designs along a sweep: all at once, and with costs that never rise.

use super::open_loop::{Solution, solve};
use super::search::{Search, Until, quick};
use crate::desk::basics::{Found, Memory, Result, Supervisor};
use crate::desk::plant::Float;
use crate::model::{Options, Problem, Status};
use alloc::{vec, vec::Vec};
use core::sync::atomic::{AtomicUsize, Ordering};

const ALONE: (usize, Until) = (1, Until::Finished);

/// Each problem has more slots or more steps than the one before.
pub(crate) fn solve_each<T: Float>(
    problems: &[Problem<T>],
    search: &Search,
    supervisor: &Supervisor,
) -> Result<Vec<Found>> {
    let options = search.open_loop_options();
    let mut solutions = solve_apart(problems, &options, search.threads(supervisor), supervisor)?;
    for index in 1..solutions.len() {
        if let [Some(previous), Some(solution)] = &mut solutions[index - 1..=index] {
            inherit(solution, previous, &problems[index], &options, &supervisor.quiet())?;
        }
    }
    let found = |(problem, solution): (&Problem<T>, Option<Solution<T>>)| match solution {
        Some(solution) => solution.found(problem, supervisor),
        None => Found::stopped(Some(problem.sparsity), problem.horizon, supervisor),
    };
    Ok(problems.iter().zip(solutions).map(found).collect())
}

/// Each thread takes the next problem that is left. One that is never begun has no solution.
fn solve_apart<T: Float>(
    problems: &[Problem<T>],
    options: &Options<T>,
    threads: usize,
    supervisor: &Supervisor,
) -> Result<Vec<Option<Solution<T>>>> {
    let Some(largest) = problems.last() else { return Ok(Vec::new()) };
    let threads = supervisor.buffers_that_fit(largest.workspace_size()?, threads)?;
    let mut shares: Vec<Vec<_>> = (0..threads.min(problems.len())).map(|_| Vec::new()).collect();
    let next = AtomicUsize::new(0);
    supervisor.for_each(&mut shares, &|thread, share| {
        while !supervisor.must_stop() {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(problem) = problems.get(index) else { break };
            let own = supervisor.beside(index, problems.len());
            let own = if thread == 0 { own } else { own.quiet() };
            share.push((index, solve(problem, options, ALONE, &own)));
        }
    });
    let mut solutions: Vec<_> = problems.iter().map(|_| None).collect();
    for (index, solution) in shares.into_iter().flatten() {
        solutions[index] = Some(solution);
    }
    solutions.into_iter().map(Option::transpose).collect()
}

/// The schedule of one point is valid at the next, so a cost that rose is replaced from it.
fn inherit<T: Float>(
    solution: &mut Solution<T>,
    previous: &Solution<T>,
    problem: &Problem<T>,
    options: &Options<T>,
    supervisor: &Supervisor,
) -> Result<()> {
    let has_risen = |&before: &T| solution.outcome.cost.is_none_or(|cost| cost > before);
    let Some(previous_cost) = previous.outcome.cost.filter(has_risen) else { return Ok(()) };
    solution.schedule = lengthened(&previous.schedule, problem);
    solution.outcome.status = Status::Ok;
    solution.outcome.cost = Some(previous_cost);
    solution.outcome.rank = previous.outcome.rank;
    // The paper's methods are compared by name, so only `auto` goes on to improve the schedule.
    if !options.is_from_paper() && !supervisor.must_stop() {
        let polish = Options { cost: options.cost, start: Some(&solution.schedule[..]), ..quick() };
        let polished = solve(problem, &polish, ALONE, supervisor)?;
        if polished.outcome.cost.is_some_and(|cost| cost < previous_cost) {
            solution.outcome.cost = polished.outcome.cost;
            solution.schedule = polished.schedule;
        }
    }
    Ok(())
}

/// New steps lie furthest from the target. Idle ones at the start could break a limit on switches.
fn lengthened<T: Float>(schedule: &[u8], problem: &Problem<T>) -> Vec<u8> {
    let added = problem.horizon - schedule.len() / problem.inputs;
    let idle = vec![0; added * problem.inputs];
    match (problem.sensors, problem.max_switches) {
        (true, _) => [schedule, &idle].concat(),
        (false, Some(_)) => [&schedule[..problem.inputs].repeat(added), schedule].concat(),
        (false, None) => [&idle, schedule].concat(),
    }
}
