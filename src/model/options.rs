//! How to search.

use super::cost::Cost;
use super::error::{Error, require};
use super::problem::Problem;
use crate::linalg::Real;

/// Where `Exact` gives up its proof: about a minute on a small plant.
const DEFAULT_NODE_LIMIT: u64 = 2_000_000;
/// The paper's settings for its Algorithm 4, whose first temperature is 1.
const DEFAULT_FINAL_TEMPERATURE: f64 = 1e-7;
const DEFAULT_COOLING: f64 = 0.1;
const DEFAULT_ITERATIONS: u32 = 5000;

/// The scheduling algorithm.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Greedy with matroid intersection, then exchange descent and annealing by [`Effort`].
    #[default]
    Auto,
    /// The slack-regularised greedy of the paper's Example 1.
    NaiveGreedy,
    /// The paper's Algorithms 1 to 3.
    SGreedy,
    /// The paper's Algorithm 4.
    Mcmc,
    /// `Auto`, then branch and bound for a proof.
    Exact,
}

/// How much work `Auto` does. More effort never gives a higher cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// One greedy start and a short descent.
    Fast,
    /// A few annealing chains, or a proof where that is cheap.
    #[default]
    Balanced,
    /// Many long chains.
    Thorough,
}

/// Where `Mcmc` starts when [`Options::start`] is not given.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum McmcStart {
    /// The result of [`Method::SGreedy`].
    #[default]
    SGreedy,
    /// The result of [`Method::NaiveGreedy`].
    NaiveGreedy,
    /// Channels drawn from the seed.
    Random,
}

/// The settings of a solve. Start from `Options::default()`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options<'a, T> {
    /// What to minimise.
    pub cost: Cost,
    /// The algorithm.
    pub method: Method,
    /// The preset amount of work.
    pub effort: Effort,
    /// Work to spend on annealing in place of the preset, in multiply-adds.
    pub work: Option<u64>,
    /// Fixes every random choice.
    pub seed: u64,
    /// Also compute a lower bound on the optimal cost.
    pub bound: bool,
    /// An earlier schedule to repair and improve, for `Auto`, `Exact` and `Mcmc`.
    pub start: Option<&'a [u8]>,
    /// The most nodes that `Exact` explores.
    pub node_limit: u64,
    /// This solve's number among `workers`; see [`Outcome::merge`](crate::Outcome::merge).
    pub worker: u32,
    /// How many solves share the annealing chains.
    pub workers: u32,
    /// Use AVX2 or NEON where the processor has it. The answer is the same either way.
    pub vectorise: bool,
    /// The paper's `epsilon` in `W + epsilon I`. `None` scales it with the plant.
    pub slack: Option<T>,
    /// Whether `SGreedy` repairs a dead end.
    pub repair: bool,
    /// Where `Mcmc` starts.
    pub mcmc_start: McmcStart,
    /// `Mcmc`'s first temperature.
    pub initial_temperature: T,
    /// `Mcmc` stops when the temperature is no longer above this.
    pub final_temperature: T,
    /// The factor from each of `Mcmc`'s temperatures to the next.
    pub cooling: T,
    /// `Mcmc`'s samples at each temperature.
    pub iterations: u32,
    /// Whether `Mcmc` refuses samples that lower the rank.
    pub rank_check: bool,
}

impl<T: Real> Default for Options<'_, T> {
    fn default() -> Self {
        Self {
            cost: Cost::default(),
            method: Method::default(),
            effort: Effort::default(),
            work: None,
            seed: 0,
            bound: false,
            start: None,
            node_limit: DEFAULT_NODE_LIMIT,
            worker: 0,
            workers: 1,
            vectorise: true,
            slack: None,
            repair: true,
            mcmc_start: McmcStart::default(),
            initial_temperature: T::ONE,
            final_temperature: T::of(DEFAULT_FINAL_TEMPERATURE),
            cooling: T::of(DEFAULT_COOLING),
            iterations: DEFAULT_ITERATIONS,
            rank_check: true,
        }
    }
}

impl<T: Real> Options<'_, T> {
    /// Whether the solve runs the paper's Algorithm 1.
    pub(crate) fn runs_s_greedy(&self) -> bool {
        let starts_there = self.mcmc_start == McmcStart::SGreedy && self.start.is_none();
        self.method == Method::SGreedy || (self.method == Method::Mcmc && starts_there)
    }

    /// Whether this worker has nothing to do. Only `Auto` has work to share out.
    pub(crate) fn is_idle(&self) -> bool {
        self.worker > 0 && self.method != Method::Auto
    }

    pub(crate) fn is_from_paper(&self) -> bool {
        !matches!(self.method, Method::Auto | Method::Exact)
    }

    pub(crate) fn validate(&self, problem: &Problem<T>) -> Result<(), Error> {
        let positive = |value: T| value > T::ZERO && value.is_finite();
        let in_range = self.worker < self.workers
            && self.slack.is_none_or(positive)
            && positive(self.initial_temperature)
            && positive(self.final_temperature)
            && positive(self.cooling)
            && self.cooling < T::ONE;
        require(in_range, Error::Option)?;
        let is_greedy = matches!(self.method, Method::NaiveGreedy | Method::SGreedy);
        let refused = (self.is_from_paper() && problem.max_switches.is_some())
            || (self.runs_s_greedy() && !problem.is_krylov())
            || (is_greedy && self.start.is_some());
        require(!refused, Error::Unsupported)
    }
}
