//! What one chain is to do.

use crate::linalg::Real;

#[derive(Clone, Copy)]
pub(super) struct Annealing<T> {
    /// The first temperature, on the scale of the level.
    pub temperature: T,
    /// The last temperature, as a share of the first.
    pub cooling: T,
    pub work: u64,
}

impl<T: Real> Annealing<T> {
    /// The temperature falls geometrically with the work spent.
    pub fn temperature_after(&self, spent: u64) -> T {
        self.temperature * (self.cooling.ln() * T::share(spent, self.work)).exp()
    }
}

/// A square basis is annealed, and has tabu search for the rest of its `work`.
#[derive(Clone, Copy)]
pub(super) struct SquarePlan<T> {
    pub annealing: Annealing<T>,
    /// What a column is charged each time that it leaves, on the scale of the level.
    pub penalty: T,
    pub work: u64,
}

#[derive(Clone, Copy)]
pub(super) enum Start<T> {
    /// A basis whose last so many steps choose earliest first; with none, cheapest column first.
    Basis { ordered_ages: usize },
    /// The current schedule, which may be empty, under a slack that shrinks from this value.
    Slack(T),
    /// The current schedule, which has full rank.
    Current,
    /// A square basis out of that, improved alone.
    Square(SquarePlan<T>),
}

/// The limits on the final descent.
#[derive(Clone, Copy)]
pub(super) struct Descent {
    pub sweeps: u32,
    pub work: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Plan<T> {
    pub start: Start<T>,
    /// Whether the start is assessed and kept, in case what is made of it cannot be trusted.
    pub offers_start: bool,
    pub annealing: Annealing<T>,
    pub descent: Descent,
    /// The chain's number, which breaks ties.
    pub origin: u32,
    /// That of its random numbers.
    pub stream: u32,
}
