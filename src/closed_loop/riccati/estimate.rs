//! What a change within a few steps would do to the cost, to first order.
//!
//! The recursion runs through those steps alone, from the adopted `P`. The change that it leaves
//! is weighed by the adopted covariance, as if all other gains stayed as they are.

use super::archive::Record;
use super::engine::Riccati;
use super::link::{Link, Visit};
use super::step::Extra;
use crate::linalg::Real;
use crate::model::{Progress, Run};

/// A run of ages, round the period.
#[derive(Clone, Copy)]
pub(crate) struct Window {
    pub age: usize,
    pub length: usize,
}

impl Window {
    /// The ages of a run of steps.
    pub fn of<T: Real>(engine: &Riccati<T>, run: Run) -> Self {
        let last = run.step(run.length - 1, engine.horizon());
        let youngest = if engine.feedback.problem.sensors { run.first } else { last };
        Self { age: engine.step_of_age(youngest), length: run.length }
    }
}

pub(crate) struct Estimate<T> {
    /// The ages to go.
    window: Window,
    sum: T,
}

impl<T: Real> Estimate<T> {
    pub fn new(engine: &mut Riccati<T>, flags: &[u8], window: Window) -> Self {
        engine.note_use(flags);
        engine.archive.fetch(Record::ToGo, window.age, &mut engine.to_go);
        Self { window, sum: T::ZERO }
    }

    /// Ends with the change of the cost, which may be infinite or NaN.
    pub fn advance(
        &mut self,
        engine: &mut Riccati<T>,
        link: &mut dyn Link<T>,
        flags: &[u8],
    ) -> Progress<T> {
        if engine.step(flags, self.window.age, Extra::Nothing).is_err() {
            return Progress::Done(T::INFINITY);
        }
        self.sum -= link.after_step(engine, self.window.age, Visit::Estimating);
        self.window = Window { age: engine.older(self.window.age), length: self.window.length - 1 };
        let [saving, covariance, _] = &mut engine.spare;
        engine.archive.fetch(Record::ToGo, self.window.age, saving);
        engine.counted.add(saving, -T::ONE, &engine.to_go);
        if self.window.length > 0 {
            core::mem::swap(saving, &mut engine.to_go);
            self.sum -= link.price_of_noise(engine, self.window.age);
            core::mem::swap(&mut engine.spare[0], &mut engine.to_go);
            return Progress::Running;
        }
        engine.archive.fetch(Record::Covariance, self.window.age, covariance);
        self.sum -= engine.counted.kernels.dot(saving.data, covariance.data);
        Progress::Done(self.sum / T::count(engine.horizon()))
    }
}
