//! Periodic regulators and filters.

use crate::reference::{Case, Dice, Matrix, fast};
use crate::regulator::{Design, Loop, design};
use sparsact::{
    Effort, Error, Feedback, FeedbackSolver, Filter, Idle, Obstacle, Options, Problem, Status,
};

fn assert_close(ours: f64, theirs: f64, tolerance: f64) {
    assert!((ours - theirs).abs() <= tolerance * theirs.abs(), "{ours} is not {theirs}");
}

fn diagonal(entries: &[f64]) -> Matrix {
    Matrix::from_diagonal(&nalgebra::DVector::from_row_slice(entries))
}

/// Small enough for exhaustive search, with any mix of limits.
fn small_loop(dice: &mut Dice) -> Loop {
    let (n, m, h) = (dice.between(1, 3), dice.between(2, 3), dice.between(1, 3));
    let sometimes = |dice: &mut Dice| dice.between(0, 3) == 0;
    let mut case = Case::new(dice.dense(n, n) * 1.3, dice.dense(n, m), dice.between(1, 2), h);
    if sometimes(dice) {
        case.a = dice.dense(n, n * h) * 1.3;
        case.b = dice.dense(n, m * h);
    }
    case.budgets = sometimes(dice).then(|| (0..h).map(|_| dice.between(0, 2) as u32).collect());
    case.available = sometimes(dice).then(|| (0..h * m).map(|_| dice.pick(&[0, 1, 1])).collect());
    case.max_switches = sometimes(dice).then(|| dice.between(0, 1) as u32);
    let mut subject = Loop::new(case, dice.pick(&[Idle::Zero, Idle::Hold]));
    for weight in [&mut subject.q, &mut subject.r, &mut subject.noise] {
        let root = dice.dense(weight.nrows(), weight.nrows());
        *weight = &*weight * 0.1 + &root * root.transpose();
    }
    if sometimes(dice) {
        // Adds the square of a mix of states and inputs to the cost.
        let (of_states, of_inputs) = (dice.dense(n, 1), dice.dense(m, 1));
        subject.q += &of_states * of_states.transpose();
        subject.r += &of_inputs * of_inputs.transpose();
        subject.cross = Some(of_states * of_inputs.transpose());
    }
    let per_channel = |dice: &mut Dice| (0..m).map(|_| dice.between(0, 2) as u32).collect();
    subject.max_uses = sometimes(dice).then(|| per_channel(dice));
    subject.groups = sometimes(dice).then(|| per_channel(dice));
    subject
}

fn unstable_loop(dice: &mut Dice, idle: Idle) -> Loop {
    Loop::new(Case::new(dice.dense(7, 7) * 0.8, dice.dense(7, 6), 2, 9), idle)
}

#[test]
fn small_problems_get_the_optimum_of_exhaustive_search_and_gains_that_reach_it() {
    let (mut dice, mut solved, mut refuted) = (Dice::new(90), 0, 0);
    for _ in 0..250 {
        let subject = small_loop(&mut dice);
        let mut options = Options::default();
        options.bound = true;
        let Design { outcome, schedule, gains } = design(&subject.feedback(), &options);
        let Some(optimum) = subject.optimum() else {
            // The reference also gives up on a loop that barely settles.
            assert!(outcome.decay.is_none_or(|decay| decay > 0.99), "{subject:?}");
            refuted += usize::from(outcome.status == Status::Infeasible);
            continue;
        };
        assert!(outcome.optimal && subject.admits(&schedule), "{subject:?} {outcome:?}");
        assert_close(outcome.cost.unwrap(), optimum, 1e-6);
        assert_close(subject.cost_of(&schedule, &gains).unwrap(), optimum, 1e-6);
        assert!(outcome.lower_bound.unwrap() <= optimum * (1.0 + 1e-9));
        solved += 1;
    }
    assert!(solved > 150 && refuted > 5, "{solved} {refuted}");
}

#[test]
fn more_effort_never_costs_more_and_round_robin_is_what_it_says() {
    let mut dice = Dice::new(91);
    for idle in [Idle::Zero, Idle::Hold] {
        let subject = unstable_loop(&mut dice, idle);
        let feedback = subject.feedback();
        let quick = design(&feedback, &fast()).outcome;
        let Design { outcome, schedule, gains } = design(&feedback, &Options::default());
        assert!(outcome.cost <= quick.cost && quick.cost < quick.round_robin);
        assert_close(subject.cost_of(&schedule, &gains).unwrap(), outcome.cost.unwrap(), 1e-8);
        let in_turn: Vec<_> = (0..54).map(|i| u8::from(i % 6 / 2 == i / 6 % 3)).collect();
        assert_close(outcome.round_robin.unwrap(), subject.least_cost(&in_turn).unwrap(), 1e-8);
    }
}

