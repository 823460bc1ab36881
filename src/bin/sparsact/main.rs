//! The `sparsact` command: files, text, plots and threads around the library.

mod arguments;
mod commands;
mod discretise;
mod formats;
mod limits;
mod plant;
mod report;

use arguments::{Cli, Command};
use clap::{CommandFactory, Parser};
use std::io::Write;
use std::process::ExitCode;

/// Whether a command's answer is the good one.
type Verdict = anyhow::Result<bool>;

fn run(command: Command) -> Verdict {
    match command {
        Command::Design(arguments) => commands::design::run(&arguments),
        Command::Analyze(arguments) => commands::analyze::run(&arguments),
        Command::Evaluate(arguments) => commands::evaluate::run(&arguments),
        Command::Steer(arguments) => commands::steer::run(&arguments),
        Command::Sweep(arguments) => commands::sweep::run(&arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "sparsact", &mut script);
            report::to_stdout(&script).map(|()| true)
        }
    }
}

/// Writes to standard error, which may be closed.
fn remark(kind: &str, message: &str) {
    _ = writeln!(std::io::stderr(), "sparsact: {kind}: {}", report::printable(message));
}

fn main() -> ExitCode {
    match run(Cli::parse().command) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::from(1),
        Err(error) => {
            remark("error", &format!("{error:#}"));
            ExitCode::from(2)
        }
    }
}
