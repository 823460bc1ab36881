//! A schedule's costs, computed afresh, and whether they can be believed.
//!
//! If the columns' noise is tiny even in the weakest direction, they can. Otherwise the costs are
//! computed again from columns shaken by several times their noise. A direction that only
//! rounding supplied then changes beyond recognition, while exact but tiny columns do no harm.

use super::engine::Gramian;
use crate::linalg::{Lookup, Random, Real};
use crate::model::Cost;

/// The four costs of the scaled Gramian.
#[derive(Clone, Copy)]
pub(crate) struct Figures<T> {
    trace: T,
    /// Computed only on request.
    pub worst: T,
    log_det: T,
    power: T,
    /// The estimated relative error of each, as an energy.
    pub error: T,
}

impl<T: Real> Gramian<'_, T> {
    /// The costs of the current schedule, or `None` if they are not trustworthy. Leaves the
    /// engine factorised without slack or shift.
    pub fn assess(&mut self, with_least_eigenvalue: bool) -> Option<Figures<T>> {
        (self.slack, self.shift) = (T::ZERO, T::ZERO);
        if !self.refactor() || self.spread > T::LARGEST_SQUARE * T::EPSILON {
            return None;
        }
        let on = self.schedule.active();
        let blur = on.fold(T::ZERO, |sum, candidate| sum + self.blur(candidate));
        let mut error = (blur + blur).sqrt();
        if !error.is_finite() {
            return None;
        }
        if error > T::by_precision(1e-3, 1e-8) {
            let mut random = Random::new(0, 1);
            error = self.shaken_change(&mut random).at_least(self.shaken_change(&mut random));
        }
        let error = error + T::EPSILON * T::count(self.dimension + 4);
        let (trace, log_det, power) = (self.trace, self.log_det, self.power);
        (error < T::by_precision(5e-3, 1e-3)).then(|| {
            let worst = if with_least_eigenvalue { self.diagonalise() } else { T::NAN };
            Figures { trace, worst, log_det, power, error }
        })
    }

    /// Figures that hold `Tr(W)` alone, which needs no rank. `None` if a column overflowed.
    pub fn power_alone(&self) -> Option<Figures<T>> {
        let mut on = self.schedule.active();
        let (power, error) = (self.power, T::EPSILON);
        on.all(|candidate| self.candidates.noise.at(candidate).is_finite()).then_some(Figures {
            trace: T::NAN,
            worst: T::NAN,
            log_det: T::NAN,
            power,
            error,
        })
    }

    /// How far the costs move when each column is shaken by four times its noise.
    fn shaken_change(&mut self, random: &mut Random) -> T {
        let count = T::count(self.dimension);
        self.factor.clear();
        for candidate in self.schedule.active() {
            let shake =
                (self.candidates.noise.at(candidate) / count).sqrt() * T::EPSILON * T::of(4.0);
            let column = self.candidates.columns.column(candidate).part(0, self.dimension);
            for (shaken, &entry) in self.scratch.iter_mut().zip(column) {
                *shaken = entry + shake * random.jitter::<T>();
            }
            self.factor.push(self.scratch, T::ONE);
        }
        self.factor.finish();
        let Ok(inverse) = self.factor.inverse() else { return T::INFINITY };
        let units = &*self.propagator.units;
        let mut trace = T::ZERO;
        for column in 0..self.dimension {
            let entries = inverse.column(column).iter().zip(units).map(|(&x, &unit)| x / unit);
            trace += entries.fold(T::ZERO, |sum, x| sum + x * x);
        }
        let log_units = units.iter().fold(T::ZERO, |sum, unit| sum + unit.ln());
        let log_det = self.factor.log_det() + log_units + log_units;
        let change = (trace / self.trace - T::ONE).abs() + (log_det - self.log_det).abs() / count;
        if change.is_finite() { change } else { T::INFINITY }
    }

    /// One cost in the caller's units, or `None` if the precision cannot hold it.
    pub fn true_cost(&self, figures: &Figures<T>, cost: Cost) -> Option<T> {
        let scaled = match cost {
            Cost::TrInv => figures.trace,
            Cost::LambdaMin => figures.worst,
            Cost::Logdet => T::ZERO - figures.log_det,
            Cost::Tr => T::ONE / figures.power,
        };
        let value = cost.rescaled(scaled, self.propagator.scale, self.dimension);
        (value.is_finite() && (cost == Cost::Logdet || value >= T::MIN_NORMAL)).then_some(value)
    }

    /// A level of the scaled Gramian as a level in the caller's units.
    pub fn true_level(&self, level: T) -> T {
        level - T::of(2.0) * self.propagator.scale.ln()
    }
}
