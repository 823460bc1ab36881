//! The loads' estimator: which loads it has, how fast it follows them, and what that costs.
//!
//! It starts a few times slower than the loop, and is made faster while that is cheap. Its filter takes
//! the loads to drift, but the cost is that of its gains under loads that do not.

use super::balance::{Balance, CANCELLED, Met, entry};
use super::target::{self, effect};
use crate::closed_loop::costing::engine::{Engine, Task};
use crate::closed_loop::costing::side::Side;
use crate::closed_loop::riccati::{
    Coupling, Drive, Extrapolation, Guess, Riccati, Unsolved, price,
};
use crate::linalg::{Arena, Lookup, Real, Tolerance, padded};
use crate::model::{Error, Lqg, PeriodicSchedule, Progress, require, when_done};

/// The first rate is this share of the loop's own, and no less than the precision can hold.
const FIRST_RATE: f64 = 0.25;
const LEAST_RATE: Tolerance = Tolerance { single: 1e-3, double: 1e-6 };
/// A load is followed over no fewer than so many times the period and the delay.
const LEAST_LAG: usize = 4;
/// The rate is doubled while the cost is within this factor of that with no loads.
const CHEAP: f64 = 1.05;
/// Loads on the inputs are told apart if this share of the effect of each is its own.
const DISTINCT: f64 = 1e-2;
/// The drifts are corrected at most so often, each time by at most this factor upwards.
const MOST_TUNINGS: u32 = 12;
const MOST_RAISE: f64 = 100.0;
/// No drift is raised once they multiply the cost by this: a slow zero of the plant is in the way.
const DEAR: f64 = 4.0;

#[derive(Clone, Copy)]
enum Stage {
    /// About to ask the regulator what each of its commands saves.
    Ask,
    Listen,
    /// Carrying that to the filter, with so many steps to go.
    Carry(usize),
    /// Solving the filter, to correct its drifts once more; this is the count.
    Tune(u32),
    /// Checking the first rate, a doubled one, or the one before a doubled one that failed.
    First,
    Doubled,
    Last,
}

pub(crate) struct Tracking<'a, T> {
    lqg: Lqg<'a, T>,
    /// The filter with loads. A known state needs none.
    filter: Option<Side<'a, T>>,
    /// What an error in the states and the loads costs.
    drive: Drive<'a, T>,
    /// For each channel, whether every schedule must have it on.
    needed: &'a mut [u8],
    target: &'a mut [T],
    memory: &'a mut [T],
    pivots: &'a mut [u32],
    stage: Stage,
    /// The share of a load's error that a step removes.
    rate: T,
    /// The cost of the regulator alone, and that of the loop with no loads.
    control: T,
    plain_cost: T,
}

