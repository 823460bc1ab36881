//! The numbers of turns in a period that a packet is offered.

use crate::linalg::{Random, divide};
use crate::model::Cycle;

/// Turns rise by one, or by one part in so many: a fast loop then takes few costings.
const COARSENESS: usize = 8;

#[derive(Clone, Copy)]
pub(super) enum Ladder {
    Any,
    /// Those of a regular table.
    Divisors,
    /// Some of those, chosen by this seed, of which each divides the next. Such cycles fill a slot with no waste,
    /// where cycles with no common divisor cannot share one at all.
    Harmonic(u64),
}

impl Ladder {
    pub fn harmonic(random: &mut Random) -> Self {
        Self::Harmonic(random.below(u32::MAX as usize) as u64)
    }

    /// The rung above `turns`, as far as `most` allows. `None` if there is none.
    pub fn above(self, turns: usize, most: usize, horizon: usize) -> Option<usize> {
        let next = match self {
            Self::Any => Some((turns + (turns / COARSENESS).max(1)).min(most)),
            _ if turns == 0 => Some(1),
            Self::Divisors => Cycle::choices(horizon).find(|&count| count > turns),
            Self::Harmonic(seed) => {
                let is_prime = |&factor: &usize| Cycle::choices(factor).count() == 2;
                let mut factors = Cycle::choices(divide(horizon, turns).0).filter(is_prime);
                let chosen = Random::new(seed, turns as u32).below(factors.clone().count());
                factors.nth(chosen).map(|factor| turns * factor)
            }
        };
        next.filter(|&next| turns < next && next <= most)
    }

    /// The highest rung up to `wanted`; but at least `least`, if `most` allows.
    pub fn rung(self, (least, wanted, most): (usize, usize, usize), horizon: usize) -> usize {
        if let Self::Any = self {
            return wanted.max(least).min(most);
        }
        let mut turns = 0;
        while let Some(next) =
            self.above(turns, most, horizon).filter(|&next| turns < least || next <= wanted)
        {
            turns = next;
        }
        turns
    }
}
