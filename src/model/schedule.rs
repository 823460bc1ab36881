//! A schedule under construction, and the limits that it must keep.
//!
//! Channel `j` at step `k` is candidate `k m + j`. Outside the crate a schedule is the same
//! `h m` bytes: 1 where the channel is on.

use super::problem::Problem;
use crate::linalg::{Arena, Lookup, Real, divide};
use core::ops::Range;

/// Spreads a candidate's number over a word: `2^32` over the golden ratio.
const FINGERPRINT_MIXER: u32 = 0x9E37_79B9;

pub(crate) struct Schedule<'a> {
    inputs: usize,
    horizon: usize,
    max_switches: Option<u32>,
    sensors: bool,
    on: &'a mut [u8],
    available: &'a mut [u8],
    /// At most the number of channels that are available at the step.
    budgets: &'a mut [u32],
    used: &'a mut [u32],
    fingerprint: u32,
}

impl<'a> Schedule<'a> {
    pub fn new<T: Real>(problem: &Problem<T>, arena: &mut Arena<'a>) -> Self {
        let (inputs, horizon) = (problem.inputs, problem.horizon);
        let (available, budgets) = (arena.take(horizon * inputs), arena.take(horizon));
        let mut widest = 0;
        for step in 0..horizon {
            let mut count = 0;
            for channel in (0..inputs).filter(|&channel| problem.is_available(step, channel)) {
                available.put(step * inputs + channel, 1);
                count += 1;
            }
            budgets.put(step, problem.budget(step).min(count) as u32);
            widest = widest.max(budgets.at(step));
        }
        Self {
            inputs,
            horizon,
            // A limit that no step can exceed is none.
            max_switches: problem.max_switches.filter(|&limit| limit < widest && horizon > 1),
            sensors: problem.sensors,
            on: arena.take(horizon * inputs),
            available,
            budgets,
            used: arena.take(horizon),
            fingerprint: 0,
        }
    }

    #[inline]
    pub fn inputs(&self) -> usize {
        self.inputs
    }

    #[inline]
    pub fn horizon(&self) -> usize {
        self.horizon
    }

    #[inline]
    pub fn limits_switches(&self) -> bool {
        self.max_switches.is_some()
    }

    /// One byte for each candidate, 1 where it is on.
    #[inline]
    pub fn flags(&self) -> &[u8] {
        self.on
    }

    /// Whether `flags` are this schedule's.
    pub fn equals(&self, flags: &[u8]) -> bool {
        self.on.iter().zip(flags).all(|(own, other)| own == other)
    }

    /// In a checked build, a hash of the flags, by which an engine notices that it is out of step.
    #[inline]
    pub fn fingerprint(&self) -> u32 {
        self.fingerprint
    }

    pub fn candidates(&self) -> usize {
        self.on.len()
    }

    #[inline]
    pub fn step_of(&self, candidate: usize) -> usize {
        divide(candidate, self.inputs).0
    }

    #[inline]
    pub fn step_of_age(&self, age: usize) -> usize {
        if self.sensors { age } else { self.horizon - 1 - age }
    }

    /// The candidates of one step.
    #[inline]
    pub fn at_step(&self, step: usize) -> Range<usize> {
        step * self.inputs..(step + 1) * self.inputs
    }

    #[inline]
    pub fn is_on(&self, candidate: usize) -> bool {
        self.on.at(candidate) != 0
    }

    #[inline]
    pub fn is_available(&self, candidate: usize) -> bool {
        self.available.at(candidate) != 0
    }

    /// The candidates that are on, in order.
    pub fn active(&self) -> impl Iterator<Item = usize> {
        self.on.iter().enumerate().filter(|&(_, &flag)| flag != 0).map(|(candidate, _)| candidate)
    }

    /// Available and not yet on.
    #[inline]
    pub fn is_free(&self, candidate: usize) -> bool {
        self.is_available(candidate) && !self.is_on(candidate)
    }

    #[inline]
    pub fn budget(&self, step: usize) -> usize {
        self.budgets.at(step) as usize
    }

