//! A closed loop's gains, as lists and as matrices.

use super::designed::DesignedLoop;
use crate::desk::basics::{Array, channel_lists, lane};
use alloc::{vec, vec::Vec};
use core::ops::Range;

/// The gains of the actuators or of the sensors.
pub struct SideGains<'d> {
    pub designed: &'d DesignedLoop,
    /// Its name in a file.
    pub key: &'static str,
    pub channels: Range<usize>,
    /// As `[step][channel][entry]`.
    pub rows: &'d Array,
}

impl DesignedLoop {
    /// The gains of each side that the loop has. The first is called `gains`.
    pub fn sides(&self) -> Vec<SideGains<'_>> {
        let (m, gains) = (self.plant.actuator_count(), &self.best.gains);
        let sides = [(0..m, &gains.regulator), (m..self.plant.channels(), &gains.filter)];
        let present = sides.into_iter().filter(|(channels, _)| !channels.is_empty());
        let named = present.zip(["gains", "filter_gains"]);
        named
            .map(|((channels, rows), key)| SideGains { designed: self, key, channels, rows })
            .collect()
    }
}

impl SideGains<'_> {
    pub fn is_filter(&self) -> bool {
        self.channels.start == self.designed.plant.actuator_count()
    }

    /// The same side of each loop, if the plant was given as such.
    pub fn of_loops(&self) -> impl Iterator<Item = SideGains<'_>> {
        let loops = self.designed.loops.iter().filter(|_| self.designed.is_given_as_loops());
        loops.flat_map(|part| part.designed.sides()).filter(|side| side.key == self.key)
    }

    /// That of each channel's row.
    fn lengths(&self) -> Vec<usize> {
        match self.designed.is_given_as_loops() {
            true => self.of_loops().flat_map(|side| side.lengths()).collect(),
            false => vec![self.rows.columns(); self.channels.len()],
        }
    }

    /// For each step, the row of each channel that is on.
    pub fn lists(&self) -> Vec<Vec<&[f64]>> {
        let (rows, count) = (self.rows.each_row(), self.channels.len());
        let flags = lane(
            &self.designed.best.schedule,
            self.designed.plant.channels(),
            self.channels.clone(),
        );
        let (steps, lengths) =
            (channel_lists(&flags, count).into_iter().enumerate(), self.lengths());
        steps
            .map(|(step, on)| {
                on.into_iter()
                    .map(|channel| &rows[step * count + channel][..lengths[channel]])
                    .collect()
            })
            .collect()
    }

    /// A page is `K` or `M` itself, with zeros for the channels that are off.
    pub fn pages(&self) -> Array {
        if self.is_filter() { self.rows.clone().transposed() } else { self.rows.clone() }
    }
}
