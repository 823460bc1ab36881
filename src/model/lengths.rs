//! What a packet takes of a step's budget.

use crate::linalg::{Lookup, divide};

/// Firmware that gives no lengths links only the code for `OneSlot`.
pub(crate) trait Lengths: Copy {
    fn are_given(self) -> bool;

    fn of(self, packet: usize) -> u32;

    /// No more packets fit in `room`.
    fn most_packets(self, room: usize) -> usize;
}

#[derive(Clone, Copy)]
pub(crate) struct OneSlot;

impl Lengths for OneSlot {
    #[inline(always)]
    fn are_given(self) -> bool {
        false
    }

    #[inline(always)]
    fn of(self, _: usize) -> u32 {
        1
    }

    #[inline(always)]
    fn most_packets(self, room: usize) -> usize {
        room
    }
}

/// A length for each channel, or else one slot.
#[derive(Clone, Copy)]
pub(crate) struct Listed<'a> {
    each: Option<&'a [u32]>,
    shortest: u32,
}

impl<'a> Listed<'a> {
    pub fn new(each: Option<&'a [u32]>) -> Self {
        let shortest = each.and_then(|each| each.iter().copied().min());
        Self { each, shortest: shortest.unwrap_or(1) }
    }
}

impl Lengths for Listed<'_> {
    fn are_given(self) -> bool {
        self.each.is_some()
    }

    fn of(self, packet: usize) -> u32 {
        self.each.map_or(1, |each| each.at(packet))
    }

    fn most_packets(self, room: usize) -> usize {
        match self.each {
            None => room,
            Some(each) if self.shortest == 0 => each.len(),
            Some(each) => divide(room, self.shortest as usize).0.min(each.len()),
        }
    }
}
