//! The memory of the closed-loop engine.

use super::archive::Archive;
use super::counted::CountedKernels;
use super::dynamics::Dynamics;
use super::wiring::Wiring;
use crate::linalg::{Arena, Columns, Kernels, Lookup, Real, padded};
use crate::model::Feedback;
use core::ops::Range;

/// Why a schedule has no cost.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unsolved {
    /// No gains that this precision can find make the loop stable.
    Unstable,
    /// So much is lost that the cost grows without bound, whatever the gains.
    Overwhelmed,
    /// The Riccati equation has a solution, but its gains do not bear it out.
    FailedCheck,
}

/// Where a solution from nothing starts. A number stands for that multiple of the identity.
#[derive(Clone, Copy)]
pub(super) enum BlindGuess<T> {
    Zero,
    /// From zero, the recursion would leave a mode that costs nothing unstable.
    Only(T),
    /// From zero, a mode that costs little grows until it swamps the rest. Zero is tried last,
    /// since the guess may in turn swamp a plant that needs no control.
    First(T),
}

/// A column for each of the channels that one step is working with.
pub(super) struct Channels<'a, T> {
    pub numbers: &'a mut [u32],
    pub count: usize,
    /// Their columns of `B`.
    pub inputs: Columns<'a, T>,
    /// `P B`.
    pub weighted: Columns<'a, T>,
    /// `A' P B + N`: how the cost couples each input with the state.
    pub coupling: Columns<'a, T>,
    /// A product of another matrix with the inputs or the coupling, for the caller's own use.
    pub product: Columns<'a, T>,
    /// `R + B' P B`.
    pub curvature: Columns<'a, T>,
}

pub(crate) struct Riccati<'a, T> {
    pub(super) feedback: Feedback<'a, T>,
    pub(super) wiring: Wiring<'a, T>,
    pub(super) counted: CountedKernels<'a>,
    pub(super) dynamics: Dynamics<'a, T>,
    pub(super) channels: Channels<'a, T>,
    /// `P`: the cost to go from a state `z` is `z' P z`.
    pub(super) to_go: Columns<'a, T>,
    /// The `P` that the running period began from.
    pub(super) anchor: Columns<'a, T>,
    /// The closed loop's transition over the steps so far.
    pub(super) transition: Columns<'a, T>,
    /// What those steps inject, carried to their end: the inputs' reach in the Riccati equation,
    /// and the noise's covariance in a given loop.
    pub(super) gramian: Columns<'a, T>,
    /// Three matrices and four columns that hold nothing between two calls.
    pub(super) spare: [Columns<'a, T>; 3],
    pub(super) spare_columns: &'a mut [T],
    pub(super) swaps: &'a mut [u32],
    pub(super) archive: Archive<'a, T>,
    /// The adopted schedule's: a row for each step and channel, zero where that is off.
    pub(super) gains: Columns<'a, T>,
    /// Three matrices and two columns with a row for each channel, for a `Choice`.
    pub(super) choice: &'a mut [T],
    /// The variance by which each load is taken to drift at a step.
    pub(super) load_noise: &'a mut [T],
    pub(super) blind_guess: BlindGuess<T>,
    /// If `Q` is singular, there may be a mode that it never sees.
    pub has_singular_weight: bool,
}

