//! What one loop costs under a schedule of the whole bus. All loops take turns in the memory of one engine.

use super::memo::{Key, Memo};
use super::wiring::Wiring;
use crate::closed_loop::costing::{Bus, Engine, Task, Trial, Verdict};
use crate::closed_loop::riccati::{Guess, HiddenModes, Modes, Source, Unsolved, price};
use crate::closed_loop::search::Search;
use crate::linalg::{Arena, Lookup, Real, Stop};
use crate::model::{Error, FeedbackOutcome, Loops, LoopsSize, Lqg, Options, Progress, require};

/// The desk is asked whether to stop after so much work on one loop: about a millisecond.
const WORK_BETWEEN_STOPS: u64 = 5_000_000;
/// Laying out an engine counts as so much.
const SETTING_UP: u64 = 20_000;

pub(super) struct Plants<'a, T> {
    loops: &'a [Lqg<'a, T>],
    pub wiring: Wiring<'a>,
    /// For each loop in turn: its channels' groups, if there are any, and whether each may ever be on.
    labels: Option<&'a [u32]>,
    usable: &'a mut [u8],
    /// For each loop's sides, whether `Q` misses an unstable mode.
    is_blind: &'a mut [[u8; 2]],
    /// The schedule of the loop that was asked about last.
    flags: &'a mut [u8],
    scratch: &'a mut [u8],
    memo: Memo<'a, T>,
    vectorise: bool,
    stop: Stop<'a>,
    /// Once the desk has stopped a task, no result means anything.
    pub is_cut_short: bool,
    pub work: u64,
}

/// One loop's engine, with its own schedule.
pub(super) struct Running<'r, T> {
    pub bus: Bus<'r, T>,
    pub flags: &'r mut [u8],
    stop: Stop<'r>,
    is_cut_short: bool,
}

impl<T: Real> Running<'_, T> {
    /// Gives `nothing` if it was cut short.
    fn finish<E>(
        &mut self,
        nothing: E,
        mut advance: impl FnMut(&mut dyn Engine<T>, &[u8]) -> Progress<E>,
    ) -> E {
        let mut asked = 0;
        while !self.is_cut_short {
            let engine: &mut dyn Engine<T> = &mut self.bus;
            let progress = advance(engine, self.flags);
            self.is_cut_short = engine.is_cut_short();
            match progress {
                Progress::Done(ending) if !self.is_cut_short => return ending,
                _ if self.bus.work() > asked + WORK_BETWEEN_STOPS => {
                    asked = self.bus.work();
                    self.is_cut_short |= self.stop.is_due();
                }
                _ => {}
            }
        }
        nothing
    }

    pub fn complete(&mut self, task: Task) -> Result<T, Unsolved> {
        self.bus.begin(task, self.flags);
        self.finish(Err(Unsolved::Unstable), |engine, flags| engine.advance(flags))
    }

    pub fn verdict(&mut self) -> Verdict<T> {
        let mut trial = Trial::new(&mut self.bus, self.flags);
        self.finish(Verdict::Unknown, |engine, flags| trial.advance(engine, flags))
    }
}

impl<'a, T: Real> Plants<'a, T> {
    /// `labels` are the groups of the bus's channels.
    pub fn new(
        (loops, size): (&Loops<'a, T>, &LoopsSize),
        wiring: Wiring<'a>,
        labels: Option<&[u32]>,
        vectorise: bool,
        arena: &mut Arena<'a>,
    ) -> Self {
        let own_labels: &mut [u32] = arena.take(size.channels);
        let channels = loops.places().flat_map(|place| place.channels());
        for (label, channel) in own_labels.iter_mut().zip(channels) {
            *label = labels.and_then(|labels| labels.get(channel)).copied().unwrap_or(0);
        }
        Self {
            loops: loops.loops,
            wiring,
            labels: labels.map(|_| &*own_labels),
            usable: arena.take(size.channels),
            is_blind: arena.take(size.loops),
            flags: arena.take(size.horizon * size.widest),
            scratch: arena.take_dirty(size.scratch),
            memo: Memo::new(size.memo(), arena),
            vectorise,
            stop: loops.stop,
            is_cut_short: false,
            work: 0,
        }
    }

    /// Checks a loop. `usable` is a schedule of the bus with all on that may ever be.
    pub fn prepare(&mut self, index: usize, usable: &[u8]) -> Result<(), Error> {
        let (first, all) = (self.wiring.channels_before(index), self.wiring.channels());
        for (own, channel) in self.wiring.place(index).channels().enumerate() {
            self.usable.put(first + own, usable.runs(all).any(|step| step.at(channel) != 0).into());
        }
        let lqg = self.lqg(index).ok_or(Error::Shape)?;
        lqg.validate()?;
        let arena = &mut Arena::new(self.scratch);
        let mut bus = Bus::new(&lqg, self.vectorise, arena);
        require(!arena.overdrawn, Error::Workspace)?;
        bus.prepare(self.usable.part(first, lqg.channels()))
    }

    /// A loop as its engine takes it.
    pub fn lqg(&self, index: usize) -> Option<Lqg<'a, T>> {
        let own = self.loops.get(index)?;
        let groups =
            self.labels.map(|all| all.part(self.wiring.channels_before(index), own.channels()));
        Some(Lqg { groups, sparsity: 1, stop: self.stop, ..*own })
    }

