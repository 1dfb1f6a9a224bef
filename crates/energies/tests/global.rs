//! Distances and eigenvalues, against plain algorithms and closed forms.

use std::collections::VecDeque;
use std::f64::consts::PI;

use graphgas_energies::{Census, Energy, Formula, Objective, Survey, Totals};
use graphgas_graph_core::{Edge, Graph, Size, TrackedGraph};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

const SPECTRAL: [&str; 3] = ["algebraic_connectivity", "laplacian_radius", "spectral_radius"];

fn measure(formula: &str, graph: &Graph) -> f64 {
    formula.parse::<Formula>().unwrap().measure(graph.size()).of(&Census::new(graph)).unwrap()
}

fn random(nodes: u64, edges: u64, rng: &mut Pcg64) -> Graph {
    Graph::random(Size::new(nodes, edges).unwrap(), rng)
}

/// Each vertex is joined to those so many places on.
fn circulant(nodes: u32, jumps: &[u32]) -> Graph {
    let pairs = (0..nodes).flat_map(|a| jumps.iter().map(move |jump| (a, (a + jump) % nodes)));
    Graph::from_pairs(nodes, pairs).unwrap()
}

/// In rising order, by Jacobi's rotations.
fn eigenvalues(graph: &Graph, of_laplacian: bool) -> Vec<f64> {
    let size = graph.degrees().len();
    let mut matrix = vec![vec![0.0_f64; size]; size];
    for [a, b] in graph.edges().iter().map(|edge| edge.ends().map(|end| end as usize)) {
        for (from, to) in [(a, b), (b, a)] {
            matrix[from][to] = if of_laplacian { -1.0 } else { 1.0 };
            matrix[from][from] += f64::from(of_laplacian);
        }
    }
    for _ in 0..14 {
        for (p, q) in (0..size).flat_map(|p| (0..p).map(move |q| (p, q))) {
            if matrix[p][q].abs() < 1e-18 {
                continue;
            }
            let angle = (2.0 * matrix[p][q] / (matrix[q][q] - matrix[p][p])).atan() / 2.0;
            let (sin, cos) = angle.sin_cos();
            let turn = |a: f64, b: f64| (cos * a - sin * b, sin * a + cos * b);
            matrix.iter_mut().for_each(|row| (row[p], row[q]) = turn(row[p], row[q]));
            (matrix[p], matrix[q]) =
                matrix[p].iter().zip(&matrix[q]).map(|(&a, &b)| turn(a, b)).unzip();
        }
    }
    let mut values = Vec::from_iter((0..size).map(|at| matrix[at][at]));
    values.sort_by(f64::total_cmp);
    values
}

fn assert_spectrum(graph: &Graph, expected: [f64; 3]) {
    for (term, expected) in SPECTRAL.into_iter().zip(expected) {
        let found = measure(term, graph);
        assert!(
            (found - expected).abs() < 1e-11 * expected.max(1.0),
            "{term}: {found}, {expected}"
        );
    }
}

#[test]
fn eigenvalues_are_those_of_jacobi() {
    let mut rng = Pcg64::seed_from_u64(1);
    for case in 0..1500 {
        let nodes = rng.random_range(2..if case % 30 == 0 { 90 } else { 16 });
        let most = (nodes * (nodes - 1) / 2).min(if case % 4 == 0 { 2 * nodes } else { u64::MAX });
        let graph = random(nodes, rng.random_range(0..=most), &mut rng);
        let [laplacian, adjacency] = [true, false].map(|which| eigenvalues(&graph, which));
        let last = nodes as usize - 1;
        assert_spectrum(&graph, [laplacian[1], laplacian[last], adjacency[last]]);
    }
}

#[test]
fn repeated_and_close_eigenvalues_have_their_closed_forms() {
    assert_spectrum(&circulant(1000, &[1]), [2.0 - 2.0 * (PI / 500.0).cos(), 4.0, 2.0]);
    // Two equal cycles.
    assert_spectrum(&circulant(1000, &[2]), [0.0, 4.0, 2.0]);
    let path = Graph::from_pairs(2000, (1..2000).map(|end| (end - 1, end))).unwrap();
    let cosine = |count: f64| 2.0 * (PI / count).cos();
    assert_spectrum(&path, [2.0 - cosine(2000.0), 2.0 + cosine(2000.0), cosine(2001.0)]);
    let star = Graph::star(Size::new(10_001, 10_000).unwrap());
    assert_eq!(SPECTRAL.map(|term| measure(term, &star)), [1.0, 10_001.0, 100.0]);
    let cube = (0..1024).flat_map(|a| (0..10).map(move |bit| (a, a ^ 1 << bit)));
    let cube = Graph::from_pairs(1024, cube.filter(|(a, b)| a < b)).unwrap();
    assert_eq!(SPECTRAL.map(|term| measure(term, &cube)), [2.0, 20.0, 10.0]);
}

