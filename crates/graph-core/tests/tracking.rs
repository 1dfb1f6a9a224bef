//! Each incremental quantity equals its from-scratch twin after every move.

use std::collections::BTreeSet;

use graphgas_graph_core::{Edge, Graph, Move, Size, Space, TrackedGraph, Tracking, Triangles};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

fn random_move(graph: &Graph, rng: &mut Pcg64) -> Option<Move> {
    let nodes = graph.space().ends();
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
        let next = Graph::from_sites(size.space(), model.iter().copied()).unwrap();

        let change = tracked.component_change(&step);
        assert_eq!(
            sorted(graph.component_sizes().into_iter().chain(change.after())),
            sorted(next.component_sizes().into_iter().chain(change.before())),
        );
        assert_eq!(tracked.largest_component_after(&change), next.largest_component());
        assert_eq!(tracked.max_degree_after(&step), next.max_degree());
        if size.space().is_directed() {
            let [a, b] = [(); 2].map(|()| rng.random_range(0..size.space().ends()));
            let has =
                |end, far| size.space().pair_at(end, far).is_some_and(|it| graph.contains(it));
            let common = (0..size.nodes()).filter(|&far| has(a, far) && has(b, far)).count();
            assert!(a == b || tracked.common_neighbours(a, b) as usize == common);
            assert_eq!(next.most_vertices(), next.underlying().most_vertices());
        } else {
            let triangles = next.triangle_count() as i64 - graph.triangle_count() as i64;
            assert_eq!(tracked.triangle_change(&step), triangles);
        }

        assert_eq!(tracked.most_vertices_after(&step), next.most_vertices());
        if size.space().is_undirected() && next.edge_count() > 0 {
            let ties = |all: &[u32], top: u32| all.iter().filter(|&&it| it == top).count() as u32;
            let ties = [
                ties(next.degrees(), next.max_degree()),
                ties(&next.component_sizes(), next.largest_component()),
                TrackedGraph::new(next.clone(), Tracking::COMPONENT_VERTICES).vertex_ties(None),
            ];
            assert_eq!(tracked.degree_ties_after(&step), ties[0]);
            assert!(
                !tracking.includes(Tracking::COMPONENTS)
                    || tracked.size_ties_after(&change) == ties[1]
            );
            assert_eq!(tracked.vertex_ties(Some(&step)), ties[2]);
        }

        tracked.apply(&step);
        assert_eq!(tracked.most_vertices(), next.most_vertices());
        if tracking.includes(Tracking::TRIANGLES) {
            let counted = Triangles::count(tracked.graph());
            let on_edges = tracked.graph().edges().iter().map(|&edge| tracked.triangles_on(edge));
            assert!(on_edges.eq(counted.by_edge().iter().copied()));
            let at_vertices = (0..size.nodes()).map(|vertex| tracked.triangles_at(vertex));
            assert!(at_vertices.eq(counted.by_vertex().iter().copied()));
        }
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
        walk(size, Tracking::COMPONENT_VERTICES | Tracking::TRIANGLES, seed, 500);
        walk(size, Tracking::NOTHING, seed, 30);
    }
}

#[test]
fn caches_agree_in_directed_and_two_mode_graphs() {
    let all = Tracking::COMPONENT_VERTICES | Tracking::MAX_DEGREE | Tracking::COMMON_NEIGHBOURS;
    for (seed, (nodes, edges)) in
        (0..).zip([(3, 2), (6, 5), (9, 16), (30, 20), (40, 90), (600, 900)])
    {
        for space in [Space::directed(nodes), Space::two_mode(nodes / 3, nodes - nodes / 3)] {
            let size = Size::within(space.unwrap(), edges).unwrap();
            walk(size, all, seed, 4000);
            walk(size, Tracking::NOTHING, seed, 100);
        }
    }
}

