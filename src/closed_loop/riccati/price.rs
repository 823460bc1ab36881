//! What each operation counts as, in multiply-adds. Effort and slices are measured in these, so
//! changing a price changes answers.

/// What a product, or any other pass over a matrix, costs beside its multiply-adds.
pub const fn pass(rows: usize, columns: usize) -> u64 {
    6 * (rows * columns) as u64 + 200
}

pub const fn product(rows: usize, inner: usize, columns: usize) -> u64 {
    (rows * columns) as u64 * inner as u64 + pass(rows, columns)
}

/// A rank-one update, which waits on memory as a product does not.
pub const fn update(rows: usize, columns: usize) -> u64 {
    3 * (rows * columns) as u64 + 300
}

/// Reading or editing so many flags of a schedule.
pub const fn editing(flags: usize) -> u64 {
    30 * flags as u64 + 300
}

/// The eigenvalues of a matrix, mostly in scalar arithmetic.
pub const fn eigenvalues(size: usize) -> u64 {
    60 * (size * size) as u64 * size as u64
}

/// About what the cost of one schedule takes: five products for each step, and five doublings.
pub const fn costing(size: usize, horizon: usize, channels_on: usize) -> u64 {
    (5 * horizon as u64 + 55) * product(size, size, size)
        + 8 * channels_on as u64 * update(size, size)
}
