//! Each term against its own recount, and against igraph and ergmx.

use graphgas_energies::{Census, Energy, Formula, Hamiltonian, Totals};
use graphgas_graph_core::{Edge, Graph, Move, Size, TrackedGraph};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

const FORMULAS: [&str; 36] = [
    "sum((k-2.5)*ln(k)+1)",
    "neighbour_sum(sqrt(k))",
    "sum(s*ln(s)+2)",
    "sqrt(smax)",
    "kmax^2",
    "triangles",
    "edges",
    "edge_sum(k[1]*k[2])",
    "edge_sum(sqrt(k[1]))",
    "edge_sum(1-0.5^t)",
    "edge_sum(ln(k[1]+t)*k[2])",
    "edge_sum(2)",
    "sum(sqrt(t+1)*(k+1))",
    "pair_sum(sqrt(t+1))",
    "squares",
    "nmax",
    "components",
    "isolated",
    "transitivity",
    "clustering",
    "assortativity",
    "mean_distance",
    "diameter",
    "algebraic_connectivity",
    "laplacian_radius",
    "spectral_radius",
    "ratio(laplacian_radius, algebraic_connectivity+1) + triangles*mean_distance - diameter",
    "kstar(2:3)",
    "degree(2:5)",
    "gwdegree(0.5)",
    "gwesp(0.25, fixed=TRUE)",
    "gwdsp(0.7)",
    "(triangles-5)^2",
    "smax*kmax + ln(sum(k^2))",
    "sqrt(clustering) + (clustering>=0.5)",
    "sum(k^2)/3 - sum(s^2) + smax - kmax/7 + 0.3*triangles - squares*nmax/9 + edges*gwesp(1)",
];

fn for_any_edges(formula: &str, nodes: u32) -> Hamiltonian {
    let sites = Size::new(nodes.into(), 0).unwrap().sites();
    let limit = Size::new(nodes.into(), sites).unwrap();
    formula.parse::<Formula>().unwrap().tabulate_up_to(limit).unwrap()
}

/// An addition, a removal, a relocation or a diffusion.
fn random_move(graph: &Graph, rng: &mut Pcg64) -> Option<Move> {
    let site = Edge::from_site(rng.random_range(0..graph.size().sites()))?;
    let slot = rng.random_range(0..=graph.edges().len());
    match rng.random_range(0..4) {
        0 => graph.addition(site),
        1 => graph.removal(slot),
        2 => graph.relocation(slot, site),
        _ => graph.relocation(slot, Edge::new(graph.edges().get(slot)?.ends()[0], site.ends()[1])?),
    }
}

