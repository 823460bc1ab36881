//! The engine of a bus that is shared, late or lossy.
//!
//! For a fixed schedule the regulator and the filter separate. The cost is what the regulator would
//! cost with the state known, and what the filter's error costs where the commands meet it. So the
//! regulator is solved first, and drives the filter. A side that is alone is driven by its own noise.

use super::engine::{Engine, Task};
use super::side::Side;
use super::tracking::Tracking;
use crate::closed_loop::riccati::{
    Accuracy, Choice, Coupling, Drive, Extrapolation, Guess, Riccati, Unsolved,
};
use crate::linalg::{Arena, Lookup, Real};
use crate::model::tolerances::NEGLIGIBLE;
use crate::model::{CostParts, Error, FeedbackOutcome, Lqg, PeriodicSchedule, Progress, when_done};

/// Under loss, a costing takes about so many passes.
const LOSSY_PASSES: u64 = 4;

/// The regulator of a bus that has a filter too.
pub(crate) struct Driver<'a, T> {
    side: Side<'a, T>,
    /// What the adopted filter drives it with.
    drive: Drive<'a, T>,
    /// What it drives the filter with, under a schedule that is being tried.
    output: Drive<'a, T>,
}

#[derive(Clone, Copy)]
enum Stage {
    /// The schedule lacks a channel that a setpoint needs.
    Refused,
    Driver,
    /// For a check: the driven side, as if there were no delay.
    Prompt,
    /// Carrying its drive, with so many steps to go.
    Carry(usize),
    Driven,
    /// For an adoption: carrying the regulator's drive.
    CarryBack(usize),
    /// For a check with setpoints.
    Tracking,
}

/// The C interface writes the fields one by one, since a microcontroller's stack has no room for all.
pub(crate) struct Bus<'a, T> {
    /// The filter, or a regulator that is alone.
    pub driven: Side<'a, T>,
    pub shared: Shared<'a, T>,
    /// These two are `None` until `complete`.
    pub driver: Option<Driver<'a, T>>,
    pub tracking: Option<Tracking<'a, T>>,
}

/// What is of no one side.
pub(crate) struct Shared<'a, T> {
    /// The driven side's drive under the adopted schedule. `None` for its own noise, with no delay.
    drive: Option<Drive<'a, T>>,
    extrapolation: Extrapolation<'a, T>,
    adopted: &'a mut [u8],
    delay: usize,
    task: Task,
    stage: Stage,
    /// What the task has found of the driver, of the cost with no delay, and of the whole.
    control: T,
    prompt: T,
    cost: T,
}

impl<'a, T: Real> Shared<'a, T> {
    #[inline(always)]
    pub fn new(lqg: &Lqg<'a, T>, arena: &mut Arena<'a>) -> Self {
        let n = lqg.states;
        let size = if lqg.sensors > 0 { n } else { lqg.row_length() };
        let width = if lqg.has_both_sides() { lqg.actuators } else { n };
        Self {
            drive: lqg.is_driven().then(|| Drive::new((size, n), width, lqg.horizon, arena)),
            extrapolation: Extrapolation::new(n + lqg.channels(), arena),
            adopted: arena.take(lqg.horizon * lqg.channels()),
            delay: lqg.delay,
            task: Task::Adopt,
            stage: Stage::Refused,
            control: T::ZERO,
            prompt: T::ZERO,
            cost: T::ZERO,
        }
    }
}

impl<'a, T: Real> Bus<'a, T> {
    pub fn new(lqg: &Lqg<'a, T>, vectorise: bool, arena: &mut Arena<'a>) -> Self {
        let driven = Self::driven_side(lqg, vectorise, arena);
        let mut bus =
            Self { driven, shared: Shared::new(lqg, arena), driver: None, tracking: None };
        bus.complete(lqg, vectorise, arena);
        bus
    }

