//! The three methods against brute force, each other, and known values.

use graphgas_analysis::{DensityOfStates, Extremum, Level};
use graphgas_energies::{Census, Energy, Formula, Hamiltonian, Temperature};
use graphgas_enumerate::{Catalogue, Exact, ExactError, Means, Method};
use graphgas_graph_core::OrderParameter::{LargestComponent, MaxDegree};
use graphgas_graph_core::{Edge, Graph, Size};

const TEMPERATURES: [f64; 5] = [0.01, 0.4, 2.0, 30.0, f64::INFINITY];
const BY_COMPONENTS: [&str; 5] = [
    "(sum(s^2)-20)^2/9 - smax*components",
    "-smax^2",
    "smax + 1",
    "-sum(s*ln(s))",
    "sum((s-3)^2) - sqrt(smax)",
];
const BY_DEGREES: [&str; 4] = [
    "kmax*sum(k^2)/20 - sum(k>0)^2",
    "-sum(k^2)/2",
    "-sum(k*ln(k)) + 2",
    "sum((k-3)^2) - kmax^2/3",
];

fn energy(formula: &str, nodes: u64, edges: u64) -> Hamiltonian {
    formula.parse::<Formula>().unwrap().tabulate(Size::new(nodes, edges).unwrap()).unwrap()
}

fn at(value: f64) -> Temperature {
    Temperature::new(value).unwrap()
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!(
        (found - expected).abs() <= 1e-9 * expected.abs().max(1.0),
        "{found} against {expected}"
    );
}

fn assert_same(exact: &Exact, which: graphgas_graph_core::OrderParameter, truth: &DensityOfStates) {
    for temperature in TEMPERATURES.map(at) {
        let (found, expected) =
            (exact.at(temperature).unwrap(), truth.thermodynamics(temperature.beta()));
        assert_close(found.ln_z, expected.ln_z);
        assert_close(found.energy, expected.energy);
        assert_close(found.entropy, expected.entropy);
        assert_close(found.heat_capacity, expected.heat_capacity);
        let (found, expected) =
            (exact.profile(which, temperature).unwrap(), truth.profile(temperature.beta()));
        assert_eq!(found.points().len(), expected.points().len());
        for (found, expected) in found.points().iter().zip(expected.points()) {
            assert_eq!(found.size, expected.size);
            assert_close(found.ln_probability.value, expected.ln_probability.value);
        }
    }
}

fn cases() -> impl Iterator<Item = (&'static str, Method, graphgas_graph_core::OrderParameter)> {
    let components = BY_COMPONENTS.map(|formula| (formula, Method::Components, LargestComponent));
    components.into_iter().chain(BY_DEGREES.map(|formula| (formula, Method::Degrees, MaxDegree)))
}

#[test]
fn all_methods_equal_brute_force_on_six_vertices() {
    let mut graphs = vec![Vec::new(); 16];
    for set in 0..1_u32 << 15 {
        let edges = (0..15).filter(|site| set >> site & 1 == 1).filter_map(Edge::from_site);
        graphs[set.count_ones() as usize].push(Graph::from_edges(6, edges).unwrap());
    }
    let mixed = ("-triangles + smax - sum(k^2)/4", Method::Topologies, MaxDegree);
    let new_terms = [
        "0.3*squares - edge_sum(k[1]*k[2])/5 + (triangles-2)^2",
        "clustering - gwesp(0.5) + gwdsp(0.2)*assortativity + nmax - mean_distance",
    ];
    let new_terms = new_terms.map(|formula| (formula, Method::Topologies, LargestComponent));
    for (formula, counting, which) in cases().chain([mixed]).chain(new_terms) {
        for (edges, graphs) in (0..).zip(&graphs) {
            let energy = energy(formula, 6, edges);
            let level =
                |graph: &Graph| Level::new(0.0, energy.energy(graph), graph.order_parameter(which));
            let truth = DensityOfStates::new(graphs.iter().map(level));
            for method in [counting, Method::Topologies] {
                if method != Method::Topologies || edges <= 12 {
                    assert_same(&Exact::by(method, &energy).unwrap(), which, &truth);
                }
            }
        }
    }
}

#[test]
fn counting_equals_topologies_at_twelve_edges() {
    for (formula, method, which) in cases() {
        for nodes in [9, 25, 48, 200_000] {
            // A constant of order N would cost the comparison its digits.
            let energy = energy(&formula.replace("(k-3)^2", "k*(k-6)"), nodes, 12);
            let topologies = Exact::by(Method::Topologies, &energy).unwrap();
            assert_same(
                &Exact::by(method, &energy).unwrap(),
                which,
                topologies.density(which).unwrap(),
            );
        }
    }
}

#[test]
fn counting_finds_all_graphs_at_large_sizes() {
    let sizes = [(500, 125), (251, 125), (100, 90), (20, 150), (1_000_000, 200)];
    let components = sizes.map(|(nodes, edges)| (Method::Components, nodes, edges));
    for (method, nodes, edges) in
        components.into_iter().chain([(Method::Degrees, 90, 22), (Method::Degrees, 8, 22)])
    {
        let energy = energy("0", nodes, edges);
        assert_close(
            Exact::by(method, &energy).unwrap().at(at(1.0)).unwrap().ln_z,
            energy.size().ln_graph_count(),
        );
    }
}

