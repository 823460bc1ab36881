//! Another Rust archive, with its own panic handler and its own copy of `core`.

#![no_std]

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    loop {}
}

#[unsafe(no_mangle)]
pub extern "C" fn neighbour_divide(dividend: u32, divisor: u32) -> u32 {
    dividend / divisor
}
