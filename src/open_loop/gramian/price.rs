//! What each operation counts as, in multiply-adds. Effort and slices are measured in these, so
//! changing a price changes answers. The constant terms stand for calls, branches and quotients,
//! and make a unit of work take about as long on a small plant as on a large one.

/// Reading every flag of a schedule.
pub const fn listing(candidates: usize) -> u64 {
    4 * candidates as u64
}

/// A factorisation, beside what the factor counts itself.
pub const FACTORISING: u64 = 500;

/// Transposing the root into the whitener.
pub const fn transposing(dimension: usize) -> u64 {
    8 * (dimension * dimension) as u64
}

/// Taking a pair through `steps` logged steps.
pub const fn replaying(steps: usize, length: usize) -> u64 {
    steps as u64 * (5 * length as u64 + 90)
}

/// Computing one pair afresh.
pub const fn whitening(rows: usize, inner: usize) -> u64 {
    2 * (rows * inner) as u64 + 200
}

/// A rank-one update of the root and the whitener.
pub const fn updating(stride: usize) -> u64 {
    5 * (stride * stride) as u64 + 500
}

/// Scoring one swap.
pub const fn swap(stride: usize) -> u64 {
    2 * stride as u64 + 150
}

/// Scoring one trade.
pub const fn trade(stride: usize) -> u64 {
    12 * stride as u64 + 700
}

/// Testing one floor under the least eigenvalue.
pub const fn inertia(dimension: usize) -> u64 {
    16 * dimension as u64
}

/// Spreading the inputs through `|A|`, `n` times.
pub const fn equilibrating(states: usize) -> u64 {
    (states * states) as u64 * (states as u64 + 8)
}

/// A product with its error sample, for `entries` entries of its right side.
pub const fn propagating(entries: usize, rows: usize) -> u64 {
    entries as u64 * (3 * rows as u64 + 40)
}

/// One step of the exact rank pass, in which a modular product counts as twenty.
pub const fn probing(states: usize, columns: usize) -> u64 {
    (states * states + 100) as u64 * columns as u64 * 20
}

/// Examining a column against a span of `rank`.
pub const fn examining(dimension: usize, rank: usize) -> u64 {
    4 * (dimension * rank) as u64
}

/// Building a span of `rank` members afresh.
pub const fn spanning(dimension: usize, rank: usize) -> u64 {
    (rank * rank) as u64 * (3 * dimension as u64 + 50)
}

/// Weighing a column against each member of a basis.
pub const fn exchanging(dimension: usize) -> u64 {
    30 * dimension as u64
}

/// One step of the staircase on an image of `rank`.
pub const fn shrinking(dimension: usize, rank: usize) -> u64 {
    6 * (dimension * dimension) as u64 * rank as u64
}

/// Reading a step's budget in a scan; in a search for a path; at a chain's visit.
pub const SCANNING_STEP: u64 = 20;
pub const PATH_STEP: u64 = 40;
pub const VISIT: u64 = 50;
/// Adding a step to the interlacing bound, beside the factor's count.
pub const INTERLACING_STEP: u64 = 100;

/// Comparing the last scores of so many candidates.
pub const fn scanning(candidates: usize) -> u64 {
    12 * candidates as u64
}

/// Asking of each channel whether it is worth scoring.
pub const fn screening(inputs: usize) -> u64 {
    40 * inputs as u64
}

/// The same, with the set-up of a step's draws.
pub const fn opening(inputs: usize) -> u64 {
    screening(inputs) + 200
}

/// Finding the channels of a step that could be traded.
pub const fn offering_trades(inputs: usize) -> u64 {
    10 * inputs as u64 + 100
}

/// Finding the channels that one of them could be traded for.
pub const fn matching_trades(inputs: usize) -> u64 {
    6 * inputs as u64
}

/// Setting so many flags of a schedule.
pub const fn editing(candidates: usize) -> u64 {
    20 * candidates as u64
}

/// Drawing a channel of the schedule and a spare one.
pub const fn sampling(horizon: usize, inputs: usize) -> u64 {
    8 * (horizon + inputs) as u64 + 200
}

/// Normalising or updating the weights of a step, which takes a logarithm for each.
pub const fn weighing(inputs: usize) -> u64 {
    150 * inputs as u64
}

/// A pivot on so many columns of a tableau.
pub const fn pivoting(stride: usize, columns: usize) -> u64 {
    (2 * stride as u64 + 10) * columns as u64 + 500
}

/// Adding up the squares of a square matrix.
pub const fn squaring(stride: usize) -> u64 {
    (stride * stride) as u64
}

/// Finding the largest entry of so many columns.
pub const fn seeking_pivot(dimension: usize, columns: usize) -> u64 {
    8 * dimension as u64 * columns as u64
}

/// Drawing a member of a square basis, and what to do with it.
pub const VISITING_MEMBER: u64 = 300;

/// Scoring so many replacements of a member.
pub const fn replacing(stride: usize, candidates: usize) -> u64 {
    (stride as u64 + 40) * candidates as u64
}

/// Asking whether a trade of two members is worth scoring.
pub const SCREENING_TRADE: u64 = 150;

/// Scoring it.
pub const fn trading(stride: usize) -> u64 {
    4 * stride as u64 + 100
}
