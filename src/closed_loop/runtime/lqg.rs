//! One step of a controller on a bus.
//!
//! The filter runs `delay` steps behind, and predicts forward with the inputs that were applied.

use super::periodic::dot;
use crate::linalg::{Lookup, Real, divide};
use crate::model::{Error, Idle, Lqg, LqgGains, View, require, require_finite};

/// The length of the state of a controller with so many states, actuators and sensors.
/// `SPARSACT_LQG_STATE_LENGTH` is the same formula.
pub const fn lqg_state_length(
    (states, actuators, sensors): (usize, usize, usize),
    delay: usize,
) -> usize {
    2 + 5 * states + 2 * sensors + (delay + 4) * actuators
}

/// A schedule with the gains of its regulator and its filter: all that a control loop needs.
#[derive(Clone, Copy, Debug)]
pub struct LqgController<'a, T> {
    lqg: &'a Lqg<'a, T>,
    schedule: &'a [u8],
    gains: LqgGains<&'a [T]>,
}

/// The parts of a controller's state, after its two counts.
struct Parts<'s, T> {
    /// The estimate of the present state.
    present: &'s mut [T],
    /// That of the state that the next readings are of, followed by the loads. With no delay, it is
    /// still that of the state before.
    past: &'s mut [T],
    /// The last step's commands, whether they arrived or not.
    sent: &'s mut [T],
    /// The inputs of the last `delay` steps and at least one, the newest first.
    applied: &'s mut [T],
    spare: &'s mut [T],
}

impl<'a, T: Real> LqgController<'a, T> {
    /// `schedule` and `gains` are those of a design of `lqg`.
    pub fn new(lqg: &'a Lqg<'a, T>, schedule: &'a [u8], gains: &'a [T]) -> Result<Self, Error> {
        lqg.validate_shapes()?;
        require(schedule.len() == lqg.horizon * lqg.channels(), Error::Shape)?;
        Ok(Self { lqg, schedule, gains: lqg.split_gains(gains)? })
    }

    /// The length of its state.
    pub fn state_length(&self) -> usize {
        lqg_state_length((self.lqg.states, self.lqg.actuators, self.lqg.sensors), self.lqg.delay)
    }

    /// Writes the commands of the actuators that are on, and leaves the others alone.
    ///
    /// `state` starts as zeros. Its entry 0 is the step of the period that comes next, and from entry 2
    /// on it holds the last step's estimate of the plant's state. On an error it is untouched.
    ///
    /// `readings` holds what the sensors that were on `delay` steps ago read then; the others are not
    /// read, and none is in the first `delay` steps. `arrived` has a flag for each channel: for those
    /// sensors, whether the reading came, and for the actuators that were on at the last step, whether
    /// the command did. `None` is all. `setpoint` has a value for each of `track`, and `None` is zeros.
    pub fn step(
        &self,
        state: &mut [T],
        readings: &[T],
        arrived: Option<&[u8]>,
        setpoint: Option<&[T]>,
        commands: &mut [T],
    ) -> Result<(), Error> {
        let (lqg, m) = (self.lqg, self.lqg.actuators);
        let is_shaped = state.len() == self.state_length()
            && readings.len() == lqg.readings()
            && commands.len() == m
            && arrived.is_none_or(|flags| flags.len() == lqg.channels())
            && setpoint.is_none_or(|values| values.len() == lqg.track.len());
        require(is_shaped, Error::Shape)?;
        let (counts, rest) = state.cut_mut(2);
        let (step, age) =
            (divide(counts.at(0).single() as usize, lqg.horizon).1, counts.at(1).single() as usize);
        let has_come = |channel| arrived.is_none_or(|flags| flags.at(channel) != 0);
        let then =
            self.schedule.part(self.before(step, lqg.delay) * lqg.channels(), lqg.channels());
        let is_read = |sensor| {
            age >= lqg.delay
                && (lqg.sensors == 0 || (then.at(m + sensor) != 0 && has_come(m + sensor)))
        };
        let is_sound =
            (0..readings.len()).all(|sensor| !is_read(sensor) || readings.at(sensor).is_finite());
        require(is_sound, Error::NotFinite).and(require_finite(setpoint.unwrap_or_default()))?;

        let parts = &mut self.split(rest);
        self.note_inputs(parts, step, &has_come);
        if lqg.delay == 0 {
            self.predict(parts, step, 1);
        }
        self.update(parts, step, readings, &is_read);
        parts.present.assign(parts.past.part(0, lqg.states));
        (0..lqg.delay).for_each(|done| self.predict(parts, step, lqg.delay - done));
        self.command(parts, step, setpoint.unwrap_or_default(), commands);
        counts.put(0, T::count(divide(step + 1, lqg.horizon).1));
        counts.put(1, T::count(age.saturating_add(1).min(lqg.delay)));
        Ok(())
    }

