//! Separate loops on one bus, against exhaustive search and against each loop alone.

use crate::bus::{Bus, Design, design};
use crate::reference::{Dice, fast};
use crate::site::{Site, scalar_loops, solve};
use sparsact::{Effort, Error, Loops, LoopsSolver, Lqg, Obstacle, Options, Status};

#[test]
fn small_sites_get_the_optimum_and_a_bound_below_it() {
    let (mut dice, mut proved, mut refuted, mut priced) = (Dice::new(30), 0, 0, 0);
    for _ in 0..120 {
        let horizon = dice.between(2, 3);
        let site = Site::random(&mut dice, 2, horizon);
        let (each, optimum) = (site.lqgs(), site.optimum());
        let (found, _) = solve(&site.loops(&each), &Options::default(), u64::MAX);
        proved += usize::from(found.outcome.optimal);
        refuted += usize::from(found.outcome.status == Status::Infeasible);
        assert_eq!(found.outcome.cost.is_some(), optimum.is_some(), "{site:?}");
        let Some((cost, optimum)) = found.outcome.cost.zip(optimum) else { continue };
        assert!(
            (cost / optimum - 1.0).abs() < 1e-6 && site.admits(&found.schedule),
            "{cost} {optimum} {site:?}"
        );

        let (mut bounding, mut free) = (fast(), Loops::new(&each, site.groups.len()));
        bounding.bound = true;
        free.available = site.available.as_deref();
        let bound = solve(&site.loops(&each), &bounding, u64::MAX).0.outcome.lower_bound.unwrap();
        assert!(bound <= optimum * (1.0 + 1e-9), "{bound} {optimum} {site:?}");
        priced +=
            usize::from(bound > 1.02 * solve(&free, &fast(), u64::MAX).0.outcome.cost.unwrap());
    }
    assert!(proved > 70 && refuted > 3 && priced > 20, "{proved} {refuted} {priced}");
}

#[test]
fn each_loop_runs_alone_at_its_cost_however_the_search_is_sliced() {
    let (mut dice, mut flown) = (Dice::new(31), 0);
    for _ in 0..25 {
        let mut site = Site::random(&mut dice, 4, 8);
        site.each.iter_mut().for_each(|bus| bus.a *= 0.5);
        let each = site.lqgs();
        let loops = site.loops(&each);
        let (whole, sliced) = (solve(&loops, &fast(), u64::MAX).0, solve(&loops, &fast(), 0).0);
        assert_eq!((&whole.schedule, &whole.gains), (&sliced.schedule, &sliced.gains));
        let (Some(cost), Some(..0.98)) = (whole.outcome.cost, whole.outcome.decay) else {
            continue;
        };
        let alone = |(bus, place): (&Bus, sparsact::LoopPlace)| {
            let mut schedule = vec![0; 8 * bus.groups.len()];
            place.extract(&whole.schedule, loops.channels(), &mut schedule).unwrap();
            bus.cost_of(&Design { schedule, gains: whole.gains[place.gains].to_vec(), ..whole })
        };
        let total: f64 = site.each.iter().zip(loops.places()).map(alone).sum();
        assert!(
            (total / cost - 1.0).abs() < 1e-6 && site.admits(&whole.schedule),
            "{total} {cost} {site:?}"
        );
        flown += 1;
    }
    assert!(flown > 15, "{flown}");
}

#[test]
fn more_effort_and_a_start_never_cost_more() {
    let growths = [1.4, 1.2, 1.05, 1.0, 0.9].map(|a| [a]);
    let (each, mut options) = (scalar_loops(&growths, 23), fast());
    let loops = Loops::new(&each, 1);
    let quick = solve(&loops, &options, u64::MAX).0;
    options.effort = Effort::Balanced;
    let slow = solve(&loops, &options, u64::MAX).0;
    options.effort = Effort::Fast;
    options.start = Some(&slow.schedule);
    let replanned = solve(&loops, &options, u64::MAX).0.outcome;
    assert!(replanned.cost.unwrap() <= slow.outcome.cost.unwrap() * (1.0 + 1e-9));
    assert!(slow.outcome.cost <= quick.outcome.cost);
    assert!(2.0 * quick.outcome.cost.unwrap() < quick.outcome.round_robin.unwrap());
}

#[test]
fn a_refusal_says_which_loop_it_is_about() {
    let growths = [[1.1], [0.5], [1.2]];
    let mut each = scalar_loops(&growths, 3);
    let verdict = |loops: &Loops<f64>| {
        let (Design { outcome, .. }, culprit) = solve(loops, &fast(), u64::MAX);
        (outcome.obstacle.unwrap(), outcome.slots_needed, culprit)
    };
    assert_eq!(verdict(&Loops::new(&each, 1)), (Obstacle::TooFewSlots, Some(4), None));
    let mut barred = Loops::new(&each, 2);
    barred.available = Some(&[1, 1, 1, 1, 1, 0]);
    assert_eq!(verdict(&barred), (Obstacle::BarredChannels, None, Some(2)));
    each[2].loss = Some(&[0.9]);
    assert_eq!(verdict(&Loops::new(&each, 2)), (Obstacle::Loss, None, Some(2)));
    each[0].b = &[0.0];
    assert_eq!(verdict(&Loops::new(&each, 2)), (Obstacle::UnreachableMode, None, Some(0)));
}

#[test]
fn loops_that_do_not_go_together_are_refused() {
    let refusal = |change: fn(&mut Lqg<f64>)| {
        let mut each = scalar_loops(&[[1.0]; 2], 4);
        change(&mut each[1]);
        LoopsSolver::new(&Loops::new(&each, 1), &fast(), &mut vec![0; 1 << 18]).err()
    };
    assert_eq!(refusal(|own| own.horizon = 2), Some(Error::Shape));
    assert_eq!(refusal(|own| own.max_switches = Some(1)), Some(Error::Unsupported));
    assert_eq!(refusal(|own| own.r = Some(&[0.0])), Some(Error::InputWeight));
    assert_eq!(Loops::<f64>::new(&[], 1).workspace_size(), Err(Error::ZeroSize));
}

#[test]
fn one_fast_mode_among_slow_ones_gets_its_rate_though_no_loop_shows() {
    let (n, horizon, mut dice) = (12, 22, Dice::new(32));
    let turn = dice.dense(n, n).qr().q();
    let in_turn = |own: &dyn Fn(usize) -> f64| {
        &turn
            * crate::reference::Matrix::from_diagonal(&nalgebra::DVector::from_fn(n, |state, _| {
                own(state)
            }))
            * turn.transpose()
    };
    let a = in_turn(&|state| if state == 3 { 1.5 } else { 1.001 });
    let mut lqg = Lqg::new((n, n, 0), [a.as_slice(), turn.as_slice(), &[]], 1, horizon);
    lqg.delay = 0;
    let found = design(&lqg, &fast());
    let turns = found.schedule.chunks(n).filter(|step| step[3] != 0).count();
    assert!(
        turns >= 5 && 20.0 * found.outcome.cost.unwrap() < found.outcome.round_robin.unwrap(),
        "{turns}"
    );
}
