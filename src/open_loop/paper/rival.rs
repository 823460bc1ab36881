//! Algorithm 1 as the last of `auto`'s starts, so that `auto` never costs more than it does.

use super::driver::{cap_noise, slack};
use super::s_greedy::SGreedy;
use crate::linalg::Real;
use crate::model::{Cost, Effort, Progress, Status, when_done};
use crate::open_loop::search::{LAST_ORIGIN, Memory, Task};

/// It is left out if scoring every column for every slot would take more: several seconds.
const AFFORDABLE_WORK: u64 = 20_000_000_000;

pub(crate) struct Rival<T>(SGreedy<T>);

impl<T: Real> Rival<T> {
    /// At effort `fast` it would double the time, and seldom wins but for `Tr`.
    pub fn is_wanted(memory: &Memory<T>, Task { problem, options }: &Task<T>) -> bool {
        let (outcome, schedule) = (memory.best.outcome(), memory.gramian.schedule());
        let has_time = options.work.map_or(options.effort != Effort::Fast, |work| work > 0);
        let scores = schedule.capacity() as u64 * schedule.candidates() as u64;
        (has_time || options.cost == Cost::Tr)
            && options.worker == 0
            && !outcome.optimal
            && outcome.status != Status::Infeasible
            && problem.is_krylov()
            && problem.max_switches.is_none()
            && scores.saturating_mul(problem.states as u64) <= AFFORDABLE_WORK
    }

    pub fn new(memory: &mut Memory<T>, Task { problem, options }: &Task<T>) -> Self {
        let gramian = &mut memory.gramian;
        gramian.schedule_mut().clear();
        gramian.accept_present_noise();
        let slack = slack(gramian, options);
        cap_noise(gramian, slack);
        gramian.set_cost(options.cost);
        Self(SGreedy::new(gramian, problem, slack, true))
    }

    pub fn advance(&mut self, memory: &mut Memory<T>) -> Progress {
        let (gramian, best, (mut own, ranks)) = memory.for_basis();
        let progress = self.0.advance(gramian, best, &mut own, ranks);
        best.forget_repair();
        when_done!(progress);
        best.offer(gramian, LAST_ORIGIN);
        Progress::Done(())
    }
}
