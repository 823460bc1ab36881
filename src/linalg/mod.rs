//! In-place linear algebra on borrowed memory.
//!
//! Every sum has a fixed order and no multiply-add is fused, so each target gives the same bits. The
//! desk has one product that always fuses them.

mod arena;
mod columns;
mod eigenvalues;
mod exponential;
pub(crate) mod jacobi;
pub(crate) mod modular;
mod qr;
mod quad;
mod random;
mod real;
mod simd;
mod slices;
mod span;
mod square;
mod stop;

#[cfg(any(feature = "ffi", feature = "desk"))]
pub(crate) use arena::ALIGNMENT;
pub(crate) use arena::Arena;
pub(crate) use columns::{Columns, padded};
pub(crate) use eigenvalues::{Eigenvalue, for_each_eigenvalue};
pub(crate) use exponential::Exponential;
pub(crate) use qr::{Factor, Singular, position_of_largest};
pub(crate) use random::Random;
pub use real::Real;
pub(crate) use real::Tolerance;
#[cfg(feature = "desk")]
pub(crate) use simd::add_fused_product;
pub(crate) use simd::{Kernels, Product};
pub(crate) use slices::{Lookup, common_divisor, divide};
pub(crate) use span::Span;
#[cfg(feature = "desk")]
pub(crate) use stop::Signal;
pub(crate) use stop::Stop;

#[cfg(test)]
mod tests;