impl<'a, T: Real> Tracking<'a, T> {
    /// It is whole after `add_filter`.
    #[inline(never)]
    pub fn place<'p>(
        place: &'p mut Option<Self>,
        lqg: &Lqg<'a, T>,
        arena: &mut Arena<'a>,
    ) -> &'p mut Self {
        let (unknowns, size) = (lqg.row_length(), lqg.states + lqg.channels());
        let wide = padded(unknowns + lqg.states + lqg.readings());
        place.insert(Self {
            lqg: *lqg,
            filter: None,
            drive: Drive::new((size, unknowns), lqg.actuators, lqg.horizon, arena),
            needed: arena.take(lqg.channels()),
            target: arena.take(lqg.gains_lengths().target),
            memory: arena.take(wide * (wide + 4)),
            pivots: arena.take(wide),
            stage: Stage::Ask,
            rate: T::ZERO,
            control: T::ZERO,
            plain_cost: T::ZERO,
        })
    }

    #[inline(never)]
    pub fn add_filter(&mut self, vectorise: bool, arena: &mut Arena<'a>) {
        if self.lqg.sensors > 0 {
            let filter = Side::of_bus(&self.lqg, true, self.lqg.loads(), vectorise, arena);
            self.filter.insert(filter).riccati.make_room_for_loads(arena);
        }
    }

    /// Marks the tracked sensors, and the strongest of the `usable` actuators that hold their setpoints.
    pub fn find_needed(&mut self, usable: &[u8]) -> Result<(), Error> {
        let (lqg, n) = (&self.lqg, self.lqg.states);
        let is_usable = |channel| is_ever_on(lqg, usable, channel);
        for &sensor in lqg.track.iter().filter(|_| lqg.sensors > 0) {
            require(is_usable(lqg.actuators + sensor as usize), Error::Track)?;
            self.needed.put(lqg.actuators + sensor as usize, 1);
        }
        let mut balance = Balance::new(lqg, self.memory, self.pivots);
        for row in (0..n).chain(lqg.track.iter().map(|&reading| n + reading as usize)) {
            match balance.add(row, T::pick(CANCELLED), &is_usable) {
                Met::ByInput(input) => self.needed.put(input, 1),
                Met::Not if row >= n => return Err(Error::Setpoint),
                // The search says which mode is out of reach.
                Met::Not | Met::ByState => {}
            }
        }
        Ok(())
    }

    fn needed(&self) -> impl Iterator<Item = usize> {
        (0..self.needed.len()).filter(|&channel| self.needed.at(channel) != 0)
    }

    pub fn lacks_needed(&self, flags: &[u8]) -> bool {
        self.needed().any(|channel| !is_ever_on(&self.lqg, flags, channel))
    }

    /// As `Engine::keep_needed`.
    pub fn keep_needed(&self, periodic: &mut PeriodicSchedule) -> bool {
        if !self.lacks_needed(periodic.flags()) {
            return false;
        }
        periodic.clear();
        for channel in self.needed() {
            let packet = periodic.packet_of(channel);
            _ = (0..periodic.horizon())
                .any(|step| periodic.is_on(step, packet) || periodic.try_add(step, packet));
        }
        true
    }

    /// For a schedule whose loop with no loads has just passed its check, with this `decay`. `plain` is
    /// that loop's filter, if it has one.
    pub fn begin(&mut self, plain: &Riccati<T>, (control, cost): (T, T), decay: T, flags: &[u8]) {
        self.control = control;
        self.plain_cost = cost;
        self.rate = ((T::ONE - decay) * T::of(FIRST_RATE))
            .at_least(T::pick(LEAST_RATE))
            .at_most(self.fastest());
        self.stage = Stage::Ask;
        self.choose_loads(plain, flags);
    }

    fn fastest(&self) -> T {
        T::ONE / T::count(LEAST_LAG * (self.lqg.horizon + self.lqg.delay))
    }

    fn may_double(&self, cost: T) -> bool {
        cost <= self.plain_cost * T::of(CHEAP) && self.rate * T::TWO <= self.fastest()
    }

    /// Gives the filter a load for each sensor that is read, with a first guess at its drift.
    fn choose_loads(&mut self, plain: &Riccati<T>, flags: &[u8]) {
        let Some(Side { riccati, .. }) = &mut self.filter else { return };
        let (lqg, n, m) = (&self.lqg, self.lqg.states, self.lqg.actuators);
        let (noise, sensor_noise) =
            (plain.feedback().state_weight(), plain.feedback().input_weight());
        riccati.clear_loads(plain);
        let mut balance = Balance::new(lqg, self.memory, self.pivots);
        // The tracked sensors choose first: the actuators are known to move them apart.
        for turn in 0..n + lqg.track.len() + lqg.sensors {
            let Some(row) = row_in_turn(lqg, turn) else { continue };
            if row >= n && !is_ever_on(lqg, flags, m + row - n) {
                continue;
            }
            let share = if row < n { T::pick(CANCELLED) } else { T::of(DISTINCT) };
            let (load, variance) = match balance.add(row, share, &|_| true) {
                Met::ByInput(input) => {
                    let sum = |term: &dyn Fn(usize) -> T| {
                        (0..n).fold(T::ZERO, |sum, state| sum + term(state))
                    };
                    let push = |state| entry(lqg, state, n + input);
                    let strength = sum(&|state| push(state) * push(state));
                    (input, sum(&|state| noise.at(state, state)) / strength)
                }
                Met::Not if row >= n => (m + row - n, sensor_noise.at(row - n, row - n)),
                Met::Not | Met::ByState => continue,
            };
            let variance =
                if variance > T::ZERO && variance.is_finite() { variance } else { T::ONE };
            riccati.add_load(load, variance * self.rate * self.rate, &|row| effect(lqg, load, row));
        }
    }

    /// Ends with the cost of the whole controller.
    #[inline(never)]
    pub fn advance(
        &mut self,
        regulator: &mut Side<'a, T>,
        extrapolation: &mut Extrapolation<'a, T>,
        flags: &[u8],
    ) -> Progress<Result<T, Unsolved>> {
        self.stage = match self.stage {
            Stage::Ask => {
                regulator.begin(Task::Cost(Guess::Unchanged), flags);
                Stage::Listen
            }
            Stage::Listen => {
                let extrapolation = regulator.riccati.is_lossy().then_some(extrapolation);
                let link = &mut Coupling {
                    drive: None,
                    output: Some(&mut self.drive),
                    extrapolation,
                    constant: T::ZERO,
                };
                let heard = when_done!(regulator.advance_on(link, flags));
                regulator.riccati.spend(price::eigenvalues(self.lqg.row_length()));
                if let Err(why) = heard.and_then(|_| self.find_target(flags)) {
                    return Progress::Done(Err(why));
                } else if self.filter.is_none() {
                    return Progress::Done(Ok(self.follow_known_state()));
                }
                Stage::Carry(self.lqg.delay)
            }
            _ => return self.advance_filter(extrapolation, flags),
        };
        Progress::Running
    }

    /// Also makes the drive one on the states and the loads. A wrong load moves the target.
    #[inline(never)]
    fn find_target(&mut self, flags: &[u8]) -> Result<(), Unsolved> {
        let (lqg, n) = (&self.lqg, self.lqg.states);
        target::find(
            lqg,
            &|input| is_ever_on(lqg, flags, input),
            (self.memory, self.pivots),
            self.target,
        )?;
        let on_loads = self.memory.part_mut(0, lqg.loads());
        for age in (0..lqg.horizon).filter(|_| lqg.sensors > 0) {
            for vector in self.drive.at_mut(age) {
                through_target(lqg, self.target, vector, on_loads);
                vector.part_mut(n, lqg.loads()).assign(on_loads);
            }
        }
        Ok(())
    }

    /// With the state known, each step corrects the loads by the rate times the state's surprise. Their
    /// error then has the covariance `rate / (2 - rate)` times the noise's. Returns the cost.
    #[inline(never)]
    fn follow_known_state(&mut self) -> T {
        let (lqg, n) = (&self.lqg, self.lqg.states);
        let (on_loads, rest) = self.memory.cut_mut(n);
        let (next, mut price) = (rest.part_mut(0, n), T::ZERO);
        for age in 0..lqg.horizon {
            for vector in self.drive.at_mut(age) {
                through_target(lqg, self.target, vector, on_loads);
                // A wrong load also spoils the prediction over the delay.
                let on_states = vector.part_mut(0, n);
                for _ in 0..lqg.delay {
                    on_loads
                        .iter_mut()
                        .zip(on_states.iter())
                        .for_each(|(sum, &entry)| *sum += entry);
                    next.fill(T::ZERO);
                    lqg.a_at(0).transposed().add_product(next, on_states);
                    on_states.assign(next);
                }
                price +=
                    lqg.side(false).noise_weight().weigh_vector(on_loads) / T::count(lqg.horizon);
            }
        }
        loop {
            let cost = self.plain_cost + price * self.rate / (T::TWO - self.rate);
            if !self.may_double(cost) {
                return cost;
            }
            self.rate *= T::TWO;
        }
    }

    fn advance_filter(
        &mut self,
        extrapolation: &mut Extrapolation<'a, T>,
        flags: &[u8],
    ) -> Progress<Result<T, Unsolved>> {
        let Some(filter) = &mut self.filter else { return Progress::Done(Err(Unsolved::Unstable)) };
        let extrapolation = filter.riccati.is_lossy().then_some(extrapolation);
        let link = &mut Coupling {
            drive: Some(&mut self.drive),
            output: None,
            extrapolation,
            constant: self.control,
        };
        let (stage, factor) = match self.stage {
            Stage::Carry(0) => (Stage::Tune(1), T::ONE),
            Stage::Carry(left) => {
                self.drive.carry(&mut filter.riccati);
                self.stage = Stage::Carry(left - 1);
                return Progress::Running;
            }
            Stage::Tune(count) => {
                let cost = when_done!(filter.advance_on(link, flags)).ok();
                let is_tuned =
                    tune(&mut filter.riccati, self.rate, cost.map(|cost| cost / self.plain_cost));
                (
                    if is_tuned || count == MOST_TUNINGS {
                        Stage::First
                    } else {
                        Stage::Tune(count + 1)
                    },
                    T::ONE,
                )
            }
            checked => {
                let cost = when_done!(filter.advance_on(link, flags));
                let cost = cost.map(|cost| cost - filter.riccati.cost_of_drift());
                match (cost, checked) {
                    (Ok(cost), Stage::First | Stage::Doubled) if self.may_double(cost) => {
                        (Stage::Doubled, T::TWO)
                    }
                    (Err(_), Stage::Doubled) => (Stage::Last, T::HALF),
                    _ => return Progress::Done(cost.map_err(|_| Unsolved::FailedCheck)),
                }
            }
        };
        self.restart_filter(stage, factor, flags);
        Progress::Running
    }

    /// With the rate multiplied by `factor`.
    fn restart_filter(&mut self, stage: Stage, factor: T, flags: &[u8]) {
        let Some(filter) = &mut self.filter else { return };
        self.stage = stage;
        self.rate *= factor;
        filter.riccati.drifts_and_errors().for_each(|(drift, _)| *drift *= factor * factor);
        filter.begin(
            if matches!(stage, Stage::Tune(_)) { Task::Cost(Guess::Blind) } else { Task::Check },
            flags,
        );
    }

    /// Writes the gains that follow the regulator's.
    pub fn report(&self, gains: &mut [T]) {
        let filter = self.filter.as_ref().map_or(&[][..], |filter| filter.riccati.gains());
        let all = filter.iter().chain(self.target.iter()).chain([&self.rate]);
        gains.iter_mut().zip(all).for_each(|(to, &gain)| *to = gain);
    }

    pub fn decay(&self) -> T {
        self.filter.as_ref().map_or(T::ONE - self.rate, |filter| filter.decay)
    }

    pub fn work(&self) -> u64 {
        self.filter.as_ref().map_or(0, Side::work)
    }
}

