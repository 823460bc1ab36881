//! The modes that are hidden from one side of a bus after another.

use super::engine::Engine;
use crate::closed_loop::riccati::{HiddenModes, Modes, Source};
use crate::linalg::Real;
use crate::model::{Progress, when_done};

pub(crate) struct Survey<T> {
    side: usize,
    source: Source,
    modes: Modes<T>,
}

impl<T: Real> Survey<T> {
    /// This voids the adopted schedule.
    pub fn new(engine: &mut dyn Engine<T>, flags: &[u8], source: Source) -> Self {
        Self { side: 0, source, modes: Modes::new(engine.side(0), flags, source) }
    }

    /// Ends with the modes of the first side that has an unstable one.
    pub fn advance(
        &mut self,
        engine: &mut dyn Engine<T>,
        flags: &[u8],
    ) -> Progress<HiddenModes<T>> {
        let hidden = when_done!(self.modes.advance(engine.side(self.side), flags));
        self.side += 1;
        if hidden.fastest.is_some() || self.side == engine.sides() {
            return Progress::Done(hidden);
        }
        self.modes = Modes::new(engine.side(self.side), flags, self.source);
        Progress::Running
    }
}
