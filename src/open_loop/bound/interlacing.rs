//! The interlacing bound, which is tight when `A` is small.
//!
//! The last `t` steps add rank at most `r`, the sum of their budgets. So eigenvalue `r + i` of `W`,
//! counted from the largest, is at most eigenvalue `i` of the fully actuated Gramian of the other
//! steps. Every cost falls as eigenvalues rise, so the cost of these ceilings is a bound.

use super::rounding::{least_root, rounded_down};
use crate::linalg::{Real, divide, jacobi};
use crate::model::{Cost, Progress};
use crate::open_loop::gramian::{Gramian, price};

/// Spectra are taken at fewer steps where they would cost more than this.
const MOST_WORK: u64 = 8_000_000_000;
/// That work is shared out in lots of this many, so that the quotient fits 32 bits.
const LOT: u64 = 256;
/// The sweeps that a spectrum usually takes.
const USUAL_SWEEPS: u64 = 8;
/// The error of a singular value is the columns' noise times the root of this times `n + 4`.
const ROUNDING_PER_DIMENSION: usize = 16;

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
        gramian.weighted().clear();
        let schedule = gramian.schedule();
        let (ages_left, budget_left) = (schedule.horizon(), schedule.capacity());
        Self { ages_left, budget_left, noise: T::ZERO, sweeps: None, credit: 0 }
    }

    /// Ends with the bound, as a level.
    pub fn advance(&mut self, gramian: &mut Gramian<T>, ceilings: &mut [T]) -> Progress<T> {
        match (self.sweeps, self.ages_left.checked_sub(1)) {
            (Some(sweeps), _) => self.sweep(gramian, ceilings, sweeps),
            (None, Some(age)) => self.absorb(gramian, age),
            (None, None) => return Progress::Done(level(ceilings, gramian.cost())),
        }
        Progress::Running
    }

    /// Adds every channel of the step of this age, and begins a spectrum if one is due.
    fn absorb(&mut self, gramian: &mut Gramian<T>, age: usize) {
        let step = gramian.schedule().step_of_age(age);
        let (budget, dimension) = (gramian.schedule().budget(step), gramian.dimension());
        for candidate in gramian.schedule().at_step(step) {
            if budget > 0 && gramian.schedule().is_available(candidate) {
                gramian.weighted().add(candidate, T::ONE);
                self.noise += gramian.candidates().noise(candidate);
            }
        }
        gramian.weighted().count_work();
        gramian.spend(price::INTERLACING_STEP);
        self.ages_left = age;
        self.budget_left -= budget;
        if self.budget_left >= dimension || budget == 0 {
            return;
        }
        self.credit += divide((MOST_WORK / LOT) as usize, dimension).0 as u64 * LOT * budget as u64;
        let due = USUAL_SWEEPS * jacobi::sweep_work(dimension);
        if self.credit >= due || self.budget_left == 0 {
            self.credit = self.credit.saturating_sub(due);
            gramian.weighted().begin_spectrum();
            self.sweeps = Some(0);
        }
    }

    fn sweep(&mut self, gramian: &mut Gramian<T>, ceilings: &mut [T], sweeps: u32) {
        gramian.spend(jacobi::sweep_work(gramian.dimension()));
        match gramian.weighted().sweep_spectrum() {
            Some(spectrum) => self.lower(ceilings, spectrum),
            None if sweeps < jacobi::MOST_SWEEPS => return self.sweeps = Some(sweeps + 1),
            None => {}
        }
        self.sweeps = None;
        gramian.weighted().resume();
    }

    /// Lowers the ceilings by one spectrum, widened by Weyl's bound on the effect of the noise.
    fn lower(&self, ceilings: &mut [T], spectrum: &mut [T]) {
        jacobi::sort_descending(spectrum);
        let rounding = T::count(ROUNDING_PER_DIMENSION * (spectrum.len() + 4)).root();
        let error = self.noise.root() * T::EPSILON * rounding + least_root();
        for (ceiling, eigenvalue) in ceilings.iter_mut().skip(self.budget_left).zip(spectrum) {
            let singular_value = eigenvalue.root() + error;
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
    rounded_down(level, ceilings.len())
}