    fn split<'s>(&self, state: &'s mut [T]) -> Parts<'s, T> {
        let (n, m) = (self.lqg.states, self.lqg.actuators);
        let (present, rest) = state.cut_mut(n);
        let (sent, rest) = rest.cut_mut(m);
        let (applied, rest) = rest.cut_mut(self.lqg.delay.max(1) * m);
        let (past, spare) = rest.cut_mut(n + self.lqg.loads());
        Parts { present, past, sent, applied, spare }
    }

    /// The step of the period so many steps before this one.
    fn before(&self, step: usize, ago: usize) -> usize {
        let horizon = self.lqg.horizon;
        divide(step + horizon - divide(ago, horizon).1, horizon).1
    }

    fn is_on(&self, step: usize, channel: usize) -> bool {
        self.schedule.at(step * self.lqg.channels() + channel) != 0
    }

    /// Works out what the plant got at the last step.
    fn note_inputs(&self, parts: &mut Parts<T>, step: usize, has_come: &dyn Fn(usize) -> bool) {
        let (m, last) = (self.lqg.actuators, self.before(step, 1));
        for place in (m..parts.applied.len()).rev() {
            parts.applied.put(place, parts.applied.at(place - m));
        }
        for (actuator, input) in parts.applied.iter_mut().take(m).enumerate() {
            if self.is_on(last, actuator) && has_come(actuator) {
                *input = parts.sent.at(actuator);
            } else if self.lqg.idle == Idle::Zero {
                *input = T::ZERO;
            }
        }
    }

    /// `start + matrix * (u + loads)` in one row.
    fn add_inputs(
        &self,
        start: T,
        (matrix, row): (&View<T>, usize),
        (applied, loads): (&[T], &[T]),
    ) -> T {
        let sum = matrix.add_row_product(start, row, applied);
        if loads.is_empty() { sum } else { matrix.add_row_product(sum, row, loads) }
    }

    /// The inputs of so many steps ago, and the loads on them if there are any.
    fn inputs<'p>(&self, (applied, past): (&'p [T], &'p [T]), ago: usize) -> (&'p [T], &'p [T]) {
        let (n, m) = (self.lqg.states, self.lqg.actuators);
        let loads = past.get(n..n + m).filter(|_| self.lqg.sensors > 0);
        (applied.part((ago - 1) * m, m), loads.unwrap_or_default())
    }

    /// Takes the present estimate through the step of so many steps ago.
    fn predict(&self, parts: &mut Parts<T>, step: usize, ago: usize) {
        let (lqg, then, n) = (self.lqg, self.before(step, ago), self.lqg.states);
        let (a, b, inputs) =
            (lqg.a_at(then), lqg.b_at(then), self.inputs((parts.applied, parts.past), ago));
        let next = parts.spare.part_mut(0, n);
        for (state, entry) in next.iter_mut().enumerate() {
            let load = parts.past.get(n + state).filter(|_| lqg.sensors == 0);
            let drifted =
                a.add_row_product(load.copied().unwrap_or_default(), state, parts.present);
            *entry = self.add_inputs(drifted, (&b, state), inputs);
        }
        parts.present.assign(next);
        if ago >= lqg.delay {
            parts.past.part_mut(0, n).assign(next);
        }
    }

    /// Corrects the past estimate by the readings.
    fn update(
        &self,
        parts: &mut Parts<T>,
        step: usize,
        readings: &[T],
        is_read: &dyn Fn(usize) -> bool,
    ) {
        let (lqg, n, length) = (self.lqg, self.lqg.states, parts.past.len());
        let (then, predicted) = (self.before(step, lqg.delay), parts.spare.part_mut(0, length));
        predicted.assign(parts.past);
        for (sensor, &reading) in readings.iter().enumerate().filter(|&(sensor, _)| is_read(sensor))
        {
            if lqg.sensors == 0 {
                parts.past.put(sensor, reading);
                let pairs = parts.past.get_mut(n + sensor).zip(self.gains.load_rate.first());
                pairs
                    .into_iter()
                    .for_each(|(load, &rate)| *load += rate * (reading - predicted.at(sensor)));
                continue;
            }
            let bias = predicted.get(n + lqg.actuators + sensor).copied().unwrap_or_default();
            let mut expected = lqg.c_at(then).add_row_product(bias, sensor, predicted.part(0, n));
            if let Some(d) = lqg.feedthrough().filter(|_| lqg.delay > 0) {
                expected = self.add_inputs(
                    expected,
                    (&d, sensor),
                    self.inputs((parts.applied, predicted), lqg.delay),
                );
            }
            let gains = self.gains.filter.part((then * lqg.sensors + sensor) * length, length);
            parts
                .past
                .iter_mut()
                .zip(gains)
                .for_each(|(entry, &gain)| *entry += gain * (reading - expected));
        }
    }

    /// `u = u_s - K ([x; u(k-1)] - [x_s; u_s])`, where `[x_s; u_s]` is the target.
    fn command(&self, parts: &mut Parts<T>, step: usize, setpoint: &[T], commands: &mut [T]) {
        let (lqg, n, m) = (self.lqg, self.lqg.states, self.lqg.actuators);
        let (length, loads) = (lqg.row_length(), parts.past.cut(n).1);
        let offsets = parts.spare.part_mut(0, length);
        offsets.fill(T::ZERO);
        if !lqg.track.is_empty() {
            let rows = self.gains.target.runs(loads.len() + lqg.track.len());
            for (steady, row) in offsets.iter_mut().zip(rows) {
                *steady = dot(dot(T::ZERO, row, loads), row.cut(loads.len()).1, setpoint);
            }
        }
        parts.sent.assign_padded(offsets.cut(n).1);
        for (place, offset) in offsets.iter_mut().enumerate() {
            let actual =
                if place < n { parts.present.at(place) } else { parts.applied.at(place - n) };
            *offset = actual - *offset;
        }
        for actuator in (0..m).filter(|&actuator| self.is_on(step, actuator)) {
            let row = self.gains.regulator.part((step * m + actuator) * length, length);
            let command = parts.sent.at(actuator) - dot(T::ZERO, row, offsets);
            parts.sent.put(actuator, command);
            commands.put(actuator, command);
        }
    }
}
