//! Targets with no vector instructions.

use crate::linalg::quad::Vectorised;

pub fn is_supported() -> bool {
    false
}

impl Vectorised for f32 {
    type Wide = [f32; 4];
}

impl Vectorised for f64 {
    type Wide = [f64; 4];
}
