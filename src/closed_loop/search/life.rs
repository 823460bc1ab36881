//! A search from its first slice to its merged result. Every call is given the same engine.

use super::design::Design;
use super::memory::Memory;
use crate::closed_loop::costing::Engine;
use crate::linalg::{Arena, Real};
use crate::model::{Cost, Error, FeedbackOutcome, Options, PeriodicLimits, Progress, require};

pub(crate) struct Search<'a, T> {
    options: Options<'a, T>,
    pub limits: PeriodicLimits<'a>,
    /// `None` before the weights are checked, and once the search is over.
    design: Option<Design<T>>,
    pub memory: Memory<'a, T>,
}

impl<'a, T: Real> Search<'a, T> {
    pub fn validate(limits: &PeriodicLimits, options: &Options<T>) -> Result<(), Error> {
        let flags = limits.horizon * limits.channels;
        require(options.start.is_none_or(|start| start.len() == flags), Error::Shape)?;
        require(options.worker < options.workers, Error::Option)?;
        require(!options.is_from_paper() && options.cost == Cost::default(), Error::Unsupported)
    }

    /// `gains` is the number of them.
    #[inline(always)]
    pub fn new(
        limits: &PeriodicLimits<'a>,
        gains: usize,
        options: &Options<'a, T>,
        arena: &mut Arena<'a>,
    ) -> Self {
        Self {
            options: *options,
            limits: *limits,
            design: None,
            memory: Memory::new(limits, gains, arena),
        }
    }

    /// `fixed` is a schedule to take as it is.
    #[inline(never)]
    pub fn begin(&mut self, engine: &mut dyn Engine<T>, fixed: Option<&[u8]>) -> Result<(), Error> {
        let memory = &mut self.memory;
        memory.periodic.read_limits(&self.limits);
        // Once the flags are copied, the caller's array is free for the answer.
        let start = self.options.start.as_mut().map(core::mem::take);
        let given = fixed.or(start).unwrap_or_default();
        memory.given.iter_mut().zip(given).for_each(|(to, &flag)| *to = u8::from(flag != 0));
        memory.is_fixed = fixed.is_some();
        engine.prepare(if memory.is_fixed {
            memory.given
        } else {
            memory.periodic.open_flags()
        })?;
        if self.options.is_idle() {
            memory.best.outcome.finished = true;
        } else {
            self.design = Some(Design::new(engine, memory, &self.options));
        }
        Ok(())
    }

    pub fn advance(&mut self, engine: &mut dyn Engine<T>, work: u64) -> bool {
        let pause = engine.work().saturating_add(work);
        let Some(design) = &mut self.design else { return true };
        while design.advance(engine, &mut self.memory, &self.options) == Progress::Running {
            if engine.work() >= pause || engine.is_cut_short() {
                return false;
            }
        }
        self.memory.best.outcome.finished = true;
        self.design = None;
        true
    }

    pub fn stop(&mut self, engine: &mut dyn Engine<T>) {
        if let Some(design) = &mut self.design {
            design.abandon(engine, &mut self.memory);
        }
        self.design = None;
    }

    pub fn outcome(&self) -> &FeedbackOutcome<T> {
        &self.memory.best.outcome
    }

    /// The share that is done after this work.
    pub fn progress(&self, work: u64) -> T {
        self.design.as_ref().map_or(T::ONE, |design| design.share_done(work, &self.options))
    }

    #[cfg(any(feature = "ffi", feature = "desk"))]
    pub fn merge(&mut self, other: &Self) -> Result<(), Error> {
        let (ours, theirs) = (&mut self.memory.best, &other.memory.best);
        let is_alike =
            ours.schedule.len() == theirs.schedule.len() && ours.gains.len() == theirs.gains.len();
        require(is_alike, Error::Shape)?;
        ours.merge(theirs);
        Ok(())
    }
}
