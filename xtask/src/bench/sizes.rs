//! How time and memory grow: chains, exact sums, the generator of topologies, and files.

use std::io::{BufWriter, Write};
use std::process::Command;

use anyhow::{Result, ensure};
use rand::{RngExt, SeedableRng};

use super::harness::{Case, Harness, ONE_CHAIN};

pub(super) fn of_chains(harness: &Harness) -> Result<()> {
    for (formula, steps) in
        [("-sum(k^2)/2", 2e8), ("-triangles", 3e7), ("-gwesp(0.5)", 3e7), ("-smax", 1e7)]
    {
        for nodes in [1000, 10_000, 100_000, 1_000_000] {
            let case = Case(formula, nodes, 2 * nodes, 100.0);
            let run = harness.graphgas(&format!(
                "simulate {case} --no-scouts {ONE_CHAIN} --steps {steps} --every 10N"
            ))?;
            println!("  {case}: {:.0} ns a step, {:.0} MB", run.cpu / steps * 1e9, run.megabytes);
        }
    }
    Ok(())
}

pub(super) fn of_exact_sums(harness: &Harness) -> Result<()> {
    let cases = [
        ("-sum(k*ln(k))", 48, 12, "0.1:5:200"),
        ("-smax^2", 500, 125, "100:300:200"),
        ("-smax^2", 1000, 250, "200:600:200"),
        ("-smax^2", 4000, 1000, "1000:2000:200"),
        ("-smax^2", 800, 400, "1000:2000:200"),
        ("-sum(s*ln(s))", 500, 125, "8"),
        ("-sum(s*ln(s))", 4000, 1000, "20"),
        ("-sum(k*ln(k))", 128, 32, "0.1:5:200"),
        ("-sum(k*ln(k))", 184, 46, "0.1:5:200"),
    ];
    for (formula, nodes, edges, temperatures) in cases {
        let line = format!("exact --energy={formula} -N {nodes} -M {edges} -T {temperatures}");
        let run = harness.graphgas(&line)?;
        println!("  {line}: {:.2} s by the clock, {:.0} MB", run.wall, run.megabytes);
    }
    Ok(())
}

pub(super) fn of_topologies(harness: &Harness) -> Result<()> {
    crate::cargo("build --release --package graphgas-enumerate --features nauty --example census")?;
    let ours = harness.measure(
        Command::new(Harness::built("examples/census")?).arg("16").env("RAYON_NUM_THREADS", "1"),
    )?;
    let script = "for n in $(seq 7 17); do nauty-geng -cq $n 16:16 | nauty-countg -q --a; done";
    let theirs = harness.measure(Command::new("sh").args(["-c", script]))?;
    let found: u64 =
        ours.stdout.lines().filter_map(|line| line.split(' ').nth(1)?.parse::<u64>().ok()).sum();
    let listed = theirs
        .stdout
        .lines()
        .filter_map(|line| line.split_once(" graphs : ")?.0.trim().parse::<u64>().ok());
    ensure!(
        found == listed.sum::<u64>(),
        "nauty's programs find another number of graphs than {found}"
    );
    println!(
        "  {found} connected graphs with 16 edges: {:.1} s, {:.1} × geng and countg",
        ours.cpu,
        theirs.cpu / ours.cpu
    );
    Ok(())
}

pub(super) fn of_files(harness: &Harness) -> Result<()> {
    let mut rng = rand_pcg::Pcg64::seed_from_u64(1);
    for lines in [100_000, 1_000_000, 10_000_000] {
        let mut file =
            BufWriter::new(std::fs::File::create(harness.folder.path().join("list.txt"))?);
        for _ in 0..lines {
            writeln!(
                file,
                "{}\t{}",
                rng.random_range(0..lines / 5),
                rng.random_range(0..lines / 5)
            )?;
        }
        file.flush()?;
        let run = harness.graphgas("inspect list.txt")?;
        println!("  an edge list of {lines} lines: {:.2} s, {:.0} MB", run.cpu, run.megabytes);
    }
    Ok(())
}
