//! The C ABI: checks and conversion only.

#![allow(unsafe_code)]

mod any_loop;
mod constants;
mod convert;
/// cbindgen:ignore
#[cfg(feature = "desk-library")]
mod desk;
mod exports;
mod feedback;
mod feedback_structs;
mod life_cycle;
mod loops;
mod loops_structs;
mod lqg;
mod lqg_structs;
mod network;
mod plant;
mod pointers;
mod query;
mod runtime;
mod solve;
mod stored;
mod structs;
mod words;

/// Nothing in the library can reach this, which the tests show from the compiled archive.
#[cfg(all(feature = "c-library", not(any(feature = "std", feature = "desk-library", test))))]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    loop {
        core::hint::spin_loop();
    }
}

#[cfg(all(test, feature = "header"))]
mod tests {
    #[test]
    fn the_committed_header_is_the_generated_one() {
        let generated = include_str!(concat!(env!("OUT_DIR"), "/sparsact.h"));
        assert!(generated == include_str!("../../include/sparsact.h"), "run `make header`");
    }
}