#[test]
fn slices_workers_and_kernels_change_no_bit() {
    let subject = unstable_loop(&mut Dice::new(92), Idle::Hold);
    let feedback = subject.feedback();
    let whole = design(&feedback, &Options::default());
    let mut options = Options::default();
    options.vectorise = false;
    options.workers = 3;
    let mut merged = None::<Design<f64>>;
    for worker in 0..3 {
        options.worker = worker;
        let mut workspace = vec![0; feedback.workspace_size().unwrap()];
        let mut solver = FeedbackSolver::new(&feedback, &options, &mut workspace).unwrap();
        while !solver.advance(777 * u64::from(worker)) {}
        let (schedule, gains) = (solver.schedule().to_vec(), solver.gains().to_vec());
        let Some(kept) = &mut merged else {
            merged = Some(Design { outcome: solver.outcome(), schedule, gains });
            continue;
        };
        if kept.outcome.merge(&solver.outcome()) {
            (kept.schedule, kept.gains) = (schedule, gains);
        }
    }
    assert_eq!(merged, Some(whole));
}

#[test]
fn single_precision_gains_cost_what_they_claim_on_the_exact_plant() {
    let narrow = |values: &[f64]| values.iter().map(|&value| value as f32).collect::<Vec<_>>();
    for idle in [Idle::Zero, Idle::Hold] {
        let subject = Loop::new(Case::quadrotor(2, 12), idle);
        let (a, b) = (narrow(subject.case.a.as_slice()), narrow(subject.case.b.as_slice()));
        let mut feedback = Feedback::new(Problem::new((12, 4), &a, &b, 2, 12));
        feedback.idle = idle;
        let mut options = Options::default();
        options.effort = Effort::Fast;
        let Design { outcome, schedule, gains } = design(&feedback, &options);
        let gains: Vec<f64> = gains.into_iter().map(Into::into).collect();
        let cost = subject.cost_of(&schedule, &gains).unwrap();
        assert_close(outcome.cost.unwrap().into(), cost, 1e-3);
        assert_close(cost, subject.least_cost(&schedule).unwrap(), 1e-3);
    }
}

#[test]
fn a_filter_predicts_with_the_error_that_it_claims() {
    let mut dice = Dice::new(93);
    let (n, m, h) = (4, 3, 5);
    let (a, c) = (dice.dense(n, n * h), dice.dense(m, n));
    let mut problem = Problem::new((n, m), a.as_slice(), c.as_slice(), 1, h);
    problem.sensors = true;
    let Design { outcome, schedule, gains } = design(&Feedback::new(problem), &Options::default());
    let filter = Filter::new(&problem, &schedule, &gains);
    // With the plant at rest, a step maps the error and the sensors' noise to the next error.
    let step_map = |step| {
        let mut map = Matrix::zeros(n, n + m);
        for (index, unit) in Matrix::identity(n + m, n + m).as_slice().chunks(n + m).enumerate() {
            let (mut estimate, mut next) = ([0.0; 4], [0.0; 4]);
            filter.update(step, &unit[..n], &unit[n..], &mut estimate).unwrap();
            filter.predict(step, &estimate, (&[], &[]), &mut next).unwrap();
            map.column_mut(index).copy_from_slice(&next);
        }
        map
    };
    let (mut covariance, mut mean) = (Matrix::identity(n + m, n + m), 0.0);
    for _ in 0..200 {
        mean = 0.0;
        for map in (0..h).map(step_map) {
            let next = &map * &covariance * map.transpose() + Matrix::identity(n, n);
            mean += next.trace() / h as f64;
            covariance.view_mut((0, 0), (n, n)).copy_from(&next);
        }
    }
    assert_close(outcome.cost.unwrap(), mean, 1e-9);
}

