//! Each move visits labelled graphs with their Boltzmann frequencies.

use std::collections::BTreeMap;

use graphgas_energies::Energy;
use graphgas_graph_core::{Edge, Graph, OrderParameter};
use graphgas_mc_engine::{Chain, Moves, Start};

use super::*;

const FAMILIES: [&str; 7] = [
    "0",
    "-sum(k^2)/4",
    "-sum(s*ln(s))/2",
    "-smax",
    "-kmax^2/5",
    "-triangles",
    "-sum(k*ln(k))/2 + sum(s^2)/10 - smax/2 + kmax/2 - triangles/2",
];

/// The graph whose occupied sites are the bits of `set`.
fn graph_of(nodes: u32, set: u32) -> Graph {
    Graph::from_edges(
        nodes,
        (0..32).filter(|site| set >> site & 1 == 1).filter_map(Edge::from_site),
    )
    .unwrap()
}

/// A χ² test over all labelled graphs of the energy's size.
fn assert_boltzmann(energy: &Hamiltonian, moves: Moves, seed: u64) {
    let size = energy.size();
    let states = (0..1_u32 << size.sites()).filter(|set| set.count_ones() == size.edges());
    let mut visits: BTreeMap<u32, f64> = states.map(|set| (set, 0.0)).collect();
    let (count, mut chain) =
        (visits.len() as f64, Chain::new(Graph::star(size), energy, moves, seed).unwrap());
    for _ in 0..30_000 {
        // Dozens of tries for each edge leave the samples independent.
        (0..3).for_each(|_| _ = chain.advance(at(1.0), 64));
        *visits
            .get_mut(&chain.graph().edges().iter().map(|edge| 1 << edge.site()).sum())
            .unwrap() += 1.0;
    }
    let weight = |set: u32| (-energy.energy(&graph_of(size.nodes(), set))).exp();
    let scale = 30_000.0 / visits.keys().map(|&set| weight(set)).sum::<f64>();
    let chi_squared: f64 = visits
        .iter()
        .map(|(&set, seen)| (seen - scale * weight(set)).powi(2) / (scale * weight(set)))
        .sum();
    assert!(
        chi_squared < count + 4.5 * (2.0 * count).sqrt(),
        "{moves:?}, seed {seed}: {chi_squared}"
    );
}

#[test]
fn every_move_with_every_family_is_boltzmann() {
    for moves in [Moves::Relocate, Moves::Diffuse, Moves::Auto] {
        (0..)
            .zip(FAMILIES)
            .for_each(|(seed, formula)| assert_boltzmann(&energy(formula, 5, 4), moves, seed));
    }
}

#[test]
fn regrowing_trees_is_boltzmann() {
    assert_boltzmann(&energy("-sum(s*ln(s))/2 - smax/3", 7, 3), Moves::Auto, 1);
}

/// Below ⟨k⟩ = 1 nearly all steps of `Auto` regrow trees, and these sizes have ties and cycles.
#[test]
fn regrowing_trees_gives_the_exact_distributions() {
    for (formula, temperature) in
        [("-smax", 1.5), ("smax", 1.0), ("sum((s-4)^2)/4 - sqrt(smax)", 1.0)]
    {
        let energy = energy(formula, 25, 12);
        let exact = Exact::new(&energy).unwrap();
        let point = run(
            &energy,
            settings(&energy, &[temperature]).runs(32).steps(150_000),
            Method::Simulate,
        )
        .points
        .remove(0);
        assert_exact(&point, &exact);
        for which in [OrderParameter::LargestComponent, OrderParameter::MaxDegree] {
            let profile = exact.profile(which, point.temperature).unwrap();
            for size in profile.points().iter().filter(|size| size.ln_probability.value > -5.0) {
                assert!(
                    sigmas(
                        point.profile(which).ln_probability(size.size),
                        size.ln_probability.value
                    ) < 4.5,
                    "{formula}"
                );
            }
        }
    }
}

#[test]
fn a_variable_number_of_edges_has_the_brute_force_averages() {
    let (energy, nu) = (energy(FAMILIES[6], 5, 10), -1.2);
    let average = |beta: f64, of: &dyn Fn(&Graph) -> f64| {
        let weight = |graph: &Graph| {
            (nu * f64::from(graph.edge_count()) - beta * energy.energy(graph)).exp()
        };
        let graphs = || (0..1024).map(|set| graph_of(5, set));
        graphs().map(|graph| weight(&graph) * of(&graph)).sum::<f64>()
            / graphs().map(|graph| weight(&graph)).sum::<f64>()
    };
    for (moves, method) in
        [(Moves::Auto, Method::Simulate), (Moves::Diffuse, Method::Temper(Default::default()))]
    {
        let settings = Settings::new(Size::new(5, 0).unwrap(), [at(1.5), at(4.0)])
            .log_fugacity(nu)
            .moves(moves);
        for point in run(&energy, settings, method).points {
            let beta = point.temperature.beta();
            assert_eq!(point.problems, []);
            assert!(sigmas(point.edges, average(beta, &|graph| graph.edge_count().into())) < 4.0);
            assert!(sigmas(point.energy, average(beta, &|graph| energy.energy(graph))) < 4.0);
        }
    }
}

#[test]
fn at_zero_energy_the_number_of_edges_is_binomial() {
    let (sites, chance) = (190.0, 1.0 / (1.0 + 2_f64.exp()));
    // At T = ∞ the energy has no say, and this one counts the edges, so its variance is theirs.
    let energy = energy("sum(k)/2", 20, 190);
    let settings = Settings::new(Size::new(20, 5).unwrap(), [at(1e12)])
        .log_fugacity(-2.0)
        .start(Start::Random);
    let point = run(&energy, settings.runs(16), Method::Simulate).points.remove(0);
    assert!(point.converged());
    assert!(sigmas(point.edges, sites * chance) < 4.0);
    let variance = point.heat_capacity.map(|capacity| capacity.scaled(1e24));
    assert!(sigmas(variance, sites * chance * (1.0 - chance)) < 4.0);
    assert!(sigmas(Some(point.degrees[0].1), (1.0 - chance).powi(19)) < 5.0);
}

/// However long the run, the energies reported are those of the graphs, to the last bit.
fn assert_no_drift(steps: u64) {
    let energy = energy("-sum(k*ln(k)) - sum(s*ln(s))/9", 200, 60);
    let settings = settings(&energy, &[1.0]).runs(1).steps(steps).every(steps);
    let mut sampler = Sampler::new(settings, Method::Anneal(Default::default())).unwrap();
    let results = sampler.finish(&energy).unwrap();
    let graph = |index: usize| {
        Graph::from_edges(200, sampler.snapshots()[index].edges.iter().copied()).unwrap()
    };
    assert_eq!(results.lowest_energy, Some(energy.energy(&graph(0))));
    assert_eq!(results.points[0].energy.unwrap().value, energy.energy(&graph(1)));
}

#[test]
fn the_energy_does_not_drift() {
    assert_no_drift(1_000_000);
}

#[test]
#[ignore = "takes minutes"]
fn the_energy_does_not_drift_over_a_billion_moves() {
    assert_no_drift(1_000_000_000);
}
