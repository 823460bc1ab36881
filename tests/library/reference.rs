//! Random plants, and answers computed without the library.

use nalgebra::DMatrix;
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use sparsact::{Cost, Effort, Method, Options, Outcome, Problem};

pub type Matrix = DMatrix<f64>;
pub const COSTS: [Cost; 4] = [Cost::TrInv, Cost::LambdaMin, Cost::Logdet, Cost::Tr];

pub struct Dice(Xoshiro256PlusPlus);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub fn between(&mut self, least: usize, most: usize) -> usize {
        least + self.0.next_u32() as usize % (most - least + 1)
    }

    pub fn pick<E: Copy>(&mut self, choices: &[E]) -> E {
        choices[self.between(0, choices.len() - 1)]
    }

    /// Entries uniform between -1 and 1.
    pub fn dense(&mut self, rows: usize, columns: usize) -> Matrix {
        Matrix::from_fn(rows, columns, |_, _| f64::from(self.0.next_u32()) / 2f64.powi(31) - 1.0)
    }

    /// Small integers with many zeros, which make for singular and uncontrollable plants.
    pub fn sparse(&mut self, rows: usize, columns: usize) -> Matrix {
        Matrix::from_fn(rows, columns, |_, _| self.pick(&[0.0, 0.0, 0.0, 1.0, 1.0, -1.0, 2.0]))
    }

    /// A plant small enough for exhaustive search.
    pub fn small_case(&mut self) -> Case {
        let (n, m) = (self.between(1, 4), self.between(1, 3));
        Case::new(
            self.sparse(n, n),
            self.sparse(n, m),
            self.between(1, m.min(2)),
            self.between(1, 5),
        )
    }

    /// A dense plant with a spectral radius near `radius`.
    pub fn dense_case(
        &mut self,
        (n, m): (usize, usize),
        radius: f64,
        sparsity: usize,
        horizon: usize,
    ) -> Case {
        Case::new(
            self.dense(n, n) * (radius * (3.0 / n as f64).sqrt()),
            self.dense(n, m),
            sparsity,
            horizon,
        )
    }
}

#[derive(Clone, Debug)]
pub struct Case {
    /// The matrices of all steps, side by side.
    pub a: Matrix,
    pub b: Matrix,
    pub inputs: usize,
    pub sparsity: usize,
    pub horizon: usize,
    pub budgets: Option<Vec<u32>>,
    pub available: Option<Vec<u8>>,
    pub weights: Option<Vec<f64>>,
    pub outputs: Option<Matrix>,
    pub max_switches: Option<u32>,
}

pub fn options(cost: Cost, method: Method, effort: Effort) -> Options<'static, f64> {
    let mut options = Options::default();
    (options.cost, options.method, options.effort) = (cost, method, effort);
    options
}

pub fn fast() -> Options<'static, f64> {
    options(Cost::TrInv, Method::Auto, Effort::Fast)
}

pub fn workspace<T: sparsact::Real>(problem: &Problem<T>) -> Vec<u8> {
    vec![0xFF; problem.workspace_size().unwrap()]
}

pub fn design<T: sparsact::Real>(
    problem: &Problem<T>,
    options: &Options<T>,
) -> (Outcome<T>, Vec<u8>) {
    let mut schedule = vec![0; problem.horizon * problem.inputs];
    (sparsact::design(problem, options, &mut schedule, &mut workspace(problem)).unwrap(), schedule)
}

impl Case {
    pub fn new(a: Matrix, b: Matrix, sparsity: usize, horizon: usize) -> Self {
        let inputs = b.ncols();
        Self {
            a,
            b,
            inputs,
            sparsity,
            horizon,
            budgets: None,
            available: None,
            weights: None,
            outputs: None,
            max_switches: None,
        }
    }

    pub fn from_example(text: &str, sparsity: usize, horizon: usize) -> Self {
        let file: serde_json::Value = serde_json::from_str(text).unwrap();
        let matrix = |key: &str| {
            let rows: Vec<Vec<f64>> = serde_json::from_value(file[key].clone()).unwrap();
            Matrix::from_row_slice(rows.len(), rows[0].len(), &rows.concat())
        };
        Self::new(matrix("A"), matrix("B"), sparsity, horizon)
    }

    pub fn quadrotor(sparsity: usize, horizon: usize) -> Self {
        Self::from_example(include_str!("../../examples/quadrotor.json"), sparsity, horizon)
    }

