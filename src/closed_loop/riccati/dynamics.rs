//! One step of the plant, on the state of the loop.
//!
//! That state is `x`, or `[x; u(k-1)]` where idle actuators hold. There `A` is `[A B; 0 I]`, as if
//! every channel held, and a channel that is on adds a change of its command through `[b; e]`.

use crate::linalg::{Arena, Columns, Lookup, Real, padded};
use crate::model::{Feedback, Idle};

pub(super) struct Dynamics<'a, T> {
    pub a: Columns<'a, T>,
    pub a_transposed: Columns<'a, T>,
    pub b: Columns<'a, T>,
    /// The step that the matrices are of.
    loaded: Option<usize>,
    /// A factor on both, at most 1, which makes an unstable plant look milder.
    discount: T,
    /// For each channel, whether the schedule ever has it on.
    is_used: &'a mut [u8],
}

impl<'a, T: Real> Dynamics<'a, T> {
    #[inline(always)]
    pub fn new(size: usize, inputs: usize, arena: &mut Arena<'a>) -> Self {
        let stride = padded(size);
        Self {
            a: arena.columns(stride, size),
            a_transposed: arena.columns(stride, size),
            b: arena.columns(stride, inputs),
            loaded: None,
            discount: T::ONE,
            is_used: arena.take(inputs),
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

    /// Notes which channels `flags` ever has on.
    pub fn note_use(&mut self, flags: &[u8]) {
        self.is_used.fill(0);
        for step in flags.runs(self.is_used.len()) {
            self.is_used.iter_mut().zip(step).for_each(|(is_used, &flag)| *is_used |= flag);
        }
    }

    /// Counts every channel as used, while a schedule is still being chosen.
    pub fn use_all(&mut self) {
        self.is_used.fill(1);
    }

    /// The states of the loop that do not outlast a step with these flags: the old commands of
    /// the channels that are on, and of those that never are.
    pub fn forgotten<'s>(&'s self, states: usize, step: &'s [u8]) -> impl Iterator<Item = usize> {
        let held = (states..self.a.count()).zip(step.iter().zip(self.is_used.iter()));
        held.filter(|&(_, (&on, &is_used))| on != 0 || is_used == 0).map(|(state, _)| state)
    }
}
