//! Giving a plant its limits, from arrays as a user wrote them.

use super::description::{MOST_COUNT, Plant, Sparsity};
use crate::desk::basics::{Array, Cause, Key, Result, ensure, refuse};
use alloc::vec::Vec;

impl Plant {
    /// One number, or a budget for each step.
    pub fn set_sparsity_from(&mut self, array: &Array) -> Result<()> {
        let key = Key::Sparsity;
        let budgets = self.whole_numbers(key, array, self.most_sparsity(self.channels(), "").0)?;
        ensure!(
            array.is_list(),
            key,
            "{} must be a number or a flat list, but is {}",
            self.quoted(key),
            array.describe()
        );
        match budgets[..] {
            [sparsity] if array.shape.len() != 1 => return self.set_sparsity(sparsity as usize),
            _ => self.timed.push((key, budgets.len())),
        }
        self.sparsity = Some(Sparsity::Budgets(budgets));
        Ok(())
    }

    /// A flag for each channel, or such flags for each step: a row, or with `has_steps_last` a column.
    pub fn set_available(&mut self, mut array: Array, has_steps_last: bool) -> Result<()> {
        let (key, m) = (Key::Available, self.channels());
        if !(array.is_list() && array.values.len() == m) {
            array = if has_steps_last { array.transposed() } else { array };
            ensure!(
                array.shape.len() == 2 && array.columns() == m,
                key,
                "{} must be {m} flags, or a list of {m} for each step, but is {}",
                self.quoted(key),
                array.describe()
            );
            self.timed.push((key, array.rows()));
        }
        let flags = self.whole_numbers(key, &array, 1)?;
        self.available = Some(flags.into_iter().map(|flag| flag as u8).collect());
        Ok(())
    }

    pub fn set_weights(&mut self, array: Array) -> Result<()> {
        let (key, m) = (Key::Weights, self.inputs);
        let name = self.quoted(key);
        let is_shaped = array.is_list() && array.values.len() == m;
        ensure!(is_shaped, key, "{name} must be {m} numbers, but is {}", array.describe());
        if let Some(channel) = array.values.iter().position(|&weight| weight <= 0.0) {
            let (entry, weight) = (self.first_index() + channel, array.values[channel]);
            refuse!(key, "{name} must be positive, but entry {entry} is {weight}");
        }
        self.weights = Some(array.values);
        Ok(())
    }

    pub fn set_outputs(&mut self, array: Array) -> Result<()> {
        let (key, n) = (Key::Outputs, self.states);
        let name = self.quoted(key);
        ensure!(
            array.shape.len() < 3 && array.columns() == n && (1..=n).contains(&array.rows()),
            key,
            "{name} must have {n} columns and 1 to {n} rows, but is {}",
            array.describe()
        );
        let sensors = self.spelt(Key::Sensors);
        ensure!(!self.sensors, Cause::Unsupported, "{name} has no meaning with {sensors}");
        self.outputs = Some(array.values);
        Ok(())
    }

    pub fn set_max_switches(&mut self, array: &Array) -> Result<()> {
        self.max_switches = Some(self.whole_number(Key::MaxSwitches, array)?);
        Ok(())
    }

    /// It comes before the sparsity, which is then in the same unit.
    pub fn set_lengths(&mut self, array: &Array) -> Result<()> {
        self.lengths = Some(self.for_each_channel(Key::Lengths, array)?);
        Ok(())
    }

    /// From one whole number for all channels, or one for each.
    pub(super) fn for_each_channel(&self, key: Key, array: &Array) -> Result<Vec<u32>> {
        let m = self.channels();
        ensure!(
            array.is_list() && [1, m].contains(&array.values.len()),
            key,
            "{} must be one number, or one for each of the {m} channels, but is {}",
            self.quoted(key),
            array.describe()
        );
        Ok(self.whole_numbers(key, array, MOST_COUNT)?.into_iter().cycle().take(m).collect())
    }

    pub fn whole_number(&self, key: Key, array: &Array) -> Result<u32> {
        let (name, is_one) = (self.quoted(key), array.values.len() == 1);
        ensure!(is_one, key, "{name} must be one number, but is {}", array.describe());
        Ok(self.whole_numbers(key, array, MOST_COUNT)?[0])
    }

    pub(super) fn whole_numbers(&self, key: Key, array: &Array, most: usize) -> Result<Vec<u32>> {
        let whole = |&value: &f64| {
            let is_whole = (0.0..=most as f64).contains(&value) && f64::from(value as u32) == value;
            let name = || self.quoted(key);
            ensure!(is_whole, key, "{} takes whole numbers from 0 to {most}, not {value}", name());
            Ok(value as u32)
        };
        array.values.iter().map(whole).collect()
    }
}
