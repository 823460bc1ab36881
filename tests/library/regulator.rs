//! A closed loop computed the plain way, with nalgebra: the reference for `feedback`.

use crate::reference::{Case, Matrix};
use sparsact::{Controller, Feedback, FeedbackOutcome, Idle, Options, Real};

/// Plain iteration counts as diverged beyond this.
const DIVERGED: f64 = 1e12;
const MOST_PERIODS: usize = 3000;

#[derive(Clone, Debug)]
pub struct Loop {
    pub case: Case,
    pub idle: Idle,
    pub q: Matrix,
    pub r: Matrix,
    pub noise: Matrix,
    pub cross: Option<Matrix>,
    pub max_uses: Option<Vec<u32>>,
    pub groups: Option<Vec<u32>>,
}

#[derive(Debug, PartialEq)]
pub struct Design<T> {
    pub outcome: FeedbackOutcome<T>,
    pub schedule: Vec<u8>,
    pub gains: Vec<T>,
}

pub fn design<T: Real>(feedback: &Feedback<T>, options: &Options<T>) -> Design<T> {
    let mut workspace = vec![0xA5; feedback.workspace_size().unwrap()];
    let mut schedule = vec![0; feedback.problem.horizon * feedback.problem.inputs];
    let mut gains = vec![T::default(); feedback.gains_length()];
    let outcome =
        sparsact::design_feedback(feedback, options, &mut schedule, &mut gains, &mut workspace);
    Design { outcome: outcome.unwrap(), schedule, gains }
}

/// The limit of a periodic recursion's mean cost; `None` if it grows without bound.
fn settle(mut one_period: impl FnMut() -> f64) -> Option<f64> {
    let mut last = f64::NAN;
    for _ in 0..MOST_PERIODS {
        let cost = one_period();
        if cost.is_nan() || cost > DIVERGED {
            return None;
        } else if (cost - last).abs() <= 1e-13 * cost {
            return Some(cost);
        }
        last = cost;
    }
    None
}

impl Loop {
    pub fn new(case: Case, idle: Idle) -> Self {
        let (n, m) = (case.a.nrows(), case.inputs);
        let unit = |size| Matrix::identity(size, size);
        Self {
            case,
            idle,
            q: unit(n),
            r: unit(m),
            noise: unit(n),
            cross: None,
            max_uses: None,
            groups: None,
        }
    }

