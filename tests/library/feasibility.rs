//! A schedule whenever one exists, and the right reason when none does.

use crate::reference::*;
use sparsact::{Effort, Method, Reason, Status};

#[test]
fn fast_finds_a_schedule_exactly_where_exhaustive_search_does() {
    let mut dice = Dice::new(1);
    for _ in 0..1500 {
        let (case, cost) = (dice.small_case(), dice.pick(&COSTS));
        let (design, rank) =
            (case.design(&options(cost, Method::Auto, Effort::Fast)), case.highest_rank());
        assert_eq!(design.0.rank, rank, "{case:?}");
        if rank == case.dimension() {
            case.verify(&design, cost);
        } else {
            assert_eq!(design.0.status, Status::Infeasible, "{case:?}");
        }
    }
}

#[test]
fn tight_problems_that_trap_a_greedy_are_solved() {
    let (mut dice, mut feasible) = (Dice::new(2), 0);
    for _ in 0..400 {
        let n = dice.between(4, 7);
        let thin = |dice: &mut Dice, columns| {
            dice.sparse(n, columns).component_mul(&dice.sparse(n, columns))
        };
        let case = Case::new(
            thin(&mut dice, n) + Matrix::from_fn(n, n, |i, j| f64::from((i + 1) % n == j)),
            thin(&mut dice, 2),
            1,
            n,
        );
        let design = case.design(&fast());
        assert_eq!(design.0.status == Status::Ok, case.is_feasible(), "{case:?}");
        feasible += usize::from(design.0.status == Status::Ok);
    }
    assert!(feasible > 100);
}

#[test]
fn rotating_or_rescaling_changes_no_status() {
    let mut dice = Dice::new(3);
    for _ in 0..1000 {
        let case = dice.small_case();
        let rotation = dice.dense(case.dimension(), case.dimension()).qr().q();
        let mut other = case.transformed(&rotation, &rotation.transpose());
        other.b *= dice.pick(&[1e-9, 1.0, 1e9]);
        let (plain, rotated) = (case.design(&fast()).0, other.design(&fast()).0);
        assert_eq!(
            (plain.status, plain.infeasibility),
            (rotated.status, rotated.infeasibility),
            "{case:?} {other:?}"
        );
    }
}

#[test]
fn the_least_values_that_a_refusal_names_are_least() {
    let (mut dice, mut seen) = (Dice::new(4), [0; 4]);
    for _ in 0..800 {
        let case = dice.small_case();
        let Some(why) = case.design(&fast()).0.infeasibility else { continue };
        let works = |sparsity, horizon| Case { sparsity, horizon, ..case.clone() }.is_feasible();
        let (s, h, n) = (case.sparsity, case.horizon, case.dimension());
        seen[why.reason as usize] += 1;
        match why.reason {
            Reason::HorizonTooShort => {
                assert_eq!(why.min_horizon, (1..=n).find(|&h| works(s, h)), "{case:?}");
                assert_eq!(why.min_sparsity, (1..=case.inputs).find(|&s| works(s, h)), "{case:?}");
            }
            Reason::SparsityTooSmall => {
                let (least, horizon) = (why.min_sparsity.unwrap(), why.min_horizon.unwrap_or(h));
                assert!(
                    !works(s, n) && works(least, horizon) && !works(least - 1, horizon),
                    "{case:?}"
                );
            }
            _ => assert!(!works(case.inputs, n), "{case:?}"),
        }
    }
    assert!(seen[1..].iter().all(|&count| count > 0), "{seen:?}");
}