    pub fn driven_side(lqg: &Lqg<'a, T>, vectorise: bool, arena: &mut Arena<'a>) -> Side<'a, T> {
        Side::of_bus(lqg, lqg.sensors > 0, 0, vectorise, arena)
    }

    pub fn complete(&mut self, lqg: &Lqg<'a, T>, vectorise: bool, arena: &mut Arena<'a>) {
        if lqg.has_both_sides() {
            self.add_driver(lqg, vectorise, arena);
        }
        if !lqg.track.is_empty() {
            Tracking::place(&mut self.tracking, lqg, arena).add_filter(vectorise, arena);
        }
    }

    #[inline(never)]
    fn add_driver(&mut self, lqg: &Lqg<'a, T>, vectorise: bool, arena: &mut Arena<'a>) {
        let (n, h) = (lqg.states, lqg.horizon);
        self.driver = Some(Driver {
            side: Side::of_bus(lqg, false, 0, vectorise, arena),
            drive: Drive::new((lqg.row_length(), n), lqg.sensors, h, arena),
            output: Drive::new((n, n), lqg.actuators, h, arena),
        });
    }

    fn each_side(&self) -> impl Iterator<Item = &Side<'a, T>> {
        self.driver.as_ref().map(|driver| &driver.side).into_iter().chain([&self.driven])
    }

    fn has_regulator(&self) -> bool {
        self.driver.is_some() || !self.driven.riccati.feedback().problem.sensors
    }

    /// Whether the task is about a schedule that is not adopted.
    fn is_trial(&self) -> bool {
        matches!(self.shared.task, Task::Cost(_) | Task::Check)
    }

    /// Begins a side's part of the task. One whose channels are as adopted has less to do.
    fn begin_side(&mut self, stage: Stage, flags: &[u8]) -> Stage {
        let side = match (&mut self.driver, stage) {
            (Some(driver), Stage::Driver) => &mut driver.side,
            _ => &mut self.driven,
        };
        let riccati = &side.riccati;
        let is_same = |step| {
            riccati.flags_at(flags, step).iter().eq(riccati.flags_at(self.shared.adopted, step))
        };
        let task = match (self.shared.task, stage) {
            (_, Stage::Prompt) => Task::Cost(Guess::Careful),
            (Task::Cost(Guess::Adopted), _) if (0..riccati.horizon()).all(is_same) => {
                Task::Cost(Guess::Unchanged)
            }
            (task, _) => task,
        };
        side.begin(task, flags);
        stage
    }

    /// What follows once the driven side's drive is known, but has not been carried.
    fn after_drive(&mut self, flags: &[u8]) -> Stage {
        match self.shared.task {
            Task::Check if self.shared.delay > 0 && self.has_regulator() => {
                self.begin_side(Stage::Prompt, flags)
            }
            _ => Stage::Carry(self.shared.delay),
        }
    }

    fn advance_driver(&mut self, flags: &[u8]) -> Progress<Result<T, Unsolved>> {
        let is_trial = self.is_trial();
        let Some(Driver { side, drive, output }) = &mut self.driver else {
            return Progress::Done(Ok(T::ZERO));
        };
        let link = &mut Coupling {
            drive: (!is_trial).then_some(drive),
            output: is_trial.then_some(output),
            extrapolation: side.riccati.is_lossy().then_some(&mut self.shared.extrapolation),
            constant: T::ZERO,
        };
        side.advance_on(link, flags)
    }

    fn advance_driven(&mut self, flags: &[u8]) -> Progress<Result<T, Unsolved>> {
        let (drive, output) = match (self.is_trial(), &mut self.driver) {
            (true, Some(driver)) => (Some(&mut driver.output), None),
            (_, Some(driver)) if matches!(self.shared.task, Task::Adopt) => {
                (self.shared.drive.as_mut(), Some(&mut driver.drive))
            }
            _ => (self.shared.drive.as_mut(), None),
        };
        let extrapolation =
            self.driven.riccati.is_lossy().then_some(&mut self.shared.extrapolation);
        self.driven.advance_on(
            &mut Coupling { drive, output, extrapolation, constant: self.shared.control },
            flags,
        )
    }

    fn advance_tracking(&mut self, flags: &[u8]) -> Progress<Result<T, Unsolved>> {
        let Some(tracking) = &mut self.tracking else {
            return Progress::Done(Ok(self.shared.cost));
        };
        let regulator = self.driver.as_mut().map_or(&mut self.driven, |driver| &mut driver.side);
        tracking.advance(regulator, &mut self.shared.extrapolation, flags)
    }

    /// Ends with the cost, once the driven side has given its own.
    fn after_driven(&mut self, cost: T, flags: &[u8]) -> Progress<T> {
        self.shared.cost = cost;
        let decay = self.decay();
        self.shared.stage = match (self.shared.task, &mut self.tracking) {
            (Task::Adopt, _) if self.driver.is_some() => Stage::CarryBack(self.shared.delay),
            (Task::Estimate(_), _) => return Progress::Done(self.shared.control + cost),
            (Task::Check, Some(tracking)) => {
                tracking.begin(&self.driven.riccati, (self.shared.control, cost), decay, flags);
                Stage::Tracking
            }
            _ => return Progress::Done(cost),
        };
        Progress::Running
    }

    /// As `Riccati::price_gaps`, for one side.
    pub fn price_gaps(&mut self, side: usize, flags: &mut [u8], sums: &mut [T]) {
        let (riccati, drive) = match &mut self.driver {
            Some(driver) if side == 0 => (&mut driver.side.riccati, Some(&mut driver.drive)),
            _ => (&mut self.driven.riccati, self.shared.drive.as_mut()),
        };
        let is_relieved = drive.is_some() && riccati.feedback().problem.sensors;
        let link = &mut Coupling { drive, output: None, extrapolation: None, constant: T::ZERO };
        riccati.price_gaps(link, is_relieved, flags, sums);
    }

    fn decay(&self) -> T {
        self.each_side().fold(T::ZERO, |slowest, side| slowest.at_least(side.decay))
    }

    fn parts(&self, total: T) -> CostParts<T> {
        // Where each command comes just in time for its reading, the two differ only by rounding.
        let is_late = self.shared.prompt < self.shared.cost * (T::ONE - T::pick(NEGLIGIBLE));
        let prompt =
            if self.shared.delay > 0 && is_late { self.shared.prompt } else { self.shared.cost };
        let control =
            if self.driver.is_some() { self.shared.control.at_most(prompt) } else { prompt };
        let estimation = (prompt - control + (total - self.shared.cost)).at_least(T::ZERO);
        CostParts { control, estimation, delay: self.shared.cost - prompt }
    }
}

