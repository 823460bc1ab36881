//! Inputs and gains, against a simulation of the plant and a least-squares solve.

use crate::constraints::constrained;
use crate::reference::*;
use nalgebra::DVector;
use sparsact::{Error, Gains, Status};

/// The outputs at the end of the horizon, and the states on the way.
fn simulate(case: &Case, from: &[f64], inputs: &[f64]) -> (DVector<f64>, Vec<f64>) {
    let (mut state, mut states) = (DVector::from_column_slice(from), from.to_vec());
    for (step, input) in inputs.chunks(case.inputs).enumerate() {
        state = case.a_at(step) * state + case.b_at(step) * DVector::from_column_slice(input);
        states.extend(&state);
    }
    (case.outputs.as_ref().map_or(state.clone(), |c| c * &state), states)
}

#[test]
fn inputs_and_gains_reach_the_target_with_the_least_energy() {
    let (mut dice, mut steered) = (Dice::new(60), 0);
    for round in 0..1000 {
        let case = constrained(&mut dice, round % 256);
        let (outcome, schedule) = case.design(&fast());
        if outcome.status != Status::Ok {
            continue;
        }
        let (problem, n, p, m) = (case.problem(), case.a.nrows(), case.dimension(), case.inputs);
        let (from, to, workspace) = (dice.dense(n, 1), dice.dense(p, 1), &mut workspace(&problem));
        let (from, to) = (from.as_slice(), to.as_slice());
        let (mut inputs, mut states) =
            (vec![f64::NAN; schedule.len()], vec![0.0; n * (case.horizon + 1)]);
        let result = sparsact::steer(
            &problem,
            &schedule,
            (from, to),
            &mut inputs,
            Some(&mut states),
            workspace,
        )
        .unwrap();

        let (reached, expected_states) = simulate(&case, from, &inputs);
        let shortfall =
            DVector::from_column_slice(to) - simulate(&case, from, &vec![0.0; inputs.len()]).0;
        let least = chosen(&case.columns(), &schedule)
            .svd(true, true)
            .solve(&shortfall, 0.0)
            .unwrap()
            .norm_squared();
        let weight = |index: usize| case.weights.as_ref().map_or(1.0, |weights| weights[index % m]);
        let energy: f64 =
            inputs.iter().enumerate().map(|(index, input)| weight(index) * input * input).sum();
        assert!((reached - DVector::from_column_slice(to)).norm() < 1e-9 && result.error < 1e-9);
        assert!(
            (energy / least - 1.0).abs() < 1e-7 && (result.energy / energy - 1.0).abs() < 1e-12
        );
        assert!(inputs.iter().zip(&schedule).all(|(&input, &on)| on == 1 || input == 0.0));
        assert!(
            states.iter().zip(expected_states).all(|(own, expected)| (own - expected).abs() < 1e-9)
        );

        let mut values = vec![0.0; case.horizon * m * (n + p)];
        assert_eq!(
            sparsact::prepare_gains(&problem, &schedule, &mut values, workspace),
            Ok(Status::Ok)
        );
        for (step, expected) in inputs.chunks(m).enumerate() {
            let mut input = vec![f64::NAN; m];
            Gains::new(case.horizon, &schedule, &values).tick(step, from, to, &mut input).unwrap();
            assert!(
                input.iter().zip(expected).all(|(own, expected)| (own - expected).abs() < 1e-9)
            );
        }
        steered += 1;
    }
    assert!(steered > 300);
}

#[test]
fn steering_is_backward_stable_on_an_ill_conditioned_plant() {
    let mut dice = Dice::new(61);
    let mut case = dice.dense_case((8, 2), 1.0, 1, 10);
    case.a = Matrix::identity(8, 8) + &case.a * 0.004;
    let (problem, (_, schedule)) = (case.problem(), case.design(&fast()));
    let values = chosen(&case.columns(), &schedule).singular_values();
    assert!(values[0] / values[7] > 1e7);
    let (to, mut inputs) = (dice.dense(8, 1).normalize(), vec![0.0; 20]);
    sparsact::steer(
        &problem,
        &schedule,
        (&[0.0; 8], to.as_slice()),
        &mut inputs,
        None,
        &mut workspace(&problem),
    )
    .unwrap();
    let miss = (simulate(&case, &[0.0; 8], &inputs).0 - to).norm();
    assert!(miss < 4.0 * f64::EPSILON * values[0] * DVector::from_vec(inputs).norm());
}

#[test]
fn a_schedule_that_cannot_steer_writes_nothing() {
    let mut case = Case::new(Matrix::identity(2, 2), Matrix::identity(2, 2), 1, 2);
    let mut inputs = [7.0; 4];
    let mut steer = |case: &Case, schedule: &[u8], from: &[f64]| {
        let problem = case.problem();
        sparsact::steer(
            &problem,
            schedule,
            (from, &[0.0; 2]),
            &mut inputs,
            None,
            &mut workspace(&problem),
        )
        .map(|result| result.status)
    };
    assert_eq!(steer(&case, &[1, 0, 1, 0], &[1.0; 2]), Ok(Status::RankDeficient));
    assert_eq!(steer(&case, &[1, 0, 0, 1], &[1.0; 3]), Err(Error::Shape));
    assert_eq!(steer(&case, &[1, 0, 0, 1], &[f64::NAN; 2]), Err(Error::NotFinite));
    assert_eq!(steer(&case, &[1, 0, 0, 1], &[1e300; 2]), Ok(Status::IllConditioned));
    case.available = Some(vec![1, 0]);
    assert_eq!(steer(&case, &[1, 0, 0, 1], &[1.0; 2]), Err(Error::Unavailable));
    assert_eq!(inputs, [7.0; 4]);
}
