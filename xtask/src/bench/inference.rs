//! Swaps against igraph and NetworKit, and fits against ergmx.

use std::cell::Cell;
use std::path::Path;

use anyhow::Result;
use graphgas_graph_core::{Graph, Size};
use graphgas_graph_io::{Network, ReadOptions};
use rand::SeedableRng;
use serde_json::Value;

use super::harness::{Harness, spreads};

pub(super) fn store(harness: &Harness, name: &str, graph: &Graph) -> Result<()> {
    let lines = graph.ties().map(|[from, to]| format!("{from} {to}\n"));
    Ok(std::fs::write(harness.folder.path().join(name), lines.collect::<String>())?)
}

/// On a random graph with a million edges, and on the network in the file `GRAPHGAS_NETWORK`.
pub(super) fn of_swaps(harness: &Harness) -> Result<()> {
    let random =
        Graph::random(Size::new(200_000, 1_000_000)?, &mut rand_pcg::Pcg64::seed_from_u64(1));
    let read = |path| Network::read(Path::new(&path), &ReadOptions::default());
    let given = std::env::var_os("GRAPHGAS_NETWORK").map(read).transpose()?;
    for graph in given.iter().map(Network::graph).chain([&random]) {
        store(harness, "swapped.edges", graph)?;
        let run = |steps: f64| {
            harness.graphgas(&format!(
                "simulate --energy=0 -T 1 --start swapped.edges --keep degrees --moves swap --no-scouts --runs 1 --threads 1 \
                 --seed 1 --burn-in 0 --steps {steps} --every {}",
                steps / 10.0
            ))
        };
        let [nanoseconds, igraph, networkit, megabytes] = spreads(5, || {
            let (ours, peer) = (run(1e8)?, |name| harness.peer(&[name, "swapped.edges"]));
            let each = ours.cpu / 1e8;
            Ok([
                each * 1e9,
                peer("igraph")?[0] / each,
                peer("networkit")?[0] / each,
                ours.megabytes,
            ])
        })?;
        println!(
            "  N = {}, M = {}: {nanoseconds} ns a swap, {igraph} × igraph, {networkit} × NetworKit, {:.0} MB",
            graph.node_count(),
            graph.edge_count(),
            megabytes.median
        );
    }
    Ok(())
}

pub(super) fn of_fits(harness: &Harness) -> Result<()> {
    let school = "edges+nodematch('Grade')+gwesp(0.25,fixed=TRUE)";
    let karate = "edges+gwesp(0.5,fixed=TRUE)+gwdegree(0.5,fixed=TRUE)";
    for (network, terms) in
        [("karate", karate), ("faux.mesa.high", school), ("faux.magnolia.high", school)]
    {
        compare_fits(harness, (network, ""), terms, 5)?;
    }
    Ok(())
}

/// For a network of ergmx's, which is read with some flags.
pub(super) fn compare_fits(
    harness: &Harness,
    (network, flags): (&str, &str),
    terms: &str,
    rounds: usize,
) -> Result<()> {
    let seed = Cell::new(0);
    let [seconds, gain, error, ln_error] = spreads(rounds, || {
        let seed = seed.replace(seed.get() + 1).to_string();
        let theirs = harness.peer(&["fit", network, terms, &seed])?;
        let terms = terms.replace(",fixed=TRUE", "");
        let ours = harness.graphgas(&format!(
            "fit {network}.graphml {flags} --terms {terms} --seed {seed} --threads 1"
        ))?;
        let rows: Vec<Value> = serde_json::from_str(&ours.stdout)?;
        let errors = rows
            .iter()
            .filter_map(|row| Some(row["mc_error"].as_f64()? / row["std_error"].as_f64()?));
        let error = errors.fold(0.0, f64::max);
        Ok([
            ours.cpu,
            theirs[0] / ours.cpu,
            error / theirs[1],
            ours.column("log_likelihood_err")? / theirs[2],
        ])
    })?;
    println!(
        "  {network}: {seconds} s, {gain} × ergmx, with {error} of its Monte Carlo error and {ln_error} of its error in ln L"
    );
    Ok(())
}
