//! The two floating-point types that the solver is generic over.

use super::quad::Vectorised;
use super::simd::single_root;

/// `f32` or `f64`. The trait is sealed.
pub trait Real: nalgebra::RealField + Copy + Default + bytemuck::Pod + Vectorised + Float {}

impl Real for f32 {}
impl Real for f64 {}

/// A tolerance that depends on the precision.
#[derive(Clone, Copy)]
pub struct Tolerance {
    pub single: f64,
    pub double: f64,
}

/// What the solver needs of a float beyond nalgebra's field. Not nameable outside the crate.
pub trait Float: Copy + PartialOrd + core::ops::Div<Output = Self> {
    const ZERO: Self;
    const ONE: Self;
    const TWO: Self;
    const HALF: Self;
    const EPSILON: Self;
    const INFINITY: Self;
    const NAN: Self;
    const MIN_NORMAL: Self;
    /// Squares between the reciprocal of this and this leave room for sums and quotients.
    const LARGEST_SQUARE: Self;

    /// A constant. It folds at compile time, so an `f32` program links no `f64` routine.
    fn of(constant: f64) -> Self;
    fn count(count: usize) -> Self;
    fn single(self) -> f32;
    /// The square root. That of nalgebra's field links a routine even where there is an instruction.
    fn root(self) -> Self;
    /// The greatest power of two that is at most the magnitude; zero for a subnormal.
    fn binade(self) -> Self;
    /// `(mantissa, exponent)` such that the magnitude is `mantissa * 2^exponent`.
    fn dyadic(self) -> (u64, i32);

    /// The value of `tolerance` in this precision.
    #[inline(always)]
    fn pick(tolerance: Tolerance) -> Self {
        Self::of(if size_of::<Self>() == 4 { tolerance.single } else { tolerance.double })
    }

    /// `part / whole`, for a part that is at most the whole.
    #[cfg_attr(target_os = "none", inline(never))]
    fn share(part: u64, whole: u64) -> Self {
        // Shifting both keeps them within 32 bits, and so off the `f64` routines.
        let shift = u32::BITS.saturating_sub(whole.leading_zeros());
        Self::count((part >> shift) as usize) / Self::count((whole >> shift) as usize)
    }

    // `max` and `min` would call libm on some targets.
    #[inline(always)]
    fn at_least(self, floor: Self) -> Self {
        if self < floor { floor } else { self }
    }

    #[inline(always)]
    fn at_most(self, ceiling: Self) -> Self {
        if self > ceiling { ceiling } else { self }
    }
}

macro_rules! float {
    ($float:ty, $bits:ty, $largest_square:expr, $root:expr) => {
        impl Float for $float {
            const ZERO: Self = 0.0;
            const ONE: Self = 1.0;
            const TWO: Self = 2.0;
            const HALF: Self = 0.5;
            const EPSILON: Self = <$float>::EPSILON;
            const INFINITY: Self = <$float>::INFINITY;
            const NAN: Self = <$float>::NAN;
            const MIN_NORMAL: Self = <$float>::MIN_POSITIVE;
            const LARGEST_SQUARE: Self = $largest_square;

            #[inline(always)]
            fn of(constant: f64) -> Self {
                constant as Self
            }

            #[inline(always)]
            fn count(count: usize) -> Self {
                count as u32 as Self
            }

            fn single(self) -> f32 {
                self as f32
            }

            #[inline(always)]
            fn root(self) -> Self {
                $root(self)
            }

            fn binade(self) -> Self {
                Self::from_bits(self.to_bits() & <$float>::INFINITY.to_bits())
            }

            fn dyadic(self) -> (u64, i32) {
                const FRACTION: u32 = <$float>::MANTISSA_DIGITS - 1;
                let biased = (self.binade().to_bits() >> FRACTION) as i32;
                let fraction: $bits = self.to_bits() & ((1 << FRACTION) - 1);
                let mantissa = fraction | <$bits>::from(biased > 0) << FRACTION;
                (mantissa.into(), biased.max(1) + <$float>::MIN_EXP - 2 - FRACTION as i32)
            }
        }
    };
}

float!(f32, u32, 1e30, single_root);
float!(f64, u64, 1e280, nalgebra::ComplexField::sqrt);
