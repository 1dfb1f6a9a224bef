//! Effective samples per second of `auto` against `relocate`.
//!
//! Both sample one distribution, so the ratio is that of 1 / (squared error × CPU time).

use std::cell::Cell;

use anyhow::Result;

use super::harness::{Case, Harness, spreads};

/// `steps` and `every` are for `relocate` and then for `auto`.
fn compare(
    harness: &Harness,
    (case, rounds): (Case, usize),
    column: &str,
    steps: [f64; 2],
    every: [f64; 2],
) -> Result<()> {
    harness.equilibrate(case)?;
    let seed = Cell::new(0);
    let cost = |moves: &str, index: usize| -> Result<f64> {
        let lengths = format!(
            "--steps {} --burn-in {} --every {}",
            steps[index],
            steps[index] / 50.0,
            every[index]
        );
        let run = harness.graphgas(&format!(
            "simulate {case} --start start.edges --no-scouts --seed {} --threads 1 --moves {moves} {lengths}",
            seed.replace(seed.get() + 1)
        ))?;
        Ok(run.column(&format!("{column}_err"))?.powi(2) * run.cpu)
    };
    let [gain] = spreads(rounds, || Ok([cost("relocate", 0)? / cost("auto", 1)?]))?;
    println!("  {case}: auto gives {gain} × the effective samples of {column} per second");
    Ok(())
}

pub(super) fn of_hubs(harness: &Harness) -> Result<()> {
    compare(
        harness,
        (Case("-sum(k*ln(k))", 10_224, 2556, 0.85), 1),
        "phi_k",
        [3e9, 5e7],
        [1e6, 25_000.0],
    )
}

pub(super) fn of_giants(harness: &Harness) -> Result<()> {
    let cases = [
        Case("-smax^2", 500, 125, 170.0),
        Case("-sum(s^2)", 500, 125, 150.0),
        Case("-sum(s*ln(s))", 500, 125, 5.0),
        Case("-smax", 500, 125, 2.0),
        Case("-smax", 20_000, 5000, 2.0),
    ];
    // Each is sampled as often as is best for it.
    let every = |Case(_, nodes, edges, _): Case| [2 * edges, nodes + edges].map(f64::from);
    cases
        .into_iter()
        .try_for_each(|case| compare(harness, (case, 5), "phi_s", [1e7, 2e7], every(case)))
}
