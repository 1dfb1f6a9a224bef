//! Runs commands and measures their CPU time, wall time and memory.

use std::fs::File;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use graphgas_energies::{Formula, Temperature};
use graphgas_graph_core::{Graph, Size};
use graphgas_graph_io::{Format, Names};
use graphgas_mc_engine::{Chain, Moves};
use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;
use serde_json::Value;

pub(super) const ONE_CHAIN: &str = "--moves relocate --runs 1 --threads 1 --seed 1 --burn-in 0";

/// The exit status of a run that was stopped.
const STOPPED: i32 = 3;

/// An energy, N, M and T.
#[derive(Clone, Copy)]
pub(super) struct Case(pub &'static str, pub u32, pub u32, pub f64);

impl std::fmt::Display for Case {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "--energy={} -N {} -M {} -T {}", self.0, self.1, self.2, self.3)
    }
}

pub(super) struct Measured {
    pub cpu: f64,
    pub wall: f64,
    /// The peak resident memory, where the system tells it.
    pub megabytes: f64,
    pub stdout: String,
}

impl Measured {
    /// A column of the first row of JSON results.
    pub(super) fn column(&self, name: &str) -> Result<f64> {
        serde_json::from_str::<Value>(&self.stdout)?[0][name]
            .as_f64()
            .with_context(|| format!("no {name} in {}", self.stdout))
    }
}

pub(super) struct Harness {
    pub folder: tempfile::TempDir,
}

/// With kept degrees its moves are swaps.
fn one_chain(flags: &str) -> String {
    if flags.contains("--regular") {
        ONE_CHAIN.replace("relocate", "swap")
    } else {
        ONE_CHAIN.into()
    }
}

fn cpu_seconds(who: UsageWho) -> Result<f64> {
    let usage = getrusage(who)?;
    Ok((usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6)
}

/// The CPU seconds for each call of `work` in this process, over about half a second.
pub(super) fn seconds_per_call(mut work: impl FnMut()) -> Result<f64> {
    let (start, mut calls) = (cpu_seconds(UsageWho::RUSAGE_SELF)?, 0_u32);
    let clock = Instant::now();
    while clock.elapsed() < Duration::from_millis(500) {
        (0..8).for_each(|_| work());
        calls += 8;
    }
    Ok((cpu_seconds(UsageWho::RUSAGE_SELF)? - start) / f64::from(calls))
}

/// A figure over several rounds.
pub(super) struct Spread {
    pub median: f64,
    range: [f64; 2],
}

impl std::fmt::Display for Spread {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (Self { median, range: [low, high] }, digits) =
            (self, (2.0 - self.median.log10().floor()).max(0.0) as usize);
        write!(formatter, "{median:.digits$} ({low:.digits$} to {high:.digits$})")
    }
}

/// Each figure over `rounds` rounds.
pub(super) fn spreads<const LEN: usize>(
    rounds: usize,
    round: impl Fn() -> Result<[f64; LEN]>,
) -> Result<[Spread; LEN]> {
    let mut all = (0..rounds).map(|_| round()).collect::<Result<Vec<_>>>()?;
    Ok(std::array::from_fn(|index| {
        all.sort_by(|a, b| a[index].total_cmp(&b[index]));
        Spread { median: all[rounds / 2][index], range: [all[0][index], all[rounds - 1][index]] }
    }))
}

/// The CPU seconds that some work takes in this process.
pub(super) fn own_seconds(work: impl FnOnce() -> Result<()>) -> Result<f64> {
    let before = cpu_seconds(UsageWho::RUSAGE_SELF)?;
    work()?;
    Ok(cpu_seconds(UsageWho::RUSAGE_SELF)? - before)
}

impl Harness {
    pub(super) fn new() -> Result<Self> {
        crate::cargo("build --release --package graphgas")?;
        Ok(Self { folder: tempfile::tempdir()? })
    }

    /// A product of the release build, which lies beside this program.
    pub(super) fn built(name: &str) -> Result<PathBuf> {
        Ok(std::env::current_exe()?.with_file_name("").join(name))
    }

