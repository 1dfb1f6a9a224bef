//! Maintenance tasks, run as `cargo xtask TASK`.

#[cfg(unix)]
mod bench;
mod figures;
mod tables;
mod trial;

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Compute the paper's figures into docs/figures and data/figures
    Figures {
        /// Only these, such as fig5 or appendix-a1
        names: Vec<String>,
        /// Short runs and small sizes, into target/figures-quick
        #[arg(long)]
        quick: bool,
    },
    /// Regenerate the shipped table of connected graphs. It needs libclang
    Tables {
        /// Only check that the shipped table is what the generator makes
        #[arg(long)]
        check: bool,
    },
    /// Judge the default commands on random ensembles whose exact answers are known
    Trial(trial::Options),
    /// Measure the release binary beside its peers
    #[cfg(unix)]
    Bench {
        /// Only these, such as rewiring or components
        names: Vec<String>,
    },
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Figures { names, quick } => figures::run(&names, quick),
        Task::Trial(options) => trial::run(&options),
        Task::Tables { check } => tables::run(check),
        #[cfg(unix)]
        Task::Bench { names } => bench::run(&names),
    }
}

fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

/// Runs cargo in the repository.
fn cargo(arguments: &str) -> Result<()> {
    let status = Command::new(env!("CARGO"))
        .args(arguments.split_whitespace())
        .current_dir(repository())
        .status()?;
    ensure!(status.success(), "`cargo {arguments}` failed");
    Ok(())
}

/// The entries that are named, or all if none is.
fn select<'a, T>(
    all: &'a [(&'static str, T)],
    names: &[String],
) -> Result<Vec<&'a (&'static str, T)>> {
    let known: Vec<_> = all.iter().map(|entry| entry.0).collect();
    for name in names {
        ensure!(known.contains(&name.as_str()), "`{name}` is none of {}", known.join(", "));
    }
    Ok(all
        .iter()
        .filter(|entry| names.is_empty() || names.iter().any(|name| name == entry.0))
        .collect())
}
