//! What must not change an answer, what may only improve it, and what is refused.

use crate::reference::*;
use sparsact::{Cost, Effort, Error, Method, Options, Problem, Solver, Status, workspace_size};
use std::ops::ControlFlow;

const METHODS: [Method; 5] =
    [Method::Auto, Method::NaiveGreedy, Method::SGreedy, Method::Mcmc, Method::Exact];

fn brief(cost: Cost, method: Method) -> Options<'static, f64> {
    let mut options = options(cost, method, Effort::Fast);
    (options.work, options.iterations, options.node_limit, options.bound) =
        (Some(1), 100, 300, true);
    options
}

#[test]
fn slicing_alignment_and_the_instruction_set_change_no_bit() {
    let mut dice = Dice::new(50);
    for (round, method) in METHODS.repeat(4).into_iter().enumerate() {
        let n = [3, 7, 13, 26][round % 4];
        let case = dice.dense_case((n, 5), 1.0, 2, n + 2);
        let (problem, mut options) = (case.problem(), brief(COSTS[round / 5], method));
        let whole = case.design(&options);
        options.vectorise = false;
        let mut buffer = vec![round as u8; problem.workspace_size().unwrap() + round];
        let mut solver = Solver::new(&problem, &options, &mut buffer[round..]).unwrap();
        let mut best = f64::INFINITY;
        while !solver.advance(dice.between(0, 20_000) as u64) {
            if let Some(cost) = solver.outcome().cost.filter(|&cost| cost != best) {
                assert!(cost < best);
                let mut workspace = workspace(&problem);
                let mut so_far =
                    sparsact::evaluate(&problem, solver.schedule(), &mut workspace).unwrap();
                assert!(so_far.is_admissible() && so_far.cost(options.cost) == Some(cost));
                best = cost;
            }
        }
        assert_eq!((solver.outcome(), solver.schedule().to_vec()), whole);
    }
}

#[test]
fn workers_merge_to_the_answer_of_one() {
    let mut dice = Dice::new(51);
    for (cost, method) in
        COSTS.into_iter().zip([Method::Auto, Method::Auto, Method::Auto, Method::Mcmc])
    {
        let case = dice.dense_case((10, 5), 1.0, 1, 11);
        let mut options = brief(cost, method);
        (options.work, options.effort) = (None, Effort::Balanced);
        let alone = case.design(&options);
        for workers in [2, 3, 7] {
            options.workers = workers;
            let mut merged = case.design(&options);
            for worker in (1..workers).rev() {
                let mut share = options;
                share.worker = worker;
                let (outcome, schedule) = case.design(&share);
                if merged.0.merge(&outcome) {
                    merged.1 = schedule;
                }
            }
            assert_eq!(merged, alone);
        }
    }
}

#[test]
fn more_effort_never_costs_more() {
    let case = Dice::new(52).dense_case((12, 6), 1.0, 1, 12);
    let by_effort = [Effort::Fast, Effort::Balanced, Effort::Thorough]
        .map(|effort| case.design(&options(Cost::TrInv, Method::Auto, effort)).0.cost);
    assert!(by_effort.is_sorted_by(|a, b| a >= b) && by_effort[2] < by_effort[0], "{by_effort:?}");
    let by_work = [0, 1, 50_000_000, 300_000_000].map(|work| {
        let mut options = fast();
        options.work = Some(work);
        case.design(&options).0.cost
    });
    assert!(by_work.is_sorted_by(|a, b| a >= b) && by_work[0] == by_effort[0], "{by_work:?}");
}

#[test]
fn annealing_finds_the_optimum_that_branch_and_bound_proves() {
    let mut dice = Dice::new(53);
    for cost in [Cost::TrInv, Cost::Logdet] {
        let case = dice.dense_case((6, 5), 1.0, 1, 8);
        let annealed = case.design(&options(cost, Method::Auto, Effort::Balanced)).0;
        let proved = case.design(&options(cost, Method::Exact, Effort::Fast)).0;
        assert!(proved.optimal && !annealed.optimal);
        assert!((cost.ratio(annealed.cost.unwrap(), proved.cost.unwrap(), 6) - 1.0).abs() < 1e-7);
    }
}

#[test]
fn exact_at_its_node_limit_gives_a_schedule_and_a_valid_bound() {
    let mut dice = Dice::new(54);
    for cost in COSTS.repeat(3) {
        let case = dice.dense_case((5, 4), 1.0, 1, 6);
        let optimum = case.optimum(cost).unwrap();
        for node_limit in [0, 3, 30, 300, 100_000] {
            let mut options = options(cost, Method::Exact, Effort::Fast);
            options.node_limit = node_limit;
            let design = case.design(&options);
            let over = cost.ratio(case.verify(&design, cost), optimum, 5) - 1.0;
            assert!(design.0.lower_bound.unwrap() <= optimum + 1e-12 * optimum.abs());
            assert!(if design.0.optimal { over < 1e-6 } else { node_limit < 100_000 });
        }
    }
}

