//! Something to tell a user.

use super::closed_loop::Report;
use super::hints::{Coordinates, Delays, write_out_of_reach};
use super::open_loop::{CUT_SHORT, write_remedy, write_status};
use super::writer::{Dialect, Writer};
use crate::linalg::Real;
use crate::model::{
    Feedback, FeedbackOutcome, Infeasibility, OutOfReach, Outcome, PeriodicLimits, Problem, Status,
    TableLimits,
};
use core::fmt;

#[derive(Clone, Copy, Debug)]
enum Topic<'a> {
    Status { status: Status, rank: usize, dimension: usize },
    CutShort,
    Infeasible { why: Infeasibility, rank: usize, dimension: usize, bottleneck: [&'a [u8]; 2] },
    OutOfReach(OutOfReach),
    Miss,
    ContinuousPlant,
    Feedback(Report<'a>),
}

/// Something to tell a user. `Display` gives the words, which are empty if all is well.
#[derive(Clone, Copy, Debug)]
pub struct Explanation<'a> {
    topic: Topic<'a>,
    dialect: Dialect,
    coordinates: Coordinates,
    delays: Option<Delays>,
}

impl<'a> Explanation<'a> {
    fn of(topic: Topic<'a>) -> Self {
        Self {
            topic,
            dialect: Dialect::default(),
            coordinates: Coordinates::default(),
            delays: None,
        }
    }

    /// How a solve ended. `steps` and `channels` are the solver's flags of the bottleneck.
    pub fn of_solve<T>(
        outcome: &Outcome<T>,
        dimension: usize,
        steps: &'a [u8],
        channels: &'a [u8],
    ) -> Self {
        let rank = outcome.rank;
        match outcome.infeasibility {
            Some(why) => {
                Self::of(Topic::Infeasible { why, rank, dimension, bottleneck: [steps, channels] })
            }
            None if outcome.status == Status::Ok && !outcome.finished => Self::of(Topic::CutShort),
            None => match outcome.out_of_reach {
                Some(hardest) => Self::of(Topic::OutOfReach(hardest)),
                None => Self::of_schedule(outcome.status, rank, dimension),
            },
        }
    }

    /// The same, with what only the solve's valid `problem` can tell.
    pub fn about<T: Real>(mut self, problem: &Problem<T>) -> Self {
        self.coordinates = Coordinates::of(problem);
        if let Topic::Infeasible { why, .. } = self.topic {
            self.delays = why.min_sparsity.and_then(|least| Delays::forcing(problem, least));
        }
        self
    }

    /// Why the least sparsity is that of the valid `problem`, if a few states are the cause.
    pub fn of_least_sparsity<T: Real>(problem: &Problem<T>) -> Self {
        let delays = Delays::forcing(problem, problem.sparsity);
        Self { delays, ..Self::of_schedule(Status::Ok, 0, 0) }
    }

    /// Why [`steer`](crate::steer) or [`prepare_gains`](crate::prepare_gains) is `IllConditioned`
    /// on a schedule that [`evaluate`](crate::evaluate) finds `Ok`.
    pub fn of_miss() -> Self {
        Self::of(Topic::Miss)
    }

    /// How the design of a regulator or a filter ended.
    pub fn of_feedback<T: Real>(feedback: &Feedback<T>, outcome: &FeedbackOutcome<T>) -> Self {
        Self::of_periodic(&feedback.limits(), false, outcome)
    }

    /// `has_noise` says whether a filter's noise is called so, as in an `Lqg`, and not `Q`.
    pub(crate) fn of_periodic<T: Real>(
        limits: &PeriodicLimits,
        has_noise: bool,
        outcome: &FeedbackOutcome<T>,
    ) -> Self {
        Self::of_table((limits, &TableLimits::default()), has_noise, (outcome, &[]))
    }

    /// The same with a table's limits, and the flags of the channels that clash.
    pub(crate) fn of_table<T: Real>(
        limits: (&PeriodicLimits, &TableLimits),
        has_noise: bool,
        outcome: (&FeedbackOutcome<T>, &'a [u8]),
    ) -> Self {
        Self::of(Topic::Feedback(Report::new(limits, has_noise, outcome)))
    }

    /// What a status means for a given schedule of this rank.
    pub fn of_schedule(status: Status, rank: usize, dimension: usize) -> Self {
        Self::of(Topic::Status { status, rank, dimension })
    }

    /// The warning for a plant that [`looks_continuous`](crate::looks_continuous).
    pub fn of_continuous_plant() -> Self {
        Self::of(Topic::ContinuousPlant)
    }

    /// The same in another dialect.
    pub fn in_dialect(self, dialect: Dialect) -> Self {
        Self { dialect, ..self }
    }

    /// Gives the words, which are ASCII, to `sink`.
    pub(crate) fn write(&self, sink: &mut dyn FnMut(u8)) {
        let writer = &mut Writer::new(sink, self.dialect);
        match self.topic {
            Topic::Status { status, rank, dimension } => {
                write_status(writer, status, rank, dimension)
            }
            Topic::CutShort => writer.text(CUT_SHORT),
            Topic::Infeasible { why, rank, dimension, bottleneck: [steps, channels] } => {
                write_remedy(writer, why);
                writer.fill("; the highest rank is # of #", &[rank, dimension]);
                writer.list("; one more channel would help at steps ", steps);
                writer.list("; unavailable actuators that would help: ", channels);
            }
            Topic::OutOfReach(hardest) => write_out_of_reach(writer, &hardest, self.coordinates),
            Topic::Miss => {
                writer.text("the inputs miss the target when they are simulated, since the plant ");
                writer
                    .text("magnifies their rounding; shorten the horizon, or close the loop with ");
                writer.choose(["lqr", "sparsact.lqr", "sparsact lqr", "sparsact.lqr"]);
            }
            Topic::Feedback(report) => report.write(writer),
            Topic::ContinuousPlant => {
                writer.text("A looks like a continuous-time matrix, but is read as discrete; ");
                writer.text("if it is continuous, ");
                writer.choose([
                    "discretise it first",
                    "give SampleTime",
                    "give --sample-time",
                    "give sample_time",
                ]);
            }
        }
        self.delays.inspect(|delays| delays.write(writer));
        writer.end();
    }
}

impl fmt::Display for Explanation<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut result = Ok(());
        self.write(&mut |byte| result = result.and(fmt::Write::write_char(formatter, byte.into())));
        result
    }
}
