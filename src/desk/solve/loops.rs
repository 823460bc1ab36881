//! Running the design of separate loops, of one period, in the numbering of their whole plant.

use super::search::Until;
use crate::closed_loop::LoopsSolver;
use crate::desk::basics::{
    Array, Candidate, Finding, LoopGains, Memory, Result, Supervisor, set_flags,
};
use crate::desk::plant::{Float, Part, own_loss, picked};
use crate::explain::Explanation;
use crate::model::{FeedbackOutcome, LoopOutcome, Loops, Lqg, Options, Status, TableLimits};
use alloc::{format, vec, vec::Vec};

/// A loop with its numbers in the working precision.
pub(super) struct Member<T> {
    pub part: Part,
    /// `A`, `B` and `C`; and `Q`, `R`, `N`, the two noises and `D`.
    plant: [Vec<T>; 3],
    weights: [Option<Vec<T>>; 6],
    /// The part of its cost that the core does not know of.
    constant: f64,
}

impl<T: Float> Member<T> {
    /// `lqg` is the loop's own.
    pub fn numbers(lqg: &Lqg<T>, constant: f64, part: Part) -> Self {
        let weights = [lqg.q, lqg.r, lqg.cross, lqg.noise, lqg.sensor_noise, lqg.d];
        let plant = [lqg.a, lqg.b, lqg.c].map(<[T]>::to_vec);
        Self { part, plant, weights: weights.map(|own| own.map(<[T]>::to_vec)), constant }
    }

    /// On the bus of `whole`, with no limits. `loss` is that of its own channels.
    pub fn lqg<'m>(&'m self, whole: &Lqg<T>, loss: &'m [T]) -> Lqg<'m, T> {
        let Part { plant, own, .. } = &self.part;
        let sizes = (plant.states, plant.actuator_count(), plant.sensor_count());
        let mut lqg = Lqg::new(sizes, self.plant.each_ref().map(Vec::as_slice), 1, whole.horizon);
        [lqg.q, lqg.r, lqg.cross, lqg.noise, lqg.sensor_noise, lqg.d] =
            self.weights.each_ref().map(Option::as_deref);
        lqg.row_major = true;
        lqg.idle = whole.idle;
        lqg.delay = if own.has_own_delay { own.bus.delay } else { whole.delay };
        lqg.loss = Some(loss).filter(|loss| !loss.is_empty());
        lqg.track = &own.bus.track;
        lqg
    }

    pub fn loss(&self, whole: &Lqg<T>) -> Vec<T> {
        own_loss(whole.loss.unwrap_or_default(), &self.part.channels)
    }

    /// Its flags, of a schedule of the whole plant.
    pub fn flags(&self, schedule: &[u8], channels: usize) -> Vec<u8> {
        schedule.chunks(channels).flat_map(|step| picked(step, &self.part.channels)).collect()
    }
}

/// A plant that was given as loops has no matrices of its own.
fn is_given_whole<T>(whole: &Lqg<T>) -> bool {
    !whole.a.is_empty()
}

/// For each channel as the core counts them, its number in the whole plant.
struct Order(Vec<usize>);

impl Order {
    fn new<T>(members: &[Member<T>]) -> Self {
        let halves = || {
            members.iter().map(|own| own.part.channels.split_at(own.part.plant.actuator_count()))
        };
        Self(
            halves()
                .flat_map(|half| half.0)
                .chain(halves().flat_map(|half| half.1))
                .copied()
                .collect(),
        )
    }

    /// Of runs with an entry for each channel.
    fn to_core<E: Copy>(&self, runs: Option<&[E]>) -> Option<Vec<E>> {
        Some(runs?.chunks(self.0.len()).flat_map(|run| picked(run, &self.0)).collect())
    }

    fn to_whole(&self, schedule: &[u8]) -> Vec<u8> {
        let mut whole = vec![0; schedule.len()];
        for (to, from) in whole.chunks_mut(self.0.len()).zip(schedule.chunks(self.0.len())) {
            self.0.iter().zip(from).for_each(|(&channel, &flag)| to[channel] = flag);
        }
        whole
    }
}

