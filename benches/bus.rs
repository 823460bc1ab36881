//! Output feedback on one bus: cost against round robin and against gains that ignore the bus, and
//! time and memory against size.

mod common;

use common::{Plant, options};
use nalgebra::{DMatrix, DVector};
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use sparsact::{Effort, FeedbackOutcome, Idle, Lqg, LqgController, Method, Options, design_lqg};
use std::collections::VecDeque;
use std::time::Instant;

const FLOWN_STEPS: usize = 1_000_000;
/// A flight whose state grows past this has diverged.
const DIVERGED: f64 = 1e9;

struct Model {
    a: DMatrix<f64>,
    b: DMatrix<f64>,
    c: DMatrix<f64>,
}

struct Design {
    outcome: FeedbackOutcome<f64>,
    schedule: Vec<u8>,
    gains: Vec<f64>,
    seconds: f64,
}

impl Model {
    /// An orthogonal `A` times `growth`, with as many sensors as actuators.
    fn growing(states: usize, actuators: usize, growth: f64, seed: u64) -> Self {
        let Plant { a, b } = Plant::lossless(states, 2 * actuators, seed);
        Self {
            a: a * growth,
            b: b.columns(0, actuators).into(),
            c: b.columns(actuators, actuators).transpose(),
        }
    }

    fn quadrotor() -> Self {
        let file: serde_json::Value =
            serde_json::from_str(include_str!("../examples/quadrotor.json")).unwrap();
        let [a, b, c] = ["A", "B", "C"].map(|key| {
            let rows: Vec<Vec<f64>> = serde_json::from_value(file[key].clone()).unwrap();
            DMatrix::from_row_slice(rows.len(), rows[0].len(), &rows.concat())
        });
        Self { a, b, c }
    }

    fn lqg(&self, sparsity: usize, horizon: usize) -> Lqg<'_, f64> {
        let sizes = (self.a.nrows(), self.b.ncols(), self.c.nrows());
        Lqg::new(sizes, [&self.a, &self.b, &self.c].map(DMatrix::as_slice), sparsity, horizon)
    }

    /// The mean cost on `bus` of a design that was made for `assumed`. Infinite if it diverges.
    fn fly(&self, bus: &Lqg<f64>, assumed: &Lqg<f64>, design: &Design) -> f64 {
        let (n, m, p, loss) =
            (bus.states, bus.actuators, bus.sensors, bus.loss.map_or(0.0, |loss| loss[0]));
        let controller = LqgController::new(assumed, &design.schedule, &design.gains).unwrap();
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut happens = |chance: f64| f64::from(random.next_u32()) < chance * f64::from(u32::MAX);
        let (mut x, mut inputs, mut cost) = (DVector::zeros(n), DVector::zeros(m), 0.0);
        let (mut state, mut arrived) = (vec![0.0; controller.state_length()], vec![1; m + p]);
        // What the controller does not expect of the delay falls on its commands.
        let mut readings = VecDeque::from(vec![DVector::zeros(p); assumed.delay]);
        let mut on_their_way = VecDeque::from(vec![DVector::zeros(m); bus.delay - assumed.delay]);
        for _ in 0..FLOWN_STEPS {
            let mut noise =
                |size| DVector::from_fn(size, |_, _| if happens(0.5) { 1.0 } else { -1.0 });
            let (of_plant, mut commands) =
                (noise(n), inputs.clone() * f64::from(bus.idle == Idle::Hold));
            readings.push_back(&self.c * &x + noise(p));
            let (due, kept) = (readings.pop_front().unwrap(), commands.clone());
            controller
                .step(&mut state, due.as_slice(), Some(&arrived), None, commands.as_mut_slice())
                .unwrap();
            arrived.fill_with(|| (!happens(loss)).into());
            inputs = DVector::from_fn(
                m,
                |own, _| if arrived[own] != 0 { commands[own] } else { kept[own] },
            );
            on_their_way.push_back(inputs.clone());
            let applied = on_their_way.pop_front().unwrap();
            cost += x.norm_squared() + applied.norm_squared();
            x = &self.a * &x + &self.b * applied + of_plant;
            if x.amax() > DIVERGED {
                return f64::INFINITY;
            }
        }
        cost / FLOWN_STEPS as f64
    }
}

