//! The engine as the search for a basis sees it. No `M` exists yet, so each candidate's pair is
//! `[residual | coefficients]` on a span whose members are the schedule.

use super::cache::Lengths;
use super::engine::Gramian;
use super::price;
use crate::linalg::{Lookup, Real, Span};

/// A member that an exchange leaves within this many errors of the others is dropped.
const REBUILD_MARGIN: f64 = 2.0;

pub(crate) struct Reductions<'s, 'a, T> {
    gramian: &'s mut Gramian<'a, T>,
    span: &'s mut Span<'a, T>,
}

/// The squared lengths of a reduced candidate's pair.
#[derive(Clone, Copy)]
pub(crate) struct Reduced<T> {
    pub residual: T,
    pub coefficients: T,
}

impl<T: Real> Gramian<'_, T> {
    /// Voids every pair. A search for a basis begins with this.
    pub fn forget_pairs(&mut self) {
        self.cache.invalidate();
    }
}

impl<'s, 'a, T: Real> Reductions<'s, 'a, T> {
    /// Goes on from the last use of this view, or from `forget_pairs`.
    #[inline]
    pub fn new(gramian: &'s mut Gramian<'a, T>, span: &'s mut Span<'a, T>) -> Self {
        Self { gramian, span }
    }

    #[inline]
    pub fn gramian(&self) -> &Gramian<'a, T> {
        self.gramian
    }

    #[inline]
    pub fn span(&self) -> &Span<'a, T> {
        self.span
    }

    #[inline]
    pub fn spend(&mut self, work: u64) {
        self.gramian.spend(work);
    }

    /// Brings a candidate's pair up to date. `None` if the candidate is not to be used.
    pub fn reduce(&mut self, candidate: usize) -> Option<Reduced<T>> {
        let (gramian, rank) = (&mut *self.gramian, self.span.rank());
        if !(gramian.candidates.is_useful(candidate) && gramian.is_within_cap(candidate)) {
            return None;
        }
        let lag = gramian.cache.lag(candidate);
        if lag > 0 {
            let pair = gramian.cache.pair_mut(candidate);
            if lag > rank {
                pair.assign_padded(gramian.candidates.column(candidate));
            }
            let missed = lag.min(rank);
            gramian.kernels.replay(pair, self.span.steps_from(rank - missed));
            gramian.cache.stamp(gramian.kernels, candidate);
            gramian.work += price::replaying(missed + 2, gramian.dimension);
        }
        let Lengths { first, second } = gramian.cache.lengths(candidate);
        Some(Reduced { residual: first, coefficients: second })
    }

    /// How a reduced candidate is made from the members.
    pub fn coefficients(&self, candidate: usize) -> &[T] {
        self.span.coefficients(self.gramian.cache.pair(candidate))
    }

    /// The squared distance that a reduced candidate must exceed to count as independent.
    pub fn threshold(&self, candidate: usize, margin: T) -> T {
        let noise = self.gramian.candidates.noise(candidate);
        self.span.residual_error(self.gramian.cache.pair(candidate), noise) * margin * margin
    }

    /// Makes a reduced candidate a member.
    pub fn take(&mut self, candidate: usize) {
        self.span.adopt(self.gramian.cache.pair(candidate));
        self.span.insert(candidate, self.gramian.candidates.noise(candidate));
        self.gramian.cache.tick();
        self.gramian.schedule.set(candidate, true);
    }

    /// Puts `entering` in the place of a member, and returns that member's step. A run of these
    /// ends with `take_after_exchanges`.
    pub fn exchange(&mut self, entering: usize, place: usize) -> usize {
        let leaving = self.span.names().at(place) as usize;
        self.gramian.schedule.toggle(&[entering, leaving]);
        self.span.rename(place, entering);
        self.gramian.schedule.step_of(leaving)
    }

    /// Adds `candidate`, and builds the span afresh.
    pub fn take_after_exchanges(&mut self, candidate: usize) {
        let gramian = &mut *self.gramian;
        gramian.work += price::spanning(gramian.dimension, self.span.rank() + 1);
        self.span.rebuild(candidate, |span, member| {
            let is_kept = gramian.candidates.offer_to(span, member, T::of(REBUILD_MARGIN));
            gramian.schedule.set(member, is_kept);
        });
        gramian.forget_pairs();
    }
}
