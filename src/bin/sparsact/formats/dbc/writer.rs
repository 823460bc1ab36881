//! A database with new cycle times and start delays, and all its other bytes as they were.

use super::reader::{Dbc, Owner};
use anyhow::{Result, ensure};
use can_dbc_pest::Rule;
use std::ops::Range;

/// The attributes, in the order of `Times::milliseconds`.
const NAMES: [&str; 2] = ["GenMsgCycleTime", "GenMsgStartDelayTime"];
/// A new definition allows at least this, as is usual.
const USUAL_MOST: u64 = 65535;
/// The kinds of statement that come after all others, in their order. Editors insist on it.
const LAST_SECTIONS: [Rule; 10] = [
    Rule::attr_def,
    Rule::ba_def_rel,
    Rule::ba_def_def,
    Rule::ba_def_def_rel,
    Rule::attr_value,
    Rule::ba_rel,
    Rule::value_table_def,
    Rule::signal_group,
    Rule::signal_value_type,
    Rule::sg_mul_val,
];

pub struct Times {
    /// That of the message.
    pub id: u32,
    /// Its cycle time and its start delay.
    pub milliseconds: [u64; 2],
}

/// Text in place of some characters, which may be none.
type Splice = (Range<usize>, String);

/// With a warning for each definition that is too narrow for its values.
pub fn with_times(dbc: &Dbc, each: &[Times]) -> Result<(Vec<u8>, Vec<String>)> {
    let (mut splices, mut warnings) = (Vec::<Splice>::new(), Vec::new());
    let (mut definitions, mut defaults, mut values) = (Vec::new(), Vec::new(), Vec::new());
    for (which, name) in NAMES.into_iter().enumerate() {
        let times = || each.iter().map(|own| own.milliseconds[which]);
        if let Some(definition) = dbc.definitions.get(name) {
            let is_ours = definition.is_for_messages && definition.range.is_some();
            ensure!(is_ours, "{}: {name} is defined, but not as a number for messages", dbc.path);
            let [least, most] = definition.range.unwrap_or_default();
            let is_outside = |&time: &u64| least < most && !(least..=most).contains(&(time as f64));
            warnings.extend(times().find(is_outside).map(|time| {
                format!(
                    "{}: {name} is defined from {least} to {most}, but is set to {time}",
                    dbc.path
                )
            }));
        } else {
            definitions.push(format!(
                "BA_DEF_ BO_  \"{name}\" INT 0 {};",
                times().fold(USUAL_MOST, u64::max)
            ));
            defaults.extend(
                (!dbc.defaults.contains_key(name)).then(|| format!("BA_DEF_DEF_  \"{name}\" 0;")),
            );
        }
        for (Times { id, .. }, time) in each.iter().zip(times()) {
            match dbc.values.get(&(name.into(), Owner::Message(*id))) {
                Some(places) => {
                    splices.extend(places.iter().map(|place| (place.clone(), time.to_string())))
                }
                None => values.push(format!("BA_ \"{name}\" BO_ {id} {time};")),
            }
        }
    }
    for (section, lines) in
        [(Rule::attr_def, definitions), (Rule::ba_def_def, defaults), (Rule::attr_value, values)]
    {
        let place = end_of_section(dbc, section);
        let line_end = dbc.source.line_end(place);
        splices.push((place..place, lines.iter().flat_map(|line| [line_end, line]).collect()));
    }
    Ok((spliced(dbc, splices), warnings))
}

/// The end of the last line with a statement of this section or of an earlier one.
fn end_of_section(dbc: &Dbc, section: Rule) -> usize {
    let rank = |rule| LAST_SECTIONS.iter().position(|&own| own == rule);
    let last = dbc.statements.iter().rposition(|own| rank(own.0) <= rank(section)).unwrap_or(0);
    let mut end = 0;
    for (number, (_, place)) in dbc.statements.iter().enumerate().skip(last) {
        // Another statement may begin on that line.
        if number > last && place.start > end {
            break;
        }
        end = place.end + dbc.source.shadow[place.end..].find(['\r', '\n']).unwrap_or(0);
    }
    end
}

fn spliced(Dbc { source, .. }: &Dbc, mut splices: Vec<Splice>) -> Vec<u8> {
    splices.sort_by_key(|(place, _)| place.start);
    let (mut bytes, mut kept_from) = (Vec::new(), 0);
    for (place, text) in splices {
        bytes.extend(&source.bytes[kept_from..place.start * source.width()]);
        bytes.extend(source.encoded(&text));
        kept_from = place.end * source.width();
    }
    bytes.extend(&source.bytes[kept_from..]);
    bytes
}
