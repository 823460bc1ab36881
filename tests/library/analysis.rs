//! `analyze` and `evaluate`.

use crate::constraints::constrained;
use crate::reference::*;
use sparsact::Status;

#[test]
fn the_analysis_agrees_with_exhaustive_search_in_any_coordinates() {
    let mut dice = Dice::new(30);
    for round in 0..900 {
        let case = dice.small_case();
        let (n, m) = (case.dimension(), case.inputs);
        let rotation =
            if round % 2 == 0 { Matrix::identity(n, n) } else { dice.dense(n, n).qr().q() };
        let rotated = case.transformed(&rotation, &rotation.transpose());
        let found = sparsact::analyze(&rotated.problem(), &mut workspace(&case.problem())).unwrap();

        let works = |sparsity, horizon| Case { sparsity, horizon, ..case.clone() }.is_feasible();
        let rank = |matrix: &Matrix| singular_values(matrix).len();
        let power_rank = |power: usize| rank(&case.a.pow(power as u32));
        let reached = rank(&Case { horizon: n, ..case.clone() }.columns());
        assert_eq!(
            (found.controllable_dimension, found.controllable),
            (reached, reached == n),
            "{case:?}"
        );
        assert_eq!(
            (found.rank_a, found.rank_b),
            (Some(rank(&case.a)), Some(rank(&case.b))),
            "{case:?}"
        );
        assert_eq!(
            found.kernel_index,
            (0..).find(|&power| power_rank(power) == power_rank(power + 1)),
            "{case:?}"
        );
        assert_eq!(found.min_sparsity, (1..=m).find(|&s| works(s, n)), "{case:?}");
        assert_eq!(found.min_horizon, (1..=n + 1).find(|&h| works(case.sparsity, h)), "{case:?}");
        assert_eq!(
            found.min_sparsity_for_horizon,
            (1..=m).find(|&s| works(s, case.horizon)),
            "{case:?}"
        );
        assert_eq!(found.horizon_bounds.is_some(), found.min_horizon.is_some());
        assert!(
            found
                .horizon_bounds
                .zip(found.min_horizon)
                .is_none_or(|((low, high), least)| (low..=high).contains(&least))
        );
    }
}

#[test]
fn a_plant_whose_kalman_matrix_is_numerically_singular_is_controllable() {
    let a = Matrix::from_fn(40, 40, |i, j| if i == j { (i + 1) as f64 / 41.0 } else { 0.0 });
    let case = Case::new(a, Matrix::repeat(40, 1, 1.0), 1, 40);
    assert!(singular_values(&case.columns()).len() < 25);
    let found = sparsact::analyze(&case.problem(), &mut workspace(&case.problem())).unwrap();
    assert_eq!((found.controllable, found.min_horizon), (true, Some(40)));
    assert_eq!(case.design(&fast()).0.status, Status::IllConditioned);
}

#[test]
fn any_schedule_is_evaluated_as_nalgebra_would() {
    let mut dice = Dice::new(31);
    for round in 0..1000 {
        let case = constrained(&mut dice, round % 256);
        let schedule: Vec<u8> =
            (0..case.horizon * case.inputs).map(|_| dice.pick(&[0, 1, 1])).collect();
        let (problem, p) = (case.problem(), case.dimension());
        let mut workspace = workspace(&problem);
        let mut found = sparsact::evaluate(&problem, &schedule, &mut workspace).unwrap();
        let reach = chosen(&case.columns(), &schedule);
        let mut values = singular_values(&reach);
        assert_eq!(
            (found.rank(), found.is_admissible()),
            (values.len(), case.admits(&schedule)),
            "{case:?}"
        );
        assert_eq!(
            found.status(),
            if values.len() == p { Status::Ok } else { Status::RankDeficient }
        );

        let (mut eigenvalues, mut gramian, mut own_reach) =
            (vec![0.0; p], Matrix::zeros(p, p), reach.clone() * 0.0);
        found.eigenvalues(&mut eigenvalues).unwrap();
        found.gramian(gramian.as_mut_slice()).unwrap();
        found.reachability(own_reach.as_mut_slice()).unwrap();
        values.resize(p, 0.0);
        assert!(
            values
                .iter()
                .zip(eigenvalues)
                .all(|(value, own)| (value * value - own).abs() <= 1e-9 * own)
        );
        assert!((&own_reach - &reach).norm() <= 1e-13 * reach.norm());
        assert!((gramian - &reach * reach.transpose()).norm() <= 1e-13 * reach.norm_squared());
        for cost in COSTS {
            match (found.cost(cost), cost_of(&reach, cost)) {
                (Some(own), Some(truth)) => assert!((cost.ratio(own, truth, p) - 1.0).abs() < 1e-8),
                (Some(own), None) => assert!(
                    cost == sparsact::Cost::Tr && (own * reach.norm_squared() - 1.0).abs() < 1e-12
                ),
                (None, truth) => assert_eq!(truth, None),
            }
        }
    }
}