impl<'a, T: Real> Riccati<'a, T> {
    #[inline(always)]
    pub fn new(
        feedback: &Feedback<'a, T>,
        wiring: Wiring<'a, T>,
        kernels: Kernels,
        arena: &mut Arena<'a>,
    ) -> Self {
        let (size, m, h) = (
            feedback.row_length() + wiring.loads,
            feedback.problem.inputs,
            feedback.problem.horizon,
        );
        let stride = padded(size);
        Self {
            feedback: Feedback { schedule: None, ..*feedback },
            wiring,
            counted: CountedKernels::new(kernels, size.max(m), feedback.problem.stop),
            dynamics: Dynamics::new(size, feedback, arena),
            channels: Channels {
                numbers: arena.take(m),
                count: 0,
                inputs: arena.columns(stride, m),
                weighted: arena.columns(stride, m),
                coupling: arena.columns(stride, m),
                product: arena.columns(stride, m),
                curvature: arena.columns(padded(m), m),
            },
            to_go: arena.columns(stride, size),
            anchor: arena.columns(stride, size),
            transition: arena.columns(stride, size),
            gramian: arena.columns(stride, size),
            spare: [
                arena.columns(stride, size),
                arena.columns(stride, size),
                arena.columns(stride, size),
            ],
            spare_columns: arena.take(4 * stride),
            swaps: arena.take(size),
            archive: Archive::new(size, h, arena),
            gains: arena.dirty_columns(size, h * m),
            choice: arena.take(padded(m) * (3 * m + 2)),
            load_noise: &mut [],
            blind_guess: BlindGuess::Zero,
            has_singular_weight: false,
        }
    }

    pub fn feedback(&self) -> &Feedback<'a, T> {
        &self.feedback
    }

    /// Its channels among those of the schedule.
    pub fn lane(&self) -> Range<usize> {
        self.wiring.first..self.wiring.first + self.feedback.problem.inputs
    }

    pub fn is_lossy(&self) -> bool {
        self.wiring.is_lossy()
    }

    /// Its part of a schedule's flags at one step.
    pub fn flags_at<'f>(&self, flags: &'f [u8], step: usize) -> &'f [u8] {
        flags.part(step * self.wiring.channels + self.wiring.first, self.feedback.problem.inputs)
    }

    /// Notes which of its channels `flags` ever has on.
    pub(super) fn note_use(&mut self, flags: &[u8]) {
        self.dynamics.is_used.fill(0);
        for step in 0..self.horizon() {
            let on = self.flags_at(flags, step);
            self.dynamics.is_used.iter_mut().zip(on).for_each(|(is_used, &flag)| *is_used |= flag);
        }
    }

    #[inline]
    pub fn horizon(&self) -> usize {
        self.feedback.problem.horizon
    }

    /// The step of an age; also the age of a step.
    #[inline]
    pub fn step_of_age(&self, age: usize) -> usize {
        self.feedback.problem.step_of_age(age)
    }

    /// The next older age, round the period.
    #[inline]
    pub fn older(&self, age: usize) -> usize {
        if age + 1 < self.horizon() { age + 1 } else { 0 }
    }

    /// Loads the step of this age, and gives its part of `flags`.
    pub(super) fn load<'f>(&mut self, flags: &'f [u8], age: usize) -> &'f [u8] {
        let step = self.step_of_age(age);
        self.dynamics.load(&self.feedback, step);
        self.flags_at(flags, step)
    }

    /// `X = (A - B K) X (A - B K)'`, for the step that was just closed.
    pub(super) fn carry_covariance(&mut self) {
        let [closed, next, spare] = &mut self.spare;
        self.counted.congruence(next, closed, &self.gramian, spare);
        core::mem::swap(&mut self.gramian, next);
    }

    /// What the plant's own noise of one step costs from here on.
    pub(super) fn price_of_noise(&self) -> T {
        self.feedback.noise_weight().weigh(&self.to_go, 0)
    }

    /// Multiplies the plant by `discount`, at most 1. What was adopted no longer holds.
    pub fn set_discount(&mut self, discount: T) {
        self.dynamics.set_discount(discount);
    }

    /// The gains of the adopted schedule.
    pub fn gains(&self) -> &[T] {
        self.gains.data
    }

    /// Multiply-adds so far, or their equivalent. It is the same on every target.
    #[inline]
    pub fn work(&self) -> u64 {
        self.counted.work
    }

    pub fn is_cut_short(&self) -> bool {
        self.counted.stop.is_due()
    }

    pub fn spend(&mut self, work: u64) {
        self.counted.work += work;
    }
}
