//! The engine for a schedule that is a square basis `Phi`, with the inverse `X`.
//!
//! The tableau holds `w = X phi` for each candidate near the basis, and `G = X X'` has the trace of
//! `W^-1`. If `phi` takes the place of member `i`, the determinant of `Phi` is multiplied by `w_i`, and
//! the trace grows by `(G_ii (1 + |w|^2) - 2 w_i (G w)_i) / w_i^2`.
//!
//! The tableau and `X` borrow the memory of the pairs, and `G` that of the root, so the engine needs a
//! `refactor` afterwards.

use super::engine::Gramian;
use super::moves::{ln_1p, rough_ln_1p};
use super::price;
use crate::linalg::{Lookup, Real, Singular};
use crate::model::{Cost, Progress};
use core::ops::Range;

/// The member of a row that has had no pivot yet.
const VACANT: u32 = u32::MAX;

pub(crate) struct Tableau<'s, 'a, T> {
    pub gramian: &'s mut Gramian<'a, T>,
    /// The candidate of each row.
    members: &'s mut [u32],
    /// The steps whose candidates have a column, and those candidates.
    steps: Range<usize>,
    window: Range<usize>,
}

/// Two candidates, and the two rows that they are to take.
#[derive(Clone, Copy)]
pub(crate) struct Trade {
    pub rows: [usize; 2],
    pub entering: [usize; 2],
}

/// `X` lies after every candidate's column. A schedule of full rank has candidates enough to leave it room.
fn inverse_columns<T>(gramian: &Gramian<T>) -> Range<usize> {
    let first = gramian.schedule.candidates();
    first..first + gramian.dimension
}

impl<'s, 'a, T: Real> Tableau<'s, 'a, T> {
    /// Goes on from the last use of this view with these `steps`, or else needs a `reset`.
    #[inline]
    pub fn new(
        gramian: &'s mut Gramian<'a, T>,
        members: &'s mut [u32],
        steps: Range<usize>,
    ) -> Self {
        let inputs = gramian.schedule.inputs();
        let members = members.part_mut(0, gramian.dimension);
        Self { gramian, members, window: steps.start * inputs..steps.end * inputs, steps }
    }

    #[inline]
    pub fn steps(&self) -> Range<usize> {
        self.steps.clone()
    }

    #[inline]
    pub fn window(&self) -> Range<usize> {
        self.window.clone()
    }

    #[inline]
    pub fn member(&self, row: usize) -> usize {
        self.members.at(row) as usize
    }

    #[inline]
    fn column(&self, candidate: usize) -> &[T] {
        self.gramian.cache.halves(candidate..candidate + 1)
    }

    #[inline]
    pub fn may_enter(&self, candidate: usize) -> bool {
        self.gramian.schedule.is_free(candidate) && self.gramian.is_within_cap(candidate)
    }

    /// What ranks bases for `LambdaMin`: `Tr(G^2)`, which the largest eigenvalue rules more than the trace.
    pub fn squared_trace(&mut self) -> T {
        let Gramian { kernels, root, work, .. } = self.gramian;
        *work += price::squaring(root.stride);
        kernels.norm_squared(root.data)
    }

    /// Begins with the unit vectors as the basis.
    pub fn reset(&mut self) {
        let gramian = &mut *self.gramian;
        for candidate in self.window.clone() {
            let column = gramian.cache.halves_mut(candidate..candidate + 1);
            if gramian.candidates.is_useful(candidate) {
                column.assign(gramian.candidates.column(candidate));
            } else {
                column.fill(T::ZERO);
            }
        }
        let own = inverse_columns(gramian);
        let inverse = gramian.cache.halves_mut(own);
        inverse.fill(T::ZERO);
        let columns = inverse.runs_mut(gramian.root.stride).zip(gramian.propagator.units());
        for (row, (column, &unit)) in columns.enumerate() {
            column.put(row, T::ONE / unit);
        }
        self.members.fill(VACANT);
        (gramian.shift, gramian.log_det) = (T::ZERO, T::ZERO);
        gramian.work += price::pivoting(gramian.root.stride, self.window.len());
    }

