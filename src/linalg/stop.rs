//! How the desk cuts short a computation that runs in one piece.

use core::fmt;
use core::marker::PhantomData;
use core::panic::{RefUnwindSafe, UnwindSafe};

#[cfg(feature = "desk")]
pub(crate) trait Signal: Sync {
    /// Once true, it stays so.
    fn must_stop(&self) -> bool;
}

/// A loop that finds this due leaves its result unfinished, so whoever reads the result asks again
/// first. Without the desk it is never due, and takes no memory.
#[derive(Clone, Copy, Default)]
pub(crate) struct Stop<'a> {
    #[cfg(feature = "desk")]
    signal: Option<&'a dyn Signal>,
    lifetime: PhantomData<&'a ()>,
}

impl Stop<'_> {
    pub fn never() -> Self {
        Self::default()
    }

    /// The items that come before it is due.
    pub fn cuts<I: Iterator>(self, items: I) -> impl Iterator<Item = I::Item> {
        #[cfg(feature = "desk")]
        let items = items.take_while(move |_| !self.is_due());
        items
    }

    #[cfg(not(feature = "desk"))]
    pub fn is_due(self) -> bool {
        false
    }
}

#[cfg(feature = "desk")]
impl<'a> Stop<'a> {
    pub fn on(signal: &'a dyn Signal) -> Self {
        Self { signal: Some(signal), lifetime: PhantomData }
    }

    pub fn is_due(self) -> bool {
        self.signal.is_some_and(Signal::must_stop)
    }
}

// A public `Problem` holds one, and is released with these three traits.
impl UnwindSafe for Stop<'_> {}
impl RefUnwindSafe for Stop<'_> {}
impl fmt::Debug for Stop<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Stop")
    }
}
