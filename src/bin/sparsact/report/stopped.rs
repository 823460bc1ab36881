//! The answer of work that its time limit cut off.

use super::answer::{Answer, Verdict};
use super::layout::status_line;
use serde_json::{Value, json};
use sparsact::Status;

const MESSAGE: &str = "the time limit came before the answer was ready";

pub struct Stopped;

impl Answer for Stopped {
    fn verdict(&self) -> Verdict {
        Verdict::Failed
    }

    fn text(&self) -> String {
        status_line(Status::Stopped, MESSAGE) + "\n"
    }

    fn json(&self) -> Value {
        json!({ "status": Status::Stopped.name(), "message": MESSAGE })
    }

    fn table(&self) -> Vec<Vec<String>> {
        Vec::new()
    }
}
