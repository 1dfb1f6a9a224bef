//! Growth against igraph, NetworKit and networkx, and the cost of skipped rejections and of a long lifetime.

use anyhow::Result;

use super::harness::{Harness, spreads};

const ONE_THREAD: &str = "--threads 1 --seed 1";

pub(super) fn of_growth(harness: &Harness) -> Result<()> {
    for (kernel, peers) in [("k", &["igraph-bag", "networkit"][..]), ("k^0.8", &["igraph-tree"])] {
        for peer in peers {
            let [seconds, gain, megabytes] = spreads(3, || {
                let ours = harness.graphgas(&format!(
                    "evolve --grow-to 1e7 --kernel {kernel} --runs 1 {ONE_THREAD}"
                ))?;
                Ok([
                    ours.cpu,
                    harness.peer(&["grow", peer, "10000000"])?[0] / ours.cpu,
                    ours.megabytes,
                ])
            })?;
            println!(
                "  {kernel}, N = 1e7: {seconds} s, {gain} × {peer}, {:.0} MB",
                megabytes.median
            );
        }
    }
    // networkx adds a vertex with two edges, or with equal chance rewires two.
    let runs = 1000;
    let [milliseconds, gain] = spreads(3, || {
        let line = format!(
            "evolve --grow-to 3000 --attach 2 --kernel k+1 --rewire 2 --energy=-sum(k*ln(k)) -T 1 --runs {runs} {ONE_THREAD}"
        );
        let each = harness.graphgas(&line)?.cpu / f64::from(runs);
        Ok([each * 1e3, harness.peer(&["grow", "networkx", "3000"])?[0] / each])
    })?;
    println!("  with rewiring, N = 3000: {milliseconds} ms a run, {gain} × networkx");
    Ok(())
}

pub(super) fn of_lifetimes(harness: &Harness) -> Result<()> {
    for (name, flags, offers) in [
        ("a hot graph", "--energy=-sum(k^2)/2 -N 2000 -M 500 -T 100 --time 1e5", 5e7),
        ("a cold star", "--energy=-sum(k^2)/2 -N 2000 -M 500 -T 5 --start star --time 1e6", 5e8),
        ("sparse flips", "--energy=-triangles -N 10000 --log-fugacity -9 -T 1 --time 50", 2.5e9),
        (
            "a frozen clique",
            "--energy=-triangles -N 40 -M 45 -T 0.1 --start clique --time 1e30",
            4.5e31,
        ),
    ] {
        let line = format!("evolve {flags} --runs 1 {ONE_THREAD}");
        let [nanoseconds] = spreads(3, || Ok([harness.graphgas(&line)?.cpu / offers * 1e9]))?;
        println!("  {name}: {:.2e} ns an offer", nanoseconds.median);
    }
    let line = "lifetime --energy=-6*edges^2/(N*(N-1)) -N 20 -M 0 --log-fugacity -3 -T 1 --until edges>=95";
    let found = harness.graphgas(&format!("{line} {ONE_THREAD}"))?;
    println!(
        "  ln τ = {:.3} ± {:.3} in {:.0} s",
        found.column("ln_time")?,
        found.column("ln_time_err")?,
        found.cpu
    );
    Ok(())
}