    /// Gives a vacant row to a column of the schedule, by complete pivoting. Once none is vacant, it
    /// turns the other columns off.
    pub fn grow(&mut self) -> Progress<Result<(), Singular>> {
        if !self.members.contains(&VACANT) {
            self.adopt_members();
            return Progress::Done(Ok(()));
        }
        let Some((row, candidate)) = self.largest_pivot() else {
            return Progress::Done(Err(Singular));
        };
        self.eliminate(row, candidate);
        let inverse = inverse_columns(self.gramian);
        let Gramian { kernels, cache, root, log, .. } = self.gramian;
        kernels.eliminate(cache.halves_mut(inverse), log.data.part(0, root.stride), row);
        Progress::Running
    }

    fn largest_pivot(&mut self) -> Option<(usize, usize)> {
        let (mut best, mut largest, mut columns) = (None, T::ZERO, 0);
        for candidate in self.window.clone().filter(|&c| self.gramian.schedule.is_on(c)) {
            let entries = self.column(candidate).iter().zip(self.members.iter());
            for (row, (entry, &member)) in entries.enumerate() {
                if member == VACANT && entry.abs() > largest {
                    (best, largest) = (Some((row, candidate)), entry.abs());
                }
            }
            columns += 1;
        }
        self.gramian.work += price::seeking_pivot(self.members.len(), columns);
        best
    }

    fn adopt_members(&mut self) {
        let columns = inverse_columns(self.gramian);
        let Gramian { kernels, cache, root, schedule, dimension, trace, work, .. } = self.gramian;
        let inverse = cache.halves(columns);
        schedule.clear();
        self.members.iter().for_each(|&member| schedule.set(member as usize, true));
        root.data.fill(T::ZERO);
        for column in inverse.runs(root.stride) {
            kernels.rank_one(root.data, column, column.part(0, *dimension));
        }
        *trace = kernels.norm_squared(inverse);
        *work += price::pivoting(root.stride, *dimension * *dimension);
    }

    /// The tableau's part of a pivot. It leaves the multipliers at the head of the log.
    fn eliminate(&mut self, row: usize, candidate: usize) {
        let Gramian { kernels, cache, log, root, cost, log_det, work, .. } = self.gramian;
        let (multipliers, own) = (log.data.part_mut(0, root.stride), candidate..candidate + 1);
        let pivot = cache.halves(own.clone()).at(row);
        let reciprocal = T::ONE / pivot;
        for (multiplier, &entry) in multipliers.iter_mut().zip(cache.halves(own.clone())) {
            *multiplier = -entry * reciprocal;
        }
        multipliers.put(row, reciprocal);
        kernels.eliminate(cache.halves_mut(self.window.clone()), multipliers, row);
        // Rounding would leave it beside the unit vector that it is.
        let column = cache.halves_mut(own);
        column.fill(T::ZERO);
        column.put(row, T::ONE);
        self.members.put(row, candidate as u32);
        if *cost == Cost::Logdet {
            *log_det += pivot.abs().ln() * T::TWO;
        }
        *work += price::pivoting(root.stride, self.window.len() + 2 * self.members.len());
    }

    /// Puts `candidate` in the place of a row's member.
    pub fn replace(&mut self, row: usize, candidate: usize) {
        self.gramian.schedule.toggle(&[candidate, self.member(row)]);
        self.eliminate(row, candidate);
        // `X` has become `E X`, so `G` becomes `E G E'`.
        let Gramian { kernels, root, log, trace, .. } = self.gramian;
        let (multipliers, rest) = log.data.cut_mut(root.stride);
        kernels.eliminate(root.data, multipliers, row);
        let old = rest.part_mut(0, root.stride);
        old.assign(root.column(row));
        root.column_mut(row).fill(T::ZERO);
        kernels.rank_one(root.data, old, multipliers.part(0, self.members.len()));
        *trace = (0..self.members.len()).fold(T::ZERO, |sum, own| sum + root.at(own, own));
    }

