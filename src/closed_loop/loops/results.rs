//! The check of every loop's gains under a schedule, and the best schedule that has passed it.

use super::memory::Memory;
use crate::closed_loop::riccati::Unsolved;
use crate::closed_loop::search::Incumbent;
use crate::linalg::{Arena, Lookup, Real};
use crate::model::{CostParts, FeedbackOutcome, LoopOutcome, LoopsSize, Progress};

/// A loop's cost, its decay, and the three parts of its cost.
const FIGURES: usize = 5;

pub(super) struct Results<'a, T> {
    pub best: Incumbent<'a, T>,
    figures: &'a mut [T],
    /// The gains and the figures of the schedule that is being checked.
    pub trial_gains: &'a mut [T],
    trial_figures: &'a mut [T],
    has_parts: bool,
    /// The loop that the outcome's obstacle or failure is about.
    pub culprit: Option<usize>,
}

/// The loops that have passed.
#[derive(Default)]
pub(super) struct Checking(usize);

impl<'a, T: Real> Results<'a, T> {
    pub fn new(size: &LoopsSize, arena: &mut Arena<'a>) -> Self {
        Self {
            best: Incumbent::new(size.horizon * size.channels, size.gains, arena),
            figures: arena.take(FIGURES * size.loops),
            trial_gains: arena.take_dirty(size.gains),
            trial_figures: arena.take(FIGURES * size.loops),
            has_parts: false,
            culprit: None,
        }
    }

    pub fn of_loop(&self, index: usize) -> Option<LoopOutcome<T>> {
        let figures = self.figures.runs(FIGURES).nth(index).filter(|_| self.best.has_schedule());
        figures.map(|figures| self.outcome_of(figures))
    }

    fn outcome_of(&self, figures: &[T]) -> LoopOutcome<T> {
        let [cost, decay, control, estimation, delay] =
            core::array::from_fn(|place| figures.at(place));
        LoopOutcome {
            cost,
            decay,
            parts: self.has_parts.then_some(CostParts { control, estimation, delay }),
        }
    }

    /// Checks one more loop under the saved schedule, which is kept if it is the best. Ends with the loop that
    /// failed, if one did.
    pub fn check(
        &mut self,
        Checking(index): &mut Checking,
        memory: &mut Memory<T>,
    ) -> Progress<Option<usize>> {
        let gains = memory.plants.wiring.place(*index).gains;
        match memory.plants.check(
            *index,
            memory.saved,
            self.trial_gains.part_mut(gains.start, gains.len()),
        ) {
            Ok(outcome) => self.note(*index, &outcome),
            Err(why) => {
                self.best.has_failed_check |= why == Unsolved::FailedCheck;
                return Progress::Done(Some(*index));
            }
        }
        *index += 1;
        if *index < memory.costs.len() {
            return Progress::Running;
        }
        self.offer(memory.saved);
        Progress::Done(None)
    }

    fn note(&mut self, index: usize, outcome: &FeedbackOutcome<T>) {
        let parts = outcome.parts.map(|parts| [parts.control, parts.estimation, parts.delay]);
        let own = [outcome.cost, outcome.decay]
            .map(Option::unwrap_or_default)
            .into_iter()
            .chain(parts.unwrap_or_default());
        self.trial_figures
            .part_mut(FIGURES * index, FIGURES)
            .iter_mut()
            .zip(own)
            .for_each(|(to, own)| *to = own);
        self.has_parts = parts.is_some();
    }

    fn offer(&mut self, schedule: &[u8]) {
        let each = |place| self.trial_figures.runs(FIGURES).map(move |figures| figures.at(place));
        let sums: [T; FIGURES] =
            core::array::from_fn(|place| each(place).fold(T::ZERO, |sum, own| sum + own));
        let (total, decay) = (self.outcome_of(&sums), each(1).fold(T::ZERO, T::at_least));
        if self.best.outcome.improve(total.cost, 0) {
            self.best.outcome.decay = Some(decay);
            self.best.outcome.parts = total.parts;
            self.best.schedule.assign(schedule);
            core::mem::swap(&mut self.best.gains, &mut self.trial_gains);
            core::mem::swap(&mut self.figures, &mut self.trial_figures);
        }
    }
}
