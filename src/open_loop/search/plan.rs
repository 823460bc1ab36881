//! What one chain is to do.

#[derive(Clone, Copy)]
pub(super) enum Start<T> {
    /// A basis whose last so many steps choose earliest first; with none, cheapest column first.
    Basis { ordered_ages: usize },
    /// The current schedule, which may be empty, under a slack that shrinks from this value.
    Slack(T),
    /// The current schedule, which has full rank.
    Current,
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
    /// The first temperature, on the scale of the level.
    pub temperature: T,
    /// The last temperature, as a share of the first.
    pub cooling: T,
    /// Work for annealing.
    pub annealing: u64,
    pub descent: Descent,
    /// The chain's number, which picks its random stream.
    pub origin: u32,
}
