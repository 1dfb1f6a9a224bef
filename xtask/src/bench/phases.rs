//! What scouting costs, and how soon known transitions and densities of states are found.

use anyhow::Result;
use serde_json::Value;

use super::harness::{Case, Harness, spreads};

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
        let [ratio] = spreads(3, || Ok([cpu("")? / cpu("--no-scouts")?]))?;
        println!("  {case}: with scouts a default run takes {ratio} × the CPU time");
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
        "--energy=-ln(4)*(components+isolated) -N 2000 -T 1 --scan log-fugacity",
    ] {
        harness.show_beside_baseline(&format!("phases {flags}"))?;
    }
    Ok(())
}

pub(super) fn of_diagrams(harness: &Harness) -> Result<()> {
    let two_stars = "--energy=-J*sum(k^2)/(N-1) -T 1 --scan log-fugacity";
    let cpu = |flags: String| {
        Ok::<_, anyhow::Error>(
            harness.graphgas(&format!("phases {flags} --seed 1 --threads 1"))?.cpu,
        )
    };
    for (model, middle, line) in [
        (&*format!("{two_stars} -N 60"), "J=2", "J=1.2:3:10"),
        ("--energy=-sum(k^a) -N 300 -M 75", "a=2", "a=1.6:2.5:10"),
    ] {
        let [ratio] = spreads(3, || {
            Ok([cpu(format!("{model} --across {line}"))? / cpu(format!("{model} --set {middle}"))?])
        })?;
        println!("  {model}: {line} takes {ratio} × the CPU time of {middle}");
    }
    for flags in [
        &*format!("{two_stars} -N 60 --across J=0.6:2:8"),
        &format!("{two_stars} --across J=0.6:2:8 --scaling --points"),
        "--energy=-J*triangles/N -T 1 --scan log-fugacity --across J=3,3.8186,5,6.351 --scaling --points",
        "--energy=-smax --across mean-degree=0.2:0.8:5 --scaling",
    ] {
        let run = harness.graphgas(&format!("phases {flags} --seed 1"))?;
        println!("  {flags}: {:.0} CPU seconds\n{}", run.cpu, run.stdout);
    }
    Ok(())
}

pub(super) fn of_densities(harness: &Harness) -> Result<()> {
    for flags in [
        "--energy=-sum(k*ln(k)) -N 400 -M 100 --transition",
        "--energy=kmax -N 40 -M 20 -T 0.1,0.3,1",
        "--energy=triangles -N 12 -M 36 -T 0.7676 --transition",
        "--energy=triangles -N 12 -M 36 -T 0.05",
        "--energy=0 -N 4000 -M 1000 -T inf --profile phi-s --range 5:40",
    ] {
        let run = harness.graphgas(&format!("density {flags} --seed 1"))?;
        let rows: Vec<Value> = serde_json::from_str(&run.stdout)?;
        println!("  {flags}: {:.0} CPU seconds, and the last rows", run.cpu);
        rows[rows.len().saturating_sub(3)..].iter().for_each(|row| println!("    {row}"));
    }
    Ok(())
}

/// Whole profiles, each beside the exact one where there is one.
pub(super) fn of_profiles(harness: &Harness) -> Result<()> {
    for (flags, is_exact) in [
        ("--energy=-sum(k*ln(k)) -N 120 -M 30 -T 0.3,0.5,0.7,0.85,1 --profile phi-k", true),
        ("--energy=-triangles -N 20 -M 30 -T 0.12 --profile phi-k", false),
        ("--energy=-triangles -N 20 -M 30 -T 0.12 --profile phi-s", false),
        ("--energy=0 -N 200 -M 200 -T inf --profile phi-s", true),
        ("--energy=0 -N 1000 -M 1000 -T inf --profile phi-s --range 22:1000", false),
    ] {
        let run = harness.graphgas(&format!("density {flags} --seed 1"))?;
        let mut rows: Vec<Value> = serde_json::from_str(&run.stdout)?;
        let all = rows.len();
        rows.retain(|row| row["converged"] == true);
        println!(
            "  {flags}: {:.0} CPU seconds, {} of {all} rows converged, and the first",
            run.cpu,
            rows.len()
        );
        rows.iter().take(4).for_each(|row| println!("    {row}"));
        if is_exact {
            let exact: Vec<Value> =
                serde_json::from_str(&harness.graphgas(&format!("exact {flags}"))?.stdout)?;
            let number = |row: &Value, column: &str| row[column].as_f64().unwrap_or(f64::NAN);
            let errors = |row: &Value| {
                let truth = exact
                    .iter()
                    .find(|it| ["temperature", "size"].iter().all(|key| it[key] == row[key]));
                let miss = number(row, "ln_probability")
                    - truth.map_or(f64::INFINITY, |it| number(it, "ln_probability"));
                miss.abs() / number(row, "ln_probability_err")
            };
            let worst = rows.iter().map(errors).fold(0.0, f64::max);
            println!("    exact has {} rows, and the worst is {worst:.1} errors off", exact.len());
        }
    }
    Ok(())
}