#[test]
fn each_obstacle_is_proved_and_named() {
    let sound =
        Loop::new(Case::new(diagonal(&[0.5, 1.2, 1.2]), diagonal(&[1.0; 3]), 1, 2), Idle::Zero);
    let obstacle = |change: &dyn Fn(&mut Loop), schedule: Option<&[u8]>| {
        let mut subject = sound.clone();
        change(&mut subject);
        let mut feedback = subject.feedback();
        feedback.schedule = schedule;
        let outcome = design(&feedback, &Options::default()).outcome;
        assert_eq!(outcome.status, Status::Infeasible);
        assert!(schedule.is_some() || subject.optimum().is_none());
        outcome.mode.inspect(|mode| assert_close(mode.growth, 1.2, 1e-9));
        (outcome.obstacle.unwrap(), outcome.mode.map(|mode| mode.state))
    };
    let cut_off = |subject: &mut Loop| subject.case.b[(2, 2)] = 0.0;
    assert_eq!(obstacle(&cut_off, None), (Obstacle::UnreachableMode, Some(2)));
    let flat_battery = |subject: &mut Loop| subject.max_uses = Some(vec![2, 0, 2]);
    assert_eq!(obstacle(&flat_battery, None), (Obstacle::BarredChannels, Some(1)));
    assert_eq!(obstacle(&|subject| subject.case.horizon = 1, None).0, Obstacle::TooFewSlots);
    assert_eq!(obstacle(&|subject| subject.case.max_switches = Some(0), None).0, Obstacle::Limits);
    let neglectful = [1, 0, 0, 0, 1, 0];
    assert_eq!(obstacle(&|_| {}, Some(&neglectful)), (Obstacle::GivenSchedule, Some(2)));
}

#[test]
fn a_mode_that_q_cannot_see_is_stabilised_all_the_same_and_named() {
    let case = Case::new(diagonal(&[0.5, 2.0]), diagonal(&[1.0; 2]), 2, 1);
    let mut subject = Loop::new(case, Idle::Zero);
    subject.q = diagonal(&[1.0, 0.0]);
    let outcome = design(&subject.feedback(), &Options::default()).outcome;
    assert_eq!((outcome.status, outcome.obstacle), (Status::Ok, Some(Obstacle::UnseenMode)));
    // The stabilising roots of the two scalar Riccati equations.
    assert_close(outcome.cost.unwrap(), (1.0 + 65f64.sqrt()) / 8.0 + 3.0, 1e-9);
    subject.case.a[(1, 1)] = 1.0;
    let outcome = design(&subject.feedback(), &Options::default()).outcome;
    assert_eq!((outcome.status, outcome.obstacle), (Status::NotFound, Some(Obstacle::UnseenMode)));
}

#[test]
fn an_unstable_zero_that_a_cross_term_hides_is_stabilised() {
    // The cost (x + u)^2 is nothing under u = -x, which leaves a pole at 2.
    let mut subject = Loop::new(Case::new(diagonal(&[3.0]), diagonal(&[1.0]), 1, 1), Idle::Zero);
    subject.cross = Some(diagonal(&[1.0]));
    let outcome = design(&subject.feedback(), &Options::default()).outcome;
    assert_close(outcome.cost.unwrap(), 3.0, 1e-9);
    assert_close(outcome.decay.unwrap(), 0.5, 1e-9);
}

#[test]
fn a_bad_weight_is_refused_by_name() {
    let subject = Loop::new(Case::new(diagonal(&[0.5; 2]), diagonal(&[1.0; 2]), 1, 2), Idle::Zero);
    let refusal = |feedback: Feedback<f64>| {
        let mut workspace = vec![0; feedback.workspace_size().unwrap()];
        FeedbackSolver::new(&feedback, &Options::default(), &mut workspace).err()
    };
    let bad: [&[f64]; 5] =
        [&[1.0; 3], &[1.0, 0.5, 0.0, 1.0], &[1.0, 2.0, 2.0, 1.0], &[-1.0], &[f64::NAN]];
    for weight in bad {
        let [mut q, mut r, mut noise] = [subject.feedback(); 3];
        (q.q, r.r, noise.noise) = (Some(weight), Some(weight), Some(weight));
        let names = [Error::StateWeight, Error::InputWeight, Error::NoiseWeight];
        assert_eq!([q, r, noise].map(refusal), names.map(Some));
    }
    let [mut q, mut r] = [subject.feedback(); 2];
    (q.q, r.r) = (Some(&[1.0; 4][..]), Some(&[1.0; 4][..]));
    assert_eq!([q, r].map(refusal), [None, Some(Error::InputWeight)]);
}
