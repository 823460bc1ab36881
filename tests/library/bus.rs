//! A controller on a bus, and its exact mean cost as its step really runs.

use crate::reference::{Dice, Matrix};
use nalgebra::DVector;
use sparsact::{FeedbackOutcome, Idle, Lqg, LqgController, Options, design_lqg};

/// Time-varying matrices have their steps side by side.
#[derive(Clone, Debug)]
pub struct Bus {
    pub a: Matrix,
    pub b: Matrix,
    pub c: Matrix,
    pub d: Matrix,
    /// `[Q N; N' R]`, and its blocks.
    weight: Matrix,
    blocks: [Matrix; 3],
    pub noise: Matrix,
    pub sensor_noise: Matrix,
    pub idle: Idle,
    pub delay: usize,
    pub loss: Vec<f64>,
    pub groups: Vec<u32>,
    pub track: Vec<u32>,
    pub sparsity: usize,
    pub sensor_sparsity: Option<usize>,
    pub horizon: usize,
}

pub struct Design {
    pub outcome: FeedbackOutcome<f64>,
    pub schedule: Vec<u8>,
    pub gains: Vec<f64>,
}

pub fn design(lqg: &Lqg<f64>, options: &Options<f64>) -> Design {
    let (mut schedule, mut gains) =
        (vec![0; lqg.horizon * lqg.channels()], vec![0.0; lqg.gains_length()]);
    let workspace = &mut vec![0xA5; lqg.workspace_size().unwrap()];
    let outcome = design_lqg(lqg, options, &mut schedule, &mut gains, workspace).unwrap();
    Design { outcome, schedule, gains }
}

fn positive(dice: &mut Dice, size: usize) -> Matrix {
    let root = dice.dense(size, size);
    &root * root.transpose() + Matrix::identity(size, size) * 0.2
}

impl Bus {
    /// With whole weights and noises, on a bus that has a delay of 1 and loses nothing.
    pub fn new(
        dice: &mut Dice,
        (n, m, p): (usize, usize, usize),
        sparsity: usize,
        horizon: usize,
    ) -> Self {
        let weight = positive(dice, n + m);
        let block = |corner, shape| weight.view(corner, shape).into_owned();
        Self {
            a: dice.dense(n, n) * (1.6 / (n as f64).sqrt()),
            b: dice.dense(n, m),
            c: dice.dense(p, n),
            d: Matrix::zeros(p, m),
            blocks: [block((0, 0), (n, n)), block((n, n), (m, m)), block((0, n), (n, m))],
            weight,
            noise: positive(dice, n),
            sensor_noise: positive(dice, p),
            idle: Idle::Zero,
            delay: 1,
            loss: vec![0.0; m + p],
            groups: (0..(m + p) as u32).collect(),
            track: Vec::new(),
            sparsity,
            sensor_sparsity: None,
            horizon,
        }
    }

    /// Small, with any mix of sides, delay, loss and groups.
    pub fn random(dice: &mut Dice) -> Self {
        let (m, p) = dice.pick(&[(1, 1), (1, 2), (2, 1), (2, 2), (2, 0), (0, 2)]);
        let (n, sparsity, h) =
            (dice.between(1, 3), dice.between(1, 2), dice.between(1, 10 / (m + p)).min(3));
        let (mut bus, sometimes) =
            (Self::new(dice, (n, m, p), sparsity, h), |dice: &mut Dice| dice.between(0, 3) == 0);
        bus.delay = dice.between(0, 4);
        bus.idle = if m > 0 { dice.pick(&[Idle::Zero, Idle::Hold]) } else { Idle::Zero };
        if sometimes(dice) {
            bus.groups[dice.between(1, m + p - 1)] = 0;
        }
        if dice.pick(&[true, false]) {
            let of_group: Vec<f64> = (0..m + p).map(|_| dice.pick(&[0.0, 0.05, 0.2])).collect();
            bus.loss = bus.groups.iter().map(|&label| of_group[label as usize]).collect();
        }
        bus.sensor_sparsity = (m * p > 0 && sometimes(dice)).then_some(1);
        if bus.delay > 0 && sometimes(dice) {
            bus.d = dice.dense(p, m);
        }
        if sometimes(dice) {
            [bus.a, bus.b, bus.c] =
                [dice.dense(n, n * h), dice.dense(n, m * h), dice.dense(p, n * h)];
        } else if bus.idle == Idle::Hold && dice.pick(&[true, false]) {
            bus.track = vec![0];
        }
        bus
    }

