//! The system's monotonic clock. Under a time limit it is read very often, which no call into Python could bear.

#[cfg(not(windows))]
pub(super) fn seconds() -> f64 {
    use core::ffi::{c_int, c_long};

    const MONOTONIC: c_int = if cfg!(target_vendor = "apple") { 6 } else { 1 };
    unsafe extern "C" {
        safe fn clock_gettime(clock: c_int, time: &mut [c_long; 2]) -> c_int;
    }
    let mut time = [0; 2];
    clock_gettime(MONOTONIC, &mut time);
    let [seconds, nanoseconds] = time;
    seconds as f64 + 1e-9 * nanoseconds as f64
}

#[cfg(windows)]
pub(super) fn seconds() -> f64 {
    unsafe extern "system" {
        safe fn QueryPerformanceCounter(count: &mut i64) -> i32;
        safe fn QueryPerformanceFrequency(frequency: &mut i64) -> i32;
    }
    let (mut count, mut frequency) = (0, 1);
    QueryPerformanceCounter(&mut count);
    QueryPerformanceFrequency(&mut frequency);
    count as f64 / frequency as f64
}
