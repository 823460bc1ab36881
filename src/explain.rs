//! Outcomes in words, for every front end. It uses no formatting machinery, so firmware can too.

use crate::linalg::divide;
use crate::model::{Infeasibility, Outcome, Reason, Status};
use core::fmt;

/// Whose names and numbering the words use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// The fields of the C and Rust problem. Steps and channels count from 0.
    #[default]
    Library,
    /// The toolbox's options, in whole sentences. Steps and channels count from 1.
    Matlab,
    /// The command's flags and keys. Steps and channels count from 0.
    Command,
}

#[derive(Clone, Copy, Debug)]
enum Topic<'a> {
    Status { status: Status, rank: usize, dimension: usize },
    CutShort,
    Infeasible { why: Infeasibility, rank: usize, dimension: usize, bottleneck: [&'a [u8]; 2] },
    ContinuousPlant,
}

/// Something to tell a user. `Display` gives the words, which are empty if all is well.
#[derive(Clone, Copy, Debug)]
pub struct Explanation<'a> {
    topic: Topic<'a>,
    dialect: Dialect,
}

impl<'a> Explanation<'a> {
    fn of(topic: Topic<'a>) -> Self {
        Self { topic, dialect: Dialect::default() }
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
            None => Self::of_schedule(outcome.status, rank, dimension),
        }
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
        let pen = &mut Pen { sink, dialect: self.dialect, has_begun: false };
        match self.topic {
            Topic::Status { status, rank, dimension } => write_status(pen, status, rank, dimension),
            Topic::CutShort => pen.text("stopped early, with the best schedule so far"),
            Topic::Infeasible { why, rank, dimension, bottleneck: [steps, channels] } => {
                write_remedy(pen, why);
                pen.fill("; the highest rank is # of #", &[rank, dimension]);
                pen.list("; one more channel would help at steps ", steps);
                pen.list("; unavailable actuators that would help: ", channels);
            }
            Topic::ContinuousPlant => {
                pen.text("A looks like a continuous-time matrix, but is read as discrete; ");
                pen.text("if it is continuous, ");
                pen.text(match self.dialect {
                    Dialect::Library => "discretise it first",
                    Dialect::Matlab => "give SampleTime",
                    Dialect::Command => "give --sample-time",
                });
            }
        }
        pen.end();
    }
}

impl fmt::Display for Explanation<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut result = Ok(());
        self.write(&mut |byte| result = result.and(fmt::Write::write_char(formatter, byte.into())));
        result
    }
}

fn write_status(pen: &mut Pen, status: Status, rank: usize, dimension: usize) {
    match status {
        Status::IllConditioned => {
            pen.text("this precision cannot tell, or cannot give a trustworthy cost; try fewer ");
            pen.key("outputs", "Outputs");
            pen.text(", a longer sample time or a higher sparsity");
        }
        Status::RankDeficient => pen.fill("the schedule has rank # of #", &[rank, dimension]),
        Status::NotFound => {
            pen.text("no schedule was found within ");
            pen.key("max_switches", "MaxSwitches");
            pen.text("; one may exist");
        }
        Status::Stopped => pen.text("stopped before any schedule was found"),
        Status::Ok | Status::Infeasible => {}
    }
}

fn write_remedy(pen: &mut Pen, why: Infeasibility) {
    match (why.reason, why.min_sparsity, why.min_horizon) {
        (Reason::HorizonTooShort, sparsity, Some(horizon)) => {
            pen.fill("the horizon is too short: # would do", &[horizon]);
            sparsity.inspect(|&sparsity| pen.fill(", or sparsity #", &[sparsity]));
        }
        (_, Some(sparsity), horizon) => {
            pen.fill("the sparsity is too small: # would do", &[sparsity]);
            horizon.inspect(|&horizon| pen.fill(", with horizon #", &[horizon]));
        }
        _ => pen.text("the plant is uncontrollable, even with every available channel on"),
    }
}

/// Writes words and numbers in one dialect.
struct Pen<'s> {
    sink: &'s mut dyn FnMut(u8),
    dialect: Dialect,
    has_begun: bool,
}

impl Pen<'_> {
    fn byte(&mut self, byte: u8) {
        let begins_sentence = !self.has_begun && self.dialect == Dialect::Matlab;
        self.has_begun = true;
        (self.sink)(if begins_sentence { byte.to_ascii_uppercase() } else { byte });
    }

    fn end(&mut self) {
        if self.has_begun && self.dialect == Dialect::Matlab {
            self.byte(b'.');
        }
    }

    fn text(&mut self, text: &str) {
        text.bytes().for_each(|byte| self.byte(byte));
    }

    /// `template` with each `#` replaced by the next of `numbers`.
    fn fill(&mut self, template: &str, numbers: &[usize]) {
        let mut numbers = numbers.iter();
        for byte in template.bytes() {
            match if byte == b'#' { numbers.next() } else { None } {
                Some(&number) => self.number(number),
                None => self.byte(byte),
            }
        }
    }

    fn number(&mut self, number: usize) {
        let mut place = 1;
        while place <= number / 10 {
            place *= 10;
        }
        while place > 0 {
            self.byte(b'0' + (divide(number, place).0 % 10) as u8);
            place /= 10;
        }
    }

    /// The name of one of the problem's keys.
    fn key(&mut self, key: &str, option: &str) {
        match self.dialect {
            Dialect::Matlab => self.text(option),
            _ => ["\"", key, "\""].into_iter().for_each(|part| self.text(part)),
        }
    }

    /// If any flag is set: `lead`, then their places, such as `0-3, 7`.
    fn list(&mut self, mut lead: &str, flags: &[u8]) {
        let origin = usize::from(self.dialect == Dialect::Matlab);
        let is_set = |place: usize| flags.get(place).is_some_and(|&flag| flag != 0);
        for place in (0..flags.len()).filter(|&place| is_set(place)) {
            let continues_run = place > 0 && is_set(place - 1);
            if !continues_run {
                self.text(lead);
                self.number(place + origin);
                lead = ", ";
            } else if !is_set(place + 1) {
                self.fill("-#", &[place + origin]);
            }
        }
    }
}
