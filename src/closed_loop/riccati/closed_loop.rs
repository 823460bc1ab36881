//! The loop that a schedule's gains close: its covariance, its cost and its decay.
//!
//! All three come from the gains as they are stored, and not from the Riccati equation. That makes
//! them a check on it. Under loss, the loop is the mean one, and its link adds the rest as noise.

use super::archive::Record;
use super::engine::{Riccati, Unsolved};
use super::link::{Link, Settling, Visit};
use super::price;
use super::step::Extra;
use crate::linalg::{Lookup, Real, for_each_eigenvalue};
use crate::model::{Idle, Progress, when_done};

#[derive(Clone, Copy)]
enum Phase<T> {
    /// About to record the cost to go and the gains of this age.
    Record(usize),
    /// Running the loop from the anchor, which is at first rest, with so many steps to go.
    Period(usize),
    /// After so many squarings of the period.
    Double(u32),
    /// Running the steady loop, with so many steps to go; `sum` is the cost of those before.
    Steady { left: usize, sum: T },
}

/// Makes the schedule that was just solved the adopted one: the archive and the gains are then its.
pub(crate) struct Adoption<T> {
    phase: Phase<T>,
    /// The passes that are over. Only loss asks for more than one.
    rounds: u32,
}

impl<T: Real> Adoption<T> {
    pub fn new() -> Self {
        Self { phase: Phase::Record(0), rounds: 0 }
    }

    /// Ends with the cost of the gains.
    pub fn advance(
        &mut self,
        engine: &mut Riccati<T>,
        link: &mut dyn Link<T>,
        flags: &[u8],
    ) -> Progress<Result<T, Unsolved>> {
        match self.take_piece(engine, link, flags) {
            Ok(progress) => Progress::Done(Ok(when_done!(progress))),
            Err(why) => Progress::Done(Err(why)),
        }
    }

    fn take_piece(
        &mut self,
        engine: &mut Riccati<T>,
        link: &mut dyn Link<T>,
        flags: &[u8],
    ) -> Result<Progress<T>, Unsolved> {
        let horizon = engine.horizon();
        self.phase = match self.phase {
            Phase::Record(age) if age < horizon => {
                engine.archive.store(Record::ToGo, age, &engine.to_go);
                engine.step(flags, age, Extra::Nothing)?;
                link.after_step(engine, age, Visit::Adopting);
                engine.store_gains(flags, age);
                Phase::Record(age + 1)
            }
            Phase::Record(_) => {
                engine.begin_map();
                engine.anchor.data.fill(T::ZERO);
                Phase::Period(horizon)
            }
            Phase::Period(0) => {
                engine.counted.add(&mut engine.gramian, -T::ONE, &engine.anchor);
                Phase::Double(0)
            }
            Phase::Period(left) => {
                engine.close_loop(flags, left - 1);
                engine.extend_transition();
                link.spread(engine, left - 1);
                Phase::Period(left - 1)
            }
            Phase::Double(count) if !engine.has_transition_vanished(count)? => {
                engine.double_covariance();
                Phase::Double(count + 1)
            }
            Phase::Double(_) => {
                let (settling, multiple) =
                    link.settle(&engine.anchor, &engine.gramian, self.rounds)?;
                engine.counted.add(&mut engine.anchor, multiple, &engine.gramian);
                engine.begin_map();
                engine.gramian.data.assign(engine.anchor.data);
                self.rounds += 1;
                match settling {
                    Settling::Moving => Phase::Period(horizon),
                    _ => Phase::Steady { left: horizon, sum: T::ZERO },
                }
            }
            Phase::Steady { left: 0, sum } => {
                return Ok(Progress::Done(sum / T::count(horizon) + link.constant()));
            }
            Phase::Steady { left, sum } => {
                engine.close_loop(flags, left - 1);
                let sum = sum + engine.cost_of_step() + engine.cross_cost_of_step();
                let sum = sum + link.spread(engine, left - 1);
                engine.archive.store(Record::Covariance, left - 1, &engine.gramian);
                Phase::Steady { left: left - 1, sum }
            }
        };
        Ok(Progress::Running)
    }
}

/// The spectral radius of the adopted loop, for each step.
pub(crate) struct Decay<T> {
    left: usize,
    /// The logarithm of what the transition has been divided by, to keep it in range.
    log_scale: T,
}

impl<T: Real> Decay<T> {
    pub fn new(engine: &mut Riccati<T>) -> Self {
        engine.begin_map();
        Self { left: engine.horizon(), log_scale: T::ZERO }
    }

    pub fn advance(
        &mut self,
        engine: &mut Riccati<T>,
        flags: &[u8],
    ) -> Progress<Result<T, Unsolved>> {
        if let Some(age) = self.left.checked_sub(1) {
            self.left = age;
            engine.close_loop(flags, age);
            engine.extend_transition();
            self.log_scale += engine.normalise_transition();
            return Progress::Running;
        }
        let mut radius = T::ZERO;
        let Riccati { counted, transition, spare_columns, .. } = engine;
        let found = for_each_eigenvalue(
            (counted.kernels, counted.stop),
            transition,
            spare_columns,
            &mut |eigenvalue| {
                radius = radius.at_least(eigenvalue.modulus());
            },
        );
        counted.work += price::eigenvalues(transition.stride);
        let decay = ((radius.ln() + self.log_scale) / T::count(engine.horizon())).exp();
        Progress::Done(if found.is_ok() && decay < T::ONE {
            Ok(decay)
        } else {
            Err(Unsolved::Unstable)
        })
    }
}

