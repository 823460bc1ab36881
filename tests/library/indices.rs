//! No input takes an index out of range.
//!
//! A release build has no panic to stop on a bad index, so this runs every call, method and
//! constraint on awkward shapes and numbers in a checked build, which does.

use crate::reference::*;
use sparsact::{Controller, Feedback, FeedbackSolver, Filter, Idle, Lqg, LqgController, LqgSolver};
use sparsact::{Effort, McmcStart, Method, Options, Problem, Real, Solver};

const METHODS: [Method; 5] =
    [Method::Auto, Method::NaiveGreedy, Method::SGreedy, Method::Mcmc, Method::Exact];

/// Sizes on both sides of the four lanes, with entries from zero to the edge of the range.
fn awkward_case(dice: &mut Dice) -> Case {
    let (n, m) = (dice.pick(&[1, 2, 3, 4, 5, 8, 9]), dice.pick(&[1, 2, 3, 4, 5, 13]));
    let h = dice.pick(&[1, 2, 3, n, n + 1, 24]);
    let matrix = |dice: &mut Dice, rows, columns| {
        let plain = if dice.between(0, 1) == 0 {
            dice.dense(rows, columns)
        } else {
            dice.sparse(rows, columns)
        };
        plain * dice.pick(&[1.0, 1.0, 1.0, 1.0, 0.0, 1e-30, 1e-6, 40.0, 1e30])
    };
    let sometimes = |dice: &mut Dice| dice.between(0, 4) == 0;
    let mut case = Case::new(matrix(dice, n, n), matrix(dice, n, m), dice.between(1, m), h);
    if sometimes(dice) {
        case.a = matrix(dice, n, n * h);
    }
    if sometimes(dice) {
        case.b = matrix(dice, n, m * h);
    }
    let (flags, rows) = (dice.pick(&[m, h * m]), dice.between(1, n));
    case.budgets = sometimes(dice).then(|| (0..h).map(|_| dice.between(0, m) as u32).collect());
    case.available = sometimes(dice).then(|| (0..flags).map(|_| dice.pick(&[0, 1, 9])).collect());
    case.weights =
        sometimes(dice).then(|| (0..m).map(|_| dice.pick(&[1e-30, 1.0, 1e30])).collect());
    case.outputs = sometimes(dice).then(|| matrix(dice, rows, n));
    case.max_switches = sometimes(dice).then(|| dice.between(0, 2) as u32);
    case
}

fn design_somehow<T: Real>(dice: &mut Dice, problem: &Problem<T>, start: &[u8]) -> Vec<u8> {
    let mut options = Options::<T>::default();
    options.method = dice.pick(&METHODS);
    options.cost = dice.pick(&COSTS);
    options.effort = dice.pick(&[Effort::Fast, Effort::Balanced]);
    options.mcmc_start =
        dice.pick(&[McmcStart::SGreedy, McmcStart::NaiveGreedy, McmcStart::Random]);
    options.start = dice.pick(&[None, None, Some(start)]);
    options.bound = dice.pick(&[false, true]);
    options.repair = dice.pick(&[false, true]);
    options.rank_check = dice.pick(&[false, true]);
    options.iterations = 20;
    options.node_limit = 20;
    let mut workspace = workspace(problem);
    let Ok(mut solver) = Solver::new(problem, &options, &mut workspace) else {
        return start.into();
    };
    solver.advance(dice.pick(&[0, 3_000, 50_000, 3_000_000]));
    solver.stop();
    assert_eq!(solver.outcome().cost.is_some(), solver.outcome().status == sparsact::Status::Ok);
    solver.schedule().into()
}

fn close_the_loop<T: Real>(dice: &mut Dice, problem: &Problem<T>, flags: &[u8], one: T) {
    let (n, m, h) = (problem.states, problem.inputs, problem.horizon);
    let mut feedback = Feedback::new(*problem);
    (feedback.problem.weights, feedback.problem.outputs) = (None, None);
    let numbers: Vec<_> = (0..m).map(|_| dice.between(0, 3) as u32).collect();
    let singular: Vec<_> = (0..n).map(|_| dice.pick(&[one, T::default()])).collect();
    feedback.idle = dice.pick(&[Idle::Zero, Idle::Hold]);
    feedback.q = dice.pick(&[None, Some(&singular[..])]);
    feedback.groups = dice.pick(&[None, None, Some(&numbers[..])]);
    feedback.max_uses = dice.pick(&[None, None, Some(&numbers[..])]);
    feedback.schedule = dice.pick(&[None, None, None, Some(flags)]);
    let mut options = Options::<T>::default();
    options.start = dice.pick(&[None, Some(flags)]);
    options.bound = true;
    let mut workspace = vec![0xA5; feedback.workspace_size().unwrap()];
    let mut solver = match FeedbackSolver::new(&feedback, &options, &mut workspace) {
        Ok(solver) => solver,
        Err(error) => return assert_ne!(error, sparsact::Error::Workspace),
    };
    solver.advance(dice.pick(&[0, 30_000, 300_000, 3_000_000]));
    solver.stop();
    let (schedule, gains, state) = (solver.schedule(), solver.gains(), &mut vec![one; n]);
    _ = Controller::new(feedback.idle, schedule, gains).control(h - 1, state, &mut vec![one; m]);
    _ = Filter::new(problem, schedule, gains).update(h - 1, &singular, &vec![one; m], state);
}