#[test]
fn a_directed_graph_keeps_its_caches_as_it_grows_with_or_without_room() {
    let all = Tracking::COMPONENT_VERTICES | Tracking::MAX_DEGREE | Tracking::COMMON_NEIGHBOURS;
    for room in [2, 40] {
        let space = Space::directed(2).unwrap().with_room(room).unwrap();
        let mut tracked = TrackedGraph::new(Graph::from_ties(space, [(1, 0)]).unwrap(), all);
        for new in 2..40 {
            tracked.add_vertex().unwrap();
            let arc = tracked.graph().space().site(new, new / 2).filter(|_| new % 5 > 0);
            arc.into_iter().for_each(|arc| tracked.apply(&tracked.graph().addition(arc).unwrap()));
            let plain = tracked.graph().underlying();
            assert_eq!(tracked.largest_component(), plain.largest_component());
            assert_eq!(tracked.most_vertices(), plain.most_vertices());
            assert_eq!(tracked.max_degree(), plain.max_degree());
        }
        assert_eq!(tracked.common_neighbours(39, tracked.graph().space().head(9)), 1);
    }
}

#[test]
fn caches_agree_in_a_giant_with_few_cycles() {
    for (seed, edges) in [180, 200, 240].into_iter().enumerate() {
        let size = Size::new(300, edges).unwrap();
        walk(size, Tracking::COMPONENTS | Tracking::MAX_DEGREE, seed as u64, 8000);
    }
}

/// Such a forest keeps no counts of chords.
#[test]
fn caches_agree_in_a_giant_with_many_cycles() {
    for (seed, edges) in [(0, 400), (3, 600), (2, 330)] {
        walk(Size::new(300, edges).unwrap(), Tracking::COMPONENT_VERTICES, seed, 4000);
    }
}

/// It passes the sizes at which the bit matrix widens and is given up.
#[test]
fn caches_are_kept_as_vertices_are_added() {
    let tracking = Tracking::COMPONENT_VERTICES | Tracking::TRIANGLES | Tracking::MAX_DEGREE;
    let mut tracked = TrackedGraph::new(Graph::from_pairs(2, [(0, 1)]).unwrap(), tracking);
    let mut rng = Pcg64::seed_from_u64(1);
    for nodes in 3..700 {
        tracked.add_vertex().unwrap();
        for _ in 0..6 {
            let near = Edge::new(nodes - 1, rng.random_range(nodes.saturating_sub(6)..nodes));
            let near = near.and_then(|site| tracked.graph().addition(site));
            let step = near.filter(|_| rng.random_bool(0.3));
            let Some(step) = step.or_else(|| random_move(tracked.graph(), &mut rng)) else {
                continue;
            };
            let next = tracked.graph().after(&step);
            assert_eq!(tracked.most_vertices_after(&step), next.most_vertices());
            tracked.apply(&step);
            assert_eq!(tracked.largest_component(), next.largest_component());
            assert_eq!(tracked.max_degree(), next.max_degree());
        }
        let at_vertices = (0..nodes).map(|vertex| tracked.triangles_at(vertex));
        assert!(at_vertices.eq(Triangles::count(tracked.graph()).by_vertex().iter().copied()));
    }
    assert!(tracked.graph().triangle_count() > 0);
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

/// Past 512 vertices a sparse graph has no bit matrix, and below that a row has several words.
#[test]
fn triangles_are_tracked_with_and_without_a_bit_matrix() {
    for nodes in [150, 600] {
        walk(Size::new(nodes, 2500).unwrap(), Tracking::TRIANGLES | Tracking::COMPONENTS, 2, 300);
    }
}

#[test]
fn triangles_are_counted_as_by_trying_all_triples() {
    let graph = Graph::random(Size::new(20, 90).unwrap(), &mut Pcg64::seed_from_u64(1));
    let joined = |a, b| Edge::new(a, b).is_some_and(|edge| graph.contains(edge));
    let counted = Triangles::count(&graph);
    for (edge, &count) in graph.edges().iter().zip(counted.by_edge()) {
        let [a, b] = edge.ends();
        assert_eq!((0..20).filter(|&c| joined(a, c) && joined(b, c)).count(), count as usize);
    }
}
