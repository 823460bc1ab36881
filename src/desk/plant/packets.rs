//! A closed loop's packets, and the limits of its bus's table.

use super::closed_loop::ClosedLoop;
use super::description::{MOST_COUNT, Plant};
use super::traffic::Can;
use crate::desk::basics::{Key, Result, ensure};
use crate::model::{Cycle, TableLimits};
use alloc::collections::BTreeMap;
use alloc::{string::String, sync::Arc, vec::Vec};

/// A group of channels, or a lone one.
#[derive(Clone)]
pub struct Packet {
    pub name: String,
    pub channels: Vec<usize>,
    pub length: usize,
}

impl Packet {
    /// That of one which has none but its channels'.
    pub fn name_of(channels: &[usize], labels: &[String]) -> String {
        channels.iter().map(|&channel| &*labels[channel]).collect::<Vec<_>>().join("+")
    }
}

/// The packets of a regular schedule.
#[derive(Clone)]
pub struct CycleTable {
    pub rows: Vec<(Packet, Cycle)>,
    /// In seconds, if it is known.
    pub step_time: Option<f64>,
}

impl CycleTable {
    /// `None` if a packet has no cycle.
    pub fn new(
        packets: Vec<Packet>,
        (schedule, channels): (&[u8], usize),
        step_time: Option<f64>,
    ) -> Option<Self> {
        let row = |packet: Packet| {
            let mut cycles =
                packet.channels.iter().map(|&channel| Cycle::of(schedule, channels, channel));
            let first = cycles.next()??;
            cycles.all(|cycle| cycle == Some(first)).then_some((packet, first))
        };
        Some(Self { rows: packets.into_iter().map(row).collect::<Option<_>>()?, step_time })
    }

    /// That of some of its channels, in their own numbering.
    pub(crate) fn part(&self, channels: &[usize]) -> Self {
        let own = |(packet, cycle): &(Packet, Cycle)| {
            let channels: Vec<_> = (0..channels.len())
                .filter(|&own| packet.channels.contains(&channels[own]))
                .collect();
            (!channels.is_empty()).then(|| (Packet { channels, ..packet.clone() }, *cycle))
        };
        Self { rows: self.rows.iter().filter_map(own).collect(), step_time: self.step_time }
    }

    /// Those of so many steps, without the last digits that a product would leave.
    pub fn seconds(&self, steps: usize) -> Option<f64> {
        alloc::format!("{:.12e}", self.step_time? * steps as f64).parse().ok()
    }
}

impl ClosedLoop {
    /// Puts the loop on a CAN bus, in place of its sparsity, groups and lengths. `frames` holds the name and the bits
    /// of each channel's message, and a number that only the channels of that message have.
    pub fn set_can(
        &mut self,
        plant: &mut Plant,
        mut can: Can,
        frames: Vec<(String, u32, u32)>,
    ) -> Result<()> {
        let option = plant.quoted(Key::SensorSparsity);
        ensure!(
            self.bus.sensor_sparsity.is_none(),
            Key::SensorSparsity,
            "a CAN database is of one bus; leave out {option}"
        );
        plant.lengths = Some(frames.iter().map(|&(_, bits, _)| bits).collect());
        self.groups = Some(frames.iter().map(|&(.., number)| number).collect());
        can.names = frames.into_iter().map(|(name, ..)| name).collect();
        plant.set_sparsity(can.sparsity_at(can.bit_rate, can.max_load).clamp(1, MOST_COUNT))?;
        self.bus.is_regular = true;
        self.bus.can = Some(Arc::new(can));
        Ok(())
    }

    pub fn has_groups(&self) -> bool {
        self.groups.is_some()
    }

    pub fn can(&self) -> Option<&Can> {
        self.bus.can.as_deref()
    }

    pub(crate) fn table<'t>(&'t self, plant: &'t Plant) -> TableLimits<'t> {
        let max_gaps = self.bus.max_gaps.as_deref();
        TableLimits { lengths: plant.lengths.as_deref(), max_gaps, is_regular: self.bus.is_regular }
    }

    /// In the order of their first channels.
    pub(crate) fn packets(&self, plant: &Plant) -> Vec<Packet> {
        let mut groups = BTreeMap::<u32, Vec<usize>>::new();
        for channel in 0..plant.channels() {
            let label = self.groups.as_ref().map_or(channel as u32, |labels| labels[channel]);
            groups.entry(label).or_default().push(channel);
        }
        let labels = plant.channel_labels();
        let packet = |channels: Vec<usize>| {
            let of_message = self.can().map(|can| can.names[channels[0]].clone());
            let name = of_message.unwrap_or_else(|| Packet::name_of(&channels, &labels));
            Packet { name, length: plant.length(channels[0]), channels }
        };
        let mut packets: Vec<_> = groups.into_values().map(packet).collect();
        packets.sort_by_key(|packet| packet.channels[0]);
        packets
    }

    /// The packets of the first bus, and of the sensors' own if they have one.
    pub(crate) fn buses(&self, plant: &Plant) -> Vec<Vec<Packet>> {
        let packets = self.packets(plant);
        if self.bus.sensor_sparsity.is_none() {
            return [packets].into();
        }
        let is_on = |packet: &Packet, is_of_sensors| {
            packet.channels.iter().any(|&channel| (channel >= plant.inputs) == is_of_sensors)
        };
        let of_bus = |is_of_sensors| {
            packets.iter().filter(|own| is_on(own, is_of_sensors)).cloned().collect()
        };
        [false, true].map(of_bus).into()
    }
}

/// What these packets take of each step of a schedule.
pub(crate) fn loads(packets: &[Packet], schedule: &[u8], channels: usize) -> Vec<usize> {
    let load = |step: &[u8]| {
        let is_on = |packet: &&Packet| packet.channels.iter().any(|&channel| step[channel] != 0);
        packets.iter().filter(is_on).map(|packet| packet.length).sum()
    };
    schedule.chunks(channels).map(load).collect()
}
