//! From the desk's answers to what the Python package holds of them: the command's JSON, and for a design the
//! toolbox's fields too, from which its header is written and its loop is run.

use super::reply::{Fields, Reply, Result, fields};
use super::results::{self, labels};
use crate::desk::{
    Analysed, Answer, Designed, DesignedLoop, Evaluated, Memory, Settings, Steered, Swept, ToJson,
};
use alloc::string::ToString;
use alloc::vec::Vec;
use serde_json::Value;

/// The most that a number takes on its way into the text, and into Python's lists.
const WRITTEN_BYTES: usize = 160;

pub(super) trait Report: ToJson + Sized {
    /// Those beside the JSON.
    fn into_fields(self, _settings: &Settings) -> Result<Fields> {
        Ok(Fields::new())
    }
}

pub(super) fn report<T: Report>(
    answer: Answer<T>,
    settings: &Settings,
    memory: &dyn Memory,
) -> Result<Fields> {
    memory.require_room(answer.result.json_numbers().saturating_mul(WRITTEN_BYTES))?;
    let mut json = answer.result.to_json(settings);
    json["warnings"] = answer.warnings.into_iter().map(|warning| warning.message).collect();
    let mut record = answer.result.into_fields(settings)?;
    record.push(("json", text(&json)));
    Ok(record)
}

fn text(json: &Value) -> Reply {
    Reply::Text(json.to_string())
}

impl Report for Designed {
    fn into_fields(self, _: &Settings) -> Result<Fields> {
        let mut record = labels(&self.plant);
        record.extend(results::design(self)?);
        Ok(record)
    }
}

impl Report for DesignedLoop {
    fn into_fields(self, settings: &Settings) -> Result<Fields> {
        let each: Vec<_> =
            self.loops.iter().map(|part| text(&part.designed.to_json(settings))).collect();
        let mut record = labels(&self.plant);
        record.extend(fields! { "loops_json": Reply::List(each) });
        record.extend(results::feedback(self)?);
        Ok(record)
    }
}

impl Report for Steered {
    fn into_fields(self, _: &Settings) -> Result<Fields> {
        Ok(labels(&self.scheduled.plant))
    }
}

impl Report for Analysed {}
impl Report for Evaluated {}
impl Report for Swept {}
