//! Large allocations are checked first, since one that failed would end the program.

use super::failure::{Cause, Failure, Result, ensure};
use crate::explain::Dialect;
use alloc::{format, vec::Vec};

/// What is left over for the small allocations that nothing checks.
const SPARE_BYTES: usize = 16 << 20;
/// Below this, asking the system takes longer than the work.
const LEAST_ASKED_BYTES: usize = 64 << 20;
/// The tenths of the free memory that may be taken.
const TAKEN_TENTHS: u64 = 9;

pub trait Memory {
    /// What the machine can give without swapping. An allocator may promise more.
    fn free_bytes(&self) -> u64;

    /// That of a refusal.
    fn dialect(&self) -> Dialect;

    /// Refuses work for which `bytes` more cannot be had.
    fn require_room(&self, bytes: usize) -> Result<()> {
        let has_room = || {
            let mut trial = Vec::<u8>::new();
            let is_reserved = trial.try_reserve_exact(bytes.saturating_add(SPARE_BYTES)).is_ok();
            core::hint::black_box(trial);
            is_reserved && self.buffers_that_fit(bytes, 1).is_ok()
        };
        ensure!(
            bytes < SPARE_BYTES / 8 || has_room(),
            Cause::Memory,
            "not enough memory: it needs {} MiB more",
            (bytes >> 20) + 1
        );
        Ok(())
    }

    /// The same for so many `f64`.
    fn require_numbers(&self, count: usize) -> Result<()> {
        self.require_room(count.saturating_mul(size_of::<f64>()))
    }

    /// How many buffers of `bytes` fit, up to `wanted`. None fitting is a refusal.
    fn buffers_that_fit(&self, bytes: usize, wanted: usize) -> Result<usize> {
        if bytes.saturating_mul(wanted) < LEAST_ASKED_BYTES {
            return Ok(wanted);
        }
        let free = self.free_bytes();
        let fitting = free / 10 * TAKEN_TENTHS / bytes as u64;
        ensure!(
            fitting > 0,
            Cause::Memory,
            "the problem is too large: it needs {} MiB of memory and {} MiB are free; shorten {}",
            bytes >> 20,
            free >> 20,
            if self.dialect() == Dialect::Matlab { "Horizon" } else { "the horizon" }
        );
        Ok(wanted.min(fitting.try_into().unwrap_or(usize::MAX)))
    }

    /// As many zeroed buffers as fit, up to `wanted`.
    fn buffers(&self, bytes: usize, wanted: usize) -> Result<Vec<Vec<u8>>> {
        (0..self.buffers_that_fit(bytes, wanted)?).map(|_| self.buffer(bytes)).collect()
    }

    /// A zeroed buffer.
    fn buffer(&self, bytes: usize) -> Result<Vec<u8>> {
        self.buffers_that_fit(bytes, 1)?;
        self.require_room(bytes)?;
        bytemuck::allocation::try_zeroed_vec(bytes).map_err(|()| {
            let size = bytes >> 20;
            let message = format!("the problem is too large: cannot allocate {size} MiB of memory");
            Failure::new(Cause::Memory, message)
        })
    }
}