/// The cost of a task that is over. If it has none, neither has the calling function's.
macro_rules! when_costed {
    ($progress:expr) => {
        match when_done!($progress) {
            Ok(cost) => cost,
            Err(why) => return Progress::Done(Err(why)),
        }
    };
}

impl<'a, T: Real> Engine<'a, T> for Bus<'a, T> {
    fn sides(&self) -> usize {
        1 + usize::from(self.driver.is_some())
    }

    fn side(&mut self, index: usize) -> &mut Riccati<'a, T> {
        match &mut self.driver {
            Some(driver) if index == 0 => &mut driver.side.riccati,
            _ => &mut self.driven.riccati,
        }
    }

    fn prepare(&mut self, usable: &[u8]) -> Result<(), Error> {
        for index in 0..self.sides() {
            let riccati = self.side(index);
            let is_filter = riccati.feedback().problem.sensors;
            riccati.check_weights().map_err(|error| {
                if is_filter { Lqg::<T>::error_of_filter(error) } else { error }
            })?;
        }
        self.tracking.as_mut().map_or(Ok(()), |tracking| tracking.find_needed(usable))
    }

    fn keep_needed(&self, periodic: &mut PeriodicSchedule) -> bool {
        self.tracking.as_ref().is_some_and(|tracking| tracking.keep_needed(periodic))
    }

    fn begin(&mut self, task: Task, flags: &[u8]) {
        self.shared.task = task;
        self.shared.control = T::ZERO;
        self.shared.extrapolation.accuracy = match task {
            Task::Adopt => Accuracy::Rough,
            Task::Cost(Guess::Adopted) => Accuracy::Ranking,
            _ => Accuracy::Full,
        };
        let lacks_needed =
            self.tracking.as_ref().is_some_and(|tracking| tracking.lacks_needed(flags));
        self.shared.stage = match (task, &mut self.driver, &mut self.shared.drive) {
            _ if lacks_needed => Stage::Refused,
            (Task::Adopt, driver, drive) => {
                if let (Some(driver), Some(drive)) = (driver, drive) {
                    core::mem::swap(&mut driver.output, drive);
                }
                self.shared.adopted.assign(flags);
                self.begin_side(Stage::Driven, flags)
            }
            (_, Some(_), _) => self.begin_side(Stage::Driver, flags),
            (Task::Cost(Guess::Blind | Guess::Careful) | Task::Check, None, Some(drive)) => {
                drive.take_root(&mut self.driven.riccati);
                self.after_drive(flags)
            }
            _ => self.begin_side(Stage::Driven, flags),
        };
    }

    fn advance(&mut self, flags: &[u8]) -> Progress<Result<T, Unsolved>> {
        self.shared.stage = match self.shared.stage {
            Stage::Refused => return Progress::Done(Err(Unsolved::Unstable)),
            Stage::Driver => {
                self.shared.control = when_costed!(self.advance_driver(flags));
                match self.shared.task {
                    Task::Adopt => return Progress::Done(Ok(self.shared.cost)),
                    Task::Estimate(_) => self.begin_side(Stage::Driven, flags),
                    _ => self.after_drive(flags),
                }
            }
            Stage::Prompt => {
                self.shared.prompt = when_costed!(self.advance_driven(flags));
                Stage::Carry(self.shared.delay)
            }
            Stage::Carry(0) => self.begin_side(Stage::Driven, flags),
            Stage::Carry(left) => {
                let output = self.driver.as_mut().map(|driver| &mut driver.output);
                if let Some(drive) = output.or(self.shared.drive.as_mut()) {
                    drive.carry(&mut self.driven.riccati);
                }
                Stage::Carry(left - 1)
            }
            Stage::Driven => {
                let cost = when_costed!(self.advance_driven(flags));
                return Progress::Done(Ok(when_done!(self.after_driven(cost, flags))));
            }
            Stage::CarryBack(0) => self.begin_side(Stage::Driver, flags),
            Stage::CarryBack(left) => {
                if let Some(driver) = &mut self.driver {
                    driver.drive.carry(&mut driver.side.riccati);
                }
                Stage::CarryBack(left - 1)
            }
            Stage::Tracking => return self.advance_tracking(flags),
        };
        Progress::Running
    }

    fn choice(&mut self, side: usize, age: usize) -> Choice<'_, T> {
        if let Some(driver) = self.driver.as_mut().filter(|_| side == 0) {
            return driver.side.riccati.choice(age);
        }
        let is_filter = self.driven.riccati.feedback().problem.sensors;
        let mut choice = self.driven.riccati.choice(age);
        if let Some(drive) = self.shared.drive.as_ref().filter(|_| is_filter) {
            drive.add_relief(&mut choice, age);
        }
        choice
    }

    fn report(&self, gains: &mut [T], outcome: &mut FeedbackOutcome<T>) {
        let mut rest = gains;
        let has_own_filter = self.tracking.is_some() && self.driver.is_some();
        for side in self.each_side().take(self.sides() - usize::from(has_own_filter)) {
            let own;
            (own, rest) = rest.cut_mut(side.riccati.gains().len());
            own.assign(side.riccati.gains());
        }
        outcome.decay = Some(self.decay());
        outcome.parts =
            outcome.cost.filter(|_| self.has_regulator()).map(|total| self.parts(total));
        if let Some(tracking) = &self.tracking {
            tracking.report(rest);
            outcome.decay = Some(self.decay().at_least(tracking.decay()));
            // The search has costed it without the loads.
            outcome.round_robin = None;
        }
    }

    fn work(&self) -> u64 {
        let tracking = self.tracking.as_ref().map_or(0, Tracking::work);
        self.each_side().fold(tracking, |sum, side| sum + side.work())
    }

    fn price_of_costing(&self, packets: usize) -> u64 {
        let passes = |side: &Side<T>| if side.riccati.is_lossy() { LOSSY_PASSES } else { 1 };
        self.each_side().fold(0, |sum, side| sum + passes(side) * side.price_of_costing(packets))
    }
}
