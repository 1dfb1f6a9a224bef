//! `optimize` against the published records, and a step of the mean distance against an older binary.

use anyhow::Result;

use super::harness::{Case, Harness, spreads};

const NO_SQUARE: &str = "--energy=-edges+inf*squares";
const GIRTH_FIVE: &str = "--energy=-edges+inf*(triangles+squares)";
const DISTANCE: &str = "--energy=mean_distance --keep connected";
const EIGENRATIO: &str = "--energy=laplacian_radius/algebraic_connectivity --regular 3";

/// A problem, its size, the energy to reach and the seconds for that. A record that is known to some digits is reached
/// by anything that rounds to them. At (256, 8) and (1024, 3) the target is 0.5% above the record.
const RECORDS: [(&str, &str, f64, u32); 21] = [
    (NO_SQUARE, "-N 20", -46.0, 5),
    (NO_SQUARE, "-N 27", -71.0, 60),
    (NO_SQUARE, "-N 30", -85.0, 60),
    (NO_SQUARE, "-N 33", -96.0, 600),
    (NO_SQUARE, "-N 36", -110.0, 600),
    (NO_SQUARE, "-N 40", -127.0, 600),
    (GIRTH_FIVE, "-N 20", -41.0, 5),
    (GIRTH_FIVE, "-N 32", -85.0, 60),
    (GIRTH_FIVE, "-N 37", -104.0, 600),
    (GIRTH_FIVE, "-N 40", -120.0, 600),
    (GIRTH_FIVE, "-N 45", -145.0, 600),
    (GIRTH_FIVE, "-N 50", -175.0, 600),
    (DISTANCE, "-N 36 --regular 3", 3.0675, 60),
    ("--energy=mean_distance+inf*(diameter>4) --keep connected", "-N 36 --regular 3", 3.0675, 60),
    (DISTANCE, "-N 64 --regular 8", 1.9275, 60),
    (DISTANCE, "-N 96 --regular 3", 4.2725, 60),
    (DISTANCE, "-N 256 --regular 8", 2.7496, 600),
    (DISTANCE, "-N 1024 --regular 3", 7.7173, 600),
    (EIGENRATIO, "-N 10", 2.5, 60),
    (EIGENRATIO, "-N 14", 3.78365, 60),
    (EIGENRATIO, "-N 24", 5.56165, 60),
];

pub(super) fn of_records(harness: &Harness) -> Result<()> {
    for (problem, size, target, seconds) in RECORDS {
        let (mut times, mut energies) = (Vec::new(), Vec::new());
        for seed in 1..=5 {
            let line = format!(
                "optimize {problem} {size} --target={target} --time-limit {seconds} --threads 1 --seed {seed}"
            );
            let found = harness.graphgas(&line)?;
            energies.push(found.column("energy")?);
            times.extend((found.column("energy")? <= target).then_some(found.cpu));
        }
        [&mut times, &mut energies].into_iter().for_each(|all| all.sort_by(f64::total_cmp));
        println!(
            "  {problem} {size}: {} of 5 seeds reach {target}, in {times:.2?} s; energies from {} to {}",
            times.len(),
            energies[0],
            energies[4]
        );
    }
    Ok(())
}

pub(super) fn of_distances(harness: &Harness) -> Result<()> {
    let case = Case("mean_distance", 1024, 1536, 0.01);
    for flags in ["", "--regular 3"] {
        let [microseconds, gain] = spreads(3, || {
            let ours = harness.seconds_per_step(case, 2e4, flags)?;
            Ok([ours * 1e6, harness.baseline_seconds_per_step(case, 1e3, flags) / ours])
        })?;
        println!("  {case} {flags}: {microseconds} µs a step, {gain} × the baseline");
    }
    Ok(())
}
