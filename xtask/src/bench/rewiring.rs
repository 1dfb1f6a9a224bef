//! Proposals per second: against the peers, against a recount, and on two threads.

use std::hint::black_box;

use anyhow::Result;
use rand::{Rng, SeedableRng};

use super::harness::{Case, Harness, seconds_per_call, spreads};

const SQUARES: &str = "-sum(k^2)/2";

/// The seconds for what no step can do without: one random word, and one update each of an edge, two
/// buckets and four degrees, in arrays of the real sizes, with no decision and no dependence.
fn floor(Case(_, nodes, edges, _): Case) -> Result<f64> {
    let buckets = (4 * edges).max((32 * edges).min(1 << 15)).next_power_of_two();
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

/// Against ergmx's `term`, whose coefficient is `factor` / T, and the floor.
fn against_ergmx(
    harness: &Harness,
    case: Case,
    (term, factor): (&str, f64),
    steps: f64,
) -> Result<()> {
    let Case(_, nodes, edges, temperature) = case;
    let [nodes, edges, coefficient] =
        [nodes.into(), edges.into(), factor / temperature].map(|it| it.to_string());
    // Measuring a large graph is not what is timed here.
    let flags = if case.1 >= 100_000 { "--every 24N" } else { "" };
    let [nanoseconds, ergmx, floor] = spreads(5, || {
        let ours = harness.seconds_per_step(case, steps, flags)?;
        Ok([
            ours * 1e9,
            harness.peer(&["ergmx", &nodes, &edges, term, &coefficient])?[0] / ours,
            ours / floor(case)?,
        ])
    })?;
    println!("  {case}: {nanoseconds} ns a step, {ergmx} × ergmx, {floor} × the floor's time");
    Ok(())
}

pub(super) fn of_degrees(harness: &Harness) -> Result<()> {
    for case in [
        Case(SQUARES, 500, 125, 10.0),
        Case(SQUARES, 10_224, 2556, 10.0),
        Case(SQUARES, 100_000, 200_000, 100.0),
    ] {
        against_ergmx(harness, case, ("kstar(2)", 1.0), 1e8)?;
        let [graph_tool, baseline] = spreads(5, || {
            let ours = harness.seconds_per_step(case, 5e7, "")?;
            let theirs =
                harness.peer(&["graph-tool", &case.1.to_string(), &case.2.to_string()])?[0];
            Ok([theirs / ours, harness.baseline_seconds_per_step(case, 5e7, "") / ours])
        })?;
        println!("    {graph_tool} × graph-tool, {baseline} × the baseline");
    }
    Ok(())
}

pub(super) fn of_cycles(harness: &Harness) -> Result<()> {
    for (formula, term, steps) in
        [("-triangles", "triangle", 3e7), ("-gwesp(0.5)", "gwesp(0.5,fixed=TRUE)", 3e6)]
    {
        against_ergmx(harness, Case(formula, 1589, 2742, 3.0), (term, 1.0), 2e7)?;
        against_ergmx(harness, Case(formula, 200, 10_000, 100.0), (term, 1.0), steps)?;
        against_ergmx(harness, Case(formula, 100_000, 500_000, 3.0), (term, 1.0), 2e7)?;
    }
    against_ergmx(harness, Case("-squares", 1589, 2742, 3.0), ("cycle(4)", 1.0), 1e7)?;
    // ergm's term is the mean over the edges.
    against_ergmx(
        harness,
        Case("-edge_sum(k[1]*k[2])", 1589, 2742, 3000.0),
        ("degcrossprod", 2742.0),
        1e7,
    )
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
        let (steps, flags) = (if case.1 < 100_000 { 1e7 } else { 3e6 }, "--start start.edges");
        let [nanoseconds, ratio, baseline, floor] = spreads(3, || {
            let ours = harness.seconds_per_step(case, steps, flags)?;
            let recount =
                seconds_per_call(|| _ = black_box(black_box(&graph).largest_component()))?;
            Ok([
                ours * 1e9,
                recount / ours,
                harness.baseline_seconds_per_step(case, steps, flags) / ours,
                ours / floor(case)?,
            ])
        })?;
        println!(
            "  {case}: {nanoseconds} ns a step, {ratio} × a union-find recount, {baseline} × the baseline, {floor} × the floor's time"
        );
    }
    let stored = |name: &str| harness.folder.path().join(name);
    harness.equilibrate(large)?;
    std::fs::rename(stored("start.edges"), stored("large.edges"))?;
    harness.equilibrate(small)?;
    let step =
        |case: Case, file: &str| harness.seconds_per_step(case, 1e7, &format!("--start {file}"));
    let [growth] = spreads(5, || Ok([step(large, "large.edges")? / step(small, "start.edges")?]))?;
    println!("  {large}: a step costs {growth} × one at a tenth of the size");
    Ok(())
}

pub(super) fn on_two_threads(harness: &Harness) -> Result<()> {
    std::fs::copy(
        crate::repository().join("data/karate.edges"),
        harness.folder.path().join("karate.edges"),
    )?;
    for line in [
        "simulate --energy=-sum(k*ln(k)) -N 2000 -M 500 -T 1 --steps 2e7",
        "temper --energy=-sum(k*ln(k)) -N 2000 -M 500 -T 1:2:8 --steps 3e6",
        "phases --energy=-sum(k^2)/2 -N 2000 -M 500",
        "null karate.edges --samples 1e5",
        "fit karate.edges --terms edges+gwesp(0.5)+gwdegree(0.5) --effort 20",
    ] {
        let wall = |threads: u32| {
            Ok::<_, anyhow::Error>(
                harness.graphgas(&format!("{line} --seed 1 --threads {threads}"))?.wall,
            )
        };
        let [gain] = spreads(5, || Ok([wall(1)? / wall(2)?]))?;
        println!("  {line}: two threads are {gain} × one, by the clock");
    }
    Ok(())
}
