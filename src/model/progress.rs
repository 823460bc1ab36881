//! What one piece of work on a state machine came to.

/// Every `advance` in the crate returns this.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub(crate) enum Progress<Ending = ()> {
    /// There is more to do.
    Running,
    /// It is over, and this is how it ended.
    Done(Ending),
}

/// The ending of a `Progress`; while that is `Running`, the calling function is too.
macro_rules! when_done {
    ($progress:expr) => {
        match $progress {
            $crate::model::Progress::Running => return $crate::model::Progress::Running,
            $crate::model::Progress::Done(ending) => ending,
        }
    };
}
pub(crate) use when_done;
