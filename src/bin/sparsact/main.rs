//! The `sparsact` command: files, text and plots around the library's desk.
//!
//! Data flows one way: arguments, `formats`, a `plant`, one of the `commands`, and a `report`.

mod arguments;
mod commands;
mod formats;
mod limits;
mod listener;
mod plant;
mod report;

use anyhow::{Result, ensure};
use arguments::{Cli, Command, Feedback, Format};
use clap::{CommandFactory, Parser};
use report::terminal::{Terminal, remark, to_stdout};
use report::{Asked, Destination, Verdict};
use sparsact::desk::LoopKind;
use std::process::ExitCode;

const NOT_OK: u8 = 1;
const BAD_INPUT: u8 = 2;

fn run(command: &Command, terminal: &Terminal) -> Result<Verdict> {
    let to = |output, plot| Destination::new(output, Option::as_deref(plot), terminal);
    match command {
        Command::Design(flags) => {
            let to = to(&flags.output, &flags.plot)?;
            let answer = commands::design(flags, to.wants(Format::Text), terminal);
            to.deliver(answer.map(|answer| Asked { flags, answer }))
        }
        Command::Lqg(flags) => close_loop(LoopKind::Lqg, flags, terminal),
        Command::Lqr(flags) => close_loop(LoopKind::Lqr, flags, terminal),
        Command::Kalman(flags) => close_loop(LoopKind::Kalman, flags, terminal),
        Command::Analyze(flags) => {
            to(&flags.output, &None)?.deliver(commands::analyze(flags, terminal))
        }
        Command::Evaluate(flags) => {
            to(&flags.output, &None)?.deliver(commands::evaluate(flags, terminal))
        }
        Command::Steer(flags) => {
            to(&flags.output, &flags.plot)?.deliver(commands::steer(flags, terminal))
        }
        Command::Sweep(flags) => {
            let to = to(&flags.output, &flags.plot)?;
            to.deliver(commands::sweep(flags, terminal).map(|answer| Asked { flags, answer }))
        }
        &Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "sparsact", &mut script);
            to_stdout(&script).map(|()| Verdict::Good)
        }
    }
}

fn close_loop(kind: LoopKind, flags: &Feedback, terminal: &Terminal) -> Result<Verdict> {
    let to = Destination::new(&flags.output, flags.plot.as_deref(), terminal)?;
    if to.wants(Format::Dbc) {
        ensure!(
            flags.can.dbc.is_some(),
            "a CAN database is written only from the one that --dbc names"
        );
        ensure!(flags.only_loop.is_none(), "a CAN database is of the whole bus; leave out --loop");
    }
    to.deliver(commands::feedback(kind, flags, terminal).map(|answer| Asked { flags, answer }))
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