#[test]
fn interlacing_bounds_a_plant_that_fades_quickly() {
    let mut case = Dice::new(55).dense_case((4, 4), 0.01, 2, 3);
    case.b = Matrix::identity(4, 4);
    let (optimum, outcome) =
        (case.optimum(Cost::TrInv).unwrap(), case.design(&brief(Cost::TrInv, Method::SGreedy)).0);
    // The convex relaxation alone would give about 8.
    assert!((optimum / 4.0..=optimum).contains(&outcome.lower_bound.unwrap()) && optimum > 1e3);
}

#[test]
fn a_stopped_solve_returns_a_valid_schedule() {
    let case = Case::quadrotor(2, 20);
    let problem = case.problem();
    for method in [Method::Auto, Method::Mcmc, Method::Exact] {
        let mut workspace = workspace(&problem);
        let mut solver =
            Solver::new(&problem, &options(Cost::TrInv, method, Effort::Thorough), &mut workspace)
                .unwrap();
        let mut shares = Vec::new();
        solver.run(|solver| {
            shares.push(solver.progress());
            if shares.len() == 3 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        assert!(shares.len() == 3 && shares.is_sorted() && !solver.outcome().finished);
        case.verify(&(solver.outcome(), solver.schedule().to_vec()), Cost::TrInv);
    }
    let mut workspace = workspace(&problem);
    let mut solver = Solver::new(&problem, &fast(), &mut workspace).unwrap();
    solver.stop();
    assert_eq!((solver.advance(1), solver.outcome().status), (true, Status::Stopped));
}

#[test]
fn the_workspace_suffices_for_every_shape_and_grows_as_promised() {
    for n in (1..20).chain([33, 64]) {
        for (m, h) in [(1, 1), (1, 70), (2, 3), (n, n), (70, 1), (90, 5)] {
            let (a, b) = (vec![0.0f32; n * n], vec![0.0; n * m]);
            let problem = Problem::new((n, m), &a, &b, 1, h);
            assert!(Solver::new(&problem, &Options::default(), &mut workspace(&problem)).is_ok());
        }
    }
    for (n, m, h) in [
        (10, 10, 10),
        (1000, 1, 1),
        (10, 1000, 1),
        (10, 10, 1000),
        (500, 500, 100),
        (1, 1000, 1000),
    ] {
        assert!(workspace_size::<f64>(n, m, h).unwrap() < 5200 + 320 * (n * h * m + n * n));
    }
    assert!(workspace_size::<f64>(500, 500, 100).unwrap() < 1 << 30);
}

#[test]
fn bad_input_is_refused_with_the_schedule_untouched() {
    let refusal = |spoil: &dyn Fn(&mut Problem<f64>, &mut Options<f64>), missing_bytes: usize| {
        let (mut problem, mut options) =
            (Problem::new((2, 2), &[1.0; 4], &[1.0; 4], 1, 2), Options::default());
        let (mut workspace, mut schedule) = (workspace(&problem), [7; 4]);
        spoil(&mut problem, &mut options);
        let result =
            sparsact::design(&problem, &options, &mut schedule, &mut workspace[missing_bytes..]);
        assert_eq!(schedule, [7; 4]);
        result.unwrap_err()
    };
    assert_eq!(refusal(&|_, _| {}, 1), Error::Workspace);
    assert_eq!(refusal(&|problem, _| problem.horizon = 0, 0), Error::ZeroSize);
    assert_eq!(refusal(&|problem, _| problem.horizon = usize::MAX, 0), Error::TooLarge);
    assert_eq!(refusal(&|problem, _| problem.states = usize::MAX, 0), Error::TooLarge);
    assert_eq!(refusal(&|problem, _| problem.sparsity = 3, 0), Error::Sparsity);
    assert_eq!(refusal(&|problem, _| problem.budgets = Some(&[1, 3]), 0), Error::Sparsity);
    assert_eq!(refusal(&|problem, _| problem.a = &[1.0, f64::NAN, 1.0, 1.0], 0), Error::NotFinite);
    assert_eq!(refusal(&|problem, _| problem.b = &[1.0; 3], 0), Error::Shape);
    assert_eq!(refusal(&|problem, _| problem.weights = Some(&[1.0, 0.0]), 0), Error::Weight);
    assert_eq!(refusal(&|_, options| options.cooling = 1.0, 0), Error::Option);
    assert_eq!(refusal(&|_, options| options.start = Some(&[1]), 0), Error::Shape);
}

#[test]
fn auto_never_costs_more_than_s_greedy() {
    let mut dice = Dice::new(61);
    for round in 0..60 {
        let (n, m) = (dice.between(5, 10), dice.between(4, 7));
        let a = dice.dense(n, n) * dice.pick(&[0.3, 0.8, 1.5]);
        let case = Case::new(a, dice.dense(n, m), dice.between(1, 3), dice.between(n, 30));
        let cost = COSTS[round % 4];
        let effort = if cost == sparsact::Cost::Tr { Effort::Fast } else { Effort::Balanced };
        let (ours, _) = case.design(&options(cost, Method::Auto, effort));
        let (theirs, _) = case.design(&options(cost, Method::SGreedy, effort));
        assert!(
            theirs.cost.is_none() || (ours.cost.is_some() && ours.cost <= theirs.cost),
            "{case:?}"
        );
        assert!(!ours.repaired);
    }
}
