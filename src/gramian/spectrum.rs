//! What `LambdaMin` needs beyond the other costs: a smooth stand-in, and exact scores.

use super::engine::Gramian;
use crate::linalg::{Lookup, Real};

impl<T: Real> Gramian<'_, T> {
    /// Sets the shift to `sharpness` times the least eigenvalue, and returns that eigenvalue.
    /// The engine must hold an unshifted factor.
    pub fn sharpen(&mut self, sharpness: T) -> T {
        let least = T::ONE / self.diagonalise();
        self.shift = sharpness * least;
        self.apply_shift();
        least
    }

    pub(super) fn restore_shift(&mut self) -> bool {
        self.diagonalise() * self.shift < T::ONE && self.apply_shift()
    }

    /// In the eigenbasis, `(W - shift)^-1` is a scaling of each column of the root.
    fn apply_shift(&mut self) -> bool {
        for index in 0..self.dimension {
            let gain = T::ONE / (T::ONE - self.shift * self.scratch.at(index)).sqrt();
            self.root.column_mut(index).iter_mut().for_each(|entry| *entry *= gain);
        }
        self.adopt_root();
        self.trace < T::LARGEST_SQUARE
    }

    /// Whether `M + v v' - u u'` has all its eigenvalues above `floor`, by Sylvester's law of
    /// inertia. The engine must be diagonalised, and the candidates refreshed.
    fn stays_above(&self, floor: T, v: usize, u: Option<usize>) -> bool {
        let (z_v, z_u) = (self.cache.pairs.column(v), u.map(|u| self.cache.pairs.column(u)));
        let (mut vv, mut uv, mut uu, mut below) = (T::ONE, T::ZERO, -T::ONE, 0);
        for (index, &inverse) in self.scratch.part(0, self.dimension).iter().enumerate() {
            let gap = T::ONE - floor * inverse;
            let weight = T::ONE / if gap == T::ZERO { -T::EPSILON } else { gap };
            let (v, u) = (z_v.at(index), z_u.map_or(T::ZERO, |z| z.at(index)));
            below += usize::from(gap <= T::ZERO);
            (vv, uv, uu) = (vv + weight * v * v, uv + weight * u * v, uu + weight * u * u);
        }
        let second_pivot = uu - uv * (uv / vv);
        below + usize::from(vv > T::ZERO) + usize::from(second_pivot > T::ZERO) <= 1
    }

    /// The least eigenvalue of `M + v v' - u u'` if it is above `floor`, which must be positive.
    /// The engine must be diagonalised.
    pub fn least_eigenvalue_after(&mut self, v: usize, u: Option<usize>, floor: T) -> Option<T> {
        let [leverage, _] = self.refresh(v);
        u.map(|u| self.refresh(u));
        let probe_work = 16 * self.dimension as u64;
        self.work += probe_work;
        if !self.stays_above(floor, v, u) {
            return None;
        }
        let (mut low, mut high) =
            (floor, (T::ONE + leverage) * T::count(self.dimension) / self.trace);
        for _ in 0..72 {
            let middle = low.sqrt() * high.sqrt();
            if !(low < middle && middle < high) {
                break;
            }
            *(if self.stays_above(middle, v, u) { &mut low } else { &mut high }) = middle;
            self.work += probe_work;
        }
        Some(low)
    }
}