impl<T: Real> Riccati<'_, T> {
    /// `Tr(P X)` of the adopted loop at this age. Its mean is half of what the cost changes by, for
    /// each share by which the loop's matrix is off.
    pub fn exposure(&mut self, age: usize) -> T {
        let [to_go, covariance, _] = &mut self.spare;
        self.archive.fetch(Record::ToGo, age, to_go);
        self.archive.fetch(Record::Covariance, age, covariance);
        self.counted.kernels.dot(to_go.data, covariance.data)
    }

    /// Adds the mean diagonal of the adopted `P`.
    #[cfg(feature = "desk")]
    pub fn add_mean_diagonal(&mut self, sums: &mut [T]) {
        let horizon = self.horizon();
        for age in 0..horizon {
            self.archive.fetch(Record::ToGo, age, &mut self.spare[0]);
            let entries = sums.iter_mut().zip(self.spare[0].diagonal());
            entries.for_each(|(sum, entry)| *sum += entry / T::count(horizon));
        }
    }

    /// Leaves `A - B K` of this age in the first spare matrix, and `K'` as the channels' coupling.
    /// Under loss both are means.
    fn close_loop(&mut self, flags: &[u8], age: usize) {
        let (on, step) = (self.load(flags, age), self.step_of_age(age));
        let Self { channels, dynamics, counted, spare: [closed, ..], feedback, .. } = self;
        closed.data.assign(dynamics.a.data);
        dynamics.clear_replaced(closed, on);
        channels.count = 0;
        for (channel, _) in on.iter().enumerate().filter(|&(_, &flag)| flag != 0) {
            let (stored, gain) = (
                self.gains.column(step * on.len() + channel),
                channels.coupling.column_mut(channels.count),
            );
            if feedback.problem.sensors {
                counted.kernels.combine(gain, dynamics.a_transposed.data, stored);
            } else {
                gain.assign_padded(stored);
            }
            let arrival = self.wiring.arrival(channel);
            gain.iter_mut().for_each(|entry| *entry *= arrival);
            if let Some(own) = dynamics.held_mut(gain, channel) {
                *own -= T::ONE - arrival;
            }
            counted.add_outer(
                closed,
                -T::ONE,
                (dynamics.b.column(channel), gain),
                self.spare_columns,
            );
            channels.numbers.put(channels.count, channel as u32);
            channels.count += 1;
        }
    }

    pub(super) fn extend_transition(&mut self) {
        let [step, next, _] = &mut self.spare;
        self.counted.multiply(next.data, step, self.transition.data);
        core::mem::swap(&mut self.transition, next);
    }

    /// Scales the transition to entries of about 1. Returns the logarithm of what it was.
    pub(super) fn normalise_transition(&mut self) -> T {
        let entries = &mut *self.transition.data;
        let scale = entries.iter().fold(T::ZERO, |most, entry| most.at_least(entry.abs())).binade();
        if scale == T::ZERO {
            return T::ZERO;
        }
        entries.iter_mut().for_each(|entry| *entry /= scale);
        scale.ln()
    }

    /// From the covariance and the transition of some periods, those of twice as many.
    fn double_covariance(&mut self) {
        let [carried, spare, _] = &mut self.spare;
        self.counted.congruence(carried, &self.transition, &self.gramian, spare);
        self.counted.add(&mut self.gramian, T::ONE, carried);
        self.counted.multiply(carried.data, &self.transition, self.transition.data);
        core::mem::swap(&mut self.transition, carried);
    }

    /// The mean of `x'Qx + u'Ru` at the step that was just closed.
    fn cost_of_step(&mut self) -> T {
        let Self { channels, counted, feedback, gramian: covariance, .. } = self;
        let r = feedback.input_weight();
        let mut cost = feedback.state_weight().weigh(covariance, 0);
        if feedback.idle == Idle::Hold {
            // Each command is paid for one step late, when it is part of the state.
            return cost + r.weigh(covariance, feedback.problem.states);
        }
        let numbers = channels.numbers.part(0, channels.count);
        counted.multiply(
            channels.product.data,
            covariance,
            channels.coupling.range(0, numbers.len()),
        );
        for (&channel, spread) in counted.stop.cuts(numbers.iter().zip(channels.product.iter())) {
            for (&other, gain) in numbers.iter().zip(channels.coupling.iter()) {
                let weight = r.at(other as usize, channel as usize);
                if weight != T::ZERO {
                    cost += weight * counted.kernels.dot(gain, spread);
                }
            }
        }
        cost
    }

    /// The mean of `2x'Nu` at that step.
    fn cross_cost_of_step(&mut self) -> T {
        let Self { channels, counted, feedback, gramian: covariance, .. } = self;
        let Some(cross) = feedback.cross_weight() else { return T::ZERO };
        let numbers = channels.numbers.part(0, channels.count);
        let gains = channels.coupling.range(0, numbers.len());
        counted.multiply(channels.product.data, covariance, gains);
        // From the covariance of the states with a channel's command.
        let price = |channel: usize, covariance: &[T]| {
            let states = covariance.iter().take(cross.rows).enumerate();
            states.fold(T::ZERO, |sum, (state, &entry)| sum + entry * cross.at(state, channel))
        };
        let mut half = T::ZERO;
        for (&channel, spread) in numbers.iter().zip(channels.product.iter()) {
            half -= price(channel as usize, spread);
        }
        for (channel, held) in self.dynamics.held.clone().enumerate() {
            if numbers.iter().all(|&on| on as usize != channel) {
                half += price(channel, covariance.column(held));
            }
        }
        half + half
    }
}
