//! A schedule's costs, computed afresh, and whether they can be believed.
//!
//! If the columns' noise is tiny even in the weakest direction, they can. Otherwise the costs are
//! computed again from columns shaken by several times their noise. A direction that only
//! rounding supplied then changes beyond recognition, while exact but tiny columns do no harm.

use super::engine::Gramian;
use crate::linalg::{Random, Real, Stop, Tolerance};
use crate::model::Cost;
use crate::model::tolerances::TRUSTED_ERROR;

/// An error bound below this is good enough to report, and saves two factorisations.
const PLAINLY_HARMLESS: Tolerance = Tolerance { single: 1e-3, double: 1e-8 };
/// Columns are shaken by this many times their noise, since the noise is only a sample.
const SHAKE: f64 = 4.0;

/// The four costs of the scaled Gramian.
#[derive(Clone, Copy)]
pub(crate) struct Figures<T> {
    trace: T,
    /// Computed only on request.
    worst: T,
    log_det: T,
    power: T,
    /// The estimated relative error of each, as an energy.
    pub error: T,
}

impl<T: Real> Gramian<'_, T> {
    /// The costs of the current schedule, or `None` if they are not trustworthy. Leaves the
    /// engine factorised without slack or shift.
    pub fn assess(&mut self, with_least_eigenvalue: bool) -> Option<Figures<T>> {
        if self.set_slack(T::ZERO).is_err() || self.spread > T::LARGEST_SQUARE * T::EPSILON {
            return None;
        }
        let on = self.schedule.active();
        let blur = on.fold(T::ZERO, |sum, candidate| sum + self.most_blur(candidate));
        let mut error = (blur + blur).root();
        if !error.is_finite() {
            return None;
        }
        if error > T::pick(PLAINLY_HARMLESS) {
            let mut random = Random::new(0, 1);
            error = self.shaken_change(&mut random).at_least(self.shaken_change(&mut random));
        }
        // What the factorisation itself rounds.
        let error = error + T::EPSILON * T::count(self.dimension + 4);
        let (trace, log_det, power) = (self.trace, self.log_det, self.power);
        (error < T::pick(TRUSTED_ERROR)).then(|| {
            let worst = if with_least_eigenvalue { self.diagonalise() } else { T::NAN };
            Figures { trace, worst, log_det, power, error }
        })
    }

    /// One cost in the caller's units, from what `assess` has just given without the least
    /// eigenvalue. Only `Tr` needs no rank, and so no figures.
    pub fn cost_from(&mut self, figures: Option<Figures<T>>, cost: Cost, stop: Stop) -> Option<T> {
        let mut figures = match figures {
            Some(figures) => figures,
            None if cost == Cost::Tr && self.is_in_range() => {
                let (trace, worst, log_det) = (T::NAN, T::NAN, T::NAN);
                Figures { trace, worst, log_det, power: self.power, error: T::EPSILON }
            }
            None => return None,
        };
        if cost == Cost::LambdaMin {
            figures.worst = self.diagonalise_until(stop);
        }
        self.true_cost(&figures, cost).filter(|_| !stop.is_due())
    }

    /// How far the costs move when each column is shaken by several times its noise.
    fn shaken_change(&mut self, random: &mut Random) -> T {
        let count = T::count(self.dimension);
        self.factor.clear();
        for candidate in self.schedule.active() {
            let even_error = (self.candidates.noise(candidate) / count).root();
            let entries =
                self.candidates.column(candidate).iter().zip(self.candidates.worst_errors());
            for (shaken, (&entry, &worst)) in self.temporary.iter_mut().zip(entries) {
                // An integrator's noise grows with it, and does not reach the states that feed it.
                let shake = even_error.at_most(worst) * T::EPSILON * T::of(SHAKE);
                *shaken = entry + shake * random.jitter::<T>();
            }
            self.factor.push(self.temporary, T::ONE);
        }
        self.factor.finish();
        let Ok(inverse) = self.factor.inverse() else { return T::INFINITY };
        let units = self.propagator.units();
        let mut trace = T::ZERO;
        for column in inverse.iter() {
            let entries = column.iter().zip(units).map(|(&x, &unit)| x / unit);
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
        let value = cost.rescaled(scaled, self.propagator.scale(), self.dimension);
        (value.is_finite() && (cost == Cost::Logdet || value >= T::MIN_NORMAL)).then_some(value)
    }

    /// A level of the scaled Gramian as a level in the caller's units.
    pub fn true_level(&self, level: T) -> T {
        level - T::TWO * self.propagator.scale().ln()
    }
}
