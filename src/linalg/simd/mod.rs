//! The hot loops, and the instruction sets that run them.

#![allow(unsafe_code)]

mod dispatch;
#[cfg(feature = "desk")]
mod fused;
mod loops;
mod root;

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[path = "avx2.rs"]
mod wide;
#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
#[path = "neon.rs"]
mod wide;
#[cfg(not(any(
    all(target_arch = "x86_64", target_feature = "sse2"),
    all(target_arch = "aarch64", target_feature = "neon")
)))]
#[path = "portable.rs"]
mod wide;

pub(crate) use dispatch::Kernels;
#[cfg(feature = "desk")]
pub(crate) use fused::add_fused_product;
pub(crate) use loops::Product;
pub(crate) use root::single_root;