/// The states' rows, then the tracked sensors', then every sensor's that is not tracked.
fn row_in_turn<T: Real>(lqg: &Lqg<T>, turn: usize) -> Option<usize> {
    let Some(place) = turn.checked_sub(lqg.states) else { return Some(turn) };
    if let Some(&sensor) = lqg.track.get(place) {
        return Some(lqg.states + sensor as usize);
    }
    let sensor = place - lqg.track.len();
    lqg.track.iter().all(|&tracked| tracked as usize != sensor).then_some(lqg.states + sensor)
}

fn is_ever_on<T: Real>(lqg: &Lqg<T>, flags: &[u8], channel: usize) -> bool {
    flags.runs(lqg.channels()).any(|step| step.at(channel) != 0)
}

/// `on_loads = -T' vector`, where `T` is the target's part on the loads.
fn through_target<T: Real>(lqg: &Lqg<T>, target: &[T], vector: &[T], on_loads: &mut [T]) {
    on_loads.fill(T::ZERO);
    for (gains, &entry) in target.runs(lqg.loads() + lqg.track.len()).zip(vector) {
        on_loads.iter_mut().zip(gains).for_each(|(sum, &gain)| *sum -= gain * entry);
    }
}

/// Corrects each drift towards the one that gives `rate`, and says if all were near it. A load is
/// followed at its drift over its error's variance, which goes as the drift's root. `dearness` is the
/// cost over that with no loads, if the filter was solved.
fn tune<T: Real>(filter: &mut Riccati<T>, rate: T, dearness: Option<T>) -> bool {
    let is_dear = dearness.is_some_and(|dearness| dearness > T::of(DEAR));
    let most = if is_dear { T::ONE } else { T::of(MOST_RAISE) };
    let mut is_tuned = true;
    for (drift, error) in filter.drifts_and_errors().filter(|(drift, _)| **drift > T::ZERO) {
        let shortfall = rate * error / *drift;
        let factor = dearness.map_or(most, |_| (shortfall * shortfall).at_most(most));
        is_tuned &= (T::HALF..=T::TWO).contains(&factor);
        *drift *= factor;
    }
    is_tuned
}
