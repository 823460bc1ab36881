//! The incremental square-root Gramian that every method shares.
//!
//! With `M = W + (slack - shift) I`, the engine keeps a whitener `S` with `S'S = M^-1`. For a
//! column `phi` it gives `z = S phi` and `y = M^-1 phi`, from which the effect of any small change
//! of schedule follows in `O(n)`. All figures are for `W / scale^2`.

use super::cache::Cache;
use super::candidates::Candidates;
use super::propagator::Propagator;
use crate::linalg::{
    Arena, Columns, Factor, Kernels, Lookup, Product, Real, divide, jacobi, padded,
};
use crate::model::{Cost, Problem, Schedule};
use core::ops::Range;

pub(crate) struct Gramian<'a, T> {
    pub kernels: Kernels,
    /// The order of `W`.
    pub dimension: usize,
    pub propagator: Propagator<'a, T>,
    pub candidates: Candidates<'a, T>,
    pub schedule: Schedule<'a>,
    pub cache: Cache<'a, T>,
    pub factor: Factor<'a, T>,
    /// `S`, acting on equilibrated columns.
    pub whitener: Columns<'a, T>,
    /// Takes `z` to `y`: `S'` with the equilibration undone.
    pub(super) root: Columns<'a, T>,
    /// A ring of the latest rank-one updates, in the form that `Kernels::replay` takes.
    log: Columns<'a, T>,
    log_length: usize,
    pub scratch: &'a mut [T],
    /// The cost that `level` and the moves measure.
    pub cost: Cost,
    pub slack: T,
    /// Below the least eigenvalue of `W`. As it comes nearer, `Tr(M^-1)` stands in for
    /// `1 / lambda_min` ever more closely.
    pub shift: T,
    /// `Tr(M^-1)`.
    pub trace: T,
    /// `|S|^2`: how much the whitener magnifies noise.
    pub spread: T,
    /// `ln det M`, without the shift.
    pub(super) log_det: T,
    /// `Tr(W)`.
    pub(super) power: T,
    /// How much the updates since the last factorisation can have magnified rounding errors.
    pub(super) drift: T,
    /// Multiply-adds so far, or their equivalent. It is the same on every target.
    pub work: u64,
}

