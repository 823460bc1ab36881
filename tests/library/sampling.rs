//! Zero-order hold against nalgebra's exponential and against closed forms.

use crate::reference::*;
use sparsact::{Error, Problem, Real, discretise, looks_continuous};

fn held<T: Real>(problem: &Problem<T>, sample_time: T) -> Result<(Vec<T>, Vec<T>), Error> {
    let (a_length, b_length) = problem.discrete_lengths();
    let (mut a, mut b) = (vec![T::default(); a_length], vec![T::default(); b_length]);
    let bytes = sparsact::workspace_size::<T>(problem.states, problem.inputs, 1).unwrap();
    let result = discretise(problem, sample_time, &mut a, &mut b, &mut vec![0xFF; bytes]);
    assert!(result.is_ok() || a.iter().chain(&b).all(|&entry| entry == T::default()));
    result.map(|()| (a, b))
}

#[test]
fn it_matches_the_exponential_of_the_joint_matrix_at_each_step() {
    let mut dice = Dice::new(70);
    for round in 0..60 {
        let (n, m, h) = (dice.between(1, 9), dice.between(1, 11), dice.between(1, 3));
        let sample_time = dice.pick(&[1e-4, 0.1, 3.0]);
        let mut case = Case::new(dice.dense(n, n), dice.dense(n, m) * 1e3, 1, h);
        if round % 2 == 0 {
            case.b = dice.dense(n, m * h);
        }
        let (a, b) = held(&case.problem(), sample_time).unwrap();
        for (step, (a, b)) in a.chunks(n * n).zip(b.chunks(n * m)).enumerate() {
            let mut joint = Matrix::zeros(n + m, n + m);
            joint.view_mut((0, 0), (n, n)).copy_from(&case.a_at(step));
            joint.view_mut((0, n), (n, m)).copy_from(&case.b_at(step));
            let truth = (joint * sample_time).exp();
            for (own, first, count) in [(a, 0, n), (b, n, m)] {
                let truth = truth.view((0, first), (n, count));
                let error = Matrix::from_column_slice(n, count, own) - truth;
                assert!(error.norm() < 1e-11 * truth.norm());
            }
        }
    }
}

#[test]
fn a_stiff_plant_keeps_the_digits_of_its_slow_and_its_fast_modes() {
    let rates = [-1e-3, -40.0, -1e9];
    let a = Matrix::from_diagonal(&rates.to_vec().into());
    let (a, b) = held(&Problem::new((3, 1), a.as_slice(), &[1.0; 3], 1, 1), 1.0).unwrap();
    for (state, rate) in rates.into_iter().enumerate() {
        assert!((a[4 * state] - rate.exp()).abs() <= 1e-13 * rate.exp());
        assert!((b[state] * rate / rate.exp_m1() - 1.0).abs() < 1e-14);
    }
}

#[test]
fn single_precision_rows_and_sensors_give_the_same_plant() {
    let by_rows = [0.0f32, 1.0, -4.0, 0.0];
    let mut problem = Problem::new((2, 1), &by_rows, &[0.0, 1.0], 1, 1);
    problem.row_major = true;
    let (a, b) = held(&problem, 0.5).unwrap();
    let (sin, cos) = 1f32.sin_cos();
    let truth = [cos, sin / 2.0, -2.0 * sin, cos, (1.0 - cos) / 4.0, sin / 2.0];
    assert!(a.iter().chain(&b).zip(truth).all(|(own, truth)| (own - truth).abs() < 1e-6));
    problem.sensors = true;
    assert_eq!(held(&problem, 0.5), Ok((a, vec![])));
}

#[test]
fn an_overflow_at_any_step_and_a_bad_sample_time_are_refused() {
    let problem = Problem::new((1, 1), &[1.0, 1000.0], &[1.0], 1, 2);
    assert_eq!(held(&problem, 1.0), Err(Error::Overflow));
    assert_eq!(held(&problem, 0.0), Err(Error::Option));
}

#[test]
fn a_continuous_plant_looks_so_until_it_is_sampled() {
    let looks = |a: &[f64]| {
        let problem = Problem::new((2, 1), a, &[0.0, 1.0], 1, 1);
        looks_continuous(&problem, &mut workspace(&problem)).unwrap()
    };
    let (spring, pendulum) = ([0.0, -4.0, 1.0, -0.1], [0.0, 9.8, 1.0, -0.1]);
    for a in [spring, pendulum] {
        assert!(looks(&a));
        assert!(!looks(&held(&Problem::new((2, 1), &a, &[0.0, 1.0], 1, 1), 0.1).unwrap().0));
    }
    assert!(!looks(&[0.0, 1.0, 1.0, 0.0]));
}
