//! Exact draws against the list of all labelled graphs, and against the sum over topologies.

use std::collections::HashMap;

use graphgas_energies::{Energy, Formula, Hamiltonian, Temperature};
use graphgas_enumerate::{Draws, Exact, ExactError, Method};
use graphgas_graph_core::{Edge, Graph, Size};
use rand::SeedableRng;
use rand_pcg::Pcg64Dxsm;

fn energy(formula: &str, nodes: u64, edges: u64) -> Hamiltonian {
    formula.parse::<Formula>().unwrap().tabulate(Size::new(nodes, edges).unwrap()).unwrap()
}

#[test]
fn every_labelled_graph_comes_with_its_boltzmann_weight() {
    for (nodes, edges) in [(6, 3), (6, 6), (6, 7), (5, 8)] {
        let energy = energy("smax - sum(sqrt(s))", nodes, edges);
        let sites = energy.size().sites();
        let sorted = |graph: &Graph| {
            let mut edges: Vec<_> = graph.edges().iter().map(|edge| edge.ends()).collect();
            edges.sort_unstable();
            edges
        };
        let mut counts = HashMap::new();
        for set in (0..1_u32 << sites).filter(|set| u64::from(set.count_ones()) == edges) {
            let chosen = (0..sites).filter(|site| set >> site & 1 == 1).filter_map(Edge::from_site);
            let graph = Graph::from_edges(nodes as u32, chosen).unwrap();
            counts.insert(sorted(&graph), [(-energy.energy(&graph) / 1.5).exp(), 0.0]);
        }
        let (states, mut rng) = (counts.len() as f64, Pcg64Dxsm::seed_from_u64(1));
        let draws = Draws::new(&energy, Temperature::new(1.5).unwrap()).unwrap();
        (0..200_000)
            .for_each(|_| counts.get_mut(&sorted(&draws.draw(&mut rng))).unwrap()[1] += 1.0);
        let scale = 2e5 / counts.values().map(|count| count[0]).sum::<f64>();
        let chi_squared: f64 = counts
            .values()
            .map(|[weight, seen]| (seen - scale * weight).powi(2) / (scale * weight))
            .sum();
        assert!(chi_squared < states + 5.0 * (2.0 * states).sqrt(), "{chi_squared} for {states}");
    }
}

#[test]
fn the_largest_degree_of_drawn_graphs_is_that_of_the_topologies() {
    for (formula, nodes) in [("smax", 9), ("-smax^2/9 - components", 40), ("sum(s^2)/6", 14)] {
        let (energy, temperature) = (energy(formula, nodes, 12), Temperature::new(0.7).unwrap());
        let exact = Exact::by(Method::Topologies, &energy).unwrap().at(temperature).unwrap();
        let (draws, mut rng) =
            (Draws::new(&energy, temperature).unwrap(), Pcg64Dxsm::seed_from_u64(2));
        let degrees: Vec<f64> =
            (0..40_000).map(|_| draws.draw(&mut rng).max_degree().into()).collect();
        let mean = graphgas_analysis::Estimate::of_independent(&degrees).unwrap();
        assert!((mean.value - 12.0 * exact.phi_k.unwrap()).abs() < 4.0 * mean.error.unwrap());
        assert!((draws.averages().ln_z - exact.ln_z).abs() < 1e-9);
    }
}

#[test]
fn other_energies_and_large_sizes_are_refused() {
    for energy in [energy("smax + triangles", 9, 9), energy("smax", 4000, 1000)] {
        assert_eq!(Draws::new(&energy, Temperature::INFINITE).unwrap_err(), ExactError::NoDraws);
    }
}
