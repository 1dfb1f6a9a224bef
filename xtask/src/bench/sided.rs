//! Directed and two-mode graphs: against ergmx, igraph, NetworKit's curveball and backbone's fastball.

use std::process::Command;

use anyhow::{Context, Result};
use graphgas_graph_core::{Graph, Size, Space};
use graphgas_mc_engine::{ChainState, Settings, StatisticChain};
use rand::SeedableRng;

use super::harness::{Case, Harness, seconds_per_call, spreads};
use super::inference::{compare_fits, store};

/// A table is independent of another when it has kept only this share of their overlap beyond chance. The peers' scripts
/// have the same number.
const FORGOTTEN: f64 = 0.01;

fn random(space: Space, edges: u64) -> Result<Graph> {
    Ok(Graph::random(Size::within(space, edges)?, &mut rand_pcg::Pcg64::seed_from_u64(1)))
}

pub(super) fn of_arcs(harness: &Harness) -> Result<()> {
    for (nodes, edges, steps) in [(248, 1197, 2e7), (1589, 5484, 2e7), (100_000, 500_000, 1e7)] {
        let case = Case("-mutual-gwesp(0.5)", nodes, edges, 3.0);
        let flags = if nodes >= 100_000 { "--directed --every 24N" } else { "--directed" };
        let [nodes, edges, coefficient] =
            [nodes.into(), edges.into(), case.3.recip()].map(|it| it.to_string());
        let [nanoseconds, ergmx] = spreads(3, || {
            let ours = harness.seconds_per_step(case, steps, flags)?;
            let terms = "mutual+gwesp(0.5,fixed=TRUE)";
            Ok([
                ours * 1e9,
                harness.peer(&[
                    "ergmx",
                    &nodes,
                    &edges,
                    terms,
                    &format!("{coefficient},{coefficient}"),
                    "directed",
                ])?[0]
                    / ours,
            ])
        })?;
        println!("  {case}: {nanoseconds} ns a step, {ergmx} × ergmx");
    }
    for (nodes, edges) in [(1589, 5484), (200_000, 1_000_000)] {
        store(harness, "arcs.edges", &random(Space::directed(nodes)?, edges)?)?;
        let line = "simulate --energy=0 -T 1 --start arcs.edges --directed --keep degrees --moves swap --no-scouts --runs 1 \
                    --threads 1 --seed 1 --burn-in 0 --steps 1e8 --every 1e7";
        let [nanoseconds, igraph] = spreads(3, || {
            let each = harness.graphgas(line)?.cpu / 1e8;
            Ok([each * 1e9, harness.peer(&["igraph", "arcs.edges", "directed"])?[0] / each])
        })?;
        println!("  N = {nodes}, M = {edges}: {nanoseconds} ns a swap, {igraph} × igraph");
    }
    Ok(())
}

/// The seconds that the chain of `null` takes to forget a table.
fn seconds_to_forget(table: &Graph) -> Result<f64> {
    let settings = Settings::new(table.size(), []).keep_degrees(table.degrees().into());
    let start = |steps: u64| {
        StatisticChain::new(&settings, &[], &ChainState::at(table.edges(), &settings, [steps, 0]))
    };
    let overlap = |steps: u64| -> Result<f64> {
        let mut chain = start(steps)?;
        chain.advance(&|_| 0.0, steps)?;
        Ok(chain.graph().edges().iter().filter(|&&edge| table.contains(edge)).count() as f64)
    };
    let (edges, mut steps) = (f64::from(table.edge_count()), u64::from(table.edge_count()));
    let chance = overlap(100 * steps)?;
    while overlap(steps)? - chance > FORGOTTEN * (edges - chance) {
        steps += steps / 8;
    }
    let mut chain = start(0)?;
    seconds_per_call(|| chain.advance(&|_| 0.0, steps).expect("there is no statistic to fail"))
}

pub(super) fn of_tables(harness: &Harness) -> Result<()> {
    for (rows, columns, edges) in [(2000, 2000, 40_000), (200, 2000, 40_000), (300, 300, 45_000)] {
        let table = random(Space::two_mode(rows, columns)?, edges)?;
        store(harness, "table.edges", &table)?;
        let [milliseconds, curveball, fastball] = spreads(3, || {
            let (ours, script) =
                (seconds_to_forget(&table)?, crate::repository().join("xtask/fastball.R"));
            let fastball = harness.measure(Command::new("Rscript").arg(script).arg("table.edges"));
            let fastball: f64 = fastball
                .context("R with the package backbone does not run")?
                .stdout
                .trim()
                .parse()?;
            Ok([
                ours * 1e3,
                harness.peer(&["curveball", "table.edges"])?[0] / ours,
                fastball / ours,
            ])
        })?;
        println!(
            "  {rows} by {columns}, M = {edges}: {milliseconds} ms a table, {curveball} × curveball, {fastball} × fastball"
        );
    }
    Ok(())
}

pub(super) fn of_fits(harness: &Harness) -> Result<()> {
    let terms = "edges+mutual+nodematch('grade')+nodematch('race')+gwesp(0.1,fixed=TRUE)";
    compare_fits(harness, ("faux.dixon.high", "--directed", "0"), terms, 1)
}
