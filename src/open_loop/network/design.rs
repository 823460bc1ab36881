//! An opening by persistence, then passes of exchanges from the last step to the first.

use super::crew::Crew;
use super::engine::{Engine, extent};
use super::passes::{exchange, fill};
use super::pending::CAPACITY;
use crate::linalg::{Arena, Kernels, Lookup, Real, Singular, Tolerance, divide};
use crate::model::{Cost, Effort, Error, Method, Network, Options, Outcome, Status, require};
use core::ops::ControlFlow;

/// Before the steps that give a basis, one part in so many of them is repeated.
const REPEATED_PART: usize = 4;
/// While the schedule has no trustworthy cost, passes run under a slack. It starts at this, in
/// units of the largest squared column of `B`, and shrinks by the factor.
const FIRST_SLACK: f64 = 1e-3;
const SLACK_FACTOR: f64 = 0.1;
/// So many passes may go by without one. Then the plant is left to the general solver.
const MOST_BLIND_PASSES: u32 = 3;
/// The passes of exchanges from a trustworthy schedule, for each effort.
const PASSES: [u32; 3] = [1, 4, 16];
/// A pass that lowers the cost by less than this share is the last.
const WORTHWHILE_PASS: f64 = 1e-4;
/// `W` is formed, so its inverse loses as many digits as its condition has. Beyond this relative
/// error the scores, which hold its square, mean little.
const MOST_ERROR: Tolerance = Tolerance { single: 5e-3, double: 1e-6 };
/// The alignment of the workspace's arrays takes less than this.
const PADDING_BYTES: u64 = 2048;

/// Bytes of workspace for [`design_network`] on an `A` of so many `entries`: about `4 n^2` numbers.
/// `None` if a size is zero or too large.
pub const fn network_workspace_size<T: Real>(
    states: usize,
    inputs: usize,
    horizon: usize,
    entries: usize,
) -> Option<usize> {
    // Within these limits nothing below overflows.
    if states == 0 || inputs == 0 || horizon == 0 || states > 1 << 20 || inputs > 1 << 20 {
        return None;
    }
    if horizon > 1 << 20 || entries > 1 << 30 {
        return None;
    }
    let (stride, width) = extent(states);
    let (stride, width, m, entries) = (stride as u64, width as u64, inputs as u64, entries as u64);
    let reals =
        4 * stride * width + 2 * CAPACITY as u64 * (stride + width) + 3 * stride + 2 * m + entries;
    let bytes = reals * size_of::<T>() as u64
        + 4 * (stride + 2 + entries)
        + horizon as u64 * m
        + PADDING_BYTES;
    if bytes > isize::MAX as u64 { None } else { Some(bytes as usize) }
}

/// Designs a schedule for a large sparse network, on the threads of `crew`. The answer does not
/// depend on them.
///
/// The cost must be `TrInv` and the method `Auto`, with no start, bound or `work`. `progress` gets
/// the result so far and the share of the work that is done, and may stop the solve. `schedule`
/// gets `h` runs of `m` flags whenever the status becomes `Ok`. `IllConditioned` proves nothing:
/// [`design`](crate::design) keeps more digits, and can tell why a problem is infeasible.
pub fn design_network<T: Real>(
    network: &Network<T>,
    options: &Options<T>,
    crew: &dyn Crew<T>,
    progress: &mut dyn FnMut(&Outcome<T>, T) -> ControlFlow<()>,
    schedule: &mut [u8],
    workspace: &mut [u8],
) -> Result<Outcome<T>, Error> {
    network.validate()?;
    let (n, m, h) = (network.states(), network.inputs(), network.horizon);
    let needed =
        network_workspace_size::<T>(n, m, h, network.a.values.len()).ok_or(Error::TooLarge)?;
    require(schedule.len() == h * m, Error::Shape)?;
    require(workspace.len() >= needed, Error::Workspace)?;
    require(is_plain(options), Error::Unsupported)?;
    let arena = &mut Arena::new(workspace);
    let passes = match options.effort {
        Effort::Fast => PASSES[0],
        Effort::Balanced => PASSES[1],
        Effort::Thorough => PASSES[2],
    };
    let mut design = Design {
        network: *network,
        engine: Engine::new(network, Kernels::new(options.vectorise), crew, arena),
        flags: arena.take(h * m),
        outcome: Outcome::unfinished(),
        progress,
        steps_done: 0,
        // Each pass, and the forming of `W` after it, goes through every step.
        steps_planned: (2 * passes as usize + 1) * h,
    };
    require(!arena.overdrawn, Error::Workspace)?;
    design.outcome.finished = design.run(passes, schedule).is_continue();
    if design.outcome.finished && design.outcome.cost.is_none() {
        design.outcome.status = Status::IllConditioned;
    }
    Ok(design.outcome)
}

