//! The incremental square-root Gramian that every open-loop method shares.
//!
//! With `M = W + (slack - shift) I`, the engine keeps a whitener `S` with `S'S = M^-1`. For a
//! column `phi` it gives `z = S phi` and `y = M^-1 phi`, from which the effect of any small change
//! of schedule follows in `O(n)`. All figures are for `W / scale^2`.
//!
//! Slack and shift change only with a factorisation. The schedule changes through `toggle`, which
//! keeps `M` in step, or through `schedule_mut`, after which scores need a `refactor` first.

use super::cache::Cache;
use super::candidates::Candidates;
use super::price;
use super::propagator::Propagator;
use crate::linalg::{
    Arena, Columns, Factor, Kernels, Lookup, Real, Singular, Stop, jacobi, padded,
};
use crate::model::{Cost, Problem, Schedule};

pub(crate) struct Gramian<'a, T> {
    pub(super) kernels: Kernels,
    pub(super) dimension: usize,
    pub(super) propagator: Propagator<'a, T>,
    pub(super) candidates: Candidates<'a, T>,
    pub(super) schedule: Schedule<'a>,
    pub(super) cache: Cache<'a, T>,
    pub(super) factor: Factor<'a, T>,
    /// `S`, acting on equilibrated columns.
    pub(super) whitener: Columns<'a, T>,
    /// Takes `z` to `y`: `S'` with the equilibration undone.
    pub(super) root: Columns<'a, T>,
    /// A ring of the latest rank-one updates, in the form that `Kernels::replay` takes.
    pub(super) log: Columns<'a, T>,
    /// A vector that holds nothing between two calls.
    pub(super) temporary: &'a mut [T],
    /// After `diagonalise`: those of `M^-1`.
    pub(super) eigenvalues: &'a mut [T],
    pub(super) cost: Cost,
    pub(super) slack: T,
    /// Below the least eigenvalue of `W`. As it comes nearer, `Tr(M^-1)` stands in for
    /// `1 / lambda_min` ever more closely.
    pub(super) shift: T,
    pub(super) trace: T,
    pub(super) spread: T,
    /// `ln det M`, without the shift.
    pub(super) log_det: T,
    /// `Tr(W)`.
    pub(super) power: T,
    /// How much the updates since the last factorisation can have magnified rounding errors.
    pub(super) drift: T,
    /// No column with more noise than this is turned on.
    pub(super) noise_cap: T,
    /// Columns with no more noise than this may blur the scores: the basis needed such ones.
    pub(super) noise_needed: T,
    /// Columns with no more noise than this have it in directions where it does no harm.
    pub(super) noise_cleared: T,
    /// That of the schedule that `M` stands for.
    pub(super) fingerprint: u32,
    pub(super) work: u64,
}

/// What questions about ranks need of the engine. None of it bears on `M`.
pub(crate) struct Plant<'s, 'a, T> {
    pub propagator: &'s mut Propagator<'a, T>,
    pub candidates: &'s Candidates<'a, T>,
    pub schedule: &'s Schedule<'a>,
    pub work: &'s mut u64,
}

/// The length of the log. Replaying more updates than this costs more than whitening afresh.
pub(super) const fn log_length(stride: usize) -> usize {
    stride / 4 + 1
}

impl<'a, T: Real> Gramian<'a, T> {
    #[inline(always)]
    pub fn new(problem: &Problem<T>, kernels: Kernels, arena: &mut Arena<'a>) -> Self {
        let dimension = problem.dimension();
        let stride = padded(dimension);
        Self {
            kernels,
            dimension,
            propagator: Propagator::new(problem, kernels, arena),
            candidates: Candidates::new(problem, arena),
            schedule: Schedule::new(problem, arena),
            cache: Cache::new(stride, problem.horizon * problem.inputs, arena),
            factor: Factor::new(dimension, kernels, arena),
            whitener: arena.columns(stride, dimension),
            root: arena.columns(stride, dimension),
            log: arena.columns(2 * stride + 4, log_length(stride)),
            temporary: arena.take(dimension),
            eigenvalues: arena.take(dimension),
            cost: Cost::TrInv,
            slack: T::ZERO,
            shift: T::ZERO,
            trace: T::INFINITY,
            spread: T::INFINITY,
            log_det: T::ZERO,
            power: T::ZERO,
            drift: T::ZERO,
            noise_cap: T::INFINITY,
            noise_needed: T::ZERO,
            noise_cleared: T::ZERO,
            fingerprint: 0,
            work: 0,
        }
    }

