//! The plant and the limits on its actuators.

use super::digest::Digest;
use super::error::{Error, require};
use super::progress::Progress;
use super::workspace::workspace_size;
use crate::linalg::{Columns, Lookup, Real, Stop, divide};
use core::sync::atomic::{AtomicU32, Ordering};

/// A plant `x(k+1) = A x(k) + B u(k)`, a horizon, and the limits on a schedule.
///
/// Start from [`Problem::new`] and set the other fields as needed. Every call validates it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Problem<'a, T> {
    /// `n`.
    pub states: usize,
    /// `m`: the number of actuators, or of sensors.
    pub inputs: usize,
    /// `s`: the most channels in one step. Ignored if there are `budgets`.
    pub sparsity: usize,
    /// `h`: the number of steps.
    pub horizon: usize,
    /// One `n` by `n` matrix, or `h` of them, one after the other.
    pub a: &'a [T],
    /// One `n` by `m` matrix, or `h` of them. With `sensors`, `C`: `m` by `n`.
    pub b: &'a [T],
    /// Whether the matrices are stored by rows and not by columns.
    pub row_major: bool,
    /// Schedule sensors for observability, the dual problem.
    pub sensors: bool,
    /// The most channels at each of the `h` steps. Zeros are allowed.
    pub budgets: Option<&'a [u32]>,
    /// `m` flags, or `h` runs of `m`: zero where a channel may not be used.
    pub available: Option<&'a [u8]>,
    /// `m` positive prices: energy is the sum of `weights[j] * u_j^2`.
    pub weights: Option<&'a [T]>,
    /// A matrix `C` of `n` columns and at most `n` rows: steer only `C x`.
    pub outputs: Option<&'a [T]>,
    /// The most channels that may turn on between one step and the next.
    pub max_switches: Option<u32>,
    /// Once another thread makes this nonzero, a call that runs in one piece soon ends with
    /// `Interrupted`: an analysis, an evaluation, steering or gains. A solve has `stop` instead.
    pub interrupt: Option<&'a AtomicU32>,
    /// The desk's own interrupt, which is asked and needs no other thread.
    pub(crate) stop: Stop<'a>,
}

/// One of the caller's matrices, in whichever order it is stored.
#[derive(Clone, Copy)]
pub(crate) struct View<'a, T> {
    pub entries: &'a [T],
    pub rows: usize,
    pub columns: usize,
    pub by_rows: bool,
}

impl<T: Real> View<'_, T> {
    pub fn at(&self, row: usize, column: usize) -> T {
        debug_assert!(row < self.rows && column < self.columns);
        let index =
            if self.by_rows { row * self.columns + column } else { column * self.rows + row };
        self.entries.at(index)
    }

    /// `start + row * vector`, with the terms in the same order for either storage.
    #[inline(never)]
    pub fn add_row_product(&self, start: T, row: usize, vector: &[T]) -> T {
        let (mut index, across) =
            if self.by_rows { (row * self.columns, 1) } else { (row, self.rows) };
        let mut sum = start;
        for &factor in vector {
            let Some(&entry) = self.entries.get(index) else { break };
            sum += entry * factor;
            index += across;
        }
        sum
    }

    /// `sum += self * vector`.
    pub fn add_product(&self, sum: &mut [T], vector: &[T]) {
        sum.iter_mut()
            .enumerate()
            .for_each(|(row, sum)| *sum = self.add_row_product(*sum, row, vector));
    }

    pub fn transposed(self) -> Self {
        Self { rows: self.columns, columns: self.rows, by_rows: !self.by_rows, ..self }
    }

    /// Writes `convert` of each entry to `out` by columns, padded with zeros to `stride`.
    pub fn copy_to<E: Copy + Default>(
        &self,
        out: &mut [E],
        stride: usize,
        convert: impl Fn(T) -> E,
    ) {
        for (column, entries) in out.part_mut(0, self.columns * stride).runs_mut(stride).enumerate()
        {
            for (row, entry) in entries.iter_mut().enumerate() {
                *entry = if row < self.rows { convert(self.at(row, column)) } else { E::default() };
            }
        }
    }
}