    fn sizes(&self) -> (usize, usize, usize) {
        (self.a.nrows(), self.d.ncols(), self.d.nrows())
    }

    pub fn lqg(&self) -> Lqg<'_, f64> {
        let (_, m, p) = self.sizes();
        let matrices = [&self.a, &self.b, &self.c].map(Matrix::as_slice);
        let mut lqg = Lqg::new(self.sizes(), matrices, self.sparsity, self.horizon);
        [lqg.q, lqg.r, lqg.cross] = self
            .blocks
            .each_ref()
            .map(|block| Some(block.as_slice()).filter(|block| !block.is_empty()));
        lqg.d = (m * p > 0).then_some(self.d.as_slice());
        lqg.noise = Some(self.noise.as_slice());
        lqg.sensor_noise = (p > 0).then_some(self.sensor_noise.as_slice());
        lqg.idle = self.idle;
        lqg.delay = self.delay;
        lqg.loss = Some(&self.loss);
        lqg.groups = Some(&self.groups);
        lqg.track = &self.track;
        lqg.sensor_sparsity = self.sensor_sparsity;
        lqg
    }

    /// Whether each step's groups are whole, and fit their buses.
    pub fn admits(&self, schedule: &[u8]) -> bool {
        let (_, m, p) = self.sizes();
        let first_sensor = if self.sensor_sparsity.is_some() { m } else { m + p };
        schedule.chunks(m + p).all(|step| {
            let load = |channels: std::ops::Range<usize>| {
                let on = channels.filter(|&channel| step[channel] != 0);
                on.map(|channel| self.groups[channel])
                    .collect::<std::collections::BTreeSet<_>>()
                    .len()
            };
            (0..m + p).all(|channel| step[channel] == step[self.groups[channel] as usize])
                && load(0..first_sensor) <= self.sparsity
                && load(first_sensor..m + p) <= self.sensor_sparsity.unwrap_or(0)
        })
    }

    /// Each way in which a step's packets can fare, with its chance.
    fn fates(&self) -> Vec<(Vec<u8>, f64)> {
        let (_, m, p) = self.sizes();
        let mut fates = vec![(Vec::new(), 1.0)];
        for channel in 0..m + p {
            let is_mate = |&other: &usize| {
                self.groups[other] == self.groups[channel] && (other < m) == (channel < m)
            };
            let mate = (0..channel).find(is_mate);
            let extend = |(flags, chance): (Vec<u8>, f64)| {
                let arrival = mate.map_or(1.0 - self.loss[channel], |mate| flags[mate].into());
                [(1, arrival), (0, 1.0 - arrival)]
                    .map(|(flag, own)| ([&flags[..], &[flag]].concat(), chance * own))
            };
            fates =
                fates.into_iter().flat_map(extend).filter(|&(_, chance)| chance > 0.0).collect();
        }
        fates
    }

    /// The mean of the cost at each step, after the loop's second moments have settled.
    pub fn cost_of(&self, design: &Design) -> f64 {
        let (lqg, fates) = (self.lqg(), self.fates());
        let controller = LqgController::new(&lqg, &design.schedule, &design.gains).unwrap();
        let flight = Flight { bus: self, controller, schedule: &design.schedule };
        let maps = |step| {
            fates.iter().map(|(arrived, chance)| (flight.map(step, arrived), *chance)).collect()
        };
        let steps: Vec<Vec<(Matrix, f64)>> = (0..self.horizon).map(maps).collect();
        let (n, _, p) = self.sizes();
        let size = steps[0][0].0.ncols() - n - p;
        let (mut moments, mut before) = (Matrix::zeros(size + n + p, size + n + p), f64::NAN);
        moments.view_mut((size, size), (n, n)).copy_from(&self.noise);
        moments.view_mut((size + n, size + n), (p, p)).copy_from(&self.sensor_noise);
        for period in 0..100_000 {
            let mut cost = 0.0;
            for step in &steps {
                let next: Matrix = step
                    .iter()
                    .map(|(map, chance)| map * &moments * map.transpose() * *chance)
                    .sum();
                cost += next.view((size, size), self.weight.shape()).dot(&self.weight)
                    / self.horizon as f64;
                moments.view_mut((0, 0), (size, size)).copy_from(&next.view((0, 0), (size, size)));
            }
            if period > 2 * self.delay + 2 && (cost - before).abs() <= 1e-11 * cost {
                return cost;
            }
            before = cost;
        }
        f64::INFINITY
    }
}

