//! How to search, and on how many threads.

use crate::desk::basics::{Result, Supervisor};
use crate::desk::plant::Float;
use crate::model::{Effort, LifeCycle, Method, Options};
use core::ops::ControlFlow;

/// The annealing chains of effort `balanced`.
const BALANCED_THREADS: usize = 4;

#[derive(Clone, Copy, Default)]
pub struct Search {
    /// Its start and its workers are not read.
    pub options: Options<'static, f64>,
    /// By default, the host's cores.
    pub threads: Option<usize>,
}

impl Search {
    /// The options that both families take.
    pub(crate) fn shared_options<T: Float>(&self) -> Options<'static, T> {
        let Options { method, effort, work, seed, bound, node_limit, .. } = self.options;
        Options { method, effort, work, seed, bound, node_limit, ..Options::default() }
    }

    /// Those of an open-loop design.
    pub(crate) fn open_loop_options<T: Float>(&self) -> Options<'static, T> {
        let given = &self.options;
        Options {
            cost: given.cost,
            slack: given.slack.map(T::of),
            repair: given.repair,
            mcmc_start: given.mcmc_start,
            initial_temperature: T::of(given.initial_temperature),
            final_temperature: T::of(given.final_temperature),
            cooling: T::of(given.cooling),
            iterations: given.iterations,
            rank_check: given.rank_check,
            ..self.shared_options()
        }
    }

    pub(crate) fn threads(&self, supervisor: &Supervisor) -> usize {
        self.threads.unwrap_or_else(|| supervisor.host.cores()).max(1)
    }

    /// The threads that one design can keep busy.
    pub(crate) fn useful_threads(&self, supervisor: &Supervisor) -> usize {
        match (self.options.method, self.options.work, self.options.effort) {
            (Method::Auto, Some(_), _) | (Method::Auto, _, Effort::Thorough) => {
                self.threads(supervisor)
            }
            (Method::Auto, _, Effort::Balanced) => self.threads(supervisor).min(BALANCED_THREADS),
            _ => 1,
        }
    }
}

/// The default options, at effort `fast`.
pub(crate) fn quick<T: Float>() -> Options<'static, T> {
    Options { effort: Effort::Fast, ..Options::default() }
}

/// How far a solve runs.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Until {
    Finished,
    /// The same, but until it has a schedule it may take the time of the other parts.
    Answered,
    /// It is only asked whether there is a schedule.
    FirstSchedule,
}

impl Until {
    pub(super) fn flow(self, has_schedule: bool, supervisor: &Supervisor) -> ControlFlow<()> {
        match (self, has_schedule) {
            (Self::FirstSchedule, true) => ControlFlow::Break(()),
            (Self::Answered, false) => supervisor.whole().flow(),
            _ => supervisor.flow(),
        }
    }
}

/// The options of worker `number` of `count`.
pub(super) fn for_worker<'o, T: Float>(
    options: &Options<'o, T>,
    number: usize,
    count: usize,
) -> Options<'o, T> {
    Options { worker: number as u32, workers: count as u32, ..*options }
}

/// Runs the workers of one solve at once. The first tells its progress, and ends with the result.
pub(super) fn run_workers<'w, S: LifeCycle + Send>(
    workers: &'w mut [S],
    until: Until,
    supervisor: &Supervisor,
    report: &(dyn Fn(&S) + Sync),
) -> Result<&'w mut S> {
    supervisor.for_each(workers, &|number, worker| {
        worker.run(|worker| {
            if number == 0 {
                report(worker);
            }
            until.flow(worker.status() == crate::model::Status::Ok, supervisor)
        });
    });
    let (first, others) = workers.split_at_mut(1);
    others.iter().try_for_each(|other| first[0].merge(other))?;
    Ok(&mut first[0])
}
