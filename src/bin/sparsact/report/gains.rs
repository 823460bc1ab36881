//! A closed loop's gains as lists, as columns of a table and as matrices.

use crate::formats::Array;
use crate::formats::schedule::HELD_LABEL;
use crate::formats::table::GAIN_LABEL;
use sparsact::desk::{DesignedLoop, channel_lists, lane};
use std::ops::Range;

/// The gains of the actuators or of the sensors.
pub struct SideGains<'d> {
    designed: &'d DesignedLoop,
    /// Its name in a file.
    pub key: &'static str,
    channels: Range<usize>,
    /// As `[step][channel][entry]`.
    rows: &'d Array,
}

/// Those of each side that the loop has. The first is called `gains`.
pub fn of_sides(designed: &DesignedLoop) -> Vec<SideGains<'_>> {
    let (m, gains) = (designed.plant.actuator_count(), &designed.best.gains);
    let sides = [(0..m, &gains.regulator), (m..designed.plant.channels(), &gains.filter)];
    let present = sides.into_iter().filter(|(channels, _)| !channels.is_empty());
    let named = present.zip(["gains", "filter_gains"]);
    named.map(|((channels, rows), key)| SideGains { designed, key, channels, rows }).collect()
}

impl SideGains<'_> {
    fn is_filter(&self) -> bool {
        self.channels.start == self.designed.plant.actuator_count()
    }

    /// The same side of each loop, if the plant was given as such.
    fn of_loops(&self) -> impl Iterator<Item = SideGains<'_>> {
        let loops = self.designed.loops.iter().filter(|_| self.designed.is_given_as_loops());
        loops.flat_map(|part| of_sides(&part.designed)).filter(|side| side.key == self.key)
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

    /// Adds a column for each gain to a table that has a heading and a row for each step.
    pub fn add_columns(&self, table: &mut [Vec<String>]) {
        if self.designed.is_given_as_loops() {
            return self.of_loops().for_each(|side| side.add_columns(table));
        }
        let (plant, names) = (&self.designed.plant, self.designed.plant.channel_labels());
        let further = if self.is_filter() { " by the load on " } else { HELD_LABEL };
        let on_states = (0..plant.states).map(|state| format!(" by x{state}"));
        let entries = on_states.chain(names.iter().map(|name| format!("{further}{name}")));
        let entries: Vec<_> = entries.take(self.rows.columns()).collect();
        for name in &names[self.channels.clone()] {
            table[0].extend(entries.iter().map(|entry| format!("{GAIN_LABEL}{name}{entry}")));
        }
        let steps = self.rows.values.chunks(self.channels.len() * entries.len());
        for (row, gains) in table[1..].iter_mut().zip(steps) {
            row.extend(gains.iter().map(|gain| format!("{gain:?}")));
        }
    }
}