    pub fn feedback(&self) -> Feedback<'_, f64> {
        let mut feedback = Feedback::new(self.case.problem());
        feedback.idle = self.idle;
        feedback.q = Some(self.q.as_slice());
        feedback.r = Some(self.r.as_slice());
        feedback.noise = Some(self.noise.as_slice());
        feedback.cross = self.cross.as_ref().map(Matrix::as_slice);
        feedback.max_uses = self.max_uses.as_deref();
        feedback.groups = self.groups.as_deref();
        feedback
    }

    /// The size of `z = [x; u(k-1)]`, which is used for either kind of idling.
    fn size(&self) -> usize {
        self.q.nrows() + self.r.nrows()
    }

    fn blocks(&self, states: &Matrix, inputs: &Matrix) -> Matrix {
        let mut whole = Matrix::zeros(self.size(), self.size());
        whole.view_mut((0, 0), states.shape()).copy_from(states);
        whole.view_mut(states.shape(), inputs.shape()).copy_from(inputs);
        whole
    }

    /// `2x'Nu` is `2 z' this z(k+1)`.
    fn coupling(&self) -> Matrix {
        let mut whole = Matrix::zeros(self.size(), self.size());
        if let Some(cross) = &self.cross {
            whole.view_mut((0, cross.nrows()), cross.shape()).copy_from(cross);
        }
        whole
    }

    /// `z(k+1) = plant z + drive u`.
    fn plant_and_drive(&self, step: usize) -> (Matrix, Matrix) {
        let (n, m) = (self.q.nrows(), self.r.nrows());
        let mut drive = Matrix::zeros(n + m, m);
        drive.rows_mut(0, n).copy_from(&self.case.b_at(step));
        drive.rows_mut(n, m).fill_with_identity();
        (self.blocks(&self.case.a_at(step), &(&self.r * 0.0)), drive)
    }

    /// The least cost of a schedule, by iterating the Riccati equation.
    pub fn least_cost(&self, schedule: &[u8]) -> Option<f64> {
        let (n, m, h) = (self.q.nrows(), self.r.nrows(), self.case.horizon);
        let weight = self.blocks(&self.q, &self.r);
        let noise = self.blocks(&self.noise, &(&self.r * 0.0));
        let mut to_go = weight.clone();
        settle(|| {
            let mut cost = 0.0;
            for (step, flags) in schedule.chunks(m).enumerate().rev() {
                let (mut plant, mut drive) = self.plant_and_drive(step);
                let mut unused = Matrix::zeros(m, m);
                for channel in (0..m).filter(|&channel| flags[channel] == 0) {
                    let is_used = schedule.chunks(m).any(|flags| flags[channel] == 1);
                    if self.idle == Idle::Hold && is_used {
                        plant.set_column(n + channel, &drive.column(channel));
                    }
                    drive.column_mut(channel).fill(0.0);
                    unused[(channel, channel)] = 1.0;
                }
                let curvature = drive.transpose() * &to_go * &drive + unused;
                let slope = &to_go * &plant + self.coupling().transpose();
                let gain = curvature.try_inverse().unwrap() * drive.transpose() * slope;
                let closed = plant - drive * gain;
                let cross = self.coupling() * &closed;
                to_go = &weight + &cross + cross.transpose() + closed.transpose() * &to_go * closed;
                cost += to_go.dot(&noise) / h as f64;
            }
            cost
        })
    }

    /// The cost of running the library's controller, from the covariance that it leads to.
    pub fn cost_of(&self, schedule: &[u8], gains: &[f64]) -> Option<f64> {
        let (n, m, h) = (self.q.nrows(), self.r.nrows(), self.case.horizon);
        let controller = Controller::new(self.idle, schedule, gains);
        let closed = |step| {
            let mut law = Matrix::zeros(m, n + m);
            for (index, z) in Matrix::identity(n + m, n + m).as_slice().chunks(n + m).enumerate() {
                let mut inputs = z[n..].to_vec();
                controller.control(step, &z[..n], &mut inputs).unwrap();
                law.column_mut(index).copy_from_slice(&inputs);
            }
            let (plant, drive) = self.plant_and_drive(step);
            plant + drive * law
        };
        let steps: Vec<Matrix> = (0..h).map(closed).collect();
        let weight = self.blocks(&self.q, &self.r);
        let noise = self.blocks(&self.noise, &(&self.r * 0.0));
        let mut covariance = noise.clone();
        settle(|| {
            let mut cost = 0.0;
            for closed in &steps {
                cost += 2.0 * covariance.dot(&(self.coupling() * closed)) / h as f64;
                covariance = closed * &covariance * closed.transpose() + &noise;
                cost += covariance.dot(&weight) / h as f64;
            }
            cost
        })
    }

    pub fn admits(&self, schedule: &[u8]) -> bool {
        let (case, m) = (&self.case, self.case.inputs);
        let steps: Vec<_> = schedule.chunks(m).collect();
        let leader = |channel: usize| match &self.groups {
            Some(labels) => labels.iter().position(|&label| label == labels[channel]).unwrap(),
            None => channel,
        };
        let keeps_step = |(step, flags): (usize, &&[u8])| {
            let before = steps[(step + case.horizon - 1) % case.horizon];
            let packets = || (0..m).filter(|&j| leader(j) == j && flags[j] == 1);
            let budget = case.budgets.as_ref().map_or(case.sparsity, |all| all[step] as usize);
            let is_available =
                |j| case.available.as_ref().is_none_or(|all| all[(step * m + j) % all.len()] == 1);
            let switches = packets().filter(|&j| before[j] == 0).count() as u32;
            packets().count() <= budget
                && (0..m)
                    .all(|j| flags[j] == flags[leader(j)] && (flags[j] == 0 || is_available(j)))
                && case.max_switches.is_none_or(|most| switches <= most)
        };
        let uses =
            |channel: usize| steps.iter().map(|flags| u32::from(flags[channel])).sum::<u32>();
        steps.iter().enumerate().all(keeps_step)
            && self.max_uses.as_ref().is_none_or(|most| (0..m).all(|j| uses(j) <= most[j]))
    }

    /// The least cost by exhaustive search; `None` if no schedule stabilises the plant.
    pub fn optimum(&self) -> Option<f64> {
        let length = self.case.horizon * self.case.inputs;
        (0..1u32 << length)
            .map(|bits| (0..length).map(|bit| (bits >> bit & 1) as u8).collect::<Vec<_>>())
            .filter(|schedule| self.admits(schedule))
            .filter_map(|schedule| self.least_cost(&schedule))
            .reduce(f64::min)
    }
}