/// Whether [`design_network`] takes these options.
pub(crate) fn is_plain<T>(options: &Options<T>) -> bool {
    let has_extras = options.start.is_some() || options.bound || options.work.is_some();
    let is_default = options.cost == Cost::TrInv && options.method == Method::Auto;
    is_default && !has_extras && options.workers == 1
}

struct Design<'a, T> {
    network: Network<'a, T>,
    engine: Engine<'a, T>,
    flags: &'a mut [u8],
    outcome: Outcome<T>,
    progress: &'a mut dyn FnMut(&Outcome<T>, T) -> ControlFlow<()>,
    steps_done: usize,
    steps_planned: usize,
}

impl<T: Real> Design<'_, T> {
    fn run(&mut self, mut passes: u32, best: &mut [u8]) -> ControlFlow<()> {
        let b = self.network.b;
        let size = |channel| b.column(channel).fold(T::ZERO, |sum, (_, entry)| sum + entry * entry);
        let mut slack = (0..b.columns()).map(size).fold(T::ZERO, T::at_least) * T::of(FIRST_SLACK);
        self.open();
        let mut blind_passes = 0;
        loop {
            self.form_gramian()?;
            let before = self.outcome.cost.unwrap_or(T::INFINITY);
            if let Ok((cost, error)) = self.assess() {
                if cost < before {
                    self.outcome.improve(cost, error, self.network.states(), 0);
                    best.assign(self.flags);
                }
                if passes == 0 || cost > before * (T::ONE - T::of(WORTHWHILE_PASS)) {
                    return ControlFlow::Continue(());
                }
                passes -= 1;
            } else {
                blind_passes += 1;
                if before.is_finite()
                    || blind_passes > MOST_BLIND_PASSES
                    || self.engine.invert(slack).is_err()
                {
                    return ControlFlow::Continue(());
                }
                slack *= T::of(SLACK_FACTOR);
            }
            self.engine.square();
            self.pass()?;
        }
    }

    /// Gives `n` channels a slot each: those that persist longest and apart get the earliest. The
    /// steps before those repeat the earliest ones.
    fn open(&mut self) {
        let Network { sparsity, horizon, .. } = self.network;
        let m = self.network.inputs();
        let count = self.network.states().min(m).min(sparsity * horizon);
        let ages = divide(count - 1, sparsity).0 + 1;
        self.engine.begin_ranking(ages / 2);
        for place in (0..count).rev() {
            let step = horizon - 1 - divide(place, sparsity).0;
            self.flags.put(step * m + self.engine.most_persistent(), 1);
        }
        let repeated = ages.div_ceil(REPEATED_PART);
        for step in (0..horizon - ages).rev() {
            let (earlier, later) = self.flags.cut_mut((step + repeated) * m);
            earlier.part_mut(step * m, m).assign(later.part(0, m));
        }
    }

    fn count_step(&mut self) -> ControlFlow<()> {
        self.steps_done += 1;
        let done = self.steps_done.min(self.steps_planned);
        (self.progress)(&self.outcome, T::count(done) / T::count(self.steps_planned))
    }

    fn pass(&mut self) -> ControlFlow<()> {
        let Network { sparsity, horizon, .. } = self.network;
        let m = self.network.inputs();
        for step in (0..horizon).rev() {
            let flags = self.flags.part_mut(step * m, m);
            self.engine.score();
            fill(&mut self.engine, flags, sparsity);
            exchange(&mut self.engine, flags, sparsity * horizon);
            if step > 0 {
                self.engine.step_back();
            }
            self.count_step()?;
        }
        ControlFlow::Continue(())
    }

    fn form_gramian(&mut self) -> ControlFlow<()> {
        let m = self.network.inputs();
        for step in 0..self.network.horizon {
            self.engine.accumulate(step, self.flags.part(step * m, m));
            self.count_step()?;
        }
        ControlFlow::Continue(())
    }

    /// The cost and its relative error, if that is small enough.
    fn assess(&mut self) -> Result<(T, T), Singular> {
        self.engine.invert(T::ZERO)?;
        let (cost, steps) = (self.engine.trace(), T::count(self.network.horizon + 4));
        // `norm * cost` is above the condition of `W`, and each step has rounded `W` once.
        let error = self.engine.norm() * cost * steps * T::EPSILON;
        if cost > T::ZERO && error < T::pick(MOST_ERROR) {
            Ok((cost, error))
        } else {
            Err(Singular)
        }
    }
}
