//! One step of the plant, on the state of the loop.
//!
//! That state is `x`, or `[x; u(k-1)]` where idle actuators hold. There `A` is `[A B; 0 I]`, as if
//! every channel held, and a channel that is on adds a change of its command through `[b; e]`.

use crate::linalg::{Arena, Columns, Lookup, Real, padded};
use crate::model::{Feedback, Idle};
use core::ops::Range;

pub(super) struct Dynamics<'a, T> {
    pub a: Columns<'a, T>,
    pub a_transposed: Columns<'a, T>,
    pub b: Columns<'a, T>,
    /// The step that the matrices are of.
    loaded: Option<usize>,
    /// A factor on both, at most 1, which makes an unstable plant look milder.
    discount: T,
    /// For each channel, whether the schedule ever has it on.
    pub is_used: &'a mut [u8],
    /// The states of the loop that are held commands.
    pub held: Range<usize>,
}

impl<'a, T: Real> Dynamics<'a, T> {
    #[inline(always)]
    pub fn new(size: usize, feedback: &Feedback<T>, arena: &mut Arena<'a>) -> Self {
        let (stride, inputs) = (padded(size), feedback.problem.inputs);
        Self {
            a: arena.columns(stride, size),
            a_transposed: arena.columns(stride, size),
            b: arena.columns(stride, inputs),
            loaded: None,
            discount: T::ONE,
            is_used: arena.take(inputs),
            held: feedback.problem.states..feedback.row_length(),
        }
    }

    pub fn set_discount(&mut self, discount: T) {
        self.discount = discount;
        self.loaded = None;
    }

    /// Loads the matrices of `step`, unless they are at hand.
    pub fn load(&mut self, feedback: &Feedback<T>, step: usize) {
        let (problem, stride, discount) = (&feedback.problem, self.a.stride, self.discount);
        let step = if problem.has_constant_matrices() { 0 } else { step };
        if self.loaded.replace(step) == Some(step) {
            return;
        }
        let discounted = |entry| entry * discount;
        problem.a_at(step).copy_to(self.a.data, stride, discounted);
        problem.b_at(step).copy_to(self.b.data, stride, discounted);
        if feedback.idle == Idle::Hold {
            let n = problem.states;
            self.b.iter_mut().enumerate().for_each(|(channel, b)| b.put(n + channel, discount));
            self.a.range_mut(n, problem.inputs).assign(self.b.data);
        }
        self.a_transposed.data.assign(self.a.data);
        self.a_transposed.transpose();
    }

    /// Counts every channel as used, while a schedule is still being chosen.
    pub fn use_all(&mut self) {
        self.is_used.fill(1);
    }

    /// Whether a held command does not outlast a step with these flags: its channel is on, or
    /// never is.
    pub fn is_replaced(&self, channel: usize, step: &[u8]) -> bool {
        step.at(channel) != 0 || self.is_used.at(channel) == 0
    }

    /// The entry of a gain on a channel's held command, if they are held.
    pub fn held_mut<'g>(&self, gain: &'g mut [T], channel: usize) -> Option<&'g mut T> {
        gain.get_mut(self.held.clone())?.get_mut(channel)
    }

    /// Clears the columns of the held commands that the step replaces.
    pub fn clear_replaced(&self, map: &mut Columns<T>, step: &[u8]) {
        for (channel, state) in self.held.clone().enumerate() {
            if self.is_replaced(channel, step) {
                map.column_mut(state).fill(T::ZERO);
            }
        }
    }
}