/// In a graph of many pieces, the eigenvector jumps from one to another.
#[test]
fn a_chain_that_starts_from_its_last_eigenvectors_finds_the_same_values() {
    let mut rng = Pcg64::seed_from_u64(2);
    for (term, edges) in SPECTRAL.into_iter().flat_map(|term| [(term, 50), (term, 330)]) {
        let graph = random(100, edges, &mut rng);
        let energy = term.parse::<Formula>().unwrap().tabulate(graph.size()).unwrap();
        let mut value = energy.energy(&graph);
        let (mut tracked, mut totals) =
            (TrackedGraph::new(graph, energy.tracking()), Totals::default());
        for _ in 0..1000 {
            let site = Edge::from_site(rng.random_range(0..4950)).unwrap();
            let slot = rng.random_range(0..edges as usize);
            let Some(step) = tracked.graph().relocation(slot, site) else { continue };
            value += energy.change_along(&tracked, &step, &mut totals);
            tracked.apply(&step);
            totals.moved();
            assert!((value - energy.energy(tracked.graph())).abs() < 1e-10, "{term}");
        }
    }
}

/// The mean and the diameter, by one search after another.
fn distances(graph: &Graph) -> [f64; 2] {
    let (census, mut all) = (Census::new(graph), Vec::new());
    for source in 0..graph.node_count() {
        let (mut seen, mut queue) =
            (vec![false; graph.degrees().len()], VecDeque::from([(source, 0)]));
        while let Some((vertex, distance)) = queue.pop_front() {
            if !std::mem::replace(&mut seen[vertex as usize], true) {
                all.extend((distance > 0).then_some(distance));
                queue.extend(census.neighbours(vertex).iter().map(|&next| (next, distance + 1)));
            }
        }
    }
    [all.iter().sum::<u64>() as f64 / all.len() as f64, *all.iter().max().unwrap() as f64]
}

/// The sizes take each width of a word, several batches, several groups of those, and the search along fronts.
#[test]
fn distances_are_those_of_plain_searches() {
    let mut rng = Pcg64::seed_from_u64(3);
    let sizes = [(5, 4), (64, 70), (65, 200), (129, 129), (300, 120), (700, 900), (3000, 4000)];
    let graphs = sizes.into_iter().map(|(nodes, edges)| random(nodes, edges, &mut rng));
    for graph in graphs.chain([circulant(301, &[1])]) {
        assert_eq!(["mean_distance", "diameter"].map(|it| measure(it, &graph)), distances(&graph));
    }
}

#[test]
fn one_search_for_each_orbit_is_enough_and_gives_up_only_on_worse_graphs() {
    // A wheel: its hub is an orbit of its own.
    let rim = circulant(600, &[1, 37]);
    let spokes = (0..600).step_by(20).map(|end| (end, 600));
    let graph =
        Graph::from_pairs(601, rim.edges().iter().map(|&it| it.into()).chain(spokes)).unwrap();
    let objective = Objective::new(&"mean_distance".parse().unwrap(), graph.size()).unwrap();
    let [mean, _] = distances(&graph);
    // The first two take rotations, and the others sweeps.
    for step in [20, 40, 100, 200, 300, 600] {
        let cycles = (0..step).map(|first| Vec::from_iter((first..600).step_by(step as usize)));
        let mut survey = Survey::new(&Vec::from_iter(cycles.chain([vec![600]])));
        let edges = Vec::from_iter(graph.edges().iter().copied().filter(|&it| survey.reads(it)));
        let mut below = |ceiling: f64| {
            let totals = &mut [0.0];
            let is_done =
                objective.survey((&edges, true), totals, &mut survey, |it| it[0] > ceiling);
            is_done.then(|| objective.value(totals)[0])
        };
        assert_eq!([below(mean), below(mean - 0.1)], [Some(mean), None]);
    }
}

#[test]
fn limits_are_split_from_the_energy_and_grow_with_the_distance_from_being_met() {
    let star = Graph::star(Size::new(8, 6).unwrap());
    let value = |text: &str| {
        let objective =
            Objective::new(&text.parse().unwrap(), star.size()).map_err(|it| it.to_string())?;
        Ok::<_, String>(objective.value(&objective.totals(&star)))
    };
    assert_eq!(value("-edges + inf*squares"), Ok([-6.0, 0.0]));
    assert_eq!(value("2*(inf*(kmax>3) - edges) + isolated*inf"), Ok([-12.0, 9.0]));
    assert!(value("-inf*edges + inf*kmax").unwrap()[1] < 0.0);
    for text in ["sum(inf*(k>3))", "min(edges, inf)", "edges/inf"] {
        assert!(value(text).unwrap_err().contains("can only multiply"), "{text}");
    }
    let refusal = "inf*squares".parse::<Formula>().unwrap().tabulate(star.size()).unwrap_err();
    assert!(refusal.to_string().contains("only `optimize`"));
    let diverges = |text: &str| text.parse::<Formula>().unwrap().diverges_when_split();
    assert!(
        diverges("laplacian_radius/algebraic_connectivity")
            && diverges("-ln(algebraic_connectivity)")
    );
    assert!(diverges("edges + inf*((kmax-3)/sqrt(N*algebraic_connectivity)>3)"));
    assert!(!diverges("1/(algebraic_connectivity+0.1) + algebraic_connectivity^2"));
    assert!(!diverges("-algebraic_connectivity") && !diverges("1/triangles"));
}
