//! The theory against closed forms, brute force, exact counting and sampling.

use graphgas_energies::{Energy, Formula, Hamiltonian, Temperature};
use graphgas_enumerate::{Catalogue, Exact};
use graphgas_graph_core::{Edge, Graph, OrderParameter, Size};
use graphgas_mc_engine::{Method, Sampler, Settings, Start};
use graphgas_theory::*;
use rand::SeedableRng;

fn at(value: f64) -> Temperature {
    Temperature::new(value).unwrap()
}

fn energy(formula: &str, nodes: u64, edges: u64) -> Hamiltonian {
    formula.parse::<Formula>().unwrap().tabulate(Size::new(nodes, edges).unwrap()).unwrap()
}

fn k_ln_k(alpha: f64) -> impl Fn(f64) -> f64 {
    move |k| if k == 0.0 { 0.0 } else { -(k - alpha) * k.ln() }
}

#[test]
fn the_critical_line_and_its_range() {
    assert!((percolation_temperature(0.5).unwrap() - 5.177).abs() < 5e-4);
    assert_eq!(percolation_temperature(1.0), Err(TheoryError::MeanDegree(1.0)));
    for form in [Form::Stirling, Form::Counts] {
        let landscape = Landscape::of_component(4_000_000, 1_000_000, |s| -s, form).unwrap();
        for temperature in [6.0, 5.0, 3.0, 1.0].map(at) {
            let closed = percolation_order_parameter(0.5, temperature, form).unwrap();
            assert!(
                (landscape.stable(temperature).phi - closed).abs() < 2e-4,
                "{form:?} {temperature}"
            );
        }
    }
    // The expansion is the tangent of the full curve.
    let [tangent, full] = [Form::Stirling, Form::Counts]
        .map(|form| percolation_order_parameter(0.5, at(5.17), form).unwrap());
    assert!((tangent / full - 1.0).abs() < 2e-3);
}

#[test]
fn exact_percolation_approaches_the_theory_at_least_as_1_over_n() {
    let limit = percolation_order_parameter(0.5, at(1.5), Form::Counts).unwrap();
    let gap = |edges| {
        limit
            - Exact::new(&energy("-smax", 4 * edges, edges))
                .unwrap()
                .at(at(1.5))
                .unwrap()
                .phi_s
                .unwrap()
    };
    let [small, medium, large] = [60, 120, 240].map(gap);
    assert!(
        (0.0..0.5).contains(&(medium / small)) && (0.0..0.5).contains(&(large / medium)),
        "{small} {medium} {large}"
    );
}

#[test]
fn the_connected_minimum_of_smax_squared_vanishes_at_440_and_the_dispersed_one_never() {
    let landscape = Landscape::of_component(500, 125, |s| -s * s, Form::Stirling).unwrap();
    let range = landscape.coexistence().unwrap();
    let (cost, stiffness) = (2_f64.ln() - 0.5, 0.75);
    assert_eq!(range.lower, 0.0);
    assert!(
        (range.upper - 250.0 / (cost + stiffness / 2.0)).abs() < 0.05
            && (range.upper - 440.0).abs() < 0.1
    );
    assert!((range.balance.unwrap() - 125.0 / (cost + stiffness / 4.0)).abs() < 1e-6);
    assert!(
        (landscape.barrier(at(200.0)).unwrap().phi - 200.0 * cost / (250.0 - 100.0 * stiffness))
            .abs()
            < 1e-4
    );
    assert_eq!(landscape.stable(at(200.0)).caveat, Some(Caveat::BeyondExpansion));
    assert_eq!(
        Landscape::of_component(500, 125, |s| -s, Form::Stirling).unwrap().coexistence(),
        None
    );
}

#[test]
fn the_star_spinodal_doubles_with_the_energy() {
    for (scale, expected) in [(0.5, 125.0 / 500_f64.ln()), (1.0, 250.0 / 500_f64.ln())] {
        let f = |k: f64| -scale * k * k;
        assert!((star_spinodal(500, 125, f).unwrap() - expected).abs() < 1e-6);
        let landscape = Landscape::of_formula(
            &format!("-{scale}*sum(k^2)").parse().unwrap(),
            500,
            125,
            Form::Stirling,
        )
        .unwrap();
        assert!((landscape.coexistence().unwrap().upper - expected).abs() < 2e-3);
        assert_eq!(landscape.stable(at(99.0)).caveat, Some(Caveat::RestNeglected));
    }
    assert_eq!(star_spinodal(10, 10, |k| k), Err(TheoryError::StarDoesNotFit));
}

#[test]
fn terms_that_are_constant_at_fixed_m_change_nothing() {
    let landscape = |formula: &str, form| {
        Landscape::of_formula(&formula.parse().unwrap(), 160, 40, form).unwrap()
    };
    let [plain, shifted] = ["-sum(k^2)/2", "-sum((k-3)^2)/2"]
        .map(|formula| landscape(formula, Form::Counts).coexistence().unwrap());
    assert!((plain.balance.unwrap() - shifted.balance.unwrap()).abs() < 1e-9);
    for formula in ["-sum(k)", "-sum(s)", "-sum(sqrt(k))"] {
        assert!(landscape(formula, Form::Counts).stable(at(0.01)).phi < 0.1, "{formula}");
        assert_eq!(
            landscape(formula, Form::Stirling).stable(at(0.01)).caveat,
            Some(Caveat::LinearTerm)
        );
    }
}

