//! Proofs that no schedule stabilises the plant, which need no search.

use super::incumbent::Proof;
use crate::closed_loop::costing::{Engine, Survey};
use crate::closed_loop::riccati::Source;
use crate::linalg::{Lookup, Real};
use crate::model::{Obstacle, PeriodicSchedule, Progress, when_done};

/// The question that is being asked: is every unstable mode reached...
#[derive(Clone, Copy)]
enum Question {
    /// ...by all channels, whatever the limits?
    EveryChannel,
    /// ...by those that the limits ever let on?
    OpenChannels,
    /// ...by as many generic inputs as a period has slots?
    GenericSlots,
    /// ...without this packet? So many before it were indispensable.
    Without { packet: usize, needed: usize },
}

pub(super) struct Diagnosis<T> {
    question: Question,
    survey: Survey<T>,
}

impl<T: Real> Diagnosis<T> {
    /// `flags` is to hold the channels that each question is about.
    pub fn new(engine: &mut dyn Engine<T>, periodic: &PeriodicSchedule, flags: &mut [u8]) -> Self {
        Self::ask(Question::EveryChannel, engine, periodic, flags)
    }

    fn ask(
        question: Question,
        engine: &mut dyn Engine<T>,
        periodic: &PeriodicSchedule,
        flags: &mut [u8],
    ) -> Self {
        flags.assign(periodic.open_flags());
        let mut source = Source::Channels;
        match question {
            Question::EveryChannel => flags.fill(1),
            Question::OpenChannels => {}
            Question::GenericSlots => {
                let largest =
                    (0..periodic.inputs()).map(|packet| periodic.channels_of(packet).count()).max();
                source = Source::Generic(periodic.capacity() * largest.unwrap_or(1));
            }
            Question::Without { packet, .. } => {
                for step in flags.runs_mut(periodic.inputs()) {
                    periodic.channels_of(packet).for_each(|channel| step.put(channel, 0));
                }
            }
        }
        Self { question, survey: Survey::new(engine, flags, source) }
    }

    /// Ends with a proof, if it has one.
    #[inline(never)]
    pub fn advance(
        &mut self,
        engine: &mut dyn Engine<T>,
        periodic: &PeriodicSchedule,
        flags: &mut [u8],
    ) -> Progress<Option<Proof<T>>> {
        let mode = when_done!(self.survey.advance(engine, flags)).fastest;
        let proved = |obstacle, mode, slots_needed| {
            Progress::Done(Some(Proof { obstacle, mode, slots_needed }))
        };
        let slots = periodic.capacity();
        let next = match (self.question, mode) {
            (Question::EveryChannel, Some(_)) => {
                return proved(Obstacle::UnreachableMode, mode, None);
            }
            (Question::EveryChannel, None) => Question::OpenChannels,
            (Question::OpenChannels, Some(_)) => {
                return proved(Obstacle::BarredChannels, mode, None);
            }
            (Question::OpenChannels, None) => Question::GenericSlots,
            (Question::GenericSlots, Some(_)) => {
                return proved(Obstacle::TooFewSlots, mode, Some(slots + 1));
            }
            (Question::GenericSlots, None) if periodic.inputs() <= slots => {
                return Progress::Done(None);
            }
            (Question::GenericSlots, None) => Question::Without { packet: 0, needed: 0 },
            (Question::Without { packet, needed }, _) => {
                let needed = needed + usize::from(mode.is_some());
                match (packet + 1..periodic.inputs()).find(|&next| periodic.is_packet(next)) {
                    Some(packet) => Question::Without { packet, needed },
                    None if needed > slots => {
                        return proved(Obstacle::TooFewSlots, None, Some(needed));
                    }
                    None => return Progress::Done(None),
                }
            }
        };
        *self = Self::ask(next, engine, periodic, flags);
        Progress::Running
    }
}