impl<'a, T: Real> Problem<'a, T> {
    /// A time-invariant plant with column-major matrices and no limit but `sparsity`.
    pub fn new(
        (states, inputs): (usize, usize),
        a: &'a [T],
        b: &'a [T],
        sparsity: usize,
        horizon: usize,
    ) -> Self {
        Self {
            states,
            inputs,
            sparsity,
            horizon,
            a,
            b,
            row_major: false,
            sensors: false,
            budgets: None,
            available: None,
            weights: None,
            outputs: None,
            max_switches: None,
            interrupt: None,
            stop: Stop::never(),
        }
    }

    pub(crate) fn check_stop(&self) -> Result<(), Error> {
        require(!self.stop.is_due(), Error::Interrupted)
    }

    pub(crate) fn check_interrupt(&self) -> Result<(), Error> {
        self.check_stop()?;
        require(
            self.interrupt.is_none_or(|flag| flag.load(Ordering::Relaxed) == 0),
            Error::Interrupted,
        )
    }

    /// Advances a state machine to its end, or to an interrupt.
    pub(crate) fn run<Ending>(
        &self,
        mut advance: impl FnMut() -> Progress<Ending>,
    ) -> Result<Ending, Error> {
        loop {
            self.check_interrupt()?;
            if let Progress::Done(ending) = advance() {
                return Ok(ending);
            }
        }
    }

    /// Bytes of workspace that any call on this problem needs.
    pub fn workspace_size(&self) -> Result<usize, Error> {
        require(self.states > 0 && self.inputs > 0 && self.horizon > 0, Error::ZeroSize)?;
        workspace_size::<T>(self.states, self.inputs, self.horizon).ok_or(Error::TooLarge)
    }

    /// The rank that a schedule must reach: the number of outputs, or else of states.
    pub fn dimension(&self) -> usize {
        self.outputs.map_or(self.states, |c| c.len().checked_div(self.states).unwrap_or(0))
    }

    /// A fingerprint of `A` and `B`, by which a stored schedule can be matched to its plant. It
    /// is the same for either storage order and either precision, and ignores the constraints.
    pub fn digest(&self) -> Result<u64, Error> {
        self.validate()?;
        let (n, m) = (self.states, self.inputs);
        let a = (0..divide(self.a.len(), n * n).0).map(|step| self.a_at(step));
        let b = (0..divide(self.b.len(), n * m).0).map(|step| self.b_at(step));
        let mut digest = Digest::new(n, m);
        for matrix in a.chain(b) {
            for column in 0..matrix.columns {
                (0..n).for_each(|row| digest.add(matrix.at(row, column)));
            }
        }
        Ok(digest.value())
    }

    /// The lengths of the `a` and the `b` that [`discretise`](crate::discretise) writes.
    pub fn discrete_lengths(&self) -> (usize, usize) {
        let (n, held) = (self.states, if self.sensors { 0 } else { self.inputs });
        let varies = self.a.len() > n * n || (held > 0 && self.b.len() > n * held);
        let steps = if varies { self.horizon } else { 1 };
        ((n * n).saturating_mul(steps), (n * held).saturating_mul(steps))
    }

    /// Writes a matrix of `n` rows in the order in which the caller stores them.
    pub(crate) fn store(&self, out: &mut [T], matrix: &Columns<T>) {
        let (rows, columns) = (self.states, matrix.count());
        for (column, entries) in matrix.iter().enumerate() {
            for (row, &entry) in entries.part(0, rows).iter().enumerate() {
                out.put(
                    if self.row_major { row * columns + column } else { column * rows + row },
                    entry,
                );
            }
        }
    }

    /// Whether `length` is that of one step's array, or of every step's.
    fn fits(&self, length: usize, one: Option<usize>) -> bool {
        Some(length) == one || Some(length) == one.and_then(|one| one.checked_mul(self.horizon))
    }

    pub(crate) fn has_shaped_matrices(&self) -> bool {
        let (n, m) = (self.states, self.inputs);
        self.fits(self.a.len(), n.checked_mul(n)) && self.fits(self.b.len(), n.checked_mul(m))
    }