/// The problem's channels are split into actuators and sensors.
fn share_the_bus<T: Real>(
    dice: &mut Dice,
    problem: &Problem<T>,
    flags: &[u8],
    narrow: fn(f64) -> T,
) {
    let (n, channels, h) = (problem.states, problem.inputs, problem.horizon);
    let m = dice.between(0, channels);
    let (b, c) = problem.b.split_at(problem.b.len() / channels * m);
    let mut lqg = Lqg::new((n, m, channels - m), [problem.a, b, c], problem.sparsity, h);
    let numbers: Vec<_> = (0..channels).map(|_| dice.between(0, 3) as u32).collect();
    let singular: Vec<_> = (0..n).map(|_| narrow(dice.pick(&[1.0, 0.0]))).collect();
    let (loss, track) = ([narrow(dice.pick(&[0.0, 0.1, 0.9]))], [dice.between(0, 1) as u32, 2]);
    (lqg.budgets, lqg.available, lqg.max_switches) =
        (problem.budgets, problem.available, problem.max_switches);
    (lqg.row_major, lqg.loss, lqg.delay) =
        (problem.row_major, Some(&loss[..]), dice.pick(&[0, 1, 2, 7]));
    lqg.idle = if m > 0 { dice.pick(&[Idle::Zero, Idle::Hold]) } else { Idle::Zero };
    lqg.track =
        &track[..if lqg.idle == Idle::Hold { dice.between(0, 2).min(lqg.readings()) } else { 0 }];
    lqg.sensor_sparsity = dice.pick(&[None, None, Some(1)]);
    [lqg.q, lqg.noise] = [(); 2].map(|()| dice.pick(&[None, None, Some(&singular[..])]));
    [lqg.groups, lqg.max_uses] = [(); 2].map(|()| dice.pick(&[None, None, Some(&numbers[..])]));
    lqg.schedule = dice.pick(&[None, None, None, Some(flags)]);
    if dice.between(0, 2) == 0 {
        return share_among_loops(dice, &lqg);
    }
    let mut workspace = vec![0xA5; lqg.workspace_size().unwrap()];
    let mut solver = match LqgSolver::new(&lqg, &Options::default(), &mut workspace) {
        Ok(solver) => solver,
        Err(error) => return assert_ne!(error, sparsact::Error::Workspace),
    };
    solver.advance(dice.pick(&[0, 30_000, 300_000, 1_000_000]));
    solver.stop();
    let controller = LqgController::new(&lqg, solver.schedule(), solver.gains()).unwrap();
    let ones = |length| vec![narrow(1.0); length];
    let mut state = vec![narrow(dice.pick(&[0.0, -1.0, 9.0, 1e30])); controller.state_length()];
    let setpoint = ones(lqg.track.len());
    controller
        .step(&mut state, &ones(lqg.readings()), None, Some(&setpoint), &mut ones(m))
        .unwrap();
}

