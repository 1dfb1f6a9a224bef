//! What scouting costs, and how soon known transitions are located.

use anyhow::Result;

use super::harness::{Case, Harness, medians};

pub(super) fn of_scouts(harness: &Harness) -> Result<()> {
    for case in [
        Case("-sum(k^2)/2", 500, 125, 30.0),
        Case("-sum(k*ln(k))", 10_000, 2500, 2.0),
        Case("-smax", 1000, 250, 8.0),
        Case("-triangles", 200, 600, 5.0),
    ] {
        let cpu = |flags: &str| {
            Ok::<_, anyhow::Error>(
                harness.graphgas(&format!("simulate {case} --seed 1 --threads 1 {flags}"))?.cpu,
            )
        };
        let [ratio] = medians(3, || Ok([cpu("")? / cpu("--no-scouts")?]))?;
        println!("  {case}: with scouts a default run takes {ratio:.2} × the CPU time");
    }
    Ok(())
}

pub(super) fn of_transitions(harness: &Harness) -> Result<()> {
    for flags in [
        "--energy=-sum(k^2)/2 -N 500 -M 125",
        "--energy=-sum(k^2)/2 -N 8000 -M 2000",
        "--energy=-sum(k^2)/2 -N 40000 -M 10000",
        "--energy=-sum(k*ln(k)) -N 10224 -M 2556",
        "--energy=-smax --mean-degree 0.5 --scaling",
        "--energy=-1.5*sum(k^2)/(N-1) -N 100 -T 1 --scan log-fugacity",
    ] {
        let run = harness.graphgas(&format!("phases {flags} --seed 1"))?;
        println!("  {flags}: {:.0} CPU seconds\n{}", run.cpu, run.stdout);
    }
    Ok(())
}