    /// The first candidate takes the row that leaves it further from the span of the other members.
    pub fn trade(&mut self, Trade { rows: [i, j], entering: [p, q] }: Trade) {
        let distance = |row| self.column(p).at(row).powi(2) / self.gramian.root.at(row, row);
        let [first, second] = if distance(i) >= distance(j) { [i, j] } else { [j, i] };
        self.replace(first, p);
        self.replace(second, q);
    }

    /// Tells `each` of the change of level for every candidate of `step` that may take `row`, unless
    /// that would raise the energy by more than the share `most`.
    #[inline]
    pub fn replacements(
        &mut self,
        row: usize,
        step: usize,
        most: T,
        mut each: impl FnMut(usize, T),
    ) {
        let candidates = self.gramian.schedule.at_step(step);
        let Gramian { kernels, cache, root, cost, work, .. } = self.gramian;
        if *cost == Cost::Logdet {
            *work += price::screening(candidates.len());
            for candidate in candidates.filter(|&candidate| self.may_enter(candidate)) {
                each(candidate, self.volume_change(self.column(candidate).at(row), most));
            }
            return;
        }
        *work += price::replacing(root.stride, candidates.len());
        let (columns, products) = cache.halves_and_lengths(candidates.clone());
        kernels.measure(products, columns, root.column(row));
        let Gramian { cache, root, trace, .. } = &*self.gramian;
        let (own, trace) = (root.at(row, row), *trace);
        let columns = cache.halves(candidates.clone()).runs(root.stride);
        let measured = cache.products(candidates.clone()).iter().zip(columns);
        for (candidate, (&[length, along], column)) in candidates.zip(measured) {
            let pivot = column.at(row);
            let growth = own * (T::ONE + length) - (pivot + pivot) * along;
            let unit = trace * pivot * pivot;
            if growth < most * unit && self.may_enter(candidate) && growth > -unit {
                each(candidate, rough_ln_1p(growth / unit));
            }
        }
    }

    /// The change of level for `Logdet`, if the determinant of the basis is multiplied by `factor`.
    #[inline]
    fn volume_change(&self, factor: T, most: T) -> T {
        let count = T::count(self.members.len());
        let square = factor * factor;
        if square > T::ZERO {
            -ln_1p(square - T::ONE, -most * count..T::INFINITY) / count
        } else {
            T::INFINITY
        }
    }

    /// The same for a trade. With `P` the candidates' entries in its rows, those rows of `X` are
    /// multiplied by `P^-1`, and each other row loses its entries' multiples of the new ones.
    #[inline]
    pub fn trade_change(&mut self, Trade { rows: [i, j], entering }: Trade, most: T) -> Option<T> {
        self.gramian.work += price::SCREENING_TRADE;
        let ([p, q], gram) = (entering.map(|candidate| self.column(candidate)), &self.gramian.root);
        let determinant = p.at(i) * q.at(j) - q.at(i) * p.at(j);
        if self.gramian.cost == Cost::Logdet {
            return Some(self.volume_change(determinant, most));
        }
        // The rows of `P^-1` times the determinant, and so the new rows' products times its square.
        let (for_p, for_q) = ([q.at(j), -q.at(i)], [-p.at(j), p.at(i)]);
        let (g_i, g_j) = (gram.column(i), gram.column(j));
        let product = |[a, b]: [T; 2], [c, d]: [T; 2]| {
            a * c * g_i.at(i) + (a * d + b * c) * g_i.at(j) + b * d * g_j.at(j)
        };
        let (of_p, of_q) = (product(for_p, for_p), product(for_q, for_q));
        let unit = self.gramian.trace * determinant * determinant;
        if of_p + of_q >= unit * (T::ONE + most) {
            return None;
        }
        let [pp, qq, pq, ip, jp, iq, jq] = self.gramian.kernels.measure_two([p, q], [g_i, g_j]);
        let along = for_p[0] * ip + for_p[1] * jp + for_q[0] * iq + for_q[1] * jq;
        let cross = product(for_p, for_q) * pq - determinant * along;
        let growth = of_p * (T::ONE + pp) + of_q * (T::ONE + qq) + cross + cross;
        self.gramian.work += price::trading(gram.stride);
        (growth < most * unit && growth > -unit).then(|| rough_ln_1p(growth / unit))
    }
}
