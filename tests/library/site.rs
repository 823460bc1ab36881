//! Random separate loops with their limits, and exhaustive search over their schedules.

use crate::bus::{Bus, Design, design};
use crate::reference::{Dice, fast};
use sparsact::{Idle, Loops, LoopsSolver, Lqg, Options};
use std::collections::{BTreeSet, HashMap};

/// A few random loops of one kind, with limits in the numbering of the bus.
#[derive(Debug)]
pub struct Site {
    pub each: Vec<Bus>,
    pub sparsity: usize,
    pub sensor_sparsity: Option<usize>,
    pub groups: Vec<u32>,
    pub available: Option<Vec<u8>>,
    pub max_uses: Option<Vec<u32>>,
    pub max_switches: Option<u32>,
    pub lengths: Option<Vec<u32>>,
    pub max_gaps: Option<Vec<u32>>,
    pub regular: bool,
}

impl Site {
    pub fn random(dice: &mut Dice, count: usize, horizon: usize) -> Self {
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
            lengths: None,
            max_gaps: None,
            regular: false,
        }
    }

    pub fn lqgs(&self) -> Vec<Lqg<'_, f64>> {
        let mut each: Vec<_> = self.each.iter().map(Bus::lqg).collect();
        each.iter_mut().for_each(|lqg| lqg.groups = None);
        each
    }

    pub fn loops<'s>(&'s self, each: &'s [Lqg<'s, f64>]) -> Loops<'s, f64> {
        let mut loops = Loops::new(each, self.sparsity);
        loops.sensor_sparsity = self.sensor_sparsity;
        loops.groups = Some(&self.groups);
        loops.available = self.available.as_deref();
        loops.max_uses = self.max_uses.as_deref();
        loops.max_switches = self.max_switches;
        loops.lengths = self.lengths.as_deref();
        loops.max_gaps = self.max_gaps.as_deref();
        loops.regular = self.regular;
        loops
    }

    pub fn admits(&self, schedule: &[u8]) -> bool {
        let (channels, actuators) =
            (self.groups.len(), self.each.iter().map(|bus| bus.d.ncols()).sum());
        let first_sensor = if self.sensor_sparsity.is_some() { actuators } else { channels };
        let steps: Vec<_> = schedule.chunks(channels).collect();
        let keeps_step = |(step, before): (&&[u8], &&[u8])| {
            let load = |own: std::ops::Range<usize>| {
                let on = own.filter(|&j| step[j] != 0).map(|j| self.groups[j] as usize);
                on.collect::<BTreeSet<_>>().into_iter().map(|j| self.length(j)).sum::<usize>()
            };
            let switches = (0..channels).filter(|&j| step[j] > before[j]).count() as u32;
            (0..channels).all(|j| step[j] == step[self.groups[j] as usize])
                && load(0..first_sensor) <= self.sparsity
                && load(first_sensor..channels) <= self.sensor_sparsity.unwrap_or(0)
                && self.max_switches.is_none_or(|most| switches <= most)
        };
        let uses = |j: usize| steps.iter().map(|step| u32::from(step[j])).sum::<u32>();
        let h = steps.len();
        let keeps_gap = |(j, &gap): (usize, &u32)| {
            gap == 0
                || (0..h).all(|first| (0..gap as usize).any(|k| steps[(first + k) % h][j] != 0))
        };
        let has_cycle = |j: usize| {
            let every = h.checked_div(uses(j) as usize).unwrap_or(h);
            (uses(j) == 0 || h % uses(j) as usize == 0)
                && (0..h).all(|k| steps[k][j] == steps[(k + every) % h][j])
        };
        steps.iter().cycle().skip(1).zip(&steps).all(keeps_step)
            && self.max_gaps.iter().flatten().enumerate().all(keeps_gap)
            && (!self.regular || (0..channels).all(has_cycle))
            && self.available.iter().flatten().zip(schedule).all(|(may, on)| on <= may)
            && self.max_uses.iter().flatten().enumerate().all(|(j, &most)| uses(j) <= most)
    }

    pub fn length(&self, channel: usize) -> usize {
        self.lengths.as_ref().map_or(1, |lengths| lengths[channel] as usize)
    }

    pub fn admissible(&self) -> impl Iterator<Item = Vec<u8>> {
        let flags = self.each[0].horizon * self.groups.len();
        let schedule =
            move |bits: u32| (0..flags).map(|bit| (bits >> bit & 1) as u8).collect::<Vec<_>>();
        (0..1 << flags).map(schedule).filter(|schedule| self.admits(schedule))
    }

    /// By the solver for one loop.
    pub fn optimum(&self) -> Option<f64> {
        let (each, mut known) = (self.lqgs(), HashMap::new());
        let loops = self.loops(&each);
        let cost = |schedule: Vec<u8>| {
            let of_loop = |(index, place): (usize, sparsact::LoopPlace)| {
                let mut own = vec![0; loops.horizon() * each[index].channels()];
                place.extract(&schedule, loops.channels(), &mut own).unwrap();
                *known.entry((index, own)).or_insert_with_key(|(_, own)| {
                    let groups: Vec<_> = place.channels().map(|j| self.groups[j]).collect();
                    let mut lqg = each[index];
                    lqg.groups = Some(&groups);
                    lqg.schedule = Some(own);
                    design(&lqg, &fast()).outcome.cost
                })
            };
            loops.places().enumerate().map(of_loop).sum::<Option<f64>>()
        };
        self.admissible().filter_map(cost).reduce(f64::min)
    }
}

/// In slices of this work. It also gives the loop that is to blame.
pub fn solve(loops: &Loops<f64>, options: &Options<f64>, slice: u64) -> (Design, Option<usize>) {
    let workspace = &mut vec![0xA5; loops.workspace_size().unwrap()];
    let mut solver = LoopsSolver::new(loops, options, workspace).unwrap();
    while !solver.advance(slice) {}
    let (schedule, gains) = (solver.schedule().to_vec(), solver.gains().to_vec());
    (Design { outcome: solver.outcome(), schedule, gains }, solver.culprit())
}

pub fn scalar_loops(growths: &[[f64; 1]], horizon: usize) -> Vec<Lqg<'_, f64>> {
    growths.iter().map(|a| Lqg::new((1, 1, 1), [a, &[1.0], &[1.0]], 1, horizon)).collect()
}
