//! A closed loop's gains as columns of a table.

use crate::formats::schedule::HELD_LABEL;
use crate::formats::table::GAIN_LABEL;
use sparsact::desk::SideGains;

/// Adds a column for each gain to a table that has a heading and a row for each step.
pub fn add_columns(gains: &SideGains, table: &mut [Vec<String>]) {
    if gains.designed.is_given_as_loops() {
        return gains.of_loops().for_each(|side| add_columns(&side, table));
    }
    let (plant, names) = (&gains.designed.plant, gains.designed.plant.channel_labels());
    let further = if gains.is_filter() { " by the load on " } else { HELD_LABEL };
    let on_states = (0..plant.states).map(|state| format!(" by x{state}"));
    let entries = on_states.chain(names.iter().map(|name| format!("{further}{name}")));
    let entries: Vec<_> = entries.take(gains.rows.columns()).collect();
    for name in &names[gains.channels.clone()] {
        table[0].extend(entries.iter().map(|entry| format!("{GAIN_LABEL}{name}{entry}")));
    }
    let steps = gains.rows.values.chunks(gains.channels.len() * entries.len());
    for (row, step) in table[1..].iter_mut().zip(steps) {
        row.extend(step.iter().map(|gain| format!("{gain:?}")));
    }
}