fn walk(formula: &str, size: Size, steps: u32, rng: &mut Pcg64) {
    let energy = for_any_edges(formula, size.nodes());
    let mut tracked = TrackedGraph::new(Graph::random(size, rng), energy.tracking());
    let mut totals = Totals::default();
    for _ in 0..steps {
        let graph = tracked.graph();
        let Some(step) = random_move(graph, rng) else { continue };
        let before = energy.energy(graph);
        let expected = energy.energy(&graph.after(&step)) - before;
        for found in
            [energy.change(&tracked, &step), energy.change_along(&tracked, &step, &mut totals)]
        {
            assert!(
                (found - expected).abs() < 1e-10 * before.abs().max(1.0),
                "{formula}: {step:?}"
            );
        }
        if rng.random() {
            tracked.apply(&step);
            totals.moved();
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 60, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn changes_equal_differences_of_values(nodes in 2..13u64, density in 0.0..1.0f64, seed: u64) {
        let size = Size::new(nodes, (density * (nodes * (nodes - 1) / 2) as f64) as u64).unwrap();
        let mut rng = Pcg64::seed_from_u64(seed);
        FORMULAS.iter().for_each(|formula| walk(formula, size, 150, &mut rng));
    }

    #[test]
    fn isolated_vertices_may_be_left_unlisted(edges in 0..15u64, seed: u64) {
        let graph = Graph::random(Size::new(6, edges).unwrap(), &mut Pcg64::seed_from_u64(seed));
        let whole = Graph::from_edges(9, graph.edges().iter().copied()).unwrap();
        for energy in FORMULAS.map(|formula| for_any_edges(formula, 9)) {
            prop_assert!((energy.energy_padded(&graph, 9) - energy.energy(&whole)).abs() < 1e-10);
        }
    }
}

/// The first is past the tables of three arguments, and the second has no bit matrix.
#[test]
fn changes_equal_differences_in_larger_graphs() {
    let mut rng = Pcg64::seed_from_u64(1);
    for size in [Size::new(70, 1700).unwrap(), Size::new(520, 2200).unwrap()] {
        FORMULAS.iter().for_each(|formula| walk(formula, size, 12, &mut rng));
    }
}

/// A resumed chain has its neighbours in another order than one that went on.
#[test]
fn changes_do_not_depend_on_the_history_of_the_caches() {
    let mut rng = Pcg64::seed_from_u64(1);
    for energy in FORMULAS.map(|formula| for_any_edges(formula, 14)) {
        let start = Graph::random(Size::new(14, 50).unwrap(), &mut rng);
        let mut old = TrackedGraph::new(start, energy.tracking());
        for _ in 0..300 {
            let Some(step) = random_move(old.graph(), &mut rng) else { continue };
            let fresh = TrackedGraph::new(old.graph().clone(), energy.tracking());
            assert_eq!(energy.change(&old, &step), energy.change(&fresh, &step));
            old.apply(&step);
        }
    }
}

fn measure(formula: &str, graph: &Graph) -> Option<f64> {
    formula.parse::<Formula>().unwrap().measure(graph.size()).of(&Census::new(graph))
}

#[test]
fn the_karate_club_has_the_values_of_igraph_and_ergmx() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../data/karate.edges");
    let text = std::fs::read_to_string(path).unwrap();
    let member = |number: &str| number.parse::<u32>().unwrap() - 1;
    let pairs =
        text.lines().filter(|line| !line.starts_with('#')).filter_map(|line| line.split_once(' '));
    let club = Graph::from_pairs(34, pairs.map(|(a, b)| (member(a), member(b)))).unwrap();
    let cases = [
        ("transitivity", 0.255_681_818_181_818_2),
        ("clustering", 0.570_638_478_207_682_3),
        ("assortativity", -0.475_613_097_684_614_35),
        ("mean_distance", 2.408_199_643_493_761),
        ("diameter", 5.0),
        ("nmax", 34.0),
        ("components", 1.0),
        ("edges", 78.0),
        ("triangle", 45.0),
        ("kstar(2)", 528.0),
        ("kstar(3)", 1764.0),
        ("degree(2)", 11.0),
        ("degree(2:5)", 26.0),
        ("isolates", 0.0),
        ("cycle(4)", 154.0),
        ("gwdegree(0.5)", 51.700_896_300_120_7),
        ("gwesp(0.25, fixed=TRUE)", 75.045_762_706_117_12),
        ("gwdsp(decay=0.7, fixed=T)", 412.331_991_945_814_6),
    ];
    for (formula, expected) in cases {
        assert!((measure(formula, &club).unwrap() - expected).abs() < 1e-11, "{formula}");
        let energy = formula.parse::<Formula>().unwrap().tabulate(club.size()).unwrap();
        assert!((energy.energy(&club) - expected).abs() < 1e-11, "{formula}");
    }
}

#[test]
fn an_undefined_measure_is_none_and_counts_as_0_in_an_energy() {
    let matching = Graph::from_pairs(4, [(0, 1), (2, 3)]).unwrap();
    let empty = Graph::from_pairs(4, []).unwrap();
    for (formula, graph) in [
        ("assortativity", &matching),
        ("transitivity", &matching),
        ("ln(triangles)", &matching),
        ("mean_distance", &empty),
    ] {
        assert_eq!(measure(&format!("{formula} + 1"), graph), None);
        assert_eq!(for_any_edges(&format!("{formula} + 1"), 4).energy(graph), 1.0);
    }
}
