//! The release binary beside its peers. Machines are noisy, so rivals run in turn and the figures are
//! medians of ratios of CPU time.

mod dynamics;
mod harness;
mod inference;
mod mixing;
mod phases;
mod rewiring;
mod search;
mod sided;
mod sizes;

use anyhow::Result;

use self::harness::Harness;

type Benchmark = fn(&Harness) -> Result<()>;

const BENCHMARKS: [(&str, Benchmark); 28] = [
    ("rewiring", rewiring::of_degrees),
    ("cycles", rewiring::of_cycles),
    ("swaps", inference::of_swaps),
    ("many-networks", inference::of_many_networks),
    ("fits", inference::of_fits),
    ("large-fits", inference::of_large_fits),
    ("curved-fits", inference::of_curved_fits),
    ("soft-degrees", inference::of_soft_degrees),
    ("directed", sided::of_arcs),
    ("tables", sided::of_tables),
    ("directed-fits", sided::of_fits),
    ("components", rewiring::against_recounts),
    ("threads", rewiring::on_two_threads),
    ("hubs", mixing::of_hubs),
    ("giants", mixing::of_giants),
    ("scouts", phases::of_scouts),
    ("transitions", phases::of_transitions),
    ("diagrams", phases::of_diagrams),
    ("densities", phases::of_densities),
    ("profiles", phases::of_profiles),
    ("growth", dynamics::of_growth),
    ("lifetimes", dynamics::of_lifetimes),
    ("records", search::of_records),
    ("distances", search::of_distances),
    ("topologies", sizes::of_topologies),
    ("scaling", sizes::of_chains),
    ("exact", sizes::of_exact_sums),
    ("loading", sizes::of_files),
];

pub(crate) fn run(names: &[String]) -> Result<()> {
    let chosen = crate::select(&BENCHMARKS, names)?;
    let harness = Harness::new()?;
    for (name, benchmark) in chosen {
        println!("\n{name}");
        benchmark(&harness)?;
    }
    Ok(())
}
