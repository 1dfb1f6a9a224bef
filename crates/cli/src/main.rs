//! The `graphgas` command: arguments in, one library call, output out.

mod args;
mod commands;
mod driver;
mod failure;
mod folder;
mod input;
mod job;
mod terminal;
mod views;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::args::{Cli, Command};
use crate::commands::{exact, inspect, sample, stored, theory, topologies};
use crate::failure::{Failure, Outcome};

fn main() -> ExitCode {
    let cli = Cli::parse();
    match start_threads(cli.threads).and_then(|()| dispatch(cli.command)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}

fn start_threads(threads: Option<u16>) -> Outcome {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, usize::from));
    pool.build_global()
        .map_err(|error| Failure::System(format!("the threads cannot be started: {error}")))
}

fn dispatch(command: Command) -> Outcome {
    match command {
        Command::Simulate(args) => sample::simulate(args),
        Command::Temper(args) => sample::temper(args),
        Command::Anneal(args) => sample::anneal(args),
        Command::Density(args) => sample::density(args),
        Command::Exact(args) => exact::run(args),
        Command::Topologies(args) => topologies::run(args),
        Command::Theory(args) => theory::run(args),
        Command::Inspect(args) => inspect::run(args),
        Command::Resume(args) => stored::resume(args),
        Command::Merge(args) => stored::merge(args),
        Command::Report { folder } => stored::report(&folder),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "graphgas", &mut script);
            terminal::print(|out| out.write_all(&script))
        }
    }
}