fn design(lqg: &Lqg<f64>, options: &Options<f64>) -> Design {
    let started = Instant::now();
    let (mut schedule, mut gains) =
        (vec![0; lqg.horizon * lqg.channels()], vec![0.0; lqg.gains_length()]);
    let workspace = &mut vec![0; lqg.workspace_size().unwrap()];
    let outcome = design_lqg(lqg, options, &mut schedule, &mut gains, workspace).unwrap();
    Design { outcome, schedule, gains, seconds: started.elapsed().as_secs_f64() }
}

fn quality() {
    println!("delay 1 and 10% loss; cost over that of balanced");
    let plants = [
        ("quadrotor, s = 3, h = 10, hold", Model::quadrotor(), (3, 10), Idle::Hold),
        ("quadrotor, s = 3, h = 10, zero", Model::quadrotor(), (3, 10), Idle::Zero),
        (
            "lossless, n = 12, m = p = 4, s = 2, h = 8",
            Model::growing(12, 4, 1.0, 1),
            (2, 8),
            Idle::Zero,
        ),
        (
            "growing by 1.05, n = 8, m = p = 4, s = 2, h = 8",
            Model::growing(8, 4, 1.05, 2),
            (2, 8),
            Idle::Zero,
        ),
    ];
    for (name, model, (sparsity, horizon), idle) in plants {
        let mut lqg = model.lqg(sparsity, horizon);
        lqg.idle = idle;
        lqg.loss = Some(&[0.1]);
        let (balanced, fast) =
            (design(&lqg, &Options::default()), design(&lqg, &options(Method::Auto, Effort::Fast)));
        let ratio =
            |cost: Option<f64>| cost.unwrap_or(f64::INFINITY) / balanced.outcome.cost.unwrap();
        let flown = |delay, loss| {
            let mut assumed = lqg;
            (assumed.delay, assumed.loss) = (delay, loss);
            ratio(Some(model.fly(&lqg, &assumed, &design(&assumed, &Options::default()))))
        };
        println!(
            "  {name}: balanced in {:.0} ms; fast {:.2} in {:.1} ms; round robin {:.2}",
            balanced.seconds * 1e3,
            ratio(fast.outcome.cost),
            fast.seconds * 1e3,
            ratio(balanced.outcome.round_robin),
        );
        let [own, lossless, prompt] = [flown(1, lqg.loss), flown(1, None), flown(0, lqg.loss)];
        println!(
            "    flown: as designed {own:.2}; ignoring loss {lossless:.2}; ignoring delay {prompt:.2}"
        );
    }
}

fn scaling() {
    println!("effort fast, s = 3");
    let mut base = None;
    let sizes = [
        (12, 5, 10, 1, 0.0),
        (120, 5, 10, 1, 0.0),
        (12, 50, 10, 1, 0.0),
        (12, 5, 100, 1, 0.0),
        (12, 5, 10, 10, 0.0),
        (12, 5, 10, 1, 0.1),
    ];
    for (n, m, h, delay, loss) in sizes {
        let (model, loss) = (Model::growing(n, m, 1.0, 1), [loss]);
        let mut lqg = model.lqg(3, h);
        lqg.delay = delay;
        lqg.loss = Some(&loss);
        let time = |_| design(&lqg, &options(Method::Auto, Effort::Fast)).seconds;
        let (seconds, bytes) =
            ((0..7).map(time).fold(f64::MAX, f64::min), lqg.workspace_size().unwrap() as f64);
        let (base_seconds, base_bytes) = *base.get_or_insert((seconds, bytes));
        println!(
            "  n {n:3}, channels {:3}, h {h:3}, delay {delay:2}, loss {:.1}: {:6.2} ms, {:5.0} KiB; time x{:.1}, workspace x{:.1}",
            lqg.channels(),
            loss[0],
            seconds * 1e3,
            bytes / 1024.0,
            seconds / base_seconds,
            bytes / base_bytes
        );
    }
}

fn main() {
    quality();
    scaling();
}
