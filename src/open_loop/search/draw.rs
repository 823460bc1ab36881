//! The heat bath: among staying and all its alternatives, one is drawn with a chance near
//! `exp(-change / temperature)`. At temperature zero that is steepest descent.

use crate::linalg::{Random, Real};
use crate::model::tolerances::NEGLIGIBLE;

/// A change of this many temperatures has a chance below one in a thousand, and is not drawn.
const HOPELESS: f64 = 7.0;

/// The columns to turn on, then as many to turn off.
type Move = heapless::Vec<usize, 4>;

pub(super) struct HeatBath<T> {
    pub random: Random,
    pub temperature: T,
}

/// A running draw: the alternative with the least change, after each has had its luck.
pub(super) struct Draw<T> {
    /// Empty to stay.
    pub choice: Move,
    pub change: T,
    mark: T,
}

impl<T: Real> HeatBath<T> {
    #[inline]
    fn luck(&mut self) -> T {
        -self.temperature * self.random.exponential::<T>()
    }

    /// A change that has no chance in a draw.
    #[inline]
    pub fn hopeless(&self) -> T {
        self.temperature * T::of(HOPELESS)
    }

    /// An alternative's mark is its change after its luck. The least is drawn.
    pub fn mark_of_staying(&mut self) -> T {
        self.luck() - T::pick(NEGLIGIBLE)
    }

    /// Whether an alternative has a lower mark than `least`, which then becomes that.
    #[inline]
    pub fn lowers(&mut self, least: &mut T, change: T) -> bool {
        if change < *least + self.hopeless() {
            let mark = change + self.luck();
            if mark < *least {
                *least = mark;
                return true;
            }
        }
        false
    }

    pub fn begin_draw(&mut self) -> Draw<T> {
        Draw { choice: Move::new(), change: T::ZERO, mark: self.mark_of_staying() }
    }

    #[inline]
    pub fn consider(&mut self, draw: &mut Draw<T>, candidates: &[usize], change: T) {
        if self.lowers(&mut draw.mark, change) {
            draw.choice = Move::from_slice(candidates).unwrap_or_default();
            draw.change = change;
        }
    }

    /// The highest level that Metropolis' rule accepts after `level`.
    pub fn allowance(&mut self, level: T) -> T {
        level - self.temperature * self.random.uniform::<T>().ln() + T::pick(NEGLIGIBLE)
    }
}
