//! The answer of work that its time limit or Ctrl-C cut off.

use super::answer::{Answer, Verdict};
use super::layout::status_line;
use serde_json::{Value, json};
use sparsact::Status;

/// With the desk's words for it.
pub struct Stopped(pub String);

impl Answer for Stopped {
    fn verdict(&self) -> Verdict {
        Verdict::Failed
    }

    fn text(&self) -> String {
        status_line(Status::Stopped, &self.0) + "\n"
    }

    fn json(&self) -> Value {
        json!({ "status": Status::Stopped.name(), "message": self.0 })
    }

    fn table(&self) -> Vec<Vec<String>> {
        Vec::new()
    }
}