    #[inline]
    pub fn used(&self, step: usize) -> usize {
        self.used.at(step) as usize
    }

    #[inline]
    pub fn has_room(&self, step: usize) -> bool {
        self.used(step) < self.budget(step)
    }

    /// The most channels that are on at any step.
    pub fn widest(&self) -> usize {
        self.used.iter().fold(0, |most, &used| most.max(used as usize))
    }

    /// The most channels that a schedule can hold.
    pub fn capacity(&self) -> usize {
        self.budgets.iter().map(|&budget| budget as usize).sum()
    }

    /// The number of channels that are available at `step`.
    pub fn choices(&self, step: usize) -> usize {
        self.at_step(step).filter(|&candidate| self.is_available(candidate)).count()
    }

    pub fn set(&mut self, candidate: usize, on: bool) {
        let step = self.step_of(candidate);
        let used = self.used.at(step) + u32::from(on) - u32::from(self.is_on(candidate));
        if cfg!(debug_assertions) && on != self.is_on(candidate) {
            self.fingerprint ^= (candidate as u32 + 1).wrapping_mul(FINGERPRINT_MIXER);
        }
        self.used.put(step, used);
        self.on.put(candidate, u8::from(on));
    }

    pub fn toggle(&mut self, candidates: &[usize]) {
        candidates.iter().for_each(|&candidate| self.set(candidate, !self.is_on(candidate)));
    }

    pub fn clear(&mut self) {
        self.on.fill(0);
        self.used.fill(0);
        self.fingerprint = 0;
    }

    /// Turns off every channel of one step.
    pub fn clear_step(&mut self, step: usize) {
        self.at_step(step).for_each(|candidate| self.set(candidate, false));
    }

    /// Takes `flags` as they are, whatever the limits.
    pub fn load(&mut self, flags: &[u8]) {
        self.clear();
        for (candidate, _) in flags.iter().enumerate().filter(|&(_, &flag)| flag != 0) {
            self.set(candidate, true);
        }
    }

    /// Takes as much of `flags` as the limits allow.
    pub fn load_within_limits(&mut self, flags: &[u8]) {
        self.clear();
        for (candidate, _) in flags.iter().enumerate().filter(|&(_, &flag)| flag != 0) {
            if self.has_room(self.step_of(candidate)) && self.may_add(candidate) {
                self.set(candidate, true);
            }
        }
    }

    /// The channels that turn on at `step`.
    fn switches(&self, step: usize) -> u32 {
        if step == 0 || step >= self.horizon {
            return 0;
        }
        let turns_on = |&c: &usize| self.is_on(c) && !self.is_on(c - self.inputs);
        self.at_step(step).filter(turns_on).count() as u32
    }

    /// Whether `steps` keep the limit on switches.
    pub fn switches_are_legal(&self, mut steps: Range<usize>) -> bool {
        self.max_switches.is_none_or(|limit| steps.all(|step| self.switches(step) <= limit))
    }

    /// Whether toggling `candidates` would keep the limit on switches.
    #[inline]
    pub fn may_toggle(&mut self, candidates: &[usize]) -> bool {
        self.max_switches.is_none() || self.try_toggle(candidates)
    }

    fn try_toggle(&mut self, candidates: &[usize]) -> bool {
        self.toggle(candidates);
        let mut steps = candidates.iter().map(|&candidate| self.step_of(candidate));
        let legal = steps.all(|step| self.switches_are_legal(step..step + 2));
        self.toggle(candidates);
        legal
    }

    /// Whether `candidate` may be turned on, given room at its step.
    #[inline]
    pub fn may_add(&mut self, candidate: usize) -> bool {
        self.is_free(candidate) && self.may_toggle(&[candidate])
    }

    pub fn uses_only_available(&self) -> bool {
        self.on.iter().zip(self.available.iter()).all(|(&on, &available)| on <= available)
    }

    /// Whether every limit is kept.
    pub fn is_admissible(&self) -> bool {
        self.uses_only_available()
            && self.used.iter().zip(self.budgets.iter()).all(|(used, budget)| used <= budget)
            && self.switches_are_legal(0..self.horizon)
    }
}
