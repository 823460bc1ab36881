//! Separate loops on one bus, against exhaustive search and against each loop alone.

use crate::bus::{Bus, Design, design};
use crate::reference::{Dice, fast};
use sparsact::{Effort, Error, Idle, Loops, LoopsSolver, Lqg, Obstacle, Options, Status};
use std::collections::{BTreeSet, HashMap};

/// A few random loops of one kind, with limits in the numbering of the bus.
#[derive(Debug)]
struct Site {
    each: Vec<Bus>,
    sparsity: usize,
    sensor_sparsity: Option<usize>,
    groups: Vec<u32>,
    available: Option<Vec<u8>>,
    max_uses: Option<Vec<u32>>,
    max_switches: Option<u32>,
}

impl Site {
    fn random(dice: &mut Dice, count: usize, horizon: usize) -> Self {
        let (m, p) = dice.pick(&[(1, 1), (1, 1), (1, 0), (0, 1), (2, 0)]);
        let mut one = |_| {
            let n = dice.between(1, 2);
            let mut bus = Bus::new(dice, (n, m, p), 1, horizon);
            bus.delay = dice.between(0, 2);
            bus.idle = if m > 0 { dice.pick(&[Idle::Zero, Idle::Hold]) } else { Idle::Zero };
            bus.loss.fill(dice.pick(&[0.0, 0.0, 0.05]));
            bus
        };
        let (each, channels) = ((0..count).map(&mut one).collect(), count * (m + p));
        let sometimes = |dice: &mut Dice| dice.between(0, 4) == 0;
        let mut groups: Vec<u32> = (0..channels as u32).collect();
        if sometimes(dice) {
            // It spans two loops.
            groups[channels - 1] = 0;
        }
        let flags =
            |dice: &mut Dice| (0..horizon * channels).map(|_| dice.pick(&[0, 1, 1, 1])).collect();
        Self {
            each,
            sparsity: dice.between(1, 2),
            sensor_sparsity: (m * p > 0 && sometimes(dice)).then_some(1),
            groups,
            available: sometimes(dice).then(|| flags(dice)),
            max_uses: sometimes(dice)
                .then(|| (0..channels).map(|_| dice.between(1, horizon) as u32).collect()),
            max_switches: sometimes(dice).then_some(1),
        }
    }

    fn lqgs(&self) -> Vec<Lqg<'_, f64>> {
        let mut each: Vec<_> = self.each.iter().map(Bus::lqg).collect();
        each.iter_mut().for_each(|lqg| lqg.groups = None);
        each
    }

    fn loops<'s>(&'s self, each: &'s [Lqg<'s, f64>]) -> Loops<'s, f64> {
        let mut loops = Loops::new(each, self.sparsity);
        loops.sensor_sparsity = self.sensor_sparsity;
        loops.groups = Some(&self.groups);
        loops.available = self.available.as_deref();
        loops.max_uses = self.max_uses.as_deref();
        loops.max_switches = self.max_switches;
        loops
    }

    fn admits(&self, schedule: &[u8]) -> bool {
        let (channels, actuators) =
            (self.groups.len(), self.each.iter().map(|bus| bus.d.ncols()).sum());
        let first_sensor = if self.sensor_sparsity.is_some() { actuators } else { channels };
        let steps: Vec<_> = schedule.chunks(channels).collect();
        let keeps_step = |(step, before): (&&[u8], &&[u8])| {
            let load = |own: std::ops::Range<usize>| {
                own.filter(|&j| step[j] != 0).map(|j| self.groups[j]).collect::<BTreeSet<_>>().len()
            };
            let switches = (0..channels).filter(|&j| step[j] > before[j]).count() as u32;
            (0..channels).all(|j| step[j] == step[self.groups[j] as usize])
                && load(0..first_sensor) <= self.sparsity
                && load(first_sensor..channels) <= self.sensor_sparsity.unwrap_or(0)
                && self.max_switches.is_none_or(|most| switches <= most)
        };
        let uses = |j: usize| steps.iter().map(|step| u32::from(step[j])).sum::<u32>();
        steps.iter().cycle().skip(1).zip(&steps).all(keeps_step)
            && self.available.iter().flatten().zip(schedule).all(|(may, on)| on <= may)
            && self.max_uses.iter().flatten().enumerate().all(|(j, &most)| uses(j) <= most)
    }

    /// By the solver for one loop.
    fn optimum(&self) -> Option<f64> {
        let (each, mut known) = (self.lqgs(), HashMap::new());
        let loops = self.loops(&each);
        let flags = loops.horizon() * loops.channels();
        let every = (0..1 << flags)
            .map(|bits: u32| (0..flags).map(|bit| (bits >> bit & 1) as u8).collect::<Vec<_>>());
        let cost = |schedule: Vec<u8>| {
            let of_loop = |(index, place): (usize, sparsact::LoopPlace)| {
                let mut own = vec![0; loops.horizon() * each[index].channels()];
                place.extract(&schedule, loops.channels(), &mut own).unwrap();
                *known.entry((index, own)).or_insert_with_key(|(_, own)| {
                    let mut lqg = each[index];
                    lqg.schedule = Some(own);
                    design(&lqg, &fast()).outcome.cost
                })
            };
            loops.places().enumerate().map(of_loop).sum::<Option<f64>>()
        };
        every.filter(|schedule| self.admits(schedule)).filter_map(cost).reduce(f64::min)
    }
}

/// In slices of this work. It also gives the loop that is to blame.
fn solve(loops: &Loops<f64>, options: &Options<f64>, slice: u64) -> (Design, Option<usize>) {
    let workspace = &mut vec![0xA5; loops.workspace_size().unwrap()];
    let mut solver = LoopsSolver::new(loops, options, workspace).unwrap();
    while !solver.advance(slice) {}
    let (schedule, gains) = (solver.schedule().to_vec(), solver.gains().to_vec());
    (Design { outcome: solver.outcome(), schedule, gains }, solver.culprit())
}

fn scalar_loops(growths: &[[f64; 1]], horizon: usize) -> Vec<Lqg<'_, f64>> {
    growths.iter().map(|a| Lqg::new((1, 1, 1), [a, &[1.0], &[1.0]], 1, horizon)).collect()
}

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
