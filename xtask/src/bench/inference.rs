//! Swaps against igraph and NetworKit, and fits against ergmx.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context, Result};
use graphgas_graph_core::{Edge, Graph, Size};
use graphgas_graph_io::{Network, ReadOptions};
use graphgas_inference::{NullModel, NullOptions};
use graphgas_mc_engine::{Control, Settings};
use rand::{RngExt, SeedableRng};
use serde_json::Value;

use super::harness::{Harness, own_seconds, spreads};

pub(super) fn store(harness: &Harness, name: &str, graph: &Graph) -> Result<()> {
    let lines = graph.ties().map(|[from, to]| format!("{from} {to}\n"));
    Ok(std::fs::write(harness.folder.path().join(name), lines.collect::<String>())?)
}

/// One `null` of 1000 files, beside the sum of the sampling of each in this process.
pub(super) fn of_many_networks(harness: &Harness) -> Result<()> {
    let (mut rng, mut files) = (rand_pcg::Pcg64::seed_from_u64(1), String::new());
    let mut graphs = Vec::new();
    for name in (0..1000).map(|number| format!("{number}.edges")) {
        store(harness, &name, &Graph::random(Size::new(20, 40)?, &mut rng))?;
        let read = Network::read(&harness.folder.path().join(&name), &ReadOptions::default())?;
        graphs.push(read.into_parts().0);
        files += &format!(" {name}");
    }
    let sample = |graph: &Graph| -> Result<[f64; 2]> {
        let settings =
            Settings::new(graph.size(), []).seed(1).keep_degrees(graph.degrees().to_vec());
        let (measures, options) =
            (vec!["triangles".parse()?], NullOptions::default().samples(2000));
        let mut model = NullModel::new(graph.clone(), settings, measures, options)?;
        let chains = own_seconds(|| Ok(model.run(&Control::default())?))?;
        let errors = own_seconds(|| model.comparisons().pop().map(drop).context("it has no row"))?;
        Ok([chains, chains + errors])
    };
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    let [whole, of_chains, of_both] = spreads(3, || {
        let each = one_thread.install(|| graphs.iter().map(sample).collect::<Result<Vec<_>>>())?;
        let [chains, both] = [0, 1].map(|part| each.iter().map(|it| it[part]).sum::<f64>());
        let call = harness.graphgas(&format!(
            "null{files} --measure triangles --samples 2000 --seed 1 --threads 1"
        ))?;
        Ok([call.cpu, call.cpu / chains, call.cpu / both])
    })?;
    println!("  1000 networks of 20 vertices: {whole} CPU seconds");
    println!(
        "  {of_both} times their sampling with its errors, and {of_chains} times the chains alone"
    );
    Ok(())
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
    for (network, terms) in [
        ("karate", karate),
        ("faux.mesa.high", school),
        ("faux.magnolia.high", school),
        (
            "faux.mesa.high",
            "edges+nodematch('Race')+nodematch('Grade')+gwdegree(0.5,fixed=TRUE)+gwesp(0.5,fixed=TRUE)",
        ),
    ] {
        compare_fits(harness, (network, "", "0"), terms, 5)?;
    }
    Ok(())
}

/// Of 10⁵ vertices.
pub(super) fn of_large_fits(harness: &Harness) -> Result<()> {
    harness.peer(&["copies", "faux.magnolia.high", "69"])?;
    harness.show_beside_baseline("fit copies.graphml --terms edges+nodematch('Grade')+gwesp(0.25)")
}

/// With a free decay, and with a tenth of the pairs hidden.
pub(super) fn of_curved_fits(harness: &Harness) -> Result<()> {
    let school =
        |fixed| format!("edges+nodematch('Grade')+nodematch('Race')+gwesp(0.25,fixed={fixed})");
    let hidden = "--missing hidden.txt";
    compare_fits(harness, ("faux.mesa.high", "", "0"), &school("FALSE"), 3)?;
    compare_fits(harness, ("faux.mesa.high", hidden, "0.1"), &school("TRUE"), 3)?;
    compare_fits(harness, ("faux.mesa.high", hidden, "0.1"), &school("FALSE"), 1)
}

/// On a million vertices whose degrees have a heavy tail.
pub(super) fn of_soft_degrees(harness: &Harness) -> Result<()> {
    let rng = &mut rand_pcg::Pcg64::seed_from_u64(1);
    for exponent in [3.0, 2.3] {
        let mut vertex =
            || (1e6 * rng.random::<f64>().powf((exponent - 1.0) / (exponent - 2.0))) as u32;
        let pairs =
            BTreeSet::from_iter((0..3_000_000).filter_map(|_| Edge::new(vertex(), vertex())));
        let graph = Graph::from_edges(1_000_000, pairs)?;
        store(harness, "heavy.edges", &graph)?;
        let seconds = |line: &str| {
            Ok::<_, anyhow::Error>(
                harness.graphgas(&format!("{line} heavy.edges -N 1e6 --seed 1 --threads 1"))?.cpu,
            )
        };
        let [fit, null] = spreads(1, || {
            Ok([
                seconds("fit --terms sociality(nodes=TRUE)")?,
                seconds("null --keep expected-degrees --samples 4 --measure edges")?,
            ])
        })?;
        let degrees = BTreeSet::from_iter(graph.degrees()).len();
        println!(
            "  exponent {exponent}, {degrees} different degrees: {fit} s for the fit, and {null} s for four graphs of the null model"
        );
    }
    Ok(())
}

/// For a network of ergmx's, which is read with some flags, and of whose pairs a share is hidden.
pub(super) fn compare_fits(
    harness: &Harness,
    (network, flags, hidden): (&str, &str, &str),
    terms: &str,
    rounds: usize,
) -> Result<()> {
    let seed = Cell::new(0);
    let [seconds, gain, error, ln_error] = spreads(rounds, || {
        let seed = seed.replace(seed.get() + 1).to_string();
        let theirs = harness.peer(&["fit", network, terms, &seed, hidden])?;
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
        "  {network} {flags} under {terms}: {seconds} s, {gain} × ergmx, with {error} of its Monte Carlo error and {ln_error} of its error in ln L"
    );
    Ok(())
}
