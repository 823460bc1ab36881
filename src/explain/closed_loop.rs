//! The words for the design of a regulator or a filter.

use super::open_loop::{CUT_SHORT, write_status};
use super::writer::Writer;
use crate::linalg::Real;
use crate::model::{FeedbackOutcome, Mode, Obstacle, PeriodicLimits, Status, TableLimits};

/// The limits that a problem can have beside its sparsity, as a key and as MATLAB's option.
const LIMITS: [(&str, &str); 6] = [
    ("available", "Available"),
    ("max_uses", "MaxUses"),
    ("max_switches", "MaxSwitches"),
    ("groups", "Groups"),
    ("lengths", "Lengths"),
    ("max_gap", "MaxGap"),
];

/// What the words need of a problem and its outcome.
#[derive(Clone, Copy, Debug)]
pub(super) struct Report<'a> {
    status: Status,
    finished: bool,
    admissible: bool,
    obstacle: Option<Obstacle>,
    mode: Option<Mode<f32>>,
    slots_needed: usize,
    is_filter: bool,
    /// Whether the plant's noise is called so. For a filter alone it is `Q`.
    has_noise: bool,
    limits_uses: bool,
    has_limit: [bool; LIMITS.len()],
    is_regular: bool,
    /// The channels whose gaps clash.
    clash: &'a [u8],
}

impl<'a> Report<'a> {
    pub fn new<T: Real>(
        (limits, table): (&PeriodicLimits, &TableLimits),
        has_noise: bool,
        (outcome, clash): (&FeedbackOutcome<T>, &'a [u8]),
    ) -> Self {
        let narrow = |Mode { growth, eigenvalue, state, is_of_filter }: Mode<T>| Mode {
            growth: growth.single(),
            eigenvalue: eigenvalue.map(|(real, imaginary)| (real.single(), imaginary.single())),
            state,
            is_of_filter,
        };
        Self {
            status: outcome.status,
            finished: outcome.finished,
            admissible: outcome.admissible,
            obstacle: outcome.obstacle,
            mode: outcome.mode.map(narrow),
            slots_needed: outcome.slots_needed.unwrap_or(0),
            is_filter: outcome.mode.is_some_and(|mode| mode.is_of_filter),
            has_noise,
            limits_uses: limits.max_uses.is_some(),
            has_limit: [
                limits.available.is_some(),
                limits.max_uses.is_some(),
                limits.max_switches.is_some(),
                limits.groups.is_some(),
                table.lengths.is_some(),
                table.max_gaps.is_some(),
            ],
            is_regular: table.is_regular,
            clash,
        }
    }

    pub fn write(&self, writer: &mut Writer) {
        if let Some(obstacle) = self.obstacle {
            self.write_obstacle(writer, obstacle);
        }
        match self.status {
            Status::Ok if !self.finished => writer.clause(CUT_SHORT),
            Status::IllConditioned => {
                writer.clause("this precision cannot give gains that pass their check; try ");
                writer.text(
                    "a higher sparsity, a shorter period or weights that are more alike in size",
                );
            }
            Status::NotFound if self.obstacle.is_none() => {
                writer.text("no stabilising schedule was found, though one may exist; ");
                writer.text("try a higher sparsity, another period or more effort");
            }
            Status::Stopped => {
                writer.clause("");
                write_status(writer, Status::Stopped, 0, 0);
            }
            _ => {}
        }
        if !self.admissible {
            writer.clause("the schedule does not keep the problem's limits");
        }
    }

    fn write_obstacle(&self, writer: &mut Writer, obstacle: Obstacle) {
        let reaches = if self.is_filter { "sensor sees" } else { "actuator reaches" };
        match obstacle {
            Obstacle::UnreachableMode => writer.all(&["no ", reaches]),
            Obstacle::BarredChannels => {
                self.write_limits(writer, "within the budgets");
                writer.all(&[", no ", reaches]);
            }
            Obstacle::GivenSchedule => writer.all(&["on this schedule, no ", reaches]),
            Obstacle::UnseenMode if self.is_filter && self.has_noise => {
                writer.text("the plant's noise does not reach")
            }
            Obstacle::UnseenMode => writer.text("Q cannot see"),
            Obstacle::TooFewSlots => {
                writer.text("a period has too few slots: the unstable modes need at least ");
                writer.fill("#; raise the sparsity or the period", &[self.slots_needed]);
                if self.limits_uses {
                    writer.text(", or ");
                    writer.key("max_uses", "MaxUses");
                }
                return;
            }
            Obstacle::Loss => {
                return writer
                    .text("so many packets are lost that no gains are stable in mean square");
            }
            Obstacle::Limits => {
                self.write_none(writer);
                return self.write_limits(writer, "is stable within the sparsity");
            }
            Obstacle::Clash => {
                self.write_none(writer);
                writer.text("keeps ");
                writer.key("max_gap", "MaxGap");
                writer.text(" within the other limits");
                return writer.list(": the channels that clash are ", self.clash);
            }
        }
        self.write_mode(writer);
        match (obstacle, self.status) {
            (Obstacle::UnseenMode, Status::Ok) => {
                writer.text("; the gains stabilise it all the same")
            }
            (Obstacle::UnseenMode, _) => {
                writer.text("; give ");
                match self.is_filter && self.has_noise {
                    true => writer.key("noise", "Noise"),
                    false => writer.text("Q"),
                }
                writer.text(" an entry for it");
                if self.is_filter && self.is_constant() {
                    writer.text(", since even a constant needs a little noise");
                }
            }
            (Obstacle::UnreachableMode, _) if self.is_constant() => {
                writer.text("; if that is a constant, such as a load or a bias, let it fade ");
                writer
                    .text("slowly, with an entry such as 0.9999 on the diagonal of the discrete A");
            }
            _ => {}
        }
    }

    fn write_none(&self, writer: &mut Writer) {
        writer.all(&[
            "no ",
            if self.is_regular { "regular " } else { "" },
            "schedule of this period ",
        ]);
    }

    fn is_constant(&self) -> bool {
        self.mode.is_some_and(|mode| mode.eigenvalue == Some((1.0, 0.0)))
    }

    fn write_limits(&self, writer: &mut Writer, lead: &str) {
        writer.text(lead);
        for ((key, option), _) in LIMITS.iter().zip(self.has_limit).filter(|&(_, has)| has) {
            writer.text(" and ");
            writer.key(key, option);
        }
    }

    fn write_mode(&self, writer: &mut Writer) {
        writer.text(" an unstable mode");
        let Some(mode) = self.mode else { return };
        if let Some((real, imaginary)) = mode.eigenvalue {
            writer.text(": its eigenvalue is ");
            writer.real(real);
            if imaginary != 0.0 {
                writer.text(" +- ");
                writer.real(imaginary);
                writer.text("i");
            }
        } else {
            writer.text(": it grows by a factor of ");
            writer.real(mode.growth);
            writer.text(" a step");
        }
        writer.text(", and it lies mostly in state ");
        writer.index(mode.state);
    }
}
