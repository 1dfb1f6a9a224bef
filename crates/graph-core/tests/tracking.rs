//! Each incremental quantity equals its from-scratch twin after every move.

use std::collections::BTreeSet;

use graphgas_graph_core::{Edge, Graph, Move, Size, TrackedGraph, Tracking};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

fn random_move(graph: &Graph, rng: &mut Pcg64) -> Option<Move> {
    let nodes = graph.node_count();
    let slot = rng.random_range(0..graph.edges().len().max(1));
    let site = Edge::new(rng.random_range(0..nodes), rng.random_range(0..nodes))?;
    match rng.random_range(0..8) {
        0 => graph.addition(site),
        1 => graph.removal(slot),
        _ => graph.relocation(slot, site),
    }
}

fn sorted(sizes: impl IntoIterator<Item = u32>) -> Vec<u32> {
    let mut sizes: Vec<_> = sizes.into_iter().filter(|&size| size > 0).collect();
    sizes.sort_unstable();
    sizes
}

fn walk(size: Size, tracking: Tracking, seed: u64, steps: usize) {
    let mut rng = Pcg64::seed_from_u64(seed);
    let start = [Graph::random(size, &mut rng), Graph::star(size), Graph::clique(size)];
    let mut tracked = TrackedGraph::new(start[seed as usize % 3].clone(), tracking);
    let mut model: BTreeSet<_> = tracked.graph().edges().iter().copied().collect();
    for _ in 0..steps {
        let graph = tracked.graph();
        let Some(step) = random_move(graph, &mut rng) else { continue };
        assert!(step.added().is_none_or(|edge| model.insert(edge)));
        assert!(step.removed().is_none_or(|edge| model.remove(&edge)));
        let next = Graph::from_edges(size.nodes(), model.iter().copied()).unwrap();

        let change = tracked.component_change(&step);
        assert_eq!(
            sorted(graph.component_sizes().into_iter().chain(change.after())),
            sorted(next.component_sizes().into_iter().chain(change.before())),
        );
        assert_eq!(tracked.largest_component_after(&change), next.largest_component());
        assert_eq!(tracked.max_degree_after(&step), next.max_degree());
        let triangles = next.triangle_count() as i64 - graph.triangle_count() as i64;
        assert_eq!(tracked.triangle_change(&step), triangles);

        tracked.apply(&step);
        assert_eq!(&next, tracked.graph());
        assert_eq!(next.degrees(), tracked.graph().degrees());
        assert_eq!(tracked.largest_component(), next.largest_component());
        assert_eq!(tracked.max_degree(), next.max_degree());
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 96, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn caches_agree_with_recounts(nodes in 2..40u64, mean_degree in 0.0..5.0f64, seed: u64) {
        let edges = ((mean_degree * nodes as f64 / 2.0) as u64).min(nodes * (nodes - 1) / 2);
        let size = Size::new(nodes, edges).unwrap();
        walk(size, Tracking::COMPONENTS | Tracking::MAX_DEGREE, seed, 1500);
        walk(size, Tracking::NOTHING, seed, 30);
    }
}

#[test]
fn caches_agree_in_a_giant_with_few_cycles() {
    for (seed, edges) in [180, 200, 240].into_iter().enumerate() {
        let size = Size::new(300, edges).unwrap();
        walk(size, Tracking::COMPONENTS | Tracking::MAX_DEGREE, seed as u64, 8000);
    }
}

#[test]
fn neighbours_are_listed_with_or_without_the_cache() {
    let graph = Graph::from_pairs(5, [(0, 1), (1, 2), (1, 4)]).unwrap();
    for tracking in [Tracking::NOTHING, Tracking::NEIGHBOURS] {
        let mut found = BTreeSet::new();
        TrackedGraph::new(graph.clone(), tracking).for_each_neighbour(1, |vertex| {
            found.insert(vertex);
        });
        assert_eq!(found, BTreeSet::from([0, 2, 4]));
    }
}