    /// What a closed loop takes of it, for sizes that have a workspace.
    pub(crate) fn validate_plant(&self) -> Result<(), Error> {
        let (m, h) = (self.inputs, self.horizon);
        let shaped = self.has_shaped_matrices()
            && self.budgets.is_none_or(|budgets| budgets.len() == h)
            && self.available.is_none_or(|flags| self.fits(flags.len(), Some(m)));
        require(shaped, Error::Shape)?;
        let within = match self.budgets {
            Some(budgets) => budgets.iter().all(|&budget| budget as usize <= m),
            None => self.sparsity > 0 && self.sparsity <= m,
        };
        require(within, Error::Sparsity)?;
        require_finite(self.a).and(require_finite(self.b))
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        self.workspace_size()?;
        let (n, outputs) = (self.states, self.dimension());
        let shaped = self.weights.is_none_or(|weights| weights.len() == self.inputs)
            && self.outputs.is_none_or(|c| c.len() == outputs * n && (1..=n).contains(&outputs));
        require(shaped, Error::Shape)?;
        self.validate_plant()?;
        let weights = self.weights.unwrap_or_default();
        require_finite(weights).and(require_finite(self.outputs.unwrap_or_default()))?;
        require(weights.iter().all(|&weight| weight > T::ZERO), Error::Weight)?;
        require(!(self.sensors && self.outputs.is_some()), Error::Unsupported)
    }

    /// Validates the problem, a schedule of it and the size of a buffer for it.
    pub(crate) fn validate_with(&self, schedule: Option<&[u8]>, bytes: usize) -> Result<(), Error> {
        self.validate()?;
        require(schedule.is_none_or(|s| s.len() == self.horizon * self.inputs), Error::Shape)?;
        require(bytes >= self.workspace_size()?, Error::Workspace)
    }

    /// The step whose columns have passed through `age` factors of `A`; also the reverse map.
    pub(crate) fn step_of_age(&self, age: usize) -> usize {
        if self.sensors { age } else { self.horizon.saturating_sub(age + 1) }
    }

    fn view(&self, entries: &'a [T], rows: usize, columns: usize, step: usize) -> View<'a, T> {
        let size = rows * columns;
        let start = if entries.len() > size { step * size } else { 0 };
        // The dual plant has the transposed matrices.
        let by_rows = self.row_major != self.sensors;
        View { entries: entries.part(start, size), rows, columns, by_rows }
    }

    pub(crate) fn a_at(&self, step: usize) -> View<'a, T> {
        self.view(self.a, self.states, self.states, step)
    }

    pub(crate) fn b_at(&self, step: usize) -> View<'a, T> {
        self.view(self.b, self.states, self.inputs, step)
    }

    pub(crate) fn c(&self) -> Option<View<'a, T>> {
        self.outputs.map(|c| self.view(c, self.dimension(), self.states, 0))
    }

    pub(crate) fn has_constant_matrices(&self) -> bool {
        self.a.len() == self.states * self.states && self.b.len() == self.states * self.inputs
    }

    /// Whether the columns are simply `A^age B`.
    pub(crate) fn is_krylov(&self) -> bool {
        self.has_constant_matrices() && self.outputs.is_none()
    }

    /// Whether all steps are alike, so that the problem has a meaning at any other horizon.
    pub(crate) fn is_time_invariant(&self) -> bool {
        self.has_constant_matrices()
            && self.budgets.is_none()
            && self.available.is_none_or(|flags| flags.len() == self.inputs)
    }

    pub(crate) fn budget(&self, step: usize) -> usize {
        self.budgets.map_or(self.sparsity, |budgets| budgets.at(step) as usize)
    }

    pub(crate) fn is_available(&self, step: usize, channel: usize) -> bool {
        self.available.is_none_or(|flags| {
            let start = if flags.len() > self.inputs { step * self.inputs } else { 0 };
            flags.at(start + channel) != 0
        })
    }

    /// `1 / sqrt(weight)`: the input that one unit of energy buys.
    pub(crate) fn authority(&self, channel: usize) -> T {
        self.weights.map_or(T::ONE, |weights| T::ONE / weights.at(channel).root())
    }
}

pub(crate) fn require_finite<T: Real>(entries: &[T]) -> Result<(), Error> {
    require(entries.iter().all(|entry| entry.is_finite()), Error::NotFinite)
}
