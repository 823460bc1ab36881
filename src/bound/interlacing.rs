//! The interlacing bound, which is tight when `A` is small.
//!
//! The last `t` steps add rank at most `r`, the sum of their budgets. So eigenvalue `r + i` of `W`,
//! counted from the largest, is at most eigenvalue `i` of the fully actuated Gramian of the other
//! steps. Every cost falls as eigenvalues rise, so the cost of these ceilings is a bound.

use crate::gramian::Gramian;
use crate::linalg::{Lookup, Real, divide, jacobi};
use crate::model::Cost;

/// Spectra are taken at fewer steps where they would cost more than this.
const MOST_WORK: u64 = 8_000_000_000;

pub(super) struct Interlacing<T> {
    /// The steps not yet in the factor, and the sum of their budgets.
    ages_left: usize,
    budget_left: usize,
    /// The noise of the columns in the factor.
    noise: T,
    /// The sweeps made, while a spectrum is being taken.
    sweeps: Option<u32>,
    /// Work that may be spent on spectra; it accrues evenly.
    credit: u64,
}

impl<T: Real> Interlacing<T> {
    pub fn new(gramian: &mut Gramian<T>, ceilings: &mut [T]) -> Self {
        ceilings.fill(T::INFINITY);
        gramian.factor.clear();
        let (ages_left, budget_left) = (gramian.schedule.horizon(), gramian.schedule.capacity());
        Self { ages_left, budget_left, noise: T::ZERO, sweeps: None, credit: 0 }
    }

    /// At the end, gives the bound as a level.
    pub fn advance(&mut self, gramian: &mut Gramian<T>, ceilings: &mut [T]) -> Option<T> {
        let dimension = gramian.dimension;
        if let Some(sweeps) = self.sweeps {
            let spectrum = gramian.temporary.part_mut(0, dimension);
            gramian.work += jacobi::sweep_work(dimension);
            self.sweeps = Some(sweeps + 1);
            let has_converged =
                gramian.factor.sweep_spectrum(spectrum) == jacobi::Sweep::Orthogonal;
            if has_converged {
                self.lower(ceilings, spectrum);
            }
            if has_converged || sweeps >= jacobi::MOST_SWEEPS {
                self.sweeps = None;
                gramian.factor.resume();
            }
            return None;
        }
        let Some(age) = self.ages_left.checked_sub(1) else {
            return Some(level(ceilings, gramian.cost));
        };
        let step = gramian.schedule.step_of_age(age);
        let budget = gramian.schedule.budget(step);
        for candidate in gramian.schedule.at_step(step) {
            if budget > 0 && gramian.schedule.is_available(candidate) {
                gramian.factor.push(gramian.candidates.column(candidate), T::ONE);
                self.noise += gramian.candidates.noise(candidate);
            }
        }
        gramian.work += gramian.factor.take_work() + 100;
        (self.ages_left, self.budget_left) = (age, self.budget_left - budget);
        if self.budget_left < dimension && budget > 0 {
            self.credit +=
                divide((MOST_WORK >> 8) as usize, dimension).0 as u64 * 256 * budget as u64;
            let price = 8 * jacobi::sweep_work(dimension);
            if self.credit >= price || self.budget_left == 0 {
                self.credit = self.credit.saturating_sub(price);
                gramian.factor.finish();
                gramian.factor.begin_spectrum(gramian.propagator.units());
                self.sweeps = Some(0);
            }
        }
        None
    }

    /// Lowers the ceilings by one spectrum, widened by Weyl's bound on the effect of the noise.
    fn lower(&self, ceilings: &mut [T], spectrum: &mut [T]) {
        jacobi::sort_descending(spectrum);
        let rounding = T::count(16 * spectrum.len() + 64).sqrt();
        let error =
            self.noise.sqrt() * T::EPSILON * rounding + T::of(1e3) / T::LARGEST_SQUARE.sqrt();
        for (ceiling, eigenvalue) in ceilings.iter_mut().skip(self.budget_left).zip(spectrum) {
            let singular_value = eigenvalue.sqrt() + error;
            *ceiling = ceiling.at_most(singular_value * singular_value);
        }
    }
}

fn level<T: Real>(ceilings: &[T], cost: Cost) -> T {
    let (mut least, mut sum) = (T::INFINITY, T::ZERO);
    for &ceiling in ceilings {
        least = least.at_most(ceiling);
        sum += match cost {
            Cost::TrInv => T::ONE / least,
            Cost::Logdet => -least.ln(),
            Cost::LambdaMin | Cost::Tr => least,
        };
    }
    let level = match cost {
        Cost::TrInv => sum.ln(),
        Cost::LambdaMin => -least.ln(),
        Cost::Logdet => sum / T::count(ceilings.len()),
        Cost::Tr => -sum.ln(),
    };
    super::convex::rounded_down(level, ceilings.len())
}
