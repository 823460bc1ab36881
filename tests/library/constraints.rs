//! Every constraint, alone and mixed, against exhaustive search.

use crate::reference::*;
use sparsact::{Cost, Effort, Method, Solver, Status};

const KINDS: u32 = 8;

/// A small case with the constraints whose bits are set.
pub fn constrained(dice: &mut Dice, kinds: u32) -> Case {
    let mut case = dice.small_case();
    case.horizon = case.horizon.clamp(2, 4);
    let (n, m, h) = (case.dimension(), case.inputs, case.horizon);
    let has = |kind: u32| kinds >> kind & 1 == 1;
    case.budgets = has(0).then(|| (0..h).map(|_| dice.between(0, m) as u32).collect());
    let flags = if has(2) { h * m } else { m };
    case.available =
        (has(1) || has(2)).then(|| (0..flags).map(|_| dice.pick(&[0, 1, 1, 1])).collect());
    case.weights = has(3).then(|| (0..m).map(|_| dice.pick(&[0.1, 1.0, 3.0, 50.0])).collect());
    if has(4) {
        case.a = dice.sparse(n, n * h);
    }
    if has(5) {
        case.b = dice.sparse(n, m * h);
    }
    let rows = dice.between(1, n);
    case.outputs = has(6).then(|| dice.sparse(rows, n));
    case.max_switches = has(7).then(|| dice.between(0, 1) as u32);
    case
}

fn kinds(dice: &mut Dice, round: u32) -> u32 {
    if round.is_multiple_of(2) {
        1 << (round / 2 % KINDS)
    } else {
        dice.between(0, (1 << KINDS) - 1) as u32
    }
}

#[test]
fn feasibility_optimum_and_bound_agree_with_exhaustive_search() {
    let mut dice = Dice::new(10);
    for round in 0..2400 {
        let kinds = kinds(&mut dice, round);
        let (case, cost) = (constrained(&mut dice, kinds), dice.pick(&COSTS));
        let mut quick = options(cost, Method::Auto, Effort::Fast);
        quick.bound = true;
        let (quick, default) =
            (case.design(&quick), case.design(&options(cost, Method::Auto, Effort::Balanced)));
        let Some(optimum) = case.optimum(cost) else {
            let relaxed = Case { max_switches: None, ..case.clone() };
            let expected =
                if relaxed.is_feasible() { Status::NotFound } else { Status::Infeasible };
            assert_eq!((quick.0.status, default.0.status), (expected, expected), "{case:?}");
            continue;
        };
        let over = |value| cost.ratio(value, optimum, case.dimension()) - 1.0;
        case.verify(&quick, cost);
        assert!(over(quick.0.lower_bound.unwrap()) < 1e-12, "{cost:?} {case:?}");
        assert!(over(case.verify(&default, cost)) < 1e-6, "{cost:?} {case:?}");
        assert!(default.0.optimal || case.max_switches.is_some(), "{cost:?} {case:?}");
    }
}

/// Without the quick proof that hides them on small cases.
#[test]
fn the_chains_alone_cope_with_a_limit_on_switches() {
    let mut dice = Dice::new(11);
    for round in 0..12 {
        let mut case = dice.dense_case((6, 7), 0.9, 3, 8);
        // Each channel reaches only two states, and nothing spreads, so the choice matters.
        case.a = Matrix::from_diagonal(&case.a.diagonal());
        case.b = Matrix::from_fn(6, 7, |row, column| {
            if (row + 6 - column % 6) % 6 < 2 { case.b[(row, column)] } else { 0.0 }
        });
        case.max_switches = Some(round % 2);
        let cost = COSTS[round as usize % 3];
        let found = case.verify(&case.design(&options(cost, Method::Auto, Effort::Balanced)), cost);
        if round % 2 == 0 {
            let fixed = (0..128u32).filter(|bits| bits.count_ones() == 3).map(|bits| {
                (0..56).map(|index| (bits >> (index % 7) & 1) as u8).collect::<Vec<_>>()
            });
            let best = fixed
                .filter_map(|schedule| case.cost(&schedule, cost))
                .fold(f64::INFINITY, f64::min);
            assert!(cost.ratio(found, best, 6) < 1.0 + 1e-6, "{found} {best}");
        }
    }
}

#[test]
fn the_bottleneck_is_where_one_more_channel_raises_the_rank() {
    let mut dice = Dice::new(12);
    for round in 0..500 {
        let mut case = constrained(&mut dice, [1, 3, 5, 0x31, 0x45][round % 5]);
        let problem = case.problem();
        let mut workspace = workspace(&problem);
        let mut solver = Solver::new(&problem, &fast(), &mut workspace).unwrap();
        solver.advance(u64::MAX);
        let (steps, channels) =
            (solver.bottleneck_steps().to_vec(), solver.bottleneck_channels().to_vec());
        let rank = case.highest_rank();
        for (step, &flag) in steps.iter().enumerate() {
            case.budgets.as_mut().unwrap()[step] += 1;
            assert_eq!(flag == 1, case.highest_rank() > rank, "step {step} of {case:?}");
            case.budgets.as_mut().unwrap()[step] -= 1;
        }
        let is_ever_barred = |channel| {
            case.available
                .iter()
                .flatten()
                .skip(channel)
                .step_by(case.inputs)
                .any(|&flag| flag == 0)
        };
        assert!((0..case.inputs).all(|channel| channels[channel] == 0 || is_ever_barred(channel)));
    }
}

#[test]
fn replanning_repairs_a_start_and_never_spoils_a_valid_one() {
    let mut dice = Dice::new(13);
    for cost in COSTS {
        let mut case = dice.dense_case((8, 5), 1.0, 2, 9);
        let (polished, start) = case.design(&options(cost, Method::Auto, Effort::Balanced));
        let mut again = options(cost, Method::Auto, Effort::Fast);
        again.start = Some(&start);
        assert!(case.design(&again).0.cost <= polished.cost);
        case.available = Some(vec![1, 0, 1, 1, 0]);
        case.verify(&case.design(&again), cost);
        case.sparsity = 1;
        case.verify(&case.design(&again), cost);
    }
}

#[test]
fn sensor_schedules_are_in_the_order_of_time() {
    let mut dice = Dice::new(14);
    for _ in 0..40 {
        let (n, m, h) = (3, 3, 4);
        let (a, c, budgets) = (dice.dense(n, n * h), dice.dense(m, n * h), [2, 0, 1, 1]);
        let mut problem = sparsact::Problem::new((n, m), a.as_slice(), c.as_slice(), 1, h);
        (problem.sensors, problem.budgets) = (true, Some(&budgets[..]));
        let (outcome, schedule) = design(&problem, &fast());
        let (mut from_start, mut rows) = (Matrix::identity(n, n), Matrix::zeros(n, h * m));
        for step in 0..h {
            rows.columns_mut(step * m, m)
                .copy_from(&(c.columns(step * n, n) * &from_start).transpose());
            from_start = a.columns(step * n, n) * from_start;
        }
        let truth = cost_of(&chosen(&rows, &schedule), Cost::TrInv).unwrap();
        assert!((outcome.cost.unwrap() / truth - 1.0).abs() < 1e-8);
        assert_eq!(
            schedule.chunks(m).map(|step| u32::from(step.iter().sum::<u8>())).collect::<Vec<_>>(),
            budgets
        );
    }
}
