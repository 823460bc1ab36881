//! The exact effect of a swap on the least eigenvalue, for the paper's methods.

use super::engine::Gramian;
use super::price;
use crate::linalg::{Lookup, Real};

/// Enough halvings of the logarithm to narrow the whole range of `f64` to one unit of rounding.
const MOST_BISECTIONS: u32 = 72;

impl<T: Real> Gramian<'_, T> {
    /// Whether `M + v v' - u u'` has all its eigenvalues above `floor`, by Sylvester's law of
    /// inertia. The engine must be diagonalised, and the candidates refreshed.
    fn stays_above(&self, floor: T, v: usize, u: Option<usize>) -> bool {
        let (z_v, z_u) = (self.cache.pair(v), u.map(|u| self.cache.pair(u)));
        let (mut vv, mut uv, mut uu, mut below) = (T::ONE, T::ZERO, -T::ONE, 0);
        for (index, (&inverse, &v)) in self.eigenvalues.iter().zip(z_v).enumerate() {
            let gap = T::ONE - floor * inverse;
            let weight = T::ONE / if gap == T::ZERO { -T::EPSILON } else { gap };
            let u = z_u.map_or(T::ZERO, |z| z.at(index));
            below += usize::from(gap <= T::ZERO);
            vv += weight * v * v;
            uv += weight * u * v;
            uu += weight * u * u;
        }
        let second_pivot = uu - uv * (uv / vv);
        below + usize::from(vv > T::ZERO) + usize::from(second_pivot > T::ZERO) <= 1
    }

    /// The least eigenvalue of `M + v v' - u u'` if it is above `floor`, which must be positive.
    /// The engine must be diagonalised.
    pub fn least_eigenvalue_after(&mut self, v: usize, u: Option<usize>, floor: T) -> Option<T> {
        let leverage = self.refresh(v).leverage;
        u.map(|u| self.refresh(u));
        let probe_work = price::inertia(self.dimension);
        self.work += probe_work;
        if !self.stays_above(floor, v, u) {
            return None;
        }
        let (mut low, mut high) =
            (floor, (T::ONE + leverage) * T::count(self.dimension) / self.trace);
        for _ in 0..MOST_BISECTIONS {
            let middle = low.root() * high.root();
            if !(low < middle && middle < high) {
                break;
            }
            if self.stays_above(middle, v, u) {
                low = middle;
            } else {
                high = middle;
            }
            self.work += probe_work;
        }
        Some(low)
    }
}
