//! Input that the library refuses. Outcomes of a solve are a [`Status`](crate::Status) instead.

use core::ffi::CStr;

macro_rules! errors {
    ($($name:ident = $code:literal, $text:literal, $doc:literal;)*) => {
        /// Why a call was refused. The numbers are those of the C interface.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        #[repr(i32)]
        pub enum Error {
            $(#[doc = $doc] $name = $code,)*
        }

        impl Error {
            pub(crate) const fn text_of(code: i32) -> Option<&'static CStr> {
                match code {
                    $($code => Some($text),)*
                    _ => None,
                }
            }
        }
    };
}

errors! {
    NullPointer = -1, c"a required pointer is null", "A required pointer is null (C only).";
    ZeroSize = -2, c"states, inputs and horizon must be at least 1", "A dimension is zero.";
    TooLarge = -3, c"the sizes overflow the address space", "The sizes overflow.";
    NotFinite = -4, c"a matrix or vector holds NaN or infinity", "An entry is NaN or infinite.";
    Sparsity = -5, c"the sparsity is outside 1..inputs, or a budget exceeds inputs",
        "The sparsity or a budget is out of range.";
    Option = -6, c"an option has an unknown or out-of-range value", "An option is invalid.";
    Workspace = -7, c"the workspace is too small", "The buffer is too short.";
    StructSize = -8, c"a struct's size field is wrong", "A struct's `size` is wrong (C only).";
    Shape = -9, c"an array does not match the problem's sizes", "An array has the wrong length.";
    Weight = -10, c"a weight is not positive", "A weight is zero or negative.";
    Unsupported = -11, c"this method or call cannot take one of the problem's constraints",
        "The method or call cannot take a constraint.";
    Unavailable = -12, c"the schedule uses an actuator that is not available",
        "The schedule to steer with uses an unavailable actuator.";
    NoSolve = -13, c"the workspace holds no solve of this precision",
        "No solve was begun in the workspace (C only).";
    Misaligned = -14, c"a pointer is not aligned for its type", "A pointer is misaligned (C only).";
    Overflow = -15, c"the discretised plant overflows; is the sample time too long?",
        "The discretised plant overflows.";
    StateWeight = -16, c"Q must be a finite, symmetric, positive semidefinite weight on the states",
        "`Q` has the wrong size, or is not symmetric or not positive semidefinite.";
    InputWeight = -17, c"R must be a finite, symmetric, positive definite weight on the channels",
        "`R` has the wrong size, or is not symmetric or not positive definite.";
    NoiseWeight = -18, c"noise must be a finite, symmetric, positive semidefinite covariance of the states",
        "`noise` has the wrong size, or is not symmetric or not positive semidefinite.";
    Overlap = -19, c"an array that is written overlaps another argument",
        "An array that is written overlaps another argument (C only).";
    Interrupted = -20, c"the call was interrupted", "The problem's `interrupt` was set.";
    CrossWeight = -21, c"N must be finite, states by channels, and leave [Q N; N' R] positive semidefinite",
        "`N` has the wrong size, or lets a step's cost be negative.";
    ErrorWeight = -22, c"error_weight must be a finite, symmetric, positive semidefinite weight on the states",
        "`error_weight` has the wrong size, or is not symmetric or not positive semidefinite.";
    SensorNoise = -23, c"sensor_noise must be finite, symmetric and positive definite",
        "`sensor_noise` has the wrong size, or is not symmetric or not positive definite.";
    Loss = -24, c"loss must be in [0, 1), and alike within a packet",
        "`loss` has the wrong length, is out of range, or differs within a packet.";
    Track = -25, c"track needs hold, constant matrices and sensors that are read",
        "`track` lacks `Hold` or constant matrices, or names a sensor that is never read.";
    Setpoint = -26, c"the actuators cannot hold a setpoint",
        "The actuators cannot hold each of the setpoints apart from the others.";
    Lengths = -27, c"lengths differ within a packet, or reach 2^31",
        "`lengths` differ within a packet, or are too long in all.";
}

impl core::fmt::Display for Error {
    fn fmt(&self, formatter: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let text = Self::text_of(*self as i32).and_then(|text| text.to_str().ok());
        formatter.write_str(text.unwrap_or_default())
    }
}

impl core::error::Error for Error {}

/// `Ok` if `holds`, otherwise `error`.
#[inline]
pub(crate) fn require(holds: bool, error: Error) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(error) }
}