    pub fn has_constant_matrices(&self) -> bool {
        self.loops.iter().all(Lqg::has_constant_matrices)
    }

    /// The steps by which a loop's readings are best sent before its commands.
    pub fn delay(&self, index: usize) -> usize {
        self.loops.get(index).map_or(0, |own| own.delay)
    }

    /// Takes a loop's own flags out of the bus's.
    fn gather(&mut self, index: usize, schedule: &[u8]) -> &[u8] {
        let (place, channels) = (self.wiring.place(index), self.wiring.channels());
        let length = self.loops.get(index).map_or(0, |own| own.horizon * own.channels());
        let flags = self.flags.part_mut(0, length);
        _ = place.extract(schedule, channels, flags);
        self.work += price::editing(length);
        flags
    }

    /// Has `work` use an engine of `lqg`, which is loop `index` or that loop with a shorter period.
    pub fn run<E>(
        &mut self,
        index: usize,
        lqg: &Lqg<'a, T>,
        work: impl FnOnce(&mut Running<T>) -> E,
    ) -> E {
        let mut bus = Bus::new(lqg, self.vectorise, &mut Arena::new(self.scratch));
        _ = bus.prepare(self.usable.part(self.wiring.channels_before(index), lqg.channels()));
        for side in (0..bus.sides()).filter(|&side| self.is_blind.at(index).at(side) != 0) {
            bus.side(side).expect_unseen_modes();
        }
        let flags = self.flags.part_mut(0, lqg.horizon * lqg.channels());
        let mut running = Running { bus, flags, stop: self.stop, is_cut_short: self.is_cut_short };
        let ending = work(&mut running);
        self.is_cut_short = running.is_cut_short;
        self.work += SETTING_UP + running.bus.work();
        ending
    }

    /// Runs one loop's own search to its end. Says whether it has found a `schedule`.
    pub fn design_alone(
        &mut self,
        lqg: &Lqg<T>,
        options: &Options<T>,
        schedule: &mut [u8],
    ) -> bool {
        let arena = &mut Arena::new(self.scratch);
        let mut bus = Bus::new(lqg, self.vectorise, arena);
        let mut search = Search::new(&lqg.limits(), lqg.gains_length(), options, arena);
        if arena.overdrawn || search.begin(&mut bus, None).is_err() {
            return false;
        }
        while !self.is_cut_short && !search.advance(&mut bus, WORK_BETWEEN_STOPS) {
            self.is_cut_short = self.stop.is_due();
        }
        self.work += bus.work();
        schedule.assign(search.memory.best.schedule);
        search.memory.best.has_schedule()
    }

    fn run_on<E>(
        &mut self,
        index: usize,
        schedule: &[u8],
        work: impl FnOnce(&mut Running<T>) -> E,
    ) -> Option<E> {
        self.gather(index, schedule);
        Some(self.run(index, &self.lqg(index)?, work))
    }

    /// Infinite if the loop has none.
    pub fn cost(&mut self, index: usize, schedule: &[u8]) -> T {
        let Some(own) = self.loops.get(index) else { return T::INFINITY };
        let key = Key::new(
            index,
            self.gather(index, schedule),
            own.channels(),
            own.has_constant_matrices(),
        );
        if let Some(cost) = self.memo.get(key) {
            return cost;
        }
        let cost = self.run_on(index, schedule, |own| own.complete(Task::Cost(Guess::Blind)).ok());
        let cost = cost.flatten().unwrap_or(T::INFINITY);
        self.memo.set(key, cost);
        cost
    }

    pub fn verdict(&mut self, index: usize, schedule: &[u8]) -> Verdict<T> {
        match self.cost(index, schedule) {
            cost if cost.is_finite() => Verdict::Costs(cost),
            _ => self.run_on(index, schedule, |own| own.verdict()).unwrap_or(Verdict::Unknown),
        }
    }

    /// Writes a loop's gains, if they pass their check.
    pub fn check(
        &mut self,
        index: usize,
        schedule: &[u8],
        gains: &mut [T],
    ) -> Result<FeedbackOutcome<T>, Unsolved> {
        let checked = self.run_on(index, schedule, |own| {
            let cost = own.complete(Task::Check)?;
            let mut outcome = FeedbackOutcome { cost: Some(cost), ..FeedbackOutcome::unfinished() };
            own.bus.report(gains, &mut outcome);
            Ok(outcome)
        });
        checked.unwrap_or(Err(Unsolved::Unstable))
    }

    /// The unstable modes that one side's `Q` cannot see, if it has such a side.
    pub fn inspect(&mut self, index: usize, side: usize) -> Option<HiddenModes<T>> {
        let hidden = self.run(index, &self.lqg(index)?, |own| {
            if side >= own.bus.sides() || !own.bus.side(side).has_singular_weight {
                return None;
            }
            let mut modes = Modes::new(own.bus.side(side), own.flags, Source::Sight);
            let nothing = HiddenModes { fastest: None, on_unit_circle: None };
            Some(own.finish(nothing, |engine, flags| modes.advance(engine.side(side), flags)))
        })?;
        let mut is_blind = self.is_blind.at(index);
        is_blind.put(side, hidden.fastest.is_some().into());
        self.is_blind.put(index, is_blind);
        Some(hidden)
    }
}
