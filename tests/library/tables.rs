//! Lengths, gaps and cycles, against exhaustive search and against schedules that are known to keep them.

use crate::reference::{Dice, fast};
use crate::site::{Site, scalar_loops, solve};
use sparsact::{Cycle, Effort, Error, Loops, LoopsSolver, Obstacle, Options, Status};

fn add_lengths(site: &mut Site, dice: &mut Dice, choices: &[u32]) {
    let of_group: Vec<_> = site.groups.iter().map(|_| dice.pick(choices)).collect();
    site.lengths = Some(site.groups.iter().map(|&label| of_group[label as usize]).collect());
}

/// Of at most 12 flags.
fn small_site(dice: &mut Dice) -> Site {
    let (count, horizon) = dice.pick(&[(1, 4), (1, 6), (2, 2), (2, 3)]);
    let mut site = Site::random(dice, count, horizon);
    site.sparsity = site.sparsity.min(site.groups.len());
    if dice.pick(&[true, false]) {
        add_lengths(&mut site, dice, &[0, 2, 3, 3, 5, 5]);
        site.sparsity = dice.between(4, 8);
        site.sensor_sparsity = site.sensor_sparsity.map(|_| dice.between(4, 6));
    }
    let gaps = site
        .groups
        .iter()
        .map(|_| (dice.pick(&[0, 1]) * dice.between(1, horizon + 1)) as u32)
        .collect();
    site.max_gaps = dice.pick(&[true, true, false]).then_some(gaps);
    site.regular = dice.pick(&[true, false]);
    site
}

fn clash_of(loops: &Loops<f64>) -> Vec<u8> {
    let workspace = &mut vec![0xA5; loops.workspace_size().unwrap()];
    let mut solver = LoopsSolver::new(loops, &fast(), workspace).unwrap();
    while !solver.advance(u64::MAX) {}
    solver.clash().to_vec()
}

#[test]
fn small_tables_get_the_optimum_or_a_true_clash() {
    let (mut dice, mut proved, mut clashes) = (Dice::new(40), 0, 0);
    for _ in 0..300 {
        let mut site = small_site(&mut dice);
        let (each, optimum, mut bounding) = (site.lqgs(), site.optimum(), fast());
        let (found, _) = solve(&site.loops(&each), &Options::default(), u64::MAX);
        assert_eq!(found.outcome.cost.is_some(), optimum.is_some(), "{site:?}");
        if let Some((cost, optimum)) = found.outcome.cost.zip(optimum) {
            assert!(
                (cost / optimum - 1.0).abs() < 1e-6 && site.admits(&found.schedule),
                "{cost} {optimum} {site:?}"
            );
            bounding.bound = true;
            let quick = solve(&site.loops(&each), &bounding, u64::MAX).0;
            assert!(quick.outcome.lower_bound.unwrap() <= optimum * (1.0 + 1e-9), "{site:?}");
            assert!(site.admits(&quick.schedule), "{site:?}");
            proved += usize::from(found.outcome.optimal);
        } else if found.outcome.obstacle == Some(Obstacle::Clash) {
            let clash = clash_of(&site.loops(&each));
            site.max_gaps
                .iter_mut()
                .flatten()
                .zip(clash)
                .for_each(|(gap, flag)| *gap *= u32::from(flag));
            assert!(site.admissible().next().is_none(), "{site:?}");
            clashes += 1;
        } else if site.admissible().next().is_none() {
            assert_eq!(found.outcome.status, Status::Infeasible, "{site:?}");
        }
    }
    assert!(proved > 120 && clashes > 30, "{proved} {clashes}");
}

/// Stable loops, whose gaps and sparsity are the tightest that a hidden schedule keeps.
fn planted_site(dice: &mut Dice) -> Site {
    let (count, horizon) = (dice.between(3, 8), dice.pick(&[12, 24, 30]));
    let site = Site::random(dice, count, horizon);
    let mut site =
        Site { sensor_sparsity: None, available: None, max_uses: None, max_switches: None, ..site };
    site.groups = (0..site.groups.len() as u32).collect();
    site.each.iter_mut().for_each(|bus| bus.a *= 0.2);
    site.regular = dice.pick(&[true, false]);
    if dice.pick(&[true, false]) {
        add_lengths(&mut site, dice, &[65, 75, 95, 135]);
    }
    let (mut loads, mut gaps) = (vec![0; horizon], Vec::new());
    let divisors: Vec<_> = (2..=horizon).filter(|steps| horizon % steps == 0).collect();
    for channel in 0..site.groups.len() {
        let steps = dice.pick(&divisors);
        let offset =
            (0..steps).min_by_key(|&offset| loads[offset..].iter().step_by(steps).max()).unwrap();
        loads[offset..].iter_mut().step_by(steps).for_each(|load| *load += site.length(channel));
        gaps.push(dice.pick(&[1, 1, 1, 0]) * steps as u32);
    }
    Site { sparsity: loads.into_iter().max().unwrap(), max_gaps: Some(gaps), ..site }
}