struct Flight<'f> {
    bus: &'f Bus,
    controller: LqgController<'f, f64>,
    schedule: &'f [u8],
}

impl Flight<'_> {
    /// The plant's step and the controller's next, from the loop's state and the two noises to the next
    /// state and what the step is charged for. The state is `x`, the inputs, the commands, the waiting
    /// readings and the controller's own.
    fn advance(&self, step: usize, arrived: &[u8], from: &[f64]) -> Vec<f64> {
        let (bus, (n, m, p), mut rest) = (self.bus, self.bus.sizes(), from);
        let mut take = |count| DVector::from_row_slice(rest.split_off(..count).unwrap());
        let at = |matrix: &Matrix, step: usize, columns: usize| {
            matrix.columns(step * columns % matrix.ncols().max(1), columns).into_owned()
        };
        let (x, mut inputs, mut commands) = (take(n), take(m), take(m));
        let mut readings: Vec<_> = (0..bus.delay).map(|_| take(bus.lqg().readings())).collect();
        let own = take(self.controller.state_length() - 2);
        for actuator in 0..m {
            let has_come = self.schedule[step * (m + p) + actuator] != 0 && arrived[actuator] != 0;
            let kept = if bus.idle == Idle::Hold { inputs[actuator] } else { 0.0 };
            inputs[actuator] = if has_come { commands[actuator] } else { kept };
        }
        if let Some(newest) = readings.first_mut().filter(|_| p > 0) {
            *newest += &bus.d * &inputs;
        }
        let (next_step, next) = (
            (step + 1) % bus.horizon,
            at(&bus.a, step, n) * &x + at(&bus.b, step, m) * &inputs + take(n),
        );
        readings.insert(
            0,
            if p > 0 { at(&bus.c, next_step, n) * &next + take(p) } else { next.clone() },
        );
        let mut state = [&[next_step as f64, bus.delay as f64], own.as_slice()].concat();
        let due = readings.pop().unwrap();
        self.controller
            .step(&mut state, due.as_slice(), Some(arrived), None, commands.as_mut_slice())
            .unwrap();
        let charged = if m > 0 { x } else { &next - DVector::from_row_slice(&state[2..2 + n]) };
        let parts = [&next, &inputs, &commands].into_iter().chain(&readings).flatten();
        parts.chain(&state[2..]).chain(&charged).chain(&inputs).copied().collect()
    }

    fn map(&self, step: usize, arrived: &[u8]) -> Matrix {
        let (n, m, p) = self.bus.sizes();
        let waiting = self.bus.delay * self.bus.lqg().readings();
        let columns = n + 2 * m + waiting + self.controller.state_length() - 2 + n + p;
        let unit = |place| (0..columns).map(|own| f64::from(own == place)).collect::<Vec<_>>();
        let images: Vec<DVector<f64>> =
            (0..columns).map(|place| self.advance(step, arrived, &unit(place)).into()).collect();
        Matrix::from_columns(&images)
    }
}
