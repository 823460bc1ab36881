//! The square root of an `f32`. It is correctly rounded either way, so every target gives the same bits.

/// The processor's own instruction saves half a kilobyte of flash.
#[cfg(all(target_arch = "arm", target_os = "none", target_abi = "eabihf"))]
#[inline(never)]
pub(crate) fn single_root(value: f32) -> f32 {
    let mut bits = value.to_bits();
    // SAFETY: this ABI has these instructions, which touch only the registers that are named.
    unsafe {
        core::arch::asm!(
            "vmov s0, {0}",
            "vsqrt.f32 s0, s0",
            "vmov {0}, s0",
            inout(reg) bits,
            out("s0") _,
            options(pure, nomem, nostack),
        );
    }
    f32::from_bits(bits)
}

#[cfg(not(all(target_arch = "arm", target_os = "none", target_abi = "eabihf")))]
#[inline(always)]
pub(crate) fn single_root(value: f32) -> f32 {
    nalgebra::ComplexField::sqrt(value)
}
