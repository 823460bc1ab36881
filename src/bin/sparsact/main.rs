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
use report::{Destination, Verdict};
use std::process::ExitCode;

const NOT_OK: u8 = 1;
const BAD_INPUT: u8 = 2;

fn run(command: &Command, terminal: &Terminal) -> Result<Verdict> {
    let to = |output, plot| Destination::new(output, plot, terminal);
    match command {
        Command::Design(arguments) => {
            let destination = to(&arguments.output, arguments.plot.as_deref())?;
            destination.send(&design::run(arguments, destination.wants(Format::Text), terminal)?)
        }
        Command::Lqr(arguments) | Command::Kalman(arguments) => {
            let kind = if matches!(command, Command::Lqr(_)) { Loop::Lqr } else { Loop::Kalman };
            to(&arguments.output, arguments.plot.as_deref())?
                .send(&feedback::run(kind, arguments, terminal)?)
        }
        Command::Analyze(arguments) => {
            to(&arguments.output, None)?.send(&analyze::run(arguments, terminal)?)
        }
        Command::Evaluate(arguments) => {
            to(&arguments.output, None)?.send(&evaluate::run(arguments, terminal)?)
        }
        Command::Steer(arguments) => to(&arguments.output, arguments.plot.as_deref())?
            .send(&steer::run(arguments, terminal)?),
        Command::Sweep(arguments) => to(&arguments.output, arguments.plot.as_deref())?
            .send(&sweep::run(arguments, terminal)?),
        &Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "sparsact", &mut script);
            to_stdout(&script).map(|()| Verdict::Good)
        }
    }
}

fn main() -> ExitCode {
    let (command, terminal) = (Cli::parse().command, Terminal::new());
    match run(&command, &terminal) {
        Ok(Verdict::Good) => ExitCode::SUCCESS,
        Ok(Verdict::Disappointing | Verdict::Failed) => ExitCode::from(NOT_OK),
        Err(error) => {
            terminal.clear();
            remark("error", &format!("{error:#}"));
            ExitCode::from(BAD_INPUT)
        }
    }
}
