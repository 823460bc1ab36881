//! The one way in which the desk's work stops, tells its progress and shares out threads.

use super::failure::{Failure, Result};
use super::findings::{Candidate, Finding};
use super::host::{Host, Job, Progress};
use super::memory::Memory;
use super::warning::{Topic, Warning};
use crate::explain::{Dialect, Explanation};
use crate::linalg::{Signal, Stop};
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::ops::ControlFlow;
use core::sync::atomic::{AtomicU64, Ordering};

/// A search may use all of its time, so what its result still needs gets so many seconds more.
const GRACE: f64 = 1.0;
/// A closed loop's check is a small part of its search, and gets less.
const CHECK_GRACE: f64 = 0.5;

/// When a request must end, on its host's clock.
pub(crate) struct Deadline {
    /// The bits of an `f64`, which is infinite until there is a limit or an interrupt.
    end: AtomicU64,
}

impl Deadline {
    pub fn new(host: &dyn Host, time_limit: Option<f64>) -> Self {
        let end = time_limit.map_or(f64::INFINITY, |limit| host.seconds() + limit);
        Self { end: AtomicU64::new(end.to_bits()) }
    }

    /// An interrupt brings it forward to the moment at which it is first seen.
    fn end(&self, host: &dyn Host) -> f64 {
        let end = f64::from_bits(self.end.load(Ordering::Relaxed));
        if !host.is_interrupted() {
            return end;
        }
        let end = end.min(host.seconds());
        self.end.store(end.to_bits(), Ordering::Relaxed);
        end
    }
}

/// Watches over a request, or a part of its work.
#[derive(Clone, Copy)]
pub(crate) struct Supervisor<'s> {
    pub host: &'s dyn Host,
    pub dialect: Dialect,
    deadline: &'s Deadline,
    /// Where a part's share of the time runs out.
    own_end: f64,
    grace: f64,
    /// This part's number, and how many there are. `None` for work that tells no progress.
    part: Option<(usize, usize)>,
}

impl<'s> Supervisor<'s> {
    pub fn new(host: &'s dyn Host, dialect: Dialect, deadline: &'s Deadline) -> Self {
        Self { host, dialect, deadline, own_end: f64::INFINITY, grace: 0.0, part: Some((0, 1)) }
    }

    fn end(&self) -> f64 {
        self.deadline.end(self.host).min(self.own_end) + self.grace
    }

    /// For part `index` of `count`, which gets an even share of the time that is left.
    pub fn part(&self, index: usize, count: usize) -> Self {
        let now = self.host.seconds();
        let own_end = now + (self.end() - now) / (count - index) as f64;
        Self { own_end, ..self.beside(index, count) }
    }

    /// For part `index` of `count` that run side by side, and so may each take all the time.
    pub fn beside(&self, index: usize, count: usize) -> Self {
        let part = self.part.map(|(number, parts)| (number * count + index, parts * count));
        Self { part, ..*self }
    }

    /// For a part that may take the other parts' time too.
    pub fn whole(&self) -> Self {
        Self { own_end: f64::INFINITY, ..*self }
    }

    /// For work whose results are not the answer.
    pub fn quiet(&self) -> Self {
        Self { part: None, ..*self }
    }

    /// For work that a result in hand still needs: its gains or its response.
    pub fn finishing(&self) -> Self {
        Self { grace: GRACE, ..self.whole().quiet() }
    }

    /// For the check of a closed loop that a stopped search has found.
    pub fn checking(&self) -> Self {
        Self { grace: CHECK_GRACE, ..self.finishing() }
    }

    pub fn must_stop(&self) -> bool {
        let end = self.end();
        end.is_finite() && self.host.seconds() >= end
    }

    pub fn check(&self) -> Result<()> {
        if self.must_stop() { Err(Failure::stopped()) } else { Ok(()) }
    }

    /// What a solver's callback is to return.
    pub fn flow(&self) -> ControlFlow<()> {
        if self.must_stop() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// For the loops of the core.
    pub fn stop(&self) -> Stop<'_> {
        Stop::on(self)
    }

    pub fn report(&self, share: f64, best_cost: Option<f64>, so_far: &dyn Fn() -> Finding) {
        if let Some((number, parts)) = self.part {
            let share = (number as f64 + share) / parts as f64;
            self.host.progress(&Progress { share, best_cost, so_far });
        }
    }

    /// The same for a search that follows others, the best of which found `leader`.
    pub fn report_beside(
        &self,
        leader: Option<&Candidate>,
        share: f64,
        cost: Option<f64>,
        so_far: &dyn Fn() -> Finding,
    ) {
        match leader.filter(|leader| cost.is_none() || leader.cost < cost) {
            Some(leader) => {
                self.report(share, leader.cost, &|| Finding::Closed(leader.clone().into()))
            }
            None => self.report(share, cost, so_far),
        }
    }

    pub fn words(&self, explanation: Explanation) -> String {
        explanation.in_dialect(self.dialect).to_string()
    }

    /// Does `work` on each item with its number, all at once.
    pub fn for_each<I: Send>(&self, items: &mut [I], work: &(dyn Fn(usize, &mut I) + Sync)) {
        if let [only] = items {
            return work(0, only);
        }
        let numbered = items.iter_mut().enumerate();
        let mut jobs: Vec<_> = numbered.map(|(number, item)| move || work(number, item)).collect();
        self.host.run_together(&mut jobs.iter_mut().map(|job| job as Job).collect::<Vec<_>>());
    }
}

impl Signal for Supervisor<'_> {
    fn must_stop(&self) -> bool {
        Supervisor::must_stop(self)
    }
}

impl Memory for Supervisor<'_> {
    fn free_bytes(&self) -> u64 {
        self.host.free_bytes()
    }

    fn dialect(&self) -> Dialect {
        self.dialect
    }
}

/// The warnings of a request. Its host hears of each at once.
pub(crate) struct Warnings<'h> {
    host: &'h dyn Host,
    pub list: Vec<Warning>,
}

impl<'h> Warnings<'h> {
    pub fn new(host: &'h dyn Host) -> Self {
        Self { host, list: Vec::new() }
    }

    pub fn has(&self, topic: Topic) -> bool {
        self.list.iter().any(|warning| warning.topic == topic)
    }

    /// An empty message says that all is well.
    pub fn add(&mut self, topic: Topic, message: String) {
        if !message.is_empty() {
            let warning = Warning { topic, message };
            self.host.warn(&warning);
            self.list.push(warning);
        }
    }
}
