//! A stored closed-loop design on any engine, so that all of them share the calls after the first.

use super::stored::{Storable, Stored};
use crate::closed_loop::{Engine, Search};
use crate::linalg::Arena;
use crate::model::{Error, LifeCycle, PeriodicLimits};
use crate::{Explanation, Options, Real, Status};

pub(super) struct AnyLoop<'a, T> {
    pub search: Search<'a, T>,
    /// It lies further on in the same workspace.
    pub engine: &'a mut (dyn Engine<'a, T> + 'a),
    is_lqg: bool,
}

/// What a search takes of a problem.
pub(super) struct Subject<'a> {
    pub limits: PeriodicLimits<'a>,
    /// The number of gains.
    pub gains: usize,
    /// A schedule to take as it is.
    pub fixed: Option<&'a [u8]>,
    pub is_lqg: bool,
}

/// Room for an engine, which nothing else uses while the workspace lives. The arena is aligned for any.
pub(super) fn reserve<E>(arena: &mut Arena) -> Option<*mut E> {
    let room = arena.take_dirty::<u8>(size_of::<E>());
    (!room.is_empty()).then_some(room.as_mut_ptr().cast())
}

impl<'a, T: Real> AnyLoop<'a, T> {
    /// Begins a design in `workspace`. `build` gives `None` if the arena has no room for its engine.
    #[inline(always)]
    pub fn store(
        subject: &Subject<'a>,
        options: &Options<'a, T>,
        workspace: &'a mut [u8],
        build: impl FnOnce(&mut Arena<'a>) -> Option<&'a mut (dyn Engine<'a, T> + 'a)>,
    ) -> Result<i32, Error> {
        let write = |place: *mut Self, arena: &mut Arena<'a>| {
            let engine = build(arena).ok_or(Error::Workspace)?;
            // SAFETY: the place has room for every field.
            unsafe {
                (&raw mut (*place).engine).write(engine);
                (&raw mut (*place).is_lqg).write(subject.is_lqg);
                Self::write_search(&raw mut (*place).search, subject, options, arena);
            }
            Ok(())
        };
        let begin = |own: &mut Self| own.search.begin(own.engine, subject.fixed);
        // SAFETY: `write` gives the place each of its fields, unless it fails.
        unsafe { Stored::store(workspace, write, begin) }
    }

    /// In a frame of its own, since a microcontroller's stack has no room for the engine's too.
    #[inline(never)]
    unsafe fn write_search(
        place: *mut Search<'a, T>,
        subject: &Subject<'a>,
        options: &Options<'a, T>,
        arena: &mut Arena<'a>,
    ) {
        // SAFETY: the caller's place has room for a search.
        unsafe { place.write(Search::new(&subject.limits, subject.gains, options, arena)) }
    }
}

impl<T: Real> Storable for AnyLoop<'_, T> {
    const MARK: usize = 0x6FEE_DBAC ^ size_of::<T>();

    fn explanation(&self) -> Explanation<'_> {
        Explanation::of_periodic(&self.search.limits, self.is_lqg, self.search.outcome())
    }
}

impl<T: Real> LifeCycle for AnyLoop<'_, T> {
    fn advance(&mut self, work: u64) -> bool {
        self.search.advance(self.engine, work)
    }

    fn stop(&mut self) {
        self.search.stop(self.engine);
    }

    fn status(&self) -> Status {
        self.search.outcome().status
    }

    fn merge(&mut self, other: &Self) -> Result<(), Error> {
        self.search.merge(&other.search)
    }
}