    pub fn problem(&self) -> Problem<'_, f64> {
        let sizes = (self.a.nrows(), self.inputs);
        let mut problem =
            Problem::new(sizes, self.a.as_slice(), self.b.as_slice(), self.sparsity, self.horizon);
        (problem.budgets, problem.available) = (self.budgets.as_deref(), self.available.as_deref());
        (problem.weights, problem.max_switches) = (self.weights.as_deref(), self.max_switches);
        problem.outputs = self.outputs.as_ref().map(Matrix::as_slice);
        problem
    }

    pub fn design(&self, options: &Options<f64>) -> (Outcome<f64>, Vec<u8>) {
        design(&self.problem(), options)
    }

    /// The same plant in other coordinates.
    pub fn transformed(&self, basis: &Matrix, inverse: &Matrix) -> Self {
        Self { a: basis * &self.a * inverse, b: basis * &self.b, ..self.clone() }
    }

    pub fn a_at(&self, step: usize) -> Matrix {
        self.a.columns(step * self.a.nrows() % self.a.ncols(), self.a.nrows()).into()
    }

    pub fn b_at(&self, step: usize) -> Matrix {
        self.b.columns(step * self.inputs % self.b.ncols(), self.inputs).into()
    }

    pub fn dimension(&self) -> usize {
        self.outputs.as_ref().unwrap_or(&self.a).nrows()
    }

    /// Every candidate's column, in the order of a schedule's flags.
    pub fn columns(&self) -> Matrix {
        let (n, m) = (self.a.nrows(), self.inputs);
        let mut to_end = self.outputs.clone().unwrap_or(Matrix::identity(n, n));
        let mut columns = Matrix::zeros(self.dimension(), self.horizon * m);
        for step in (0..self.horizon).rev() {
            for (channel, column) in (&to_end * self.b_at(step)).column_iter().enumerate() {
                let weight = self.weights.as_ref().map_or(1.0, |weights| weights[channel]);
                columns.set_column(step * m + channel, &(column / weight.sqrt()));
            }
            to_end *= self.a_at(step);
        }
        columns
    }

    pub fn cost(&self, schedule: &[u8], cost: Cost) -> Option<f64> {
        cost_of(&chosen(&self.columns(), schedule), cost)
    }

    fn allows(&self, step: usize, before: &[u8], flags: &[u8]) -> bool {
        let budget = self.budgets.as_ref().map_or(self.sparsity, |budgets| budgets[step] as usize);
        let is_available = |channel| {
            self.available
                .as_ref()
                .is_none_or(|all| all[(step * self.inputs + channel) % all.len()] == 1)
        };
        let switches = before.iter().zip(flags).filter(|(before, now)| now > before).count();
        flags.iter().filter(|&&flag| flag == 1).count() <= budget
            && (0..self.inputs).all(|channel| flags[channel] == 0 || is_available(channel))
            && self.max_switches.is_none_or(|most| switches <= most as usize)
    }

    pub fn admits(&self, schedule: &[u8]) -> bool {
        let steps: Vec<_> = schedule.chunks(self.inputs).collect();
        (0..self.horizon).all(|step| self.allows(step, steps[step.saturating_sub(1)], steps[step]))
    }

    /// Every schedule that matters: without a limit on switches, those that fill each step.
    fn schedules(&self) -> Vec<Vec<u8>> {
        let subsets: Vec<Vec<u8>> = (0..1u32 << self.inputs)
            .map(|bits| (0..self.inputs).map(|bit| (bits >> bit & 1) as u8).collect())
            .collect();
        (0..self.horizon).fold(vec![Vec::new()], |starts, step| {
            let extend = |start: &Vec<u8>| {
                let before = &start[start.len().saturating_sub(self.inputs)..];
                let allowed: Vec<_> =
                    subsets.iter().filter(|flags| self.allows(step, before, flags)).collect();
                let size = |flags: &&Vec<u8>| flags.iter().sum::<u8>();
                let least = if self.max_switches.is_some() {
                    0
                } else {
                    allowed.iter().map(size).max().unwrap()
                };
                allowed
                    .into_iter()
                    .filter(|flags| size(flags) >= least)
                    .map(|flags| [&start[..], flags].concat())
                    .collect::<Vec<_>>()
            };
            starts.iter().flat_map(extend).collect()
        })
    }

    /// The least cost by exhaustive search; `None` if no schedule has full rank.
    pub fn optimum(&self, cost: Cost) -> Option<f64> {
        let columns = self.columns();
        self.schedules()
            .iter()
            .filter_map(|schedule| cost_of(&chosen(&columns, schedule), cost))
            .min_by(f64::total_cmp)
    }

    pub fn highest_rank(&self) -> usize {
        let columns = self.columns();
        self.schedules()
            .iter()
            .map(|schedule| singular_values(&chosen(&columns, schedule)).len())
            .max()
            .unwrap()
    }

    pub fn is_feasible(&self) -> bool {
        self.highest_rank() == self.dimension()
    }

    /// Asserts that a design keeps the limits and costs what it says.
    pub fn verify(&self, (outcome, schedule): &(Outcome<f64>, Vec<u8>), cost: Cost) -> f64 {
        assert_eq!(outcome.status, sparsact::Status::Ok, "{self:?}");
        assert!(self.admits(schedule), "{schedule:?} {self:?}");
        let truth = self.cost(schedule, cost).expect("the rank is full");
        assert!(
            (cost.ratio(outcome.cost.unwrap(), truth, self.dimension()) - 1.0).abs()
                < outcome.cost_error.max(1e-8),
            "{outcome:?} {truth} {self:?}"
        );
        truth
    }
}

pub fn chosen(columns: &Matrix, schedule: &[u8]) -> Matrix {
    columns.select_columns(
        &(0..schedule.len()).filter(|&index| schedule[index] != 0).collect::<Vec<_>>(),
    )
}

/// Those that are not zero, largest first.
pub fn singular_values(matrix: &Matrix) -> Vec<f64> {
    if matrix.is_empty() {
        return Vec::new();
    }
    let values = matrix.singular_values();
    values.iter().copied().filter(|&value| value > 1e-11 * values[0]).collect()
}

pub fn cost_of(reachability: &Matrix, cost: Cost) -> Option<f64> {
    let values = singular_values(reachability);
    let eigenvalues = values.iter().map(|value| value * value);
    (values.len() == reachability.nrows()).then(|| match cost {
        Cost::TrInv => eigenvalues.map(f64::recip).sum(),
        Cost::LambdaMin => eigenvalues.map(f64::recip).fold(0.0, f64::max),
        Cost::Logdet => -eigenvalues.map(f64::ln).sum::<f64>(),
        _ => eigenvalues.sum::<f64>().recip(),
    })
}