/// Copies of one loop, under limits of their own.
fn share_among_loops<T: Real>(dice: &mut Dice, lqg: &Lqg<T>) {
    let mut own = *lqg;
    (own.budgets, own.available, own.max_switches, own.max_uses) = (None, None, None, None);
    (own.sensor_sparsity, own.schedule) = (None, None);
    let each = vec![own; dice.between(1, 4)];
    let mut loops = sparsact::Loops::new(&each, lqg.sparsity);
    let numbers: Vec<_> = (0..loops.channels()).map(|_| dice.between(0, 6) as u32).collect();
    let flags: Vec<u8> =
        (0..own.horizon * numbers.len()).map(|_| dice.pick(&[0, 1, 255])).collect();
    (loops.budgets, loops.max_switches, loops.sensor_sparsity) =
        (lqg.budgets, lqg.max_switches, lqg.sensor_sparsity);
    loops.max_uses = lqg.max_uses.map(|_| &numbers[..]);
    loops.lengths = dice.pick(&[None, Some(&numbers[..])]);
    loops.max_gaps = dice.pick(&[None, Some(&numbers[..])]);
    loops.regular = dice.pick(&[true, false]);
    loops.groups = dice.pick(&[None, Some(&numbers[..])]).filter(|_| own.groups.is_none());
    let mut options = Options::default();
    options.effort = dice.pick(&[sparsact::Effort::Fast, sparsact::Effort::Balanced]);
    options.bound = true;
    [loops.available, loops.schedule, options.start] =
        [(); 3].map(|()| dice.pick(&[None, None, None, Some(&flags[..])]));
    let mut workspace = vec![0xA5; loops.workspace_size().unwrap()];
    match sparsact::LoopsSolver::new(&loops, &options, &mut workspace) {
        Ok(mut solver) => {
            solver.advance(dice.pick(&[0, 300_000, 3_000_000, 20_000_000]));
            solver.stop();
        }
        Err(error) => assert_ne!(error, sparsact::Error::Workspace),
    }
}

fn call_everything<T: Real>(dice: &mut Dice, case: &Case, narrow: fn(f64) -> T) {
    let narrowed = |values: &[f64]| values.iter().map(|&value| narrow(value)).collect::<Vec<_>>();
    let wide = case.problem();
    let (a, b) = (narrowed(wide.a), narrowed(wide.b));
    let (weights, outputs) = (wide.weights.map(narrowed), wide.outputs.map(narrowed));
    let (n, m, h, p) = (wide.states, wide.inputs, wide.horizon, wide.dimension());
    let mut problem = Problem::new((n, m), &a, &b, wide.sparsity, h);
    (problem.budgets, problem.available) = (wide.budgets, wide.available);
    (problem.weights, problem.outputs) = (weights.as_deref(), outputs.as_deref());
    problem.max_switches = wide.max_switches;
    problem.row_major = dice.pick(&[false, true]);
    problem.sensors = outputs.is_none() && dice.between(0, 5) == 0;

    let any_flags: Vec<u8> = (0..h * m).map(|_| dice.pick(&[0, 1, 255])).collect();
    close_the_loop(dice, &problem, &any_flags, narrow(1.0));
    if dice.between(0, 2) == 0 {
        share_the_bus(dice, &problem, &any_flags, narrow);
    }
    let (workspace, zeros) = (&mut workspace(&problem), |length| vec![T::default(); length]);
    sparsact::analyze(&problem, workspace).unwrap();
    sparsact::looks_continuous(&problem, workspace).unwrap();
    let (a_length, b_length) = problem.discrete_lengths();
    _ = sparsact::discretise(
        &problem,
        narrow(0.1),
        &mut zeros(a_length),
        &mut zeros(b_length),
        workspace,
    );
    for schedule in [design_somehow(dice, &problem, &any_flags), any_flags] {
        let on = schedule.iter().filter(|&&flag| flag != 0).count();
        let mut evaluation = sparsact::evaluate(&problem, &schedule, workspace).unwrap();
        _ = COSTS.map(|cost| evaluation.cost(cost));
        evaluation.eigenvalues(&mut zeros(p)).unwrap();
        evaluation.gramian(&mut zeros(p * p)).unwrap();
        evaluation.reachability(&mut zeros(p * on)).unwrap();
        let (from, to, mut states) = (vec![narrow(1.0); n], zeros(p), zeros((h + 1) * n));
        _ = sparsact::steer(
            &problem,
            &schedule,
            (&from, &to),
            &mut zeros(h * m),
            Some(&mut states),
            workspace,
        );
        let mut values = zeros(h * dice.between(1, m) * (n + p));
        _ = sparsact::prepare_gains(&problem, &schedule, &mut values, workspace);
        _ = sparsact::Gains::new(h, &schedule, &values).tick(h - 1, &from, &to, &mut zeros(m));
    }
}

/// `SPARSACT_FUZZ_ROUNDS` sets a longer run.
#[test]
#[cfg_attr(not(debug_assertions), ignore = "it needs a checked build")]
fn every_call_stays_in_range_on_awkward_input() {
    let rounds =
        std::env::var("SPARSACT_FUZZ_ROUNDS").map_or(3000, |rounds| rounds.parse().unwrap());
    let mut dice = Dice::new(80);
    for _ in 0..rounds {
        let case = awkward_case(&mut dice);
        call_everything(&mut dice, &case, |value| value);
        call_everything(&mut dice, &case, |value| value as f32);
    }
}
