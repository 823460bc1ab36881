//! The `sparsact` command: files, text, plots and threads around the library.
//!
//! Data flows one way: arguments, `formats`, a `plant`, one of the `commands`, and a `report`.

mod arguments;
mod commands;
mod formats;
mod limits;
mod listener;
mod plant;
mod report;

use anyhow::Result;
use arguments::{Cli, Command, Format, Loop};
use clap::{CommandFactory, Parser};
use commands::{analyze, design, evaluate, feedback, steer, sweep};
use report::terminal::{Terminal, remark, to_stdout};
use report::{Destination, Rendered, Stopped, Verdict};
use std::process::ExitCode;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

const NOT_OK: u8 = 1;
const BAD_INPUT: u8 = 2;
/// How often a wait shows that it is alive.
const TICK: Duration = Duration::from_millis(50);
/// A search may use all of its time limit, so its gains get this many seconds beyond it.
const GAINS_GRACE: f64 = 1.0;

/// Runs work that cannot stop by itself on a thread, which is left behind at the limit.
fn send_within(
    seconds: Option<f64>,
    (to, terminal): (Destination<'static>, &Terminal),
    work: impl FnOnce() -> Result<Rendered<'static>> + Send + 'static,
) -> Result<Verdict> {
    let (started, (sender, receiver)) = (Instant::now(), mpsc::channel());
    std::thread::Builder::new().spawn(move || sender.send(work()))?;
    while seconds.is_none_or(|limit| started.elapsed().as_secs_f64() < limit) {
        match receiver.recv_timeout(TICK) {
            Err(RecvTimeoutError::Timeout) => terminal.tick(),
            rendered => return to.send(rendered??),
        }
    }
    to.send(to.pack(&Stopped)?)
}

fn run(command: &'static Command, terminal: &'static Terminal) -> Result<Verdict> {
    let destination = |output, plot: &'static Option<_>| {
        Destination::new(output, plot.as_ref().map(std::path::PathBuf::as_path), terminal)
    };
    match command {
        Command::Design(arguments) => {
            let to = destination(&arguments.output, &arguments.plot)?;
            let work = move || to.pack(&design::run(arguments, to.wants(Format::Text), terminal)?);
            match arguments.search.time_limit.filter(|_| arguments.gains) {
                Some(limit) => send_within(Some(limit + GAINS_GRACE), (to, terminal), work),
                None => to.send(work()?),
            }
        }
        Command::Lqr(arguments) | Command::Kalman(arguments) => {
            let kind = if matches!(command, Command::Lqr(_)) { Loop::Lqr } else { Loop::Kalman };
            let to = destination(&arguments.output, &arguments.plot)?;
            to.send(to.pack(&feedback::run(kind, arguments, terminal)?)?)
        }
        Command::Analyze(arguments) => {
            let to = destination(&arguments.output, &None)?;
            let work = move || to.pack(&analyze::run(arguments, terminal)?);
            send_within(arguments.patience.time_limit, (to, terminal), work)
        }
        Command::Evaluate(arguments) => {
            let to = destination(&arguments.output, &None)?;
            let work = move || to.pack(&evaluate::run(arguments, terminal)?);
            send_within(arguments.patience.time_limit, (to, terminal), work)
        }
        Command::Steer(arguments) => {
            let to = destination(&arguments.output, &arguments.plot)?;
            let work = move || to.pack(&steer::run(arguments, terminal)?);
            send_within(arguments.patience.time_limit, (to, terminal), work)
        }
        Command::Sweep(arguments) => {
            let to = destination(&arguments.output, &arguments.plot)?;
            to.send(to.pack(&sweep::run(arguments, terminal)?)?)
        }
        &Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "sparsact", &mut script);
            to_stdout(&script).map(|()| Verdict::Good)
        }
    }
}

fn main() -> ExitCode {
    // A thread that is left behind may use these until the program ends.
    let (command, terminal) = &*Box::leak(Box::new((Cli::parse().command, Terminal::new())));
    match run(command, terminal) {
        Ok(Verdict::Good) => ExitCode::SUCCESS,
        Ok(Verdict::Disappointing | Verdict::Failed) => ExitCode::from(NOT_OK),
        Err(error) => {
            terminal.clear();
            remark("error", &format!("{error:#}"));
            ExitCode::from(BAD_INPUT)
        }
    }
}
