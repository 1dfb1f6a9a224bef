//! Defines an energy in code, samples it, and checks it against the exact sum.
//!
//! `cargo run --release -p graphgas-mc-engine --example own_energy`

use std::error::Error;
use std::io::Write;

use graphgas_energies::{Energy, Temperature};
use graphgas_enumerate::{Catalogue, Exact};
use graphgas_graph_core::{Graph, Size};
use graphgas_mc_engine::{Method, Sampler, Settings};

/// E = Σ |kᵢ - kⱼ| over the edges, which favours edges between vertices of like degree.
struct Assortative;

impl Energy for Assortative {
    fn energy(&self, graph: &Graph) -> f64 {
        let degree = |vertex: u32| graph.degrees()[vertex as usize];
        graph
            .edges()
            .iter()
            .map(|edge| edge.ends())
            .map(|[a, b]| f64::from(degree(a).abs_diff(degree(b))))
            .sum()
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let (size, temperature) = (Size::new(16, 10)?, Temperature::new(1.5)?);

    let catalogue = Catalogue::new(size.edges())?;
    let exact = Exact::over_topologies(&Assortative, size, &catalogue)?.at(temperature)?.energy;

    let settings = Settings::new(size, [temperature]).seed(1);
    let point = Sampler::new(settings, Method::Simulate)?.finish(&Assortative)?.points.remove(0);
    let sampled = point.energy.filter(|_| point.converged()).ok_or("the run has not converged")?;
    let error = sampled.error.ok_or("the run is too short for an error bar")?;

    writeln!(std::io::stdout(), "exact {exact:.4}, sampled {:.4} ± {error:.4}", sampled.value)?;
    if (sampled.value - exact).abs() < 4.0 * error { Ok(()) } else { Err("they disagree".into()) }
}

#[test]
fn sampling_and_summing_agree() {
    main().unwrap();
}
