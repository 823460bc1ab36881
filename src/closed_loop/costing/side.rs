//! One Riccati equation with the task that it is working on. Alone, it is the engine of a
//! regulator or a filter on a bus that neither delays nor loses.

use super::engine::{Engine, Task};
use crate::closed_loop::riccati::{
    Adoption, Check, Choice, Estimate, Link, Perfect, Riccati, Solution, Unsolved, Window, Wiring,
    price,
};
use crate::linalg::{Arena, Kernels, Lookup, Real, padded};
use crate::model::{Error, Feedback, FeedbackOutcome, Lqg, PeriodicSchedule, Progress, when_done};

enum Running<T> {
    Cost(Solution<T>),
    Adopt(Adoption<T>),
    Estimate(Estimate<T>),
    Check(Check<T>),
}

pub(crate) struct Side<'a, T> {
    pub(super) riccati: Riccati<'a, T>,
    running: Running<T>,
    /// That of the schedule that was checked last.
    pub(super) decay: T,
}

impl<'a, T: Real> Side<'a, T> {
    #[inline(always)]
    fn new(
        feedback: &Feedback<'a, T>,
        wiring: Wiring<'a, T>,
        vectorise: bool,
        arena: &mut Arena<'a>,
    ) -> Self {
        let riccati = Riccati::new(feedback, wiring, Kernels::new(vectorise), arena);
        Self { riccati, running: Running::Adopt(Adoption::new()), decay: T::ZERO }
    }

    #[inline(always)]
    pub fn alone(feedback: &Feedback<'a, T>, vectorise: bool, arena: &mut Arena<'a>) -> Self {
        Self::new(feedback, Wiring::alone(feedback.problem.inputs), vectorise, arena)
    }

    /// The regulator or the filter of a bus. A filter may have so many loads.
    #[inline(never)]
    pub(super) fn of_bus(
        lqg: &Lqg<'a, T>,
        is_filter: bool,
        loads: usize,
        vectorise: bool,
        arena: &mut Arena<'a>,
    ) -> Self {
        let (first, channels) = (lqg.lane(is_filter).start, lqg.channels());
        let wiring = Wiring { first, channels, loss: lqg.loss_of(is_filter), loads };
        Self::new(&lqg.side(is_filter), wiring, vectorise, arena)
    }

    /// `advance`, on any bus.
    pub(super) fn advance_on(
        &mut self,
        link: &mut dyn Link<T>,
        flags: &[u8],
    ) -> Progress<Result<T, Unsolved>> {
        let riccati = &mut self.riccati;
        match &mut self.running {
            Running::Cost(solution) => solution.advance(riccati, link, flags),
            Running::Adopt(adoption) => adoption.advance(riccati, link, flags),
            Running::Estimate(estimate) => {
                Progress::Done(Ok(when_done!(estimate.advance(riccati, link, flags))))
            }
            Running::Check(check) => {
                let checked = when_done!(check.advance(riccati, link, flags));
                self.decay = checked.as_ref().map_or(T::ONE, |checked| checked.decay);
                Progress::Done(checked.map(|checked| checked.cost))
            }
        }
    }
}

impl<'a, T: Real> Engine<'a, T> for Side<'a, T> {
    fn sides(&self) -> usize {
        1
    }

    fn side(&mut self, _: usize) -> &mut Riccati<'a, T> {
        &mut self.riccati
    }

    fn prepare(&mut self, _: &[u8]) -> Result<(), Error> {
        self.riccati.check_weights()
    }

    fn keep_needed(&self, _: &mut PeriodicSchedule) -> bool {
        false
    }

    fn begin(&mut self, task: Task, flags: &[u8]) {
        let riccati = &mut self.riccati;
        self.running = match task {
            Task::Cost(guess) => Running::Cost(Solution::new(riccati, flags, guess)),
            Task::Adopt => Running::Adopt(Adoption::new()),
            Task::Estimate(run) => {
                Running::Estimate(Estimate::new(riccati, flags, Window::of(riccati, run)))
            }
            Task::Check => Running::Check(Check::new(riccati, flags)),
        };
    }

    fn advance(&mut self, flags: &[u8]) -> Progress<Result<T, Unsolved>> {
        self.advance_on(&mut Perfect, flags)
    }

    fn choice(&mut self, _: usize, age: usize) -> Choice<'_, T> {
        self.riccati.choice(age)
    }

    fn report(&self, gains: &mut [T], outcome: &mut FeedbackOutcome<T>) {
        gains.assign(self.riccati.gains());
        outcome.decay = Some(self.decay);
    }

    fn work(&self) -> u64 {
        self.riccati.work()
    }

    fn price_of_costing(&self, packets: usize) -> u64 {
        let size = padded(self.riccati.feedback().row_length());
        price::costing(size, self.riccati.horizon(), packets)
    }
}
