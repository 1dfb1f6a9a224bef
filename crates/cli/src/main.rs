//! The `graphgas` command: a question in, one call of the study, its answer out.

mod args;
mod signals;
mod terminal;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use graphgas_study::{Answer, ErrorKind, Question, Study};

use crate::args::{Cli, Command};
use crate::terminal::Bar;

/// What is to blame, and the message.
type Failure = (ErrorKind, String);

fn main() -> ExitCode {
    let Err((kind, message)) = run(Cli::parse()) else { return ExitCode::SUCCESS };
    let (label, status) = match kind {
        ErrorKind::Input => ("error", 2),
        ErrorKind::Stopped => ("stopped", 3),
        _ => ("error", 1),
    };
    terminal::say(format_args!("{label}: {message}"));
    ExitCode::from(status)
}

/// Blames the machine for an error.
fn failed<E: std::fmt::Display>(what: &str) -> impl Fn(E) -> Failure {
    move |error| (ErrorKind::System, format!("{what}: {error}"))
}

fn run(Cli { command, threads }: Cli) -> Result<(), Failure> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, usize::from));
    pool.build_global().map_err(failed("the threads cannot be started"))?;
    if command.would_lose_graphs() {
        return Err((
            ErrorKind::Input,
            "--graphs stores its graphs in the run's folder: give --out".into(),
        ));
    }
    ask(match command {
        Command::Simulate(question) => question.into(),
        Command::Temper(question) => question.into(),
        Command::Anneal(question) => question.into(),
        Command::Density(question) => question.into(),
        Command::Phases(question) => question.into(),
        Command::Null(question) => question.into(),
        Command::Fit(question) => question.into(),
        Command::Exact(question) => question.into(),
        Command::Topologies(question) => question.into(),
        Command::Theory(question) => question.into(),
        Command::Inspect(question) => question.into(),
        Command::Resume(question) => question.into(),
        Command::Merge(question) => question.into(),
        Command::Report(question) => question.into(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "graphgas", &mut script);
            let printed = terminal::print(|out| out.write_all(&script));
            return printed.map_err(failed("the script cannot be printed"));
        }
    })
}

fn ask(question: Question) -> Result<(), Failure> {
    let bar = Bar::default();
    let (for_notes, for_progress) = (bar.clone(), bar.clone());
    let mut study = Study::new()
        .typed_as(std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()))
        .on_note(move |note| for_notes.say(note))
        .on_progress(move |progress| for_progress.show(progress));
    if question.can_be_cancelled() {
        study = study.cancelled_by(signals::listen().map_err(failed("signals cannot be handled"))?);
    }
    let answer = study.answer(question);
    bar.clear();
    match answer {
        Ok(answer) => present(&answer),
        Err(error) => {
            // The terminal may be gone, and the exit status must still say that the run can go on.
            _ = error.partial().map(present);
            Err((error.kind(), error.to_string()))
        }
    }
}

fn present(answer: &Answer) -> Result<(), Failure> {
    let printed = terminal::print(|out| answer.write(out));
    answer.notes().iter().for_each(terminal::say);
    printed.map_err(failed("the results cannot be printed"))
}
