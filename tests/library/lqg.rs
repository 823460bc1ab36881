//! Output feedback on one bus.

use crate::bus::{Bus, Design, design};
use crate::reference::{Case, Dice, Matrix, fast};
use nalgebra::DVector;
use sparsact::{
    Effort, Error, Feedback, Idle, Lqg, LqgController, LqgSolver, Obstacle, Options, Status,
};

fn assert_close(ours: f64, theirs: f64, tolerance: f64, bus: &Bus) {
    assert!((ours - theirs).abs() <= tolerance * theirs.abs(), "{ours} is not {theirs}: {bus:?}");
}

fn cost_of_given(bus: &Bus, schedule: &[u8]) -> Option<f64> {
    let mut lqg = bus.lqg();
    lqg.schedule = Some(schedule);
    design(&lqg, &fast()).outcome.cost
}

fn refusal(lqg: &Lqg<f64>) -> Option<Error> {
    LqgSolver::new(lqg, &fast(), &mut vec![0; 1 << 18]).err()
}

#[test]
fn the_cost_is_that_of_the_step_as_it_runs() {
    let (mut dice, mut flown, mut tracking) = (Dice::new(20), 0, 0);
    for _ in 0..60 {
        let mut bus = Bus::random(&mut dice);
        // A filter's own plant is not held, so its moments settle only if it is stable.
        if bus.b.is_empty() {
            bus.a *= 0.4;
        }
        let found = design(&bus.lqg(), &fast());
        let (Some(cost), Some(..0.99)) = (found.outcome.cost, found.outcome.decay) else {
            continue;
        };
        assert!(bus.admits(&found.schedule), "{bus:?}");
        assert_close(cost, bus.cost_of(&found), 1e-6, &bus);
        flown += 1;
        tracking += bus.track.len();
    }
    assert!(flown > 40 && tracking > 3, "{flown} {tracking}");
}

#[test]
fn small_problems_get_the_optimum_of_exhaustive_search() {
    let (mut dice, mut proved, mut refuted) = (Dice::new(21), 0, 0);
    for _ in 0..120 {
        let mut bus = Bus::random(&mut dice);
        bus.track.clear();
        let flags = bus.horizon * bus.groups.len();
        let every = (0..1 << flags)
            .map(|bits: u32| (0..flags).map(|bit| (bits >> bit & 1) as u8).collect::<Vec<_>>());
        let costs = every
            .filter(|schedule| bus.admits(schedule))
            .filter_map(|schedule| cost_of_given(&bus, &schedule));
        let outcome = design(&bus.lqg(), &Options::default()).outcome;
        match costs.reduce(f64::min) {
            Some(optimum) => assert_close(outcome.cost.unwrap(), optimum, 1e-6, &bus),
            None => assert_eq!(outcome.cost, None),
        }
        proved += usize::from(outcome.optimal);
        refuted += usize::from(outcome.status == Status::Infeasible);
    }
    assert!(proved > 90 && refuted > 3, "{proved} {refuted}");
}

#[test]
fn the_parts_are_the_costs_with_the_state_known_and_with_no_delay() {
    let mut bus = Bus::new(&mut Dice::new(22), (3, 2, 2), 2, 3);
    (bus.delay, bus.loss) = (2, vec![0.05; 4]);
    let Design { outcome, schedule, .. } = design(&bus.lqg(), &fast());
    let parts = outcome.parts.unwrap();
    assert_close(
        parts.control + parts.estimation + parts.delay,
        outcome.cost.unwrap(),
        1e-12,
        &bus,
    );
    bus.delay = 0;
    assert_close(
        parts.control + parts.estimation,
        cost_of_given(&bus, &schedule).unwrap(),
        1e-8,
        &bus,
    );
    (bus.c, bus.d, bus.loss, bus.groups) =
        (Matrix::zeros(0, 3), Matrix::zeros(0, 2), vec![0.05; 2], vec![0, 1]);
    let commands: Vec<u8> = schedule.chunks(4).flat_map(|step| &step[..2]).copied().collect();
    assert_close(parts.control, cost_of_given(&bus, &commands).unwrap(), 1e-8, &bus);
}