/// Of `whole`, only the sizes, the limits and what the bus does are read. The result has gains only in its loops.
pub(super) fn solve<T: Float>(
    (whole, table, members): (&Lqg<T>, &TableLimits, &[Member<T>]),
    options: &Options<T>,
    (until, leader): (Until, Option<&Candidate>),
    supervisor: &Supervisor,
) -> Result<Candidate> {
    let (order, checking) = (Order::new(members), supervisor.checking());
    let losses: Vec<_> = members.iter().map(|member| member.loss(whole)).collect();
    let each: Vec<_> =
        members.iter().zip(&losses).map(|(member, loss)| member.lqg(whole, loss)).collect();
    let [available, schedule, start] =
        [whole.available, whole.schedule, options.start].map(|flags| order.to_core(flags));
    let [max_uses, groups, lengths, max_gaps] =
        [whole.max_uses, whole.groups, table.lengths, table.max_gaps]
            .map(|list| order.to_core(list));
    let loops = Loops {
        sensor_sparsity: whole.sensor_sparsity,
        budgets: whole.budgets,
        available: available.as_deref(),
        max_switches: whole.max_switches,
        max_uses: max_uses.as_deref(),
        groups: groups.as_deref(),
        lengths: lengths.as_deref(),
        max_gaps: max_gaps.as_deref(),
        regular: table.is_regular,
        schedule: schedule.as_deref(),
        stop: checking.stop(),
        ..Loops::new(&each, whole.sparsity)
    };
    let workspace = &mut supervisor.buffer(loops.workspace_size()?)?;
    let mut solver =
        LoopsSolver::new(&loops, &Options { start: start.as_deref(), ..*options }, workspace)?;
    let constant: f64 = members.iter().map(|member| member.constant).sum();
    let candidate = |solver: &LoopsSolver<T>| {
        let (mut outcome, culprit) =
            (solver.outcome(), solver.culprit().map(|index| &members[index].part));
        // A plant that was given whole knows its states by their own numbers.
        let is_given_whole = is_given_whole(whole);
        if let (Some(mode), Some(part), true) = (&mut outcome.mode, culprit, is_given_whole) {
            mode.state = part.states[mode.state];
        }
        let mut found =
            Candidate::new(whole, &outcome, (&order.to_whole(solver.schedule()), &[]), supervisor);
        let words = Explanation::of_table(
            (&whole.limits(), table),
            whole.has_both_sides(),
            (&outcome, &[]),
        );
        found.message = supervisor.words(words);
        found.clash = set_flags(&order.to_whole(solver.clash()));
        if let Some(part) = culprit.filter(|_| !is_given_whole) {
            found.message = format!("{}: {}", part.plant.name, found.message);
        }
        found.culprit = solver.culprit();
        found.with_constant(constant)
    };
    solver.run(|solver| {
        let cost = solver.outcome().cost.map(|cost| constant + cost.into());
        supervisor.report_beside(leader, solver.progress().into(), cost, &|| {
            Finding::Closed(candidate(solver).into())
        });
        until.flow(cost.is_some(), supervisor)
    });
    supervisor.require_numbers(solver.gains().len())?;
    let mut found = candidate(&solver);
    for (index, place) in loops.places().enumerate() {
        let Some(LoopOutcome { cost, decay, parts }) = solver.outcome_of(index) else { break };
        let (cost, decay, finished) = (Some(cost), Some(decay), found.finished);
        let outcome = FeedbackOutcome {
            status: Status::Ok,
            cost,
            decay,
            parts,
            finished,
            ..FeedbackOutcome::unfinished()
        };
        let (member, gains) = (&members[index], &solver.gains()[place.gains]);
        let lqg = Lqg { sparsity: whole.sparsity, ..each[index] };
        let own = Candidate::new(
            &lqg,
            &outcome,
            (&member.flags(&found.schedule, whole.channels()), gains),
            supervisor,
        );
        found.loops.push(own.with_constant(member.constant));
    }
    Ok(found)
}

/// The same for a plant that is one loop, with the result that its own search would give.
pub(super) fn solve_alone<T: Float>(
    (whole, table, alone): (&Lqg<T>, &TableLimits, &Member<T>),
    options: &Options<T>,
    how: (Until, Option<&Candidate>),
    supervisor: &Supervisor,
) -> Result<Candidate> {
    let mut found = solve((whole, table, core::slice::from_ref(alone)), options, how, supervisor)?;
    if let Some(own) = found.loops.pop() {
        found.gains = own.gains;
    }
    Ok(Candidate { culprit: None, ..found })
}

/// The loops' gains with a row for each channel of the whole plant, whose sizes `whole` has. If that was given
/// whole, a row is on its states. Otherwise it is on its own loop's, and filled up with zeros.
pub(super) fn joined_gains<T: Float>(
    (whole, members): (&Lqg<T>, &[Member<T>]),
    loops: &[Candidate],
    memory: &dyn Memory,
) -> Result<LoopGains> {
    let is_given_whole = is_given_whole(whole);
    let join = |is_filter: bool, whole_width: usize| -> Result<Array> {
        let own_rows = |found: &Candidate| {
            if is_filter { found.gains.filter.clone() } else { found.gains.regulator.clone() }
        };
        let each: Vec<_> = loops.iter().map(own_rows).collect();
        let widest = each.iter().map(Array::columns).max().unwrap_or(0);
        let (lane, width) =
            (whole.lane(is_filter), if is_given_whole { whole_width } else { widest });
        memory.require_numbers(whole.horizon.saturating_mul(lane.len() * width))?;
        let mut values = vec![0.0; whole.horizon * lane.len() * width];
        for (Member { part, .. }, rows) in members.iter().zip(&each) {
            let channels: Vec<_> =
                part.channels.iter().filter(|channel| lane.contains(channel)).collect();
            let held = part.channels.iter().map(|channel| whole.states + channel);
            let places: Vec<_> = if is_given_whole {
                part.states.iter().copied().chain(held).collect()
            } else {
                (0..width).collect()
            };
            for (number, row) in rows.each_row().into_iter().enumerate() {
                let (step, channel) =
                    (number / channels.len(), channels[number % channels.len()] - lane.start);
                let target = &mut values[(step * lane.len() + channel) * width..];
                places.iter().zip(row).for_each(|(&place, &gain)| target[place] = gain);
            }
        }
        Ok(Array::stack(lane.len(), width, values))
    };
    Ok(LoopGains {
        regulator: join(false, whole.row_length())?,
        filter: join(true, whole.states)?,
        target: Array::matrix(0, 0, Vec::new()),
        load_rate: None,
    })
}
