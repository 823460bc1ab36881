//! The one product whose multiply-adds are fused, for the desk's modelling.
//!
//! Stored schedules carry the digests of plants that were modelled with exactly these sums: each
//! entry is fused along the inner index, in runs of `RUN`, and the runs are added up. A fused
//! multiply-add is correctly rounded, so every processor gives the same bits here too.

use crate::linalg::stop::Stop;

const RUN: usize = 256;
/// The rows and columns of the tile that stays in registers.
const ROWS: usize = 8;
const COLUMNS: usize = 4;

type Tile = [[f64; ROWS]; COLUMNS];
/// Gives a tile from a run of `ROWS` rows of the left matrix, and `COLUMNS` columns of the right.
type Kernel = fn(&[[f64; ROWS]], [&[f64]; COLUMNS]) -> Tile;

/// `out += left * right`, all by columns. `left` has `rows` rows and `inner` columns.
pub(crate) fn add_fused_product(
    out: &mut [f64],
    (left, right): (&[f64], &[f64]),
    (rows, inner): (usize, usize),
    stop: Stop,
) {
    let (kernel, columns) = (fastest_kernel(), right.len() / inner);
    let mut panel = [[0.0; ROWS]; RUN];
    for start in (0..inner).step_by(RUN) {
        let panel = &mut panel[..RUN.min(inner - start)];
        for top in (0..rows).step_by(ROWS).take_while(|_| !stop.is_due()) {
            let height = ROWS.min(rows - top);
            for (packed, column) in panel.iter_mut().zip(left[start * rows..].chunks(rows)) {
                packed[..height].copy_from_slice(&column[top..top + height]);
            }
            for first in (0..columns).step_by(COLUMNS) {
                // Past the edge the last column stands in, and its sums are dropped.
                let run =
                    |offset: usize| &right[(first + offset).min(columns - 1) * inner + start..];
                let tile =
                    kernel(panel, core::array::from_fn(|offset| &run(offset)[..panel.len()]));
                for (column, sums) in out[first * rows..].chunks_mut(rows).zip(tile) {
                    column[top..top + height].iter_mut().zip(sums).for_each(|(x, sum)| *x += sum);
                }
            }
        }
    }
}

fn portable(panel: &[[f64; ROWS]], right: [&[f64]; COLUMNS]) -> Tile {
    right.map(|column| {
        let mut sums = [0.0; ROWS];
        for (entries, &factor) in panel.iter().zip(column) {
            sums.iter_mut().zip(entries).for_each(|(sum, &x)| *sum = libm::fma(x, factor, *sum));
        }
        sums
    })
}

#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
fn fastest_kernel() -> Kernel {
    portable
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
fn fastest_kernel() -> Kernel {
    use core::arch::x86_64::*;

    #[target_feature(enable = "avx2,fma")]
    fn wide(panel: &[[f64; ROWS]], right: [&[f64]; COLUMNS]) -> Tile {
        let mut sums = [[_mm256_setzero_pd(); 2]; COLUMNS];
        for (index, entries) in panel.iter().enumerate() {
            // SAFETY: eight numbers are two vectors.
            let halves: [__m256d; 2] = unsafe { core::mem::transmute(*entries) };
            for ([upper, lower], column) in sums.iter_mut().zip(right) {
                let factor = _mm256_set1_pd(column[index]);
                *upper = _mm256_fmadd_pd(halves[0], factor, *upper);
                *lower = _mm256_fmadd_pd(halves[1], factor, *lower);
            }
        }
        // SAFETY: two vectors are eight numbers.
        unsafe { core::mem::transmute::<[[__m256d; 2]; COLUMNS], Tile>(sums) }
    }

    if super::wide::has_fma() {
        // SAFETY: the processor has just reported both instruction sets.
        |panel, right| unsafe { wide(panel, right) }
    } else {
        portable
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::Random;
    use nalgebra::DMatrix;

    #[test]
    fn the_product_matches_nalgebra_and_is_the_same_on_every_path() {
        let mut random = Random::new(1, 0);
        for (rows, inner, columns) in [(1, 1, 1), (9, 7, 5), (19, RUN + 44, 14)] {
            let left = DMatrix::from_fn(rows, inner, |_, _| random.jitter::<f64>());
            let right = DMatrix::from_fn(inner, columns, |_, _| random.jitter::<f64>());
            let mut out = DMatrix::zeros(rows, columns);
            let factors = (left.as_slice(), right.as_slice());
            add_fused_product(out.as_mut_slice(), factors, (rows, inner), Stop::never());
            assert!((out - left * right).amax() < 1e-12);
        }
        let panel = [(); 30].map(|()| [(); ROWS].map(|()| random.jitter::<f64>()));
        let right = [(); COLUMNS].map(|()| [(); 30].map(|()| random.jitter::<f64>()));
        let right = right.each_ref().map(|column| &column[..]);
        assert_eq!(fastest_kernel()(&panel, right), portable(&panel, right));
    }
}