#[test]
fn tight_tables_are_found_however_the_search_is_sliced() {
    let mut dice = Dice::new(41);
    for _ in 0..60 {
        let site = planted_site(&mut dice);
        let each = site.lqgs();
        let [whole, sliced] =
            [u64::MAX, 0].map(|slice| solve(&site.loops(&each), &fast(), slice).0);
        assert!(whole.outcome.status == Status::Ok && site.admits(&whole.schedule), "{site:?}");
        assert_eq!((whole.schedule, whole.gains), (sliced.schedule, sliced.gains));
    }
}

#[test]
fn every_limit_holds_together_on_larger_tables() {
    let (mut dice, mut solved) = (Dice::new(42), 0);
    for _ in 0..60 {
        let count = dice.pick(&[1, 4]);
        let mut site = Site::random(&mut dice, count, 12);
        site.each.iter_mut().for_each(|bus| bus.a *= 0.4);
        add_lengths(&mut site, &mut dice, &[2, 3, 4]);
        site.sparsity = dice.between(4, 7);
        site.sensor_sparsity = site.sensor_sparsity.map(|_| 5);
        site.max_gaps = Some(site.groups.iter().map(|_| dice.pick(&[0, 0, 6, 12])).collect());
        site.regular = dice.pick(&[true, false]);
        let (each, start): (_, Vec<_>) =
            (site.lqgs(), (0..12 * site.groups.len()).map(|_| dice.pick(&[0, 1])).collect());
        let mut options = fast();
        options.start = Some(&start);
        let (found, _) = solve(&site.loops(&each), &options, u64::MAX);
        assert!(found.outcome.cost.is_none() || site.admits(&found.schedule), "{site:?}");
        solved += usize::from(found.outcome.cost.is_some());
        for given in [&start, &found.schedule] {
            let mut fixed = site.loops(&each);
            fixed.schedule = Some(given);
            assert_eq!(
                solve(&fixed, &fast(), u64::MAX).0.outcome.admissible,
                site.admits(given),
                "{site:?}"
            );
        }
    }
    assert!(solved > 40, "{solved}");
}

#[test]
fn clashes_that_no_count_shows_are_proved_and_named() {
    let each = scalar_loops(&[[0.5]; 4], 30);
    let clash = |gaps: [u32; 8], regular| {
        let mut loops = Loops::new(&each, 1);
        loops.max_gaps = Some(&gaps);
        loops.regular = regular;
        clash_of(&loops)
    };
    // Gaps of 2 and 3 fill one slot, though they add up to 5/6 of it.
    assert!(clash([2, 0, 3, 0, 0, 0, 0, 0], false).is_empty());
    assert_eq!(clash([2, 0, 3, 0, 0, 30, 0, 0], false), [1, 0, 1, 0, 0, 1, 0, 0]);
    // Two packets of cycle 3 leave no cycle of 5 or less but the third of their own.
    assert!(clash([3, 3, 0, 0, 5, 0, 0, 0], true).is_empty());
    assert_eq!(clash([3, 3, 0, 0, 5, 0, 0, 30], true), [1, 1, 0, 0, 1, 0, 0, 1]);
    assert_eq!(clash([2, 2, 0, 0, 0, 4, 0, 30], false), [1, 1, 0, 0, 0, 1, 0, 0]);
}

#[test]
fn more_effort_never_costs_more_in_a_regular_table() {
    let growths = [1.3, 1.1, 1.05, 1.0, 0.9].map(|a| [a]);
    let (each, mut options) = (scalar_loops(&growths, 24), fast());
    let mut loops = Loops::new(&each, 1);
    loops.regular = true;
    let quick = solve(&loops, &options, u64::MAX).0.outcome;
    options.effort = Effort::Balanced;
    assert!(solve(&loops, &options, u64::MAX).0.outcome.cost.unwrap() <= quick.cost.unwrap());
}

#[test]
fn a_cycle_is_read_from_a_schedule() {
    let schedule = [0, 1, 0, 1, 1, 1, 0, 1, 0, 1, 0, 0, 1, 1, 0, 0];
    let of = |channel| Cycle::of(&schedule, 4, channel).map(|cycle| (cycle.steps, cycle.offset));
    assert_eq!([0, 1, 2, 3, 4].map(of), [Some((2, 1)), Some((1, 0)), Some((0, 0)), None, None]);
    assert_eq!(Cycle::of(&[], 0, 0), None);
}

#[test]
fn lengths_that_cannot_be_are_refused() {
    let each = scalar_loops(&[[1.0]], 4);
    let refusal = |lengths: &[u32], groups| {
        let mut loops = Loops::new(&each, 1000);
        loops.lengths = Some(lengths);
        loops.groups = groups;
        LoopsSolver::new(&loops, &fast(), &mut vec![0; 1 << 18]).err()
    };
    assert_eq!(refusal(&[5, 6], None), None);
    assert_eq!(refusal(&[5], None), Some(Error::Shape));
    assert_eq!(refusal(&[5, 6], Some(&[0, 0])), Some(Error::Lengths));
    assert_eq!(refusal(&[u32::MAX, 1], None), Some(Error::Lengths));
}