#[test]
fn transitions_are_where_a_separate_program_puts_them() {
    let squared = Exact::new(&energy("-smax^2", 500, 125)).unwrap();
    let connected =
        squared.profile(LargestComponent, Temperature::INFINITE).unwrap().ln_probability(125);
    assert!((connected.unwrap().value + 105.30947).abs() < 1e-5);
    let transition =
        squared.density(LargestComponent).unwrap().transition(&[], f64::INFINITY).unwrap();
    assert!((transition.temperature.value - 192.5).abs() < 0.25);
    assert!((transition.heat_capacity.value - 392.1).abs() < 0.15);

    let counts = |exact: &Exact, which, temperatures: &[f64]| {
        let temperatures: Vec<_> = temperatures.iter().copied().map(at).collect();
        exact
            .spinodal(which, &temperatures)
            .unwrap()
            .iter()
            .map(|(_, all)| all.len())
            .collect::<Vec<_>>()
    };
    assert_eq!(counts(&squared, LargestComponent, &[224.0, 226.0]), [3, 1]);
    let star = Exact::new(&energy("-sum(k^2)/2", 48, 12)).unwrap();
    assert_eq!(counts(&star, MaxDegree, &[1.5, 1.7, 2.1]), [3, 3, 1]);
    let entropic = Exact::new(&energy("-sum(s*ln(s))", 500, 125)).unwrap();
    assert_eq!(counts(&entropic, LargestComponent, &[7.0, 9.0]), [1, 1]);
    let extrema = [Extremum::Minimum(12), Extremum::Maximum(31), Extremum::Minimum(55)];
    assert_eq!(entropic.profile(LargestComponent, at(8.0)).unwrap().extrema(), extrema);
}

#[test]
fn the_likeliest_classes_come_first_and_add_up_to_one() {
    let (energy, catalogue) = (energy("-sum(k^2)/2", 48, 12), Catalogue::new(12).unwrap());
    let all = catalogue.likeliest(&energy, energy.size(), at(1.0), usize::MAX).unwrap();
    assert_close(all.iter().map(|class| class.ln_probability.exp()).sum(), 1.0);
    assert_eq!((all[0].energy, all[0].topology.automorphisms()), (-78.0, 479_001_600));
    assert_eq!(catalogue.likeliest(&energy, energy.size(), at(1.0), 7).unwrap(), all[..7]);
}

#[test]
fn the_method_is_chosen_by_terms_and_size() {
    let choice = |formula: &str, edges, needed| {
        Method::choose(&formula.parse().unwrap(), Size::new(5000, edges).unwrap(), needed)
    };
    assert_eq!(choice("-smax", 12, None), Ok(Method::Topologies));
    assert_eq!(choice("-smax", 13, None), Ok(Method::Components));
    assert_eq!(choice("-smax", 13, Some(MaxDegree)), Ok(Method::Topologies));
    assert_eq!(choice("0", 30, Some(MaxDegree)), Ok(Method::Degrees));
    assert!(matches!(choice("-kmax", 47, None), Err(ExactError::TooLarge { limit: 46, .. })));
    assert!(matches!(choice("-triangles", 18, None), Err(ExactError::TooLarge { limit: 17, .. })));
    assert_eq!(
        Exact::new(&energy("-smax", 9, 3)).unwrap().at(at(1e-20)),
        Err(ExactError::TooCold(1e-20))
    );
}

#[test]
fn means_of_measures_equal_brute_force() {
    let sets = (0..1_u32 << 21).filter(|set| set.count_ones() == 5);
    let edges =
        |set: u32| (0..21).filter(move |site| set >> site & 1 == 1).filter_map(Edge::from_site);
    let graphs: Vec<_> = sets.map(|set| Graph::from_edges(7, edges(set)).unwrap()).collect();
    for (method, formula, measure) in [
        (Method::Topologies, "-triangles - squares", "clustering + diameter"),
        (Method::Components, "-sum(s^2)/5", "ln(smax)"),
        (Method::Components, "-smax", "components^2"),
        (Method::Degrees, "-sum(k^2)/3", "isolated/kmax"),
    ] {
        let (energy, measure) = (energy(formula, 7, 5), measure.parse::<Formula>().unwrap());
        let watched = measure.measure(energy.size());
        let weight = |graph: &Graph| (-energy.energy(graph) / 0.7).exp();
        let weighted = |graph: &Graph| weight(graph) * watched.of(&Census::new(graph)).unwrap();
        let expected =
            graphs.iter().map(weighted).sum::<f64>() / graphs.iter().map(weight).sum::<f64>();
        let exact = Exact::by(method, &energy).unwrap();
        let means = Means::new(&exact, &energy, &[measure], None).unwrap();
        assert_close(means.at(at(0.7)).unwrap()[0].unwrap(), expected);
    }
}

/// Times a factor of 1 that hides its linearity, an energy goes through all lists of sizes.
#[test]
fn going_through_partitions_equals_the_convolution() {
    for (nodes, edges) in [(120, 30), (14, 30), (4, 0)] {
        let [linear, hidden] = ["-sum(s*ln(s))", "-sum(s*ln(s))*smax^0"].map(|formula| {
            Exact::by(Method::Components, &energy(formula, nodes, edges))
                .unwrap()
                .at(at(3.0))
                .unwrap()
        });
        assert_close(hidden.ln_z, linear.ln_z);
        assert_close(hidden.heat_capacity, linear.heat_capacity);
    }
}
