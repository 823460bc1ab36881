//! Plants at the edge of the precision.

use crate::reference::*;
use sparsact::{Cost, Effort, Method, Options, Problem, Status};

fn shift(n: usize, gain: f64) -> Matrix {
    Matrix::from_fn(n, n, |row, column| if row == column + 1 { gain } else { 0.0 })
}

#[test]
fn tiny_columns_that_are_exact_are_used() {
    let case = Case::new(shift(14, 0.02), Matrix::identity(14, 1), 1, 14);
    let truth: f64 = (0..14).map(|power| 2500f64.powi(power)).sum();
    assert!((case.design(&fast()).0.cost.unwrap() / truth - 1.0).abs() < 1e-12);
}

#[test]
fn tiny_columns_that_are_noise_are_not() {
    let mut a = shift(6, 1.0);
    a[(3, 2)] = 0.0;
    let rotation = Dice::new(40).dense(6, 6).qr().q();
    let case =
        Case::new(a, Matrix::identity(6, 1), 1, 12).transformed(&rotation, &rotation.transpose());
    let outcome = case.design(&fast()).0;
    assert_eq!((outcome.status, outcome.rank), (Status::Infeasible, 3));
}

#[test]
fn states_in_mixed_units_do_no_harm() {
    let mut dice = Dice::new(41);
    for _ in 0..20 {
        let case = dice.dense_case((6, 3), 1.0, 1, 8);
        let powers: Vec<i32> = (0..6).map(|_| dice.between(0, 18) as i32 - 9).collect();
        let units = |sign: i32| {
            Matrix::from_fn(6, 6, |i, j| if i == j { 10f64.powi(sign * powers[i]) } else { 0.0 })
        };
        let (outcome, schedule) = case.transformed(&units(1), &units(-1)).design(&options(
            Cost::Logdet,
            Method::Auto,
            Effort::Fast,
        ));
        let truth = case.cost(&schedule, Cost::Logdet).unwrap()
            - 2.0 * 10f64.ln() * f64::from(powers.iter().sum::<i32>());
        assert!((outcome.cost.unwrap() - truth).abs() < 1e-8);
    }
}

#[test]
fn a_longer_horizon_never_turns_success_into_failure() {
    let mut dice = Dice::new(42);
    for round in 0..16 {
        let (radius, cost) = (dice.pick(&[0.3, 1.3, 2.0, 3.0]), COSTS[round % 4]);
        let mut case = dice.dense_case((8, 3), radius, 1, 8);
        for horizon in [8, 9, 20, 100, 1500] {
            case.horizon = horizon;
            for method in [Method::Auto, Method::SGreedy] {
                let outcome = case.design(&options(cost, method, Effort::Fast)).0;
                assert_eq!(outcome.status, Status::Ok, "{radius} {horizon} {cost:?} {method:?}");
            }
        }
    }
}

#[test]
fn a_cost_beyond_the_range_of_the_type_is_ill_conditioned() {
    for (gain, status) in [
        (1e-140, Status::Ok),
        (1e140, Status::Ok),
        (1e-200, Status::IllConditioned),
        (1e200, Status::IllConditioned),
    ] {
        let case = Case::new(shift(3, 1.0), Matrix::identity(3, 1) * gain, 1, 3);
        let outcome = case.design(&fast()).0;
        assert_eq!(outcome.status, status);
        assert!(outcome.cost.is_none_or(|cost| (cost * gain * gain / 3.0 - 1.0).abs() < 1e-12));
    }
}

#[test]
fn extreme_entries_give_no_false_answer_and_no_endless_solve() {
    let mut dice = Dice::new(43);
    let extremes =
        [0.0, 1.0, -1.0, 0.5, 1e-320, 1e-300, 1e-150, 1e-17, 1e17, 1e150, -1e300, f64::MAX];
    for round in 0..1500 {
        let mut case = dice.small_case();
        for entry in case.a.iter_mut().chain(case.b.iter_mut()).step_by(1 + round % 3) {
            *entry = dice.pick(&extremes);
        }
        let method = dice.pick(&[
            Method::Auto,
            Method::Auto,
            Method::Exact,
            Method::SGreedy,
            Method::NaiveGreedy,
            Method::Mcmc,
        ]);
        let mut options = options(dice.pick(&COSTS), method, Effort::Fast);
        (options.bound, options.iterations) = (true, 10);
        let outcome = case.design(&options).0;
        assert_eq!(
            outcome.cost.is_some_and(f64::is_finite),
            outcome.status == Status::Ok,
            "{case:?}"
        );
        assert!(outcome.lower_bound.is_none_or(f64::is_finite));
        sparsact::analyze(&case.problem(), &mut workspace(&case.problem())).unwrap();
    }
}

#[test]
fn single_precision_is_right_to_a_percent_or_says_it_cannot_tell() {
    let (mut dice, mut solved) = (Dice::new(44), 0);
    for round in 0..200 {
        let (n, radius, cost) =
            (dice.between(3, 12), dice.pick(&[0.1, 0.4, 1.0, 2.0]), COSTS[round % 4]);
        let case = dice.dense_case((n, 3), radius, 1, n + round % 5);
        let (a, b) = (case.a.clone().cast::<f32>(), case.b.clone().cast::<f32>());
        let mut options = Options::default();
        (options.cost, options.effort, options.bound) = (cost, Effort::Fast, true);
        let (outcome, schedule) =
            design(&Problem::new((n, 3), a.as_slice(), b.as_slice(), 1, case.horizon), &options);
        let Some(own) = outcome.cost else {
            assert_eq!(outcome.status, Status::IllConditioned);
            continue;
        };
        let problem = case.problem();
        let truth = sparsact::evaluate(&problem, &schedule, &mut workspace(&problem))
            .unwrap()
            .cost(cost)
            .unwrap();
        let reachable = case
            .design(&crate::reference::options(cost, Method::Auto, Effort::Fast))
            .0
            .cost
            .unwrap();
        assert!((cost.ratio(own.into(), truth, n) - 1.0).abs() < 0.01);
        assert!(
            f64::from(outcome.lower_bound.unwrap()) <= reachable,
            "{cost:?} {outcome:?} {reachable}"
        );
        solved += 1;
    }
    assert!(solved > 150, "{solved}");
}
