//! What a regulator or a filter needs beyond the plant: its weights, and the limits that only a
//! repeating schedule can have.

use super::description::Plant;
use super::limits::MOST_COUNT;
use crate::desk::basics::{Array, Key, LoopKind, Result, Topic, Warnings, ensure};
use crate::model::Idle;
use alloc::{format, vec, vec::Vec};

/// A weight is one number, a diagonal or a whole matrix, as the core takes it.
#[derive(Clone)]
pub struct ClosedLoop {
    pub kind: LoopKind,
    /// If the user has not said, it is what a stored schedule says, or else `Zero`.
    pub idle: Option<Idle>,
    pub(crate) q: Option<Vec<f64>>,
    pub(crate) r: Option<Vec<f64>>,
    pub(crate) noise: Option<Vec<f64>>,
    pub(crate) max_uses: Option<Vec<u32>>,
    /// A label for each channel.
    pub(crate) groups: Option<Vec<u32>>,
}

impl ClosedLoop {
    /// Identity weights, and no limits.
    pub fn new(kind: LoopKind) -> Self {
        Self { kind, idle: None, q: None, r: None, noise: None, max_uses: None, groups: None }
    }

    pub fn set_q(&mut self, plant: &Plant, array: Array) -> Result<()> {
        self.q = Some(plant.weight(Key::Q, array, plant.states)?);
        Ok(())
    }

    pub fn set_r(&mut self, plant: &Plant, array: Array) -> Result<()> {
        self.r = Some(plant.weight(Key::R, array, plant.inputs)?);
        Ok(())
    }

    pub fn set_noise(&mut self, plant: &Plant, array: Array) -> Result<()> {
        self.noise = Some(plant.weight(Key::Noise, array, plant.states)?);
        Ok(())
    }

    /// One number for all channels, or one for each.
    pub fn set_max_uses(&mut self, plant: &Plant, array: &Array) -> Result<()> {
        let (key, m) = (Key::MaxUses, plant.inputs);
        ensure!(
            array.is_list() && [1, m].contains(&array.values.len()),
            key,
            "{} must be one number, or one for each of the {m} channels, but is {}",
            plant.quoted(key),
            array.describe()
        );
        let uses = plant.whole_numbers(key, array, MOST_COUNT)?;
        self.max_uses = Some(uses.into_iter().cycle().take(m).collect());
        Ok(())
    }

    pub fn set_group_labels(&mut self, plant: &Plant, array: &Array) -> Result<()> {
        let (key, m) = (Key::Groups, plant.inputs);
        ensure!(
            array.is_list() && array.values.len() == m,
            key,
            "{} must be lists of channels, or a label for each of the {m} channels, but is {}",
            plant.quoted(key),
            array.describe()
        );
        self.groups = Some(plant.whole_numbers(key, array, MOST_COUNT)?);
        Ok(())
    }

    /// Each list holds channels of the plant, from 0. One that is in no list travels alone.
    pub fn set_groups(&mut self, plant: &Plant, lists: &[Vec<usize>]) -> Result<()> {
        let (key, m) = (Key::Groups, plant.inputs as u32);
        let mut labels: Vec<u32> = (0..m).collect();
        for (label, list) in (m..).zip(lists) {
            for &channel in list {
                let (is_alone, number) = (labels[channel] < m, plant.first_index() + channel);
                ensure!(is_alone, key, "{}: channel {number} is listed twice", plant.quoted(key));
                labels[channel] = label;
            }
        }
        self.groups = Some(labels);
        Ok(())
    }
}

impl Plant {
    fn weight(&self, key: Key, array: Array, size: usize) -> Result<Vec<f64>> {
        let is_list = array.is_list() && [1, size].contains(&array.values.len());
        ensure!(
            is_list || array.shape == [size, size],
            key,
            "{} must be one number, a diagonal of {size} or {size} by {size}, but is {}",
            self.spelt(key),
            array.describe()
        );
        Ok(array.values)
    }

    /// A filter's schedule and gains do not depend on `B`, so one that does not fit only warns.
    pub(crate) fn settle_drive(&mut self, warnings: &mut Warnings) {
        let Some(mut b) = self.drive.take() else { return };
        if b.is_list() && b.values.len() == self.states {
            b.shape = vec![self.states, 1];
        }
        let has_steps = b.shape.len() == 2 || (self.has_horizon && b.steps() == Some(self.horizon));
        if has_steps && b.rows() == self.states {
            self.note_steps(Key::B, &b);
            self.drive = Some(b);
        } else {
            let size = b.describe();
            let message = format!("B is {size}, which does not fit; the filter takes no inputs");
            warnings.add(Topic::NotApplied, message);
        }
    }

    /// For work that is only about a filter's schedule.
    pub(crate) fn drop_drive(&mut self) {
        if self.drive.take().is_some() {
            self.timed.retain(|&(key, _)| key != Key::B);
        }
    }
}
