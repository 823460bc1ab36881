//! Limits on what is read and solved. They are checked before anything is allocated.

use anyhow::{Result, ensure};
use std::io::Read;

pub const MOST_FILE_BYTES: u64 = 1 << 30;
/// In one array, and in all the arrays of a file together.
pub const MOST_ENTRIES: usize = 1 << 26;
pub const MOST_STEPS: usize = 1_000_000;
pub const MOST_SWEEP_POINTS: usize = 10_000;
/// An array is held twice while it is transposed.
const ARRAY_COPIES: usize = 2;
/// What is left over for the small allocations that nothing checks.
const SPARE_BYTES: usize = 16 << 20;
/// The most that a number takes on its way into a JSON file or a header.
const WRITTEN_BYTES: usize = 160;

/// The number of entries of an array of this shape, if it is within the limit and has room.
pub fn entries(shape: &[usize]) -> Result<usize> {
    let count = shape.iter().try_fold(1usize, |count, &length| count.checked_mul(length.max(1)));
    let declared = shape.iter().map(usize::to_string).collect::<Vec<_>>().join(" by ");
    ensure!(
        count.is_some_and(|count| count <= MOST_ENTRIES),
        "an array of {declared} is too large: the limit is {MOST_ENTRIES} entries"
    );
    let count = shape.iter().product();
    require_room(ARRAY_COPIES * count * size_of::<f64>()).map(|()| count)
}

/// Refuses work for which `bytes` more cannot be had. An allocation that failed would abort.
pub fn require_room(bytes: usize) -> Result<()> {
    let has_room = || {
        let mut trial = Vec::<u8>::new();
        let is_reserved = trial.try_reserve_exact(bytes.saturating_add(SPARE_BYTES)).is_ok();
        std::hint::black_box(trial);
        is_reserved && buffers_that_fit(bytes, 1).is_ok()
    };
    ensure!(
        bytes < SPARE_BYTES / 8 || has_room(),
        "not enough memory: it needs {} MiB more",
        (bytes >> 20) + 1
    );
    Ok(())
}

/// The same for so many numbers that are to be written out.
pub fn require_room_to_write(numbers: usize) -> Result<()> {
    require_room(numbers.saturating_mul(WRITTEN_BYTES))
}

/// How many buffers of `bytes` fit in free memory, up to `wanted`. None fitting is an error.
pub fn buffers_that_fit(bytes: usize, wanted: usize) -> Result<usize> {
    // Asking the system takes longer than a small solve.
    if bytes.saturating_mul(wanted) < 1 << 26 {
        return Ok(wanted);
    }
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let container = system.cgroup_limits().map_or(u64::MAX, |limits| limits.total_memory);
    let free = match system.available_memory() {
        0 => container,
        available => available.min(container),
    };
    let fitting = free / 10 * 9 / bytes as u64;
    ensure!(
        fitting > 0,
        "the problem is too large: it needs {} MiB of memory and {} MiB are free; shorten the horizon",
        bytes >> 20,
        free >> 20
    );
    Ok(wanted.min(fitting.try_into().unwrap_or(usize::MAX)))
}

/// A zeroed buffer, or an error where allocating it would fail.
pub fn buffer(bytes: usize) -> Result<Vec<u8>> {
    buffers_that_fit(bytes, 1)?;
    require_room(bytes)?;
    bytemuck::allocation::try_zeroed_vec(bytes).map_err(|()| {
        anyhow::anyhow!("the problem is too large: cannot allocate {} MiB of memory", bytes >> 20)
    })
}

/// All that `source` holds, if that is within the limit on files.
pub fn read_limited(source: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(MOST_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    ensure!(
        bytes.len() as u64 <= MOST_FILE_BYTES,
        "too large: the limit is {MOST_FILE_BYTES} bytes"
    );
    Ok(bytes)
}
