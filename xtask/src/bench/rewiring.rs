//! Proposals per second: against the peers, against a recount, and on two threads.

use std::hint::black_box;
use std::process::Command;

use anyhow::{Context, Result};
use rand::{Rng, SeedableRng};

use super::harness::{Case, Harness, medians, seconds_per_call};

const SQUARES: &str = "-sum(k^2)/2";

/// A peer's CPU seconds for each proposal. Debian installs graph-tool for its own Python only.
fn peer(harness: &Harness, name: &str, Case(_, nodes, edges, temperature): Case) -> Result<f64> {
    let steps = if name == "ergmx" { 10_000_000 } else { 2_000_000 };
    let arguments = format!("{name} {nodes} {edges} {temperature} {steps}");
    let run = |python: &str| {
        let mut command = Command::new(python);
        harness.measure(
            command.arg(crate::repository().join("xtask/peers.py")).args(arguments.split(' ')),
        )
    };
    let measured = run("python3").or_else(|_| run("/usr/bin/python3"));
    Ok(measured
        .with_context(|| {
            format!("{name} does not run: docs/performance.md says how to install it")
        })?
        .stdout
        .trim()
        .parse()?)
}

/// The seconds for what no step can do without: one random word, and one update each of an edge, two
/// buckets and four degrees, in arrays of the real sizes, with no decision and no dependence.
fn floor(Case(_, nodes, edges, _): Case) -> Result<f64> {
    let buckets = (2 * edges).max((32 * edges).min(1 << 15)).next_power_of_two();
    let mut arrays = [2 * edges, buckets, nodes].map(|length| vec![0_u32; length as usize]);
    let mut rng = rand_pcg::Pcg64Dxsm::seed_from_u64(1);
    let thousand = || {
        for _ in 0..1000 {
            let word = rng.next_u64();
            for (turn, array) in [(0, 0), (9, 1), (18, 1), (27, 2), (36, 2), (45, 2), (54, 2)] {
                let index = ((word.rotate_left(turn) >> 32) * arrays[array].len() as u64) >> 32;
                arrays[array][index as usize] ^= 1;
            }
        }
        black_box(&arrays);
    };
    Ok(seconds_per_call(thousand)? / 1000.0)
}

pub(super) fn against_peers(harness: &Harness) -> Result<()> {
    for case in [
        Case(SQUARES, 500, 125, 10.0),
        Case(SQUARES, 10_224, 2556, 10.0),
        Case(SQUARES, 100_000, 200_000, 100.0),
    ] {
        let [ours, ergmx, graph_tool, floor] = medians(5, || {
            let ours = harness.seconds_per_step(case, 2e8, "")?;
            Ok([
                ours,
                peer(harness, "ergmx", case)? / ours,
                peer(harness, "graph-tool", case)? / ours,
                ours / floor(case)?,
            ])
        })?;
        println!(
            "  {case}: {:.1} ns a step, {ergmx:.1} × ergmx, {graph_tool:.1} × graph-tool, {floor:.1} × the floor's time",
            ours * 1e9
        );
    }
    Ok(())
}

pub(super) fn against_recounts(harness: &Harness) -> Result<()> {
    let (small, large) = (Case("-smax", 20_000, 5000, 2.0), Case("-smax", 200_000, 50_000, 2.0));
    for case in [
        Case("-smax^2", 500, 125, 170.0),
        small,
        Case("-smax", 100_000, 200_000, 2.0),
        Case("-sum(s^2)", 100_000, 200_000, 1e5),
    ] {
        let graph = harness.equilibrate(case)?;
        let [ours, ratio] = medians(3, || {
            let ours = harness.seconds_per_step(
                case,
                if case.1 < 100_000 { 1e7 } else { 3e6 },
                "--start start.edges",
            )?;
            Ok([
                ours,
                seconds_per_call(|| _ = black_box(black_box(&graph).largest_component()))? / ours,
            ])
        })?;
        println!("  {case}: {:.0} ns a step, {ratio:.0} × a union-find recount", ours * 1e9);
    }
    let stored = |name: &str| harness.folder.path().join(name);
    harness.equilibrate(large)?;
    std::fs::rename(stored("start.edges"), stored("large.edges"))?;
    harness.equilibrate(small)?;
    let step =
        |case: Case, file: &str| harness.seconds_per_step(case, 1e7, &format!("--start {file}"));
    let [growth] = medians(5, || Ok([step(large, "large.edges")? / step(small, "start.edges")?]))?;
    println!("  {large}: a step costs {growth:.1} × one at a tenth of the size");
    Ok(())
}

pub(super) fn on_two_threads(harness: &Harness) -> Result<()> {
    for (command, temperatures, steps) in [("simulate", "1", 2e7), ("temper", "1:2:8", 3e6)] {
        let line = format!(
            "{command} --energy=-sum(k*ln(k)) -N 2000 -M 500 -T {temperatures} --steps {steps} --seed 1"
        );
        let wall = |threads: u32| {
            Ok::<_, anyhow::Error>(harness.graphgas(&format!("{line} --threads {threads}"))?.wall)
        };
        let [gain] = medians(7, || Ok([wall(1)? / wall(2)?]))?;
        println!("  {line}: two threads are {gain:.2} × one, by the clock");
    }
    Ok(())
}
