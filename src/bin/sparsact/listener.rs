//! How the work tells of itself while it runs. It prints nothing; the terminal listens.

pub trait Listener: Sync {
    /// Something that the user should know, though there will be an answer.
    fn warn(&self, warning: String);
    /// Where a part of the plant came from.
    fn note_origin(&self, part: &str, origin: String);
    /// That a part of the plant was not given, and what it then is.
    fn note_default(&self, part: &str, value: &str);
    /// The share of a long task that is done, and the best cost so far.
    fn progress(&self, share: f64, best_cost: Option<f64>);
    /// The work goes on, but cannot tell how far it is. This is called very often.
    fn tick(&self);
}
