//! The methods of Ballotta, Joseph and Thete.

use crate::constraints::constrained;
use crate::reference::*;
use sparsact::{Cost, Effort, Error, McmcStart, Method, Options, Status};

fn method(method: Method) -> Options<'static, f64> {
    options(Cost::TrInv, method, Effort::Fast)
}

fn example_1() -> Case {
    Case::from_example(include_str!("../../examples/example1.json"), 1, 5)
}

/// The one channel of each step, counted from 1 as in the paper.
fn channels(schedule: &[u8]) -> Vec<usize> {
    schedule.chunks(7).map(|step| step.iter().position(|&flag| flag == 1).unwrap() + 1).collect()
}

#[test]
fn the_table_of_example_1_is_reproduced() {
    let case = example_1();
    let problem = case.problem();
    let all_on =
        sparsact::evaluate(&problem, &[1; 35], &mut workspace(&problem)).unwrap().cost(Cost::TrInv);
    assert_eq!(format!("{:.2}", all_on.unwrap()), "1.67");

    let (naive, schedule) = case.design(&method(Method::NaiveGreedy));
    assert_eq!((naive.status, naive.rank, channels(&schedule)[4]), (Status::RankDeficient, 4, 7));

    let (greedy, schedule) = case.design(&method(Method::SGreedy));
    assert_eq!((channels(&schedule), greedy.repaired), (vec![1, 4, 4, 4, 4], false));
    assert!((greedy.cost.unwrap() - 5.0).abs() < 1e-12);
}

#[test]
fn example_1_comes_out_the_same_in_single_precision() {
    let case = example_1();
    let (a, b) = (case.a.cast::<f32>(), case.b.cast::<f32>());
    let (problem, mut options) =
        (sparsact::Problem::new((5, 7), a.as_slice(), b.as_slice(), 1, 5), Options::default());
    options.method = Method::NaiveGreedy;
    assert_eq!(design(&problem, &options).0.status, Status::RankDeficient);
    for method in [Method::SGreedy, Method::Mcmc] {
        options.method = method;
        assert_eq!(channels(&design(&problem, &options).1)[1..], [4, 4, 4, 4]);
    }
}

#[test]
fn the_dead_end_of_algorithm_1_is_repaired_on_request() {
    let a = Matrix::from_row_slice(
        4,
        4,
        &[0., 0., 0., -1., -1., 0., 2., 0., 2., 0., 0., 0., 0., 2., -1., 0.],
    );
    let case = Case::new(a, Matrix::from_row_slice(4, 2, &[0., 0., 0., 2., 0., 0., 2., 0.]), 1, 4);
    let mut options = method(Method::SGreedy);
    let repaired = case.design(&options);
    case.verify(&repaired, Cost::TrInv);
    assert!(repaired.0.repaired);
    options.repair = false;
    let (stuck, schedule) = case.design(&options);
    assert_eq!(
        (stuck.status, stuck.rank, schedule.iter().sum::<u8>()),
        (Status::RankDeficient, 3, 3)
    );
    assert!((case.design(&method(Method::Exact)).0.cost.unwrap() - 29.0 / 64.0).abs() < 1e-12);
}

#[test]
fn the_naive_greedy_makes_the_picks_of_its_definition() {
    let mut dice = Dice::new(20);
    for cost in COSTS.repeat(10) {
        // With one state to spare, `lambda-min` would tie at every pick.
        let n = if cost == Cost::LambdaMin { 1 } else { 4 };
        let case = dice.dense_case((n, 4), 1.0, 2, 4);
        let (columns, slack) = (case.columns(), 0.01);
        let regularised = |schedule: &[u8]| {
            let reach = chosen(&columns, schedule);
            let gramian = &reach * reach.transpose() + Matrix::identity(n, n) * slack;
            cost_of(&gramian.cholesky().unwrap().l(), cost).unwrap()
        };
        let mut expected = vec![0; 16];
        for _ in 0..8 {
            let with = |index: usize| {
                (0..16).map(|other| expected[other] | u8::from(other == index)).collect::<Vec<_>>()
            };
            let open = (0..16)
                .filter(|&index| expected[index] == 0)
                .map(with)
                .filter(|schedule| case.admits(schedule));
            expected = open.min_by(|a, b| regularised(a).total_cmp(&regularised(b))).unwrap();
        }
        let mut options = options(cost, Method::NaiveGreedy, Effort::Fast);
        options.slack = Some(slack);
        assert_eq!(case.design(&options).1, expected, "{cost:?} {case:?}");
    }
}

