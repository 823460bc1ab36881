//! A closed loop that has been designed, with its discrete plant: all that it takes to run it.

use super::closed_loop::ClosedLoop;
use super::description::Plant;
use crate::desk::basics::{Array, Candidate, LoopGains};
use crate::model::{Idle, Lqg};
use alloc::vec::Vec;

/// Matrices are by rows; a time-varying one is its steps in turn.
#[derive(Clone, Copy)]
pub struct Controller<'c> {
    pub states: usize,
    pub actuators: usize,
    /// With none, the state is known.
    pub sensors: usize,
    pub a: &'c [f64],
    pub b: &'c [f64],
    pub c: &'c [f64],
    pub d: Option<&'c Array>,
    pub idle: Idle,
    pub delay: usize,
    pub track: &'c [u32],
    pub schedule: &'c [u8],
    pub gains: &'c LoopGains,
}

impl<'c> Controller<'c> {
    /// The status of `design` is `Ok`.
    pub(crate) fn of(plant: &'c Plant, own: &'c ClosedLoop, design: &'c Candidate) -> Self {
        let sensing = plant.sensing.as_ref().map_or(&[][..], |c| &c.values);
        let [b, c] = if plant.sensors { [&[][..], &plant.b] } else { [&plant.b, sensing] };
        Self {
            states: plant.states,
            actuators: plant.actuator_count(),
            sensors: plant.sensor_count(),
            a: &plant.a,
            b,
            c,
            d: plant.feedthrough.as_ref().filter(|_| !plant.sensors),
            idle: own.idle.unwrap_or_default(),
            delay: own.bus.delay,
            track: &own.bus.track,
            schedule: &design.schedule,
            gains: &design.gains,
        }
    }

    pub fn channels(&self) -> usize {
        self.actuators + self.sensors
    }

    pub fn horizon(&self) -> usize {
        self.schedule.len() / self.channels()
    }

    /// The step of the period that is so many steps before `step`.
    pub(crate) fn before(&self, step: usize, ago: usize) -> usize {
        (step + self.horizon() - ago % self.horizon()) % self.horizon()
    }

    pub(crate) fn is_on(&self, step: usize, channel: usize) -> bool {
        self.schedule[step * self.channels() + channel] != 0
    }

    /// Whether an actuator keeps its command: they hold, and it is ever on.
    pub(crate) fn holds(&self, actuator: usize) -> bool {
        self.idle == Idle::Hold && (0..self.horizon()).any(|step| self.is_on(step, actuator))
    }

    /// What the core's step takes of it.
    pub(crate) fn lqg(&self) -> Lqg<'c, f64> {
        let sizes = (self.states, self.actuators, self.sensors);
        let mut lqg = Lqg::new(sizes, [self.a, self.b, self.c], 1, self.horizon());
        lqg.row_major = true;
        lqg.d = self.d.map(|d| &d.values[..]);
        lqg.idle = self.idle;
        lqg.delay = self.delay;
        lqg.track = self.track;
        lqg
    }

    /// In the core's order.
    pub(crate) fn all_gains(&self) -> Vec<f64> {
        let LoopGains { regulator, filter, target, load_rate } = self.gains;
        [&regulator.values, &filter.values, &target.values, load_rate.as_slice()].concat()
    }
}
