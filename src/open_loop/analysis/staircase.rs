//! Nested subspaces by orthogonal reflections: the images of `A^k`, and the controllable space.

use crate::linalg::{Columns, Kernels, Lookup, Real, Stop};
use crate::model::View;
use crate::open_loop::gramian::{Idle, Propagator};
use core::ops::Range;

/// An orthogonal basis that is turned, block by block, to follow given vectors.
pub(crate) struct Staircase<'s, T> {
    kernels: Kernels,
    size: usize,
    /// Starts as the identity.
    basis: Columns<'s, T>,
    /// The vectors of the current block.
    block: Columns<'s, T>,
    /// `A`, in the units of the basis.
    a: Columns<'s, T>,
    reflector: &'s mut [T],
    /// A vector that holds nothing between two steps.
    temporary: &'s mut [T],
    units: &'s [T],
    stop: Stop<'s>,
}

impl<'s, T: Real> Staircase<'s, T> {
    /// Borrows the propagator's memory, where the basis lasts until its next `advance`.
    pub fn within(propagator: &'s mut Propagator<T>, size: usize) -> Self {
        let kernels = propagator.kernels();
        let Idle { matrices: [basis, block, a], vectors: [reflector, temporary], units } =
            propagator.idle();
        Self { kernels, size, basis, block, a, reflector, temporary, units, stop: Stop::never() }
    }

    pub fn until(self, stop: Stop<'s>) -> Self {
        Self { stop, ..self }
    }

    /// The coordinates of `column` on some of the basis vectors.
    pub fn project(&self, column: &[T], vectors: Range<usize>) -> impl Iterator<Item = T> {
        vectors.map(move |vector| self.kernels.dot(self.basis.column(vector), column))
    }

    /// Sets the basis to the identity and loads `diag(units)^-1 A diag(units)`, normalised.
    pub fn reset(&mut self, a: View<T>) {
        let units = self.units;
        self.basis.data.fill(T::ZERO);
        a.copy_to(self.a.data, self.a.stride, |entry| entry);
        for column in 0..self.size {
            self.basis.put(column, column, T::ONE);
            for (entry, &unit) in self.a.column_mut(column).iter_mut().zip(units) {
                *entry *= units.at(column) / unit;
            }
        }
        normalise(self.kernels, self.a.range_mut(0, self.size));
    }

    /// Loads the columns of `B` as the block, each of unit length.
    pub fn load_inputs(&mut self, b: View<T>, is_available: impl Fn(usize) -> bool) {
        b.copy_to(self.block.data, self.block.stride, |entry| entry);
        for channel in 0..b.columns {
            let column = self.block.column_mut(channel);
            column.iter_mut().zip(self.units).for_each(|(entry, &unit)| *entry /= unit);
            normalise(self.kernels, column);
            if !is_available(channel) {
                column.fill(T::ZERO);
            }
        }
    }

    /// Loads `A` times `count` basis vectors from `first` on as the block.
    pub fn load_images(&mut self, first: usize, count: usize) {
        for index in 0..count {
            if self.stop.is_due() {
                return;
            }
            let vector = self.basis.column(first + index).part(0, self.size);
            self.kernels.combine(self.block.column_mut(index), self.a.data, vector);
        }
    }

    /// Turns basis vectors `first..end` so that the leading ones span the block's projection on
    /// them, by a pivoted QR. Returns how many that takes.
    pub fn follow(&mut self, count: usize, first: usize, end: usize) -> usize {
        let (kernels, length) = (self.kernels, end - first);
        // The rounding error of a product of matrices of unit norm.
        let tolerance = T::EPSILON * T::count(self.size + 8) * T::TWO;
        for index in 0..count {
            if self.stop.is_due() {
                return 0;
            }
            self.temporary.fill(T::ZERO);
            for offset in 0..length {
                let along =
                    kernels.dot(self.basis.column(first + offset), self.block.column(index));
                self.temporary.put(offset, along);
            }
            self.block.column_mut(index).assign(self.temporary);
        }
        for rank in 0..length {
            let mut largest = (0, T::ZERO);
            for index in 0..count {
                let norm = kernels.norm_squared(self.block.column(index));
                if norm > largest.1 {
                    largest = (index, norm);
                }
            }
            let norm = largest.1.root();
            if norm <= tolerance || self.stop.is_due() {
                return rank;
            }
            self.reflector.assign(self.block.column(largest.0));
            let lead = self.reflector.at(rank);
            self.reflector.put(rank, lead + if lead < T::ZERO { -norm } else { norm });
            let scale = T::ONE / (norm * (norm + lead.abs()));
            for index in 0..count {
                kernels.reflect(self.block.column_mut(index), self.reflector, scale, rank);
            }
            let (turning, reflector) = (self.basis.range_mut(first, length), &*self.reflector);
            kernels.combine(self.temporary, turning, reflector.part(0, length));
            self.temporary.iter_mut().for_each(|entry| *entry *= -scale);
            kernels.rank_one(turning, self.temporary, reflector.part(0, length));
        }
        length
    }

    /// Given that the first `rank` basis vectors span the image of `A^k`, makes the leading ones
    /// span the image of `A^(k+1)`. The rest of them then span what was lost. Returns the new rank.
    pub fn shrink_image(&mut self, rank: usize) -> usize {
        self.load_images(0, rank);
        self.follow(rank, 0, rank)
    }
}

fn normalise<T: Real>(kernels: Kernels, entries: &mut [T]) {
    let largest = entries.iter().fold(T::ZERO, |largest, entry| largest.at_least(entry.abs()));
    if largest > T::ZERO {
        entries.iter_mut().for_each(|entry| *entry /= largest);
        let gain = T::ONE / kernels.norm_squared(entries).root();
        entries.iter_mut().for_each(|entry| *entry *= gain);
    }
}