#[test]
fn ties_go_to_the_earliest_step_then_the_lowest_channel() {
    let case = Case::new(Matrix::identity(3, 3), Matrix::identity(3, 3), 1, 3);
    for greedy in [Method::NaiveGreedy, Method::SGreedy] {
        assert_eq!(case.design(&method(greedy)).1, [1, 0, 0, 0, 1, 0, 0, 0, 1]);
    }
}

#[test]
fn no_method_calls_a_feasible_problem_infeasible() {
    let mut dice = Dice::new(21);
    for round in 0..900 {
        let case =
            if round % 2 == 0 { dice.small_case() } else { constrained(&mut dice, round / 2 % 16) };
        let (cost, is_feasible) = (dice.pick(&COSTS), case.is_feasible());
        for method in [Method::NaiveGreedy, Method::SGreedy, Method::Mcmc] {
            let mut options = options(cost, method, Effort::Fast);
            (options.iterations, options.rank_check) = (30, round % 3 > 0);
            options.mcmc_start =
                dice.pick(&[McmcStart::SGreedy, McmcStart::NaiveGreedy, McmcStart::Random]);
            let is_guaranteed = method == Method::SGreedy
                || (method == Method::Mcmc && options.mcmc_start == McmcStart::SGreedy);
            let design = case.design(&options);
            if !is_feasible {
                assert_eq!(design.0.status, Status::Infeasible);
            } else if design.0.status == Status::RankDeficient && !is_guaranteed {
                assert_eq!(
                    design.0.rank,
                    singular_values(&chosen(&case.columns(), &design.1)).len()
                );
                assert!(case.admits(&design.1));
            } else {
                case.verify(&design, cost);
            }
        }
    }
}

#[test]
fn mcmc_returns_the_best_schedule_that_it_met() {
    let mut dice = Dice::new(22);
    for cost in COSTS {
        let case = dice.dense_case((3, 3), 1.0, 1, 4);
        let mut options = options(cost, Method::Mcmc, Effort::Fast);
        // So hot that the chain visits all 81 schedules, and ends on any of them.
        (options.initial_temperature, options.final_temperature, options.iterations) =
            (1e9, 5e8, 3000);
        let found = case.verify(&case.design(&options), cost);
        assert!(cost.ratio(found, case.optimum(cost).unwrap(), 3) < 1.0 + 1e-8, "{cost:?}");
    }
}

#[test]
fn mcmc_takes_full_steps_and_empty_ones() {
    let case = Dice::new(23).dense_case((3, 2), 1.0, 2, 3);
    assert_eq!(case.design(&method(Method::Mcmc)).1, [1; 6]);
    let mut options = method(Method::Mcmc);
    options.start = Some(&[0; 6]);
    assert_eq!(case.design(&options).0.status, Status::RankDeficient);
    options.start = Some(&[1, 1, 0, 0, 1, 0]);
    assert_eq!(case.design(&options).0.status, Status::Ok);
}

#[test]
fn a_method_refuses_a_constraint_that_it_cannot_take() {
    let refusal = |case: &Case, name| {
        let problem = case.problem();
        sparsact::design(&problem, &method(name), &mut [0; 35], &mut workspace(&problem)).err()
    };
    let limited = Case { max_switches: Some(0), ..example_1() };
    let partial = Case { outputs: Some(Matrix::identity(2, 5)), ..example_1() };
    assert!([Method::NaiveGreedy, Method::SGreedy, Method::Mcmc].iter().all(|&name| refusal(
        &limited, name
    ) == Some(
        Error::Unsupported
    )));
    assert_eq!(
        (refusal(&partial, Method::SGreedy), refusal(&partial, Method::NaiveGreedy)),
        (Some(Error::Unsupported), None)
    );
}