impl<'a, T: Real> Gramian<'a, T> {
    #[inline(always)]
    pub fn new(problem: &Problem<T>, kernels: Kernels, arena: &mut Arena<'a>) -> Self {
        let dimension = problem.dimension();
        let stride = padded(dimension);
        // Replaying more updates than this costs more than whitening afresh.
        let log_length = stride / 4 + 1;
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
            log: arena.columns(2 * stride + 4, log_length),
            log_length,
            scratch: arena.take(stride),
            cost: Cost::TrInv,
            slack: T::ZERO,
            shift: T::ZERO,
            trace: T::INFINITY,
            spread: T::INFINITY,
            log_det: T::ZERO,
            power: T::ZERO,
            drift: T::ZERO,
            work: 0,
        }
    }

    /// Computes the candidates of one age. Ages run from 0 without gaps.
    pub fn build(&mut self, problem: &Problem<T>, age: usize) {
        if age == 0 {
            self.work += self.propagator.equilibrate(problem);
        }
        self.work += self.propagator.advance(problem, age);
        self.candidates.store(self.kernels, &self.propagator, problem, problem.step_of_age(age));
    }

    /// Factorises the schedule afresh. False if `M` is not positive definite.
    pub fn refactor(&mut self) -> bool {
        self.factor.clear();
        self.power = T::ZERO;
        for candidate in 0..self.schedule.candidates() {
            if self.schedule.is_on(candidate) {
                self.factor.push(self.candidates.columns.column(candidate), T::ONE);
                self.power += self.candidates.power.at(candidate);
            }
        }
        self.work += self.schedule.candidates() as u64 * 4;
        if self.slack > T::ZERO {
            let root = self.slack.sqrt();
            for coordinate in 0..self.dimension {
                self.factor.push_diagonal(coordinate, root / self.propagator.units.at(coordinate));
            }
        }
        self.adopt_factor() && (self.shift == T::ZERO || self.restore_shift())
    }

    /// Finishes `factor` and takes it as the engine's state. False if it is singular.
    pub fn adopt_factor(&mut self) -> bool {
        self.factor.finish();
        let invertible =
            self.factor.inverse().map(|inverse| self.root.data.assign(inverse.data)).is_ok();
        self.work += self.factor.take_work() + 500;
        if !invertible {
            return false;
        }
        let mut log_units = T::ZERO;
        for (row, &unit) in self.propagator.units.iter().enumerate() {
            if unit != T::ONE {
                log_units += unit.ln();
                for column in 0..self.dimension {
                    self.root.put(row, column, self.root.at(row, column) / unit);
                }
            }
        }
        self.log_det = self.factor.log_det() + log_units + log_units;
        self.drift = T::ZERO;
        self.adopt_root();
        self.trace < T::LARGEST_SQUARE
    }

    /// Derives the whitener and the running sums from `root`.
    pub(super) fn adopt_root(&mut self) {
        for (coordinate, &unit) in self.propagator.units.iter().enumerate().take(self.dimension) {
            let column = self.whitener.column_mut(coordinate).part_mut(0, self.dimension);
            for (row, entry) in column.iter_mut().enumerate() {
                *entry = self.root.at(coordinate, row) * unit;
            }
        }
        self.trace = self.kernels.norm_squared(self.root.data);
        self.spread = self.kernels.norm_squared(self.whitener.data);
        self.cache.invalidate();
        self.work += (self.dimension * self.dimension) as u64 * 8;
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

    /// Brings one candidate's pair up to date. Returns `[|z|^2, |y|^2]`.
    #[inline]
    pub fn refresh(&mut self, candidate: usize) -> [T; 2] {
        if self.cache.lag(candidate) > 0 {
            self.refresh_range(candidate..candidate + 1);
        }
        self.cache.norms(candidate)
    }

    /// Brings neighbouring pairs up to date: by the log, or afresh and in blocks.
    pub fn refresh_range(&mut self, range: Range<usize>) {
        let mut next = range.start;
        while next < range.end {
            let stale = (next..range.end).take_while(|&c| self.cache.lag(c) > self.log_length);
            let count = stale.count();
            if count > 0 {
                self.whiten(next, count);
            } else {
                self.catch_up(next);
            }
            next += count.max(1);
        }
    }

    fn catch_up(&mut self, candidate: usize) {
        let (lag, length) = (self.cache.lag(candidate), self.log_length);
        if lag == 0 {
            return;
        }
        let first = divide(self.cache.clock as usize - lag, length).1;
        let before_wrap = lag.min(length - first);
        let pair = self.cache.pairs.column_mut(candidate);
        self.kernels.replay(pair, self.log.range(first, before_wrap));
        if before_wrap < lag {
            self.kernels.replay(pair, self.log.range(0, lag - before_wrap));
        }
        self.cache.stamp(self.kernels, candidate);
        self.work += (lag as u64 + 1) * (5 * self.root.stride as u64 + 90);
    }

    /// The scoring kernel: `z = S phi` and `y = S'z` for a run of candidates, as two products.
    fn whiten(&mut self, first: usize, count: usize) {
        let (rows, inner) = (self.root.stride, self.dimension);
        let mut done = 0;
        while done < count {
            // The factor's idle memory holds `z` between the two products.
            let (start, columns) = (first + done, (count - done).min(inner));
            let z = self.factor.lend_square().data;
            let shape = Product { rows, inner, columns, right_stride: rows, out_stride: rows };
            let phi = self.candidates.columns.range(start, columns);
            self.kernels.product(z, self.whitener.data, phi, shape);
            let y = self.cache.pairs.range_mut(start, columns).get_mut(rows..).unwrap_or_default();
            self.kernels.product(y, self.root.data, z, Product { out_stride: 2 * rows, ..shape });
            for offset in 0..columns {
                self.cache
                    .pairs
                    .column_mut(start + offset)
                    .part_mut(0, rows)
                    .assign(z.part(offset * rows, rows));
                self.cache.stamp(self.kernels, start + offset);
            }
            done += columns.max(1);
        }
        self.work += count as u64 * (2 * (rows * inner) as u64 + 200);
    }

    /// Potter's update for turning `candidate` on or off. False if it would be inaccurate.
    fn update(&mut self, candidate: usize, sign: T) -> bool {
        let [leverage, _] = self.refresh(candidate);
        let ratio = T::ONE + sign * leverage;
        let magnification = ratio.at_least(T::ONE / ratio);
        if !(ratio > T::ZERO && self.drift + magnification < Self::drift_limit()) {
            return false;
        }
        let root_ratio = ratio.sqrt();
        let alpha = -sign / (root_ratio * (T::ONE + root_ratio));
        let (stride, pair) = (self.root.stride, self.cache.pairs.column(candidate));
        let (z, y) = (pair.part(0, stride), pair.part(stride, stride));
        self.scratch.iter_mut().zip(z).for_each(|(to, &z)| *to = alpha * z);
        let trace = self.kernels.rank_one(self.root.data, y, self.scratch.part(0, self.dimension));
        for ((to, &y), &unit) in self.scratch.iter_mut().zip(y).zip(self.propagator.units.iter()) {
            *to = alpha * y * unit;
        }
        self.spread =
            self.kernels.rank_one(self.whitener.data, z, self.scratch.part(0, self.dimension));
        let entry = self.log.column_mut(divide(self.cache.clock as usize, self.log_length).1);
        entry.part_mut(0, 2 * stride).assign(pair);
        entry.part_mut(2 * stride, 2).assign(&[alpha, -sign / ratio]);
        self.cache.clock += 1;
        self.drift += magnification;
        self.trace = trace;
        self.log_det += ratio.ln();
        self.power += sign * self.candidates.power.at(candidate);
        self.work += 5 * (stride * stride) as u64 + 500;
        true
    }

    /// Scores keep about nine digits in `f64` and three in `f32`.
    fn drift_limit() -> T {
        T::by_precision(4e3, 4e6)
    }

    /// Toggles `candidates` in order, so list those that turn on first. False if the new
    /// schedule is singular; the engine then needs a `refactor` before it scores again.
    pub fn toggle(&mut self, candidates: &[usize]) -> bool {
        let mut in_step = true;
        for &candidate in candidates {
            let on = !self.schedule.is_on(candidate);
            self.schedule.set(candidate, on);
            in_step = in_step && self.update(candidate, if on { T::ONE } else { -T::ONE });
        }
        in_step || self.refactor()
    }

    /// Rotates the engine into the eigenvectors of `M`. Leaves the eigenvalues of `M^-1` in
    /// `scratch` and returns the largest.
    pub fn diagonalise(&mut self) -> T {
        let eigenvalues = self.scratch.part_mut(0, self.dimension);
        self.work += jacobi::orthogonalise(self.kernels, &mut self.root, eigenvalues);
        let largest = eigenvalues.iter().fold(T::ZERO, |largest, &value| largest.at_least(value));
        self.adopt_root();
        largest
    }
}