    /// The order of `W`.
    #[inline]
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    #[inline]
    pub fn candidates(&self) -> &Candidates<'a, T> {
        &self.candidates
    }

    #[inline]
    pub fn schedule(&self) -> &Schedule<'a> {
        &self.schedule
    }

    /// For changes that `M` does not follow. A checked build stops on a score that comes before
    /// they are undone or refactored.
    #[inline]
    pub fn schedule_mut(&mut self) -> &mut Schedule<'a> {
        &mut self.schedule
    }

    #[inline]
    pub fn plant(&mut self) -> Plant<'_, 'a, T> {
        let Self { propagator, candidates, schedule, work, .. } = self;
        Plant { propagator, candidates, schedule, work }
    }

    /// The power of two that the columns were divided by.
    pub fn scale(&self) -> T {
        self.propagator.scale()
    }

    /// The cost that `level` and the moves measure.
    #[inline]
    pub fn cost(&self) -> Cost {
        self.cost
    }

    /// Every cost is read from the same factor, so this needs no new one.
    pub fn set_cost(&mut self, cost: Cost) {
        self.cost = cost;
    }

    #[inline]
    pub fn slack(&self) -> T {
        self.slack
    }

    #[inline]
    pub fn has_slack(&self) -> bool {
        self.slack > T::ZERO
    }

    /// `Tr(M^-1)`.
    #[inline]
    pub fn trace(&self) -> T {
        self.trace
    }

    /// `|S|^2`: how much the whitener magnifies noise.
    #[inline]
    pub fn spread(&self) -> T {
        self.spread
    }

    /// Multiply-adds so far, or their equivalent. It is the same on every target.
    #[inline]
    pub fn work(&self) -> u64 {
        self.work
    }

    #[inline]
    pub fn spend(&mut self, work: u64) {
        self.work += work;
    }

    /// Computes the candidates of one age. Ages run from 0 without gaps.
    pub fn build(&mut self, problem: &Problem<T>, age: usize) {
        if age == 0 {
            self.work += self.propagator.equilibrate(problem);
        }
        self.work += self.propagator.advance(problem, age);
        self.candidates.store(self.kernels, &self.propagator, problem, problem.step_of_age(age));
    }

    /// Factorises the schedule with this slack and no shift.
    pub fn set_slack(&mut self, slack: T) -> Result<(), Singular> {
        self.slack = slack;
        self.shift = T::ZERO;
        self.refactor()
    }

    /// Factorises the schedule afresh, with the slack and the shift that it had.
    pub fn refactor(&mut self) -> Result<(), Singular> {
        self.factor.clear();
        self.power = T::ZERO;
        for candidate in self.schedule.active() {
            self.factor.push(self.candidates.column(candidate), T::ONE);
            self.power += self.candidates.power(candidate);
        }
        self.work += price::listing(self.schedule.candidates());
        if self.has_slack() {
            let root = self.slack.root();
            for (coordinate, &unit) in
                self.propagator.units().iter().take(self.dimension).enumerate()
            {
                self.factor.push_diagonal(coordinate, root / unit);
            }
        }
        self.adopt_factor()?;
        if self.shift == T::ZERO { Ok(()) } else { self.restore_shift() }
    }

    /// Finishes `factor` and takes it as the engine's state.
    pub(super) fn adopt_factor(&mut self) -> Result<(), Singular> {
        self.fingerprint = self.schedule.fingerprint();
        self.factor.finish();
        let inverted = self.factor.inverse().map(|inverse| self.root.data.assign(inverse.data));
        self.work += self.factor.take_work() + price::FACTORISING;
        inverted?;
        let mut log_units = T::ZERO;
        for (row, &unit) in self.propagator.units().iter().enumerate() {
            if unit != T::ONE {
                log_units += unit.ln();
                self.root.iter_mut().for_each(|column| column.put(row, column.at(row) / unit));
            }
        }
        self.log_det = self.factor.log_det() + log_units + log_units;
        self.drift = T::ZERO;
        self.adopt_root()
    }

    /// Derives the whitener and the running sums from `root`.
    fn adopt_root(&mut self) -> Result<(), Singular> {
        let columns = self.whitener.iter_mut().zip(self.propagator.units());
        for (coordinate, (column, &unit)) in columns.enumerate() {
            for (entry, row) in column.iter_mut().zip(self.root.iter()) {
                *entry = row.at(coordinate) * unit;
            }
        }
        self.trace = self.kernels.norm_squared(self.root.data);
        self.spread = self.kernels.norm_squared(self.whitener.data);
        self.cache.invalidate();
        self.work += price::transposing(self.dimension);
        if self.trace < T::LARGEST_SQUARE { Ok(()) } else { Err(Singular) }
    }

    /// The logarithm of the cost as an energy; for `LambdaMin`, of its stand-in.
    pub fn level(&self) -> T {
        match self.cost {
            Cost::TrInv => self.trace.ln(),
            Cost::LambdaMin => -(self.shift + T::ONE / self.trace).ln(),
            Cost::Logdet => -self.log_det / T::count(self.dimension),
            Cost::Tr => -self.power.at_least(T::MIN_NORMAL).ln(),
        }
    }

    /// Rotates the engine into the eigenvectors of `M`. Returns the largest eigenvalue of `M^-1`.
    pub fn diagonalise(&mut self) -> T {
        self.diagonalise_until(Stop::never())
    }

    pub(super) fn diagonalise_until(&mut self, stop: Stop) -> T {
        self.work += jacobi::orthogonalise(self.kernels, &mut self.root, self.eigenvalues, stop);
        // A rotation leaves `M` as definite as it was.
        _ = self.adopt_root();
        self.eigenvalues.iter().fold(T::ZERO, |largest, &value| largest.at_least(value))
    }

    /// Factorises the schedule and sets the shift to `sharpness` times the least eigenvalue, which
    /// it returns.
    pub fn set_sharpness(&mut self, sharpness: T) -> Result<T, Singular> {
        self.set_slack(self.slack)?;
        Ok(self.sharpen(sharpness))
    }

    /// The same for an engine that holds an unshifted factor.
    pub(super) fn sharpen(&mut self, sharpness: T) -> T {
        let least = T::ONE / self.diagonalise();
        self.shift = sharpness * least;
        // A sharpness below 1 leaves `M` definite.
        _ = self.apply_shift();
        least
    }

    fn restore_shift(&mut self) -> Result<(), Singular> {
        if self.diagonalise() * self.shift < T::ONE { self.apply_shift() } else { Err(Singular) }
    }

    /// In the eigenbasis, `(W - shift)^-1` is a scaling of each column of the root.
    fn apply_shift(&mut self) -> Result<(), Singular> {
        for (column, &eigenvalue) in self.root.iter_mut().zip(self.eigenvalues.iter()) {
            let gain = T::ONE / (T::ONE - self.shift * eigenvalue).root();
            column.iter_mut().for_each(|entry| *entry *= gain);
        }
        self.adopt_root()
    }
}