    pub(super) fn measure(&self, command: &mut Command) -> Result<Measured> {
        let output = self.folder.path().join("stdout");
        let (before, clock) = (cpu_seconds(UsageWho::RUSAGE_CHILDREN)?, Instant::now());
        let mut child = command
            .current_dir(&self.folder)
            .stdout(File::create(&output)?)
            .stderr(Stdio::null())
            .spawn()?;
        let mut megabytes = f64::NAN;
        while child.try_wait()?.is_none() {
            let status =
                std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
            let peak = status
                .split_once("VmHWM:")
                .and_then(|(_, rest)| rest.split_whitespace().next()?.parse::<f64>().ok());
            megabytes = peak.map_or(megabytes, |kilobytes| kilobytes * 1.024e-3);
            std::thread::sleep(Duration::from_millis(10));
        }
        let (wall, cpu) =
            (clock.elapsed().as_secs_f64(), cpu_seconds(UsageWho::RUSAGE_CHILDREN)? - before);
        // A run that meets its own time limit has results too.
        let has_limit = command.get_args().any(|argument| argument == "--time-limit");
        let code = child.wait()?.code();
        ensure!(code == Some(0) || (has_limit && code == Some(STOPPED)), "{command:?} failed");
        Ok(Measured { cpu, wall, megabytes, stdout: std::fs::read_to_string(output)? })
    }

    /// The numbers that `peers.py` prints. Debian installs graph-tool for its own Python only.
    pub(super) fn peer(&self, arguments: &[&str]) -> Result<Vec<f64>> {
        let script = crate::repository().join("xtask/peers.py");
        let run = |python: &str| {
            self.measure(
                Command::new(python)
                    .arg(&script)
                    .args(arguments)
                    .env("RAYON_NUM_THREADS", "1")
                    .env("OMP_NUM_THREADS", "1"),
            )
        };
        let advice =
            || format!("{} does not run: docs/performance.md says how to install it", arguments[0]);
        let printed =
            run("python3").or_else(|_| run("/usr/bin/python3")).with_context(advice)?.stdout;
        Ok(printed.split_whitespace().map(str::parse).collect::<Result<_, _>>()?)
    }

    /// Runs the binary with arguments that are split at spaces.
    pub(super) fn graphgas(&self, line: &str) -> Result<Measured> {
        self.measure(
            Command::new(Self::built("graphgas")?)
                .args(line.split_whitespace())
                .args(["--format", "json"]),
        )
    }

    /// Runs the older binary that `GRAPHGAS_BASELINE` names likewise, if there is one and it takes the arguments.
    pub(super) fn baseline(&self, line: &str) -> Option<Measured> {
        let binary = std::env::var_os("GRAPHGAS_BASELINE")?;
        self.measure(Command::new(binary).args(line.split_whitespace()).args(["--format", "json"]))
            .ok()
    }

    /// Runs both once on one thread, and prints their times and results.
    pub(super) fn show_beside_baseline(&self, line: &str) -> Result<()> {
        let line = &format!("{line} --seed 1 --threads 1");
        let run = self.graphgas(line)?;
        println!("  {line}: {:.0} CPU seconds, {:.0} MB\n{}", run.cpu, run.megabytes, run.stdout);
        if let Some(old) = self.baseline(line) {
            println!(
                "    the baseline takes {:.1} times as long\n{}",
                old.cpu / run.cpu,
                old.stdout
            );
        }
        Ok(())
    }

    /// The CPU seconds for each step of one chain of relocations, start-up and measurements included.
    pub(super) fn seconds_per_step(&self, case: Case, steps: f64, flags: &str) -> Result<f64> {
        let line =
            format!("simulate {case} --no-scouts {} --steps {steps} {flags}", one_chain(flags));
        Ok(self.graphgas(&line)?.cpu / steps)
    }

    /// The same for the [baseline](Self::baseline), or NaN.
    pub(super) fn baseline_seconds_per_step(&self, case: Case, steps: f64, flags: &str) -> f64 {
        let run = |scouts: &str| {
            let line =
                format!("simulate {case} {scouts} {} --steps {steps} {flags}", one_chain(flags));
            self.baseline(&line)
        };
        // The first release had no scouts.
        run("--no-scouts").or_else(|| run("")).map_or(f64::NAN, |old| old.cpu / steps)
    }

    /// Brings a graph to equilibrium from a star, and stores it as `start.edges`.
    pub(super) fn equilibrate(
        &self,
        Case(formula, nodes, edges, temperature): Case,
    ) -> Result<Graph> {
        let size = Size::new(nodes.into(), edges.into())?;
        let energy = formula.parse::<Formula>()?.tabulate(size)?;
        let mut chain = Chain::new(Graph::star(size), &energy, Moves::Auto, 1)?;
        chain.advance(Temperature::new(temperature)?, (60 * u64::from(edges)).max(10_000_000));
        let mut file = File::create(self.folder.path().join("start.edges"))?;
        graphgas_graph_io::write(
            &mut file,
            Format::EdgeList,
            chain.graph(),
            &Names::numbered(nodes),
        )?;
        Ok(chain.graph().clone())
    }
}
