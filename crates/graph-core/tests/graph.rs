//! Sites, sizes and starting graphs against closed forms.

use std::collections::{BTreeMap, BTreeSet};

use graphgas_graph_core::{Edge, Graph, GraphError, Size};
use rand::SeedableRng;
use rand_pcg::Pcg64;

#[test]
fn sites_and_pairs_are_in_one_to_one_correspondence() {
    let pairs = (1..60).flat_map(|high| (0..high).map(move |low| Edge::new(low, high).unwrap()));
    for (site, edge) in (0..).zip(pairs) {
        assert_eq!((edge.site(), Edge::from_site(site)), (site, Some(edge)));
    }
    for low in [0, 1, u32::MAX - 1] {
        let edge = Edge::new(low, u32::MAX).unwrap();
        assert_eq!(Edge::from_site(edge.site()), Some(edge));
    }
    assert_eq!(Edge::from_site(u64::MAX), None);
}

#[test]
fn a_site_has_2n_minus_4_neighbours() {
    let neighbours: BTreeSet<_> = Edge::new(2, 5).unwrap().neighbours(9).collect();
    assert_eq!(neighbours.len(), 14);
    assert!(neighbours.iter().all(|site| site.touches(2) != site.touches(5)));
}

#[test]
fn impossible_graphs_are_refused() {
    assert_eq!(Size::new(1, 0), Err(GraphError::TooFewNodes(1)));
    assert!(matches!(Size::new(4, 7), Err(GraphError::Overfull { sites: 6, .. })));
    assert_eq!(Size::new(u64::MAX, 1), Err(GraphError::TooManyNodes(u64::MAX)));
    assert_eq!(Graph::from_pairs(3, [(1, 1)]), Err(GraphError::SelfLoop(1)));
    assert_eq!(Graph::from_pairs(3, [(0, 3)]), Err(GraphError::UnknownVertex(3)));
    assert_eq!(Graph::from_pairs(2, [(0, 1), (1, 0)]), Err(GraphError::RepeatedEdge(0, 1)));
}

#[test]
fn ordered_starts_have_the_expected_shape() {
    let size = Size::new(6, 7).unwrap();
    assert_eq!(Graph::star(size).degrees(), [5, 3, 2, 2, 1, 1]);
    assert_eq!(Graph::clique(size).degrees(), [4, 3, 3, 3, 1, 0]);
    assert_eq!(Graph::even(Size::new(7, 3).unwrap()).max_degree(), 1);
    for (nodes, edges) in
        (2..12).flat_map(|nodes| (0..=nodes * (nodes - 1) / 2).map(move |edges| (nodes, edges)))
    {
        let even = Graph::even(Size::new(nodes, edges).unwrap());
        assert!(
            u64::from(even.edge_count()) == edges
                && even.degrees().iter().all(|degree| degree + 2 >= even.max_degree())
        );
    }
    let complete = Size::new(9, 36).unwrap();
    assert_eq!(Graph::star(complete), Graph::random(complete, &mut Pcg64::seed_from_u64(0)));
    assert_eq!(Graph::clique(complete).triangle_count(), 84);
}

#[test]
fn random_graphs_are_uniform() {
    let size = Size::new(4, 3).unwrap();
    let mut rng = Pcg64::seed_from_u64(1);
    let mut visits = BTreeMap::new();
    for _ in 0..20_000 {
        let edges: BTreeSet<_> = Graph::random(size, &mut rng).edges().iter().copied().collect();
        *visits.entry(edges).or_insert(0.0_f64) += 1.0;
    }
    assert_eq!(visits.len(), 20);
    assert!((size.ln_graph_count() - 20_f64.ln()).abs() < 1e-14);
    let chi_squared: f64 = visits.values().map(|n| (n - 1000.0).powi(2) / 1000.0).sum();
    assert!(chi_squared < 19.0 + 5.0 * 38_f64.sqrt(), "{chi_squared}");
}

#[test]
fn each_space_numbers_its_sites_and_has_starts_of_every_size() {
    use graphgas_graph_core::Space;

    let spaces =
        [Space::undirected(5), Space::directed(4), Space::two_mode(4, 6), Space::two_mode(5, 2)];
    for space in spaces.map(Result::unwrap) {
        assert!(space.all_sites().eq((0..).map_while(|number| space.numbered(number))));
        assert_eq!(space.all_sites().count() as u64, space.sites());
        assert_eq!(Space::try_from(u64::from(space)), Ok(space));
        assert!(Size::within(space, space.sites() + 1).is_err());
        for size in (0..=space.sites()).map(|edges| Size::within(space, edges).unwrap()) {
            for graph in [Graph::star(size), Graph::clique(size), Graph::even(size)] {
                assert_eq!(graph.size(), size);
                assert_eq!(graph.moved_to(space).unwrap(), graph);
            }
        }
    }
    assert!(Graph::from_ties(Space::two_mode(2, 2).unwrap(), [(0, 1)]).is_err());
}

#[test]
fn the_triangles_of_a_clique_among_many_bare_vertices_are_counted() {
    let spread = Graph::clique(Size::new(100, 4950).unwrap());
    let graph =
        Graph::from_pairs(50_000, spread.ties().map(|[a, b]| (400 * a + 7, 400 * b + 7))).unwrap();
    let counted = graphgas_graph_core::Triangles::count(&graph);
    assert_eq!(counted.by_edge(), [98; 4950]);
    assert_eq!(counted.by_vertex()[406..409], [0, 99 * 98 / 2, 0]);
}
