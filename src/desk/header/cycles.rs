//! What fills the template of a regular table.

use super::syntax::{Values, list, literal};
use crate::desk::plant::CycleTable;
use alloc::string::{String, ToString};
use alloc::{format, vec};

const CYCLES: &str = include_str!("templates/cycles.h.in");

/// For a schedule of so many channels.
pub(super) fn values(table: Option<&CycleTable>, channels: usize) -> Values {
    let Some(CycleTable { rows, step_time }) = table else {
        return vec![("REGULAR", String::new())];
    };
    let mut packet_of = vec![0; channels];
    for (number, (packet, _)) in rows.iter().enumerate() {
        packet.channels.iter().for_each(|&channel| packet_of[channel] = number);
    }
    let step_time = step_time.map(|seconds| format!("#define @NAME@_STEP_SECONDS {seconds:?}\n"));
    vec![
        ("REGULAR", CYCLES.into()),
        ("PACKETS", rows.len().to_string()),
        ("STEP_TIME", step_time.unwrap_or_default()),
        ("CYCLES", list(rows.iter().map(|(_, cycle)| cycle.steps.to_string()))),
        ("OFFSETS", list(rows.iter().map(|(_, cycle)| cycle.offset.to_string()))),
        ("PACKET_OF", list(packet_of.iter().map(usize::to_string))),
        ("PACKET_NAMES", list(rows.iter().map(|(packet, _)| literal(&packet.name)))),
    ]
}