#[test]
fn the_count_of_stars_is_exact_where_only_one_hub_fits() {
    let counts = Exact::new(&energy("0", 48, 12)).unwrap();
    let ln_all = counts.at(Temperature::INFINITE).unwrap().ln_z;
    let exact = counts.profile(OrderParameter::MaxDegree, Temperature::INFINITE).unwrap();
    let curve =
        Landscape::of_star(48, 12, |_| 0.0, Form::Counts).unwrap().curve(Temperature::INFINITE);
    for arms in 7..=12 {
        let ln_count = ln_all + exact.ln_probability(arms).unwrap().value;
        assert!((ln_count + curve[arms as usize].reduced_free_energy).abs() < 1e-9);
    }
}

#[test]
fn the_clique_beats_the_star_by_m_ln_2() {
    let energy = energy("-sum(k*ln(k))", 600_000, 499_500);
    let gap =
        energy.energy(&Graph::star(energy.size())) - energy.energy(&Graph::clique(energy.size()));
    assert!((gap / (499_500.0 * 2_f64.ln()) - 1.0).abs() < 0.01);
}

#[test]
fn lattice_gas_and_ising_forms_equal_the_energy_of_the_graph() {
    let mut rng = rand_pcg::Pcg64::seed_from_u64(1);
    for (nodes, edges) in [(2, 1), (7, 0), (7, 9), (30, 12), (30, 400)] {
        let energy = energy("-sum(k^2)/2 + M", nodes, edges);
        let graph = Graph::random(energy.size(), &mut rng);
        let occupied = |i, j| graph.contains(Edge::new(i, j).unwrap());
        assert_eq!(lattice_gas_energy(nodes as u32, occupied), energy.energy(&graph));
        assert_eq!(Ising::new(nodes as u32).energy(occupied), energy.energy(&graph));
    }
}

#[test]
fn cayley_counts_the_trees_and_the_estimate_is_s_over_e_too_high() {
    for edges in 1..=9 {
        let mut trees = 0.0;
        let count = |graph: &graphgas_enumerate::Topology| {
            trees += graph.labellings(edges + 1).to_string().parse::<f64>().unwrap()
                * f64::from(graph.vertex_count() > edges);
        };
        Catalogue::new(edges).unwrap().for_each_connected(edges, count).unwrap();
        assert!((ln_trees_cayley(edges) - trees.ln()).abs() < 1e-12);
    }
    assert!(
        (ln_trees_estimated(10_000) - ln_trees_cayley(10_000) - (10_000_f64.ln() - 1.0)).abs()
            < 1e-3
    );
}

#[test]
fn degrees_are_poisson_without_an_energy_and_diverge_below_t_c() {
    let poisson = DegreeDistribution::new(|_| 0.0, at(1.0), 300.0).unwrap();
    assert!((poisson.chemical_potential() + 300_f64.ln()).abs() < 1e-10);
    assert!((poisson.log_fugacity(3000) - 0.1_f64.ln()).abs() < 1e-9);
    let near = |factor: f64| {
        DegreeDistribution::new(k_ln_k(0.0), at(K_LN_K_CRITICAL_TEMPERATURE * factor), 0.5)
    };
    assert!(near(1.0001).is_ok() && near(1.0).is_ok());
    assert_eq!(near(0.9999), Err(TheoryError::Diverges(0.9999)));
    assert_eq!(
        DegreeDistribution::new(|k| -k * k, at(100.0), 0.5),
        Err(TheoryError::Diverges(100.0))
    );
}

#[test]
fn the_critical_tail_is_a_power_law() {
    let critical = DegreeDistribution::critical(k_ln_k(2.5), at(1.0)).unwrap();
    assert!((critical.chemical_potential() - 1.0).abs() < 1e-10);
    assert!((critical.tail_exponent().unwrap() - 3.0).abs() < 1e-4);
    assert!((critical.probabilities()[500] / critical.probabilities()[1000] - 8.0).abs() < 1e-2);
    let with_mean = |factor: f64| {
        DegreeDistribution::new(k_ln_k(2.5), at(1.0), critical.mean_degree() * factor)
    };
    assert_eq!(with_mean(1.0).as_ref(), Ok(&critical));
    assert!(with_mean(0.9).unwrap().chemical_potential() > 1.0);
    assert_eq!(with_mean(1.1), Err(TheoryError::Condenses(critical.mean_degree())));
}

#[test]
fn sampled_degrees_match_at_fixed_m_and_at_the_predicted_fugacity() {
    let theory = DegreeDistribution::new(k_ln_k(0.0), at(1.5), 0.5).unwrap();
    let settings = Settings::new(Size::new(2000, 500).unwrap(), [at(1.5)])
        .start(Start::Random)
        .runs(16)
        .steps(500_000);
    for settings in [settings.clone(), settings.log_fugacity(theory.log_fugacity(2000))] {
        let energy = "-sum(k*ln(k))"
            .parse::<Formula>()
            .unwrap()
            .tabulate_up_to(settings.largest_size())
            .unwrap();
        let point = Sampler::new(settings, Method::Simulate)
            .unwrap()
            .finish(&energy)
            .unwrap()
            .points
            .remove(0);
        for &(degree, found) in &point.degrees[..6] {
            let expected = theory.probabilities()[degree as usize];
            // The theory neglects terms of relative order k²/M.
            let finite_size = expected * f64::from(1 + degree * degree) / 500.0;
            assert!(
                (found.value - expected).abs() < 4.0 * found.error.unwrap() + finite_size,
                "k = {degree}"
            );
        }
    }
}
