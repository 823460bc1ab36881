//! Standard output, standard error and the progress bar.

use super::layout::number;
use crate::formats::text::printable;
use crate::listener::Listener;
use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};
use std::io::{ErrorKind, IsTerminal, Write};
use std::time::{Duration, Instant};

const BAR_LENGTH: u64 = 1000;
/// Work that is over sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(300);

pub struct Terminal {
    started: Instant,
    bar: Option<ProgressBar>,
}

impl Terminal {
    pub fn new() -> Self {
        let bar = std::io::stderr().is_terminal().then(|| {
            let style = ProgressStyle::with_template("{elapsed:>4} {wide_bar} {percent:>3}% {msg}");
            ProgressBar::new(BAR_LENGTH)
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        });
        Self { started: Instant::now(), bar }
    }

    /// Takes the bar away, before anything else is printed.
    pub fn clear(&self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}

impl Listener for Terminal {
    fn warn(&self, warning: String) {
        match &self.bar {
            Some(bar) if bar.position() > 0 => bar.suspend(|| remark("warning", &warning)),
            _ => remark("warning", &warning),
        }
    }

    fn progress(&self, share: f64, best_cost: Option<f64>) {
        if let Some(bar) = self.bar.as_ref().filter(|_| self.started.elapsed() > PATIENCE) {
            bar.set_position((share * BAR_LENGTH as f64) as u64);
            bar.set_message(
                best_cost.map(|cost| format!("best cost {}", number(cost))).unwrap_or_default(),
            );
        }
    }
}

/// Writes to standard error, which may be closed.
pub fn remark(kind: &str, message: &str) {
    _ = writeln!(std::io::stderr(), "sparsact: {kind}: {}", printable(message));
}

/// A reader that has gone away is no error.
pub fn to_stdout(bytes: &[u8]) -> Result<()> {
    let mut stdout = std::io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(error).context("cannot write the output")
        }
        _ => Ok(()),
    }
}
