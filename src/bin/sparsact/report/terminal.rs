//! Standard output, standard error and the progress bar.

use super::layout::number;
use crate::formats::text::printable;
use crate::listener::Listener;
use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};
use std::io::{ErrorKind, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const BAR_LENGTH: u64 = 1000;
/// Work that is over sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(300);

pub struct Terminal {
    started: Instant,
    bar: Option<ProgressBar>,
    warnings: Mutex<Vec<String>>,
    origins: Mutex<Vec<String>>,
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar())
}

fn lock(lines: &Mutex<Vec<String>>) -> MutexGuard<'_, Vec<String>> {
    lines.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Terminal {
    pub fn new() -> Self {
        let bar = std::io::stderr().is_terminal().then(|| ProgressBar::new(BAR_LENGTH));
        Self { started: Instant::now(), bar, warnings: Mutex::default(), origins: Mutex::default() }
    }

    pub fn warnings(&self) -> Vec<String> {
        lock(&self.warnings).clone()
    }

    /// Lines that say where the parts of the plant came from.
    pub fn origins(&self) -> String {
        lock(&self.origins).concat()
    }

    /// Shows that work which cannot tell its progress is still going on.
    pub fn tick(&self) {
        if let Some(bar) =
            self.bar.as_ref().filter(|bar| bar.position() == 0 && self.started.elapsed() > PATIENCE)
        {
            bar.set_style(style("{elapsed:>4} {spinner} working"));
            bar.tick();
        }
    }

    /// Takes the bar away, before anything else is printed.
    pub fn clear(&self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}

impl Listener for Terminal {
    fn warn(&self, warning: String) {
        match &self.bar {
            Some(bar) if self.started.elapsed() > PATIENCE => {
                bar.suspend(|| remark("warning", &warning))
            }
            _ => remark("warning", &warning),
        }
        lock(&self.warnings).push(warning);
    }

    fn note_origin(&self, part: &str, origin: String) {
        lock(&self.origins).push(printable(&format!("{part} is from {origin}")) + "\n");
    }

    fn progress(&self, share: f64, best_cost: Option<f64>) {
        if let Some(bar) = self.bar.as_ref().filter(|_| self.started.elapsed() > PATIENCE) {
            bar.set_style(style("{elapsed:>4} {wide_bar} {percent:>3}% {msg}"));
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