#[test]
fn one_side_on_a_perfect_bus_is_the_regulator_or_the_filter_to_the_bit() {
    let mut dice = Dice::new(23);
    let case = Case::new(dice.dense(6, 6) * 0.8, dice.dense(6, 5), 2, 7);
    let (a, b) = (case.a.as_slice(), case.b.as_slice());
    for is_filter in [false, true] {
        let mut feedback = Feedback::new(case.problem());
        feedback.problem.sensors = is_filter;
        let mut lqg = match is_filter {
            true => Lqg::new((6, 0, 5), [a, &[], b], 2, 7),
            false => Lqg::new((6, 5, 0), [a, b, &[]], 2, 7),
        };
        lqg.delay = is_filter.into();
        let (ours, theirs) = (design(&lqg, &fast()), crate::regulator::design(&feedback, &fast()));
        assert_eq!(
            (ours.outcome.cost.unwrap(), ours.gains),
            (theirs.outcome.cost.unwrap(), theirs.gains)
        );
    }
}

#[test]
fn a_scalar_filter_bears_a_loss_of_one_over_a_squared() {
    for a in [1.05_f64, 1.5, 4.0] {
        let outcome = |share: f64| {
            let (a, loss) = ([a], [share / (a * a)]);
            let mut lqg = Lqg::new((1, 0, 1), [&a, &[], &[1.0]], 1, 1);
            lqg.loss = Some(&loss);
            design(&lqg, &fast()).outcome
        };
        for share in [0.5, 0.999] {
            // The error solves `(1 - share) E^2 - a^2 E - 1 = 0`.
            let error = (a * a + (a.powi(4) + 4.0 * (1.0 - share)).sqrt()) / (2.0 * (1.0 - share));
            assert!((outcome(share).cost.unwrap() / error - 1.0).abs() < 1e-6);
        }
        assert_eq!(outcome(1.001).cost, None);
        assert_eq!(
            (outcome(1.1).status, outcome(1.1).obstacle),
            (Status::Infeasible, Some(Obstacle::Loss))
        );
    }
}

#[test]
fn loss_is_solved_with_a_pole_near_one_and_in_any_units() {
    let cost = |scale: f64| {
        let (a, b, c) = ([1.0, 0.0, 1e-4 / scale, 1.0], [0.0, 1e-4 * scale], [1.0, 0.0]);
        let (q, noise) = ([1.0, scale.powi(-2)], [1.0, scale.powi(2)]);
        let mut lqg = Lqg::new((2, 1, 1), [&a, &b, &c], 1, 2);
        (lqg.q, lqg.noise, lqg.loss) = (Some(&q[..]), Some(&noise[..]), Some(&[0.4][..]));
        design(&lqg, &fast()).outcome.cost.unwrap()
    };
    assert!([1e-5, 1e5].into_iter().all(|scale| (cost(scale) / cost(1.0) - 1.0).abs() < 1e-6));
}

#[test]
fn slices_workers_and_more_effort_never_spoil_the_answer() {
    let mut bus = Bus::new(&mut Dice::new(24), (4, 3, 4), 2, 5);
    (bus.idle, bus.track) = (Idle::Hold, vec![1]);
    let (lqg, mut options) = (bus.lqg(), Options::default());
    options.effort = Effort::Balanced;
    let whole = design(&lqg, &options);
    assert!(whole.outcome.cost.unwrap() <= design(&lqg, &fast()).outcome.cost.unwrap());
    options.workers = 2;
    let costs = [0, 1].map(|worker| {
        options.worker = worker;
        let workspace = &mut vec![0; lqg.workspace_size().unwrap()];
        let mut solver = LqgSolver::new(&lqg, &options, workspace).unwrap();
        while !solver.advance(worker.into()) {}
        solver.outcome().cost.unwrap()
    });
    assert_eq!(Some(costs[0].min(costs[1])), whole.outcome.cost);
}

