//! A filter that also estimates constants: loads on the plant's inputs, and biases of its sensors.
//!
//! They follow the plant's states. One that is not given a drift stays at zero.

use super::archive::Record;
use super::engine::{BlindGuess, Riccati};
use crate::linalg::{Arena, Lookup, Real};
use crate::model::Weight;

impl<'a, T: Real> Riccati<'a, T> {
    pub fn make_room_for_loads(&mut self, arena: &mut Arena<'a>) {
        self.load_noise = arena.take(self.wiring.loads);
    }

    /// Leaves it with no loads, and starts its solutions as `plain`, which has none, needs.
    pub fn clear_loads(&mut self, plain: &Riccati<T>) {
        self.dynamics.a.data.fill(T::ZERO);
        self.dynamics.set_discount(T::ONE);
        self.dynamics.load(&self.feedback, 0);
        self.load_noise.fill(T::ZERO);
        // A load's drift is faint beside the rest.
        self.blind_guess = match plain.blind_guess {
            BlindGuess::Zero => BlindGuess::First(self.price_of_a_move()),
            guess => guess,
        };
    }

    /// `effect` gives what the load adds to each of the plant's next states, then to each reading.
    pub fn add_load(&mut self, load: usize, drift: T, effect: &dyn Fn(usize) -> T) {
        let (dynamics, n) = (&mut self.dynamics, self.feedback.problem.states);
        let own = n + load;
        for state in (0..n).chain([own]) {
            let entry = if state == own { T::ONE } else { effect(state) };
            dynamics.a.put(own, state, entry);
            dynamics.a_transposed.put(state, own, entry);
        }
        dynamics
            .b
            .iter_mut()
            .enumerate()
            .for_each(|(sensor, row)| row.put(own, effect(n + sensor)));
        self.load_noise.put(load, drift);
    }

    /// For each load: its drift, and the variance of its error in the solution that was just found.
    pub fn drifts_and_errors(&mut self) -> impl Iterator<Item = (&mut T, T)> {
        self.load_noise.iter_mut().zip(self.to_go.diagonal().skip(self.feedback.problem.states))
    }

    pub(super) fn drift_of_loads(&self) -> Weight<'_, T> {
        Weight { entries: Some(self.load_noise), size: self.load_noise.len() }
    }

    /// The part of the adopted cost that constant loads would not have.
    pub fn cost_of_drift(&mut self) -> T {
        let mut sum = T::ZERO;
        for age in 0..self.horizon() {
            self.archive.fetch(Record::Covariance, age, &mut self.spare[0]);
            sum += self.drift_of_loads().weigh(&self.spare[0], self.feedback.problem.states);
        }
        sum / T::count(self.horizon())
    }
}
