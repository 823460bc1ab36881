//! The hand-written factorisations against nalgebra's.

use super::*;
use nalgebra::DMatrix;
use std::vec;
use std::vec::Vec;

fn matrix(random: &mut Random, rows: usize, columns: usize) -> DMatrix<f64> {
    DMatrix::from_fn(rows, columns, |_, _| random.uniform::<f64>() - 0.5)
}

fn factorised<'a>(vectors: &DMatrix<f64>, memory: &'a mut [u8]) -> Factor<'a, f64> {
    let mut factor = Factor::new(vectors.nrows(), Kernels::new(true), &mut Arena::new(memory));
    vectors.column_iter().for_each(|vector| factor.push(vector.as_slice(), 1.0));
    factor.finish();
    factor
}

fn square(columns: &Columns<f64>, size: usize) -> DMatrix<f64> {
    DMatrix::from_fn(size, size, |row, column| columns.at(row, column))
}

#[test]
fn qr_its_inverse_and_its_spectrum_match_nalgebra() {
    let (mut random, mut memory) = (Random::new(1, 0), vec![0; 1 << 16]);
    for size in 1..24 {
        // Up to several chunks of rows.
        let count = size + random.below(10 * size + 30);
        let vectors = matrix(&mut random, size, count);
        let gramian = &vectors * vectors.transpose();
        let mut factor = factorised(&vectors, &mut memory);
        let determinant = vectors.transpose().qr().r().determinant();
        assert!((factor.log_det() - 2.0 * determinant.abs().ln()).abs() < 1e-10);

        let inverse_root = square(&factor.inverse().unwrap(), size);
        let inverse = gramian.try_inverse().unwrap();
        assert!(
            (&inverse_root * inverse_root.transpose() - &inverse).norm() < 1e-9 * inverse.norm()
        );

        let mut spectrum = vec![0.0; size];
        factor.spectrum(&vec![1.0; padded(size)], &mut spectrum, super::Stop::never());
        assert!(
            spectrum.iter().zip(&vectors.singular_values()).all(|(own, value)| (own.sqrt()
                / value
                - 1.0)
                .abs()
                < 1e-11)
        );
    }
}

#[test]
fn qr_keeps_rows_that_are_a_hundred_orders_apart() {
    let (mut random, mut memory) = (Random::new(2, 0), vec![0; 1 << 16]);
    for _ in 0..20 {
        let (plain, powers) =
            (matrix(&mut random, 8, 8), [0; 8].map(|_| random.below(100) as i32 - 50));
        let graded =
            DMatrix::from_fn(8, 8, |row, column| plain[(row, column)] * 10f64.powi(powers[column]));
        let truth =
            plain.determinant().abs().ln() + 10f64.ln() * f64::from(powers.iter().sum::<i32>());
        assert!((factorised(&graded, &mut memory).log_det() - 2.0 * truth).abs() < 1e-9);
    }
}

#[test]
fn products_match_nalgebra_and_are_the_same_on_every_path() {
    let mut random = Random::new(4, 0);
    for (rows, inner, columns) in [(4, 1, 1), (8, 5, 4), (12, 11, 7), (44, 41, 3), (28, 30, 101)] {
        let (left, right) = (matrix(&mut random, rows, inner), matrix(&mut random, inner, columns));
        let shape = Product { rows, inner, columns, right_stride: inner, out_stride: rows };
        let [wide, portable] = [true, false].map(|vectorise| {
            let mut out = DMatrix::zeros(rows, columns);
            Kernels::new(vectorise).product(
                out.as_mut_slice(),
                left.as_slice(),
                right.as_slice(),
                shape,
            );
            out
        });
        assert!(wide == portable && (wide - left * right).norm() < 1e-12);
    }
}

#[test]
fn residues_respect_exact_sums_and_products() {
    let values: Vec<f64> = vec![0.0, 1.0, -3.0, 0.375, 1e6, -2f64.powi(-20), 65537.0];
    for (&a, &b) in values.iter().flat_map(|a| values.iter().map(move |b| (a, b))) {
        let mut sum = [modular::residue(a)];
        modular::axpy(&mut sum, modular::residue(a), &[modular::residue(b as f32)]);
        assert_eq!(sum[0], modular::residue(a + a * b));
    }
    let mut product = [0];
    modular::axpy(&mut product, modular::residue(5e-324), &[modular::residue(2f64.powi(1000))]);
    assert_eq!(product[0], modular::residue(2f64.powi(-74)));
}