#[test]
fn setpoints_leave_no_offset_under_a_load_a_wrong_model_and_loss() {
    let (mut dice, mut flown) = (Dice::new(25), 0);
    for round in 0..24 {
        let (n, m, p) = (3, 2, if round % 3 == 0 { 0 } else { 3 });
        let mut bus = Bus::new(&mut dice, (n, m, p), 2, 3);
        bus.a *= 0.7;
        if round % 2 == 0 {
            bus.a.set_column(0, &DVector::from_row_slice(&[1.0, 0.0, 0.0]));
        }
        (bus.idle, bus.delay, bus.track, bus.loss) =
            (Idle::Hold, round % 2 + 1, vec![1, 0], vec![0.1; m + p]);
        bus.d = dice.dense(p, m) * 0.3;
        let (lqg, found) = (bus.lqg(), design(&bus.lqg(), &fast()));
        assert_eq!(found.outcome.status, Status::Ok, "{bus:?}");
        let controller = LqgController::new(&lqg, &found.schedule, &found.gains).unwrap();
        let (a, b, load) = (&bus.a * 0.995, &bus.b * 1.02, dice.dense(n, 1));
        let (c, d) = if p > 0 {
            (bus.c.clone(), bus.d.clone())
        } else {
            (Matrix::identity(n, n), Matrix::zeros(n, m))
        };
        let (mut x, mut inputs, mut arrived) =
            (Matrix::zeros(n, 1), Matrix::zeros(m, 1), vec![1; m + p]);
        let (mut state, mut readings) =
            (vec![0.0; controller.state_length()], vec![Matrix::zeros(n, 1); bus.delay]);
        let steps = (60.0 / (1.0 - found.outcome.decay.unwrap())) as usize;
        for _ in 0..steps.min(20_000) {
            let mut commands = inputs.clone();
            controller
                .step(
                    &mut state,
                    readings.remove(0).as_slice(),
                    Some(&arrived),
                    Some(&[2.0, -1.0]),
                    commands.as_mut_slice(),
                )
                .unwrap();
            arrived.fill_with(|| (dice.between(0, 9) > 0).into());
            (0..m)
                .filter(|&actuator| arrived[actuator] != 0)
                .for_each(|actuator| inputs[actuator] = commands[actuator]);
            readings.push(&c * &x + &d * &inputs);
            x = &a * &x + &b * &inputs + &load;
        }
        // Setpoints that the actuators can barely tell apart cost much, and need a better model.
        let parts = found.outcome.parts.unwrap();
        if parts.estimation < 100.0 * parts.control {
            assert!((readings[0][1] - 2.0).abs() + (readings[0][0] + 1.0).abs() < 1e-6, "{bus:?}");
            flown += 1;
        }
    }
    assert!(flown > 20);
}

#[test]
fn a_short_period_goes_to_the_channels_that_a_setpoint_needs() {
    let (a, b, c) = ([0.5], [1e-3, 1e-3, 1.0], [1.0, 1.0, 1e-2]);
    let mut lqg = Lqg::new((1, 3, 3), [&a, &b, &c], 1, 2);
    (lqg.idle, lqg.track) = (Idle::Hold, &[2]);
    let found = design(&lqg, &fast());
    let uses: Vec<u8> =
        (0..6).map(|channel| found.schedule[channel] + found.schedule[6 + channel]).collect();
    assert_eq!(uses, [0, 0, 1, 0, 0, 1]);
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let (a, b, c) = ([1.0, 0.0, 0.1, 1.0], [0.005, 0.1], [1.0, 0.0, 0.0, 1.0]);
    let mut sound = Lqg::new((2, 1, 2), [&a, &b, &c], 1, 3);
    sound.idle = Idle::Hold;
    type Change = fn(&mut Lqg<f64>);
    let cases: [(Change, Error); 11] = [
        (|lqg| lqg.loss = Some(&[1.0]), Error::Loss),
        (|lqg| lqg.loss = Some(&[0.1, 0.1]), Error::Loss),
        (
            |lqg| (lqg.loss, lqg.groups) = (Some(&[0.0, 0.1, 0.2][..]), Some(&[0, 1, 1][..])),
            Error::Loss,
        ),
        (|lqg| lqg.sensor_noise = Some(&[1.0, 0.0]), Error::SensorNoise),
        (|lqg| lqg.noise = Some(&[-1.0]), Error::NoiseWeight),
        (|lqg| lqg.sensor_sparsity = Some(3), Error::Sparsity),
        (|lqg| (lqg.d, lqg.delay) = (Some(&[1.0, 0.0][..]), 0), Error::Unsupported),
        (|lqg| (lqg.track, lqg.idle) = (&[0], Idle::Zero), Error::Track),
        (|lqg| (lqg.track, lqg.available) = (&[0], Some(&[1, 0, 1][..])), Error::Track),
        (|lqg| lqg.track = &[2], Error::Track),
        // A velocity is zero in every steady state.
        (|lqg| lqg.track = &[1], Error::Setpoint),
    ];
    assert_eq!(refusal(&sound), None);
    for (change, error) in cases {
        let mut lqg = sound;
        change(&mut lqg);
        assert_eq!(refusal(&lqg), Some(error), "{lqg:?}");
    }
}
