//! The search against brute force and known optima, and under pauses, threads and shards.

use graphgas_energies::{Census, Formula};
use graphgas_graph_core::{Attribute, Edge, Graph};
use graphgas_mc_engine::{Control, Shard};
use graphgas_search::{Optimum, Problem, Proof, Search, SearchError, Strategy, Symmetry};

type Test<'a> = &'a dyn Fn(&Graph) -> bool;

fn problem(formula: &str, nodes: u32) -> Problem {
    Problem::new(formula.parse().unwrap(), nodes)
}

fn finished(problem: Problem, strategy: Strategy) -> Search {
    let mut search = Search::new(problem, strategy).unwrap();
    search.run(&Control::default()).unwrap();
    assert!(search.is_finished());
    search
}

fn measure(formula: &Formula, graph: &Graph) -> f64 {
    formula.measure(graph.size()).of(&Census::new(graph)).unwrap_or(0.0)
}

#[track_caller]
fn reaching(problem: Problem, target: f64) -> Optimum {
    let optimum = finished(problem, Strategy::default().target(target).effort(400_000_000))
        .optimum()
        .unwrap();
    assert_eq!(optimum.reached_target, Some(true), "{target}");
    optimum
}

#[test]
fn enumeration_and_search_find_the_lowest_of_all_labelled_graphs() {
    let graph = |bits: u32| {
        Graph::from_edges(
            6,
            (0..15).filter(|site| bits >> site & 1 == 1).filter_map(Edge::from_site),
        )
    };
    let all = Vec::from_iter((0..1 << 15).map(|bits| graph(bits).unwrap()));
    let age = [Attribute::numbers("age", [3.0, 1.0, 3.0, 1.0, 3.0, 7.0].map(Some))];
    let degrees = vec![2, 3, 1, 2, 2, 2];
    for (energy, limit) in [
        ("sum((k-2.6)^2) - 0.7*squares + triangles", "0"),
        ("smax*kmax/9 - 2*gwesp(0.5) + mean_distance", "(edges>9)"),
        ("laplacian_radius - 2*algebraic_connectivity - diameter", "squares"),
        ("edge_sum(abs(age[1]-age[2]) - 3) + 2*triangles", "(sum(k*age)<30)"),
    ] {
        let parse = |text: &str| Formula::with_attributes(text, &age, |it| it.to_string()).unwrap();
        let (finite, wall) = (parse(energy), parse(limit));
        let allowed = Vec::from_iter(
            all.iter().filter(|it| measure(&wall, it) == 0.0).map(|it| (it, measure(&finite, it))),
        );
        let free = Problem::new(parse(&format!("{energy} + inf*{limit}")), 6);
        let ensembles: [(_, Test<'_>); 4] = [
            (free.clone(), &|_| true),
            (free.clone().edges(6), &|it| it.edge_count() == 6),
            (free.clone().keep_connected(), &|it| it.most_vertices() == 6),
            (free.keep_degrees(degrees.clone()), &|it| it.degrees() == degrees),
        ];
        for (problem, counts) in ensembles {
            let lowest =
                allowed.iter().filter(|it| counts(it.0)).map(|it| it.1).reduce(f64::min).unwrap();
            let searching =
                Strategy::default().enumerates(false).target(lowest + 1e-9).effort(1_000_000);
            for (strategy, is_enumerated) in [(Strategy::default(), true), (searching, false)] {
                let found = finished(problem.clone(), strategy).optimum().unwrap();
                let best = &found.graphs[0];
                assert!(counts(&best.graph) && measure(&wall, &best.graph) == 0.0, "{energy}");
                assert!(
                    (best.energy - lowest)
                        .abs()
                        .max((measure(&finite, &best.graph) - lowest).abs())
                        < 1e-9
                );
                assert_eq!(found.proof == Some(Proof::Enumeration), is_enumerated);
            }
        }
    }
}

/// OEIS A006855 and A006856, Heawood's graph, and one that meets Moore's bound.
#[test]
fn known_optima_are_reached() {
    reaching(problem("-edges + inf*squares", 22), -52.0);
    reaching(problem("-edges + 2*(squares + triangles)", 24), -54.0);
    let ratio = problem("laplacian_radius/algebraic_connectivity", 14).keep_degrees(vec![3; 14]);
    assert_eq!(reaching(ratio, 6.0 / (3.0 - 2_f64.sqrt())).automorphisms.unwrap(), "336");
    let moore = reaching(
        problem("mean_distance", 30).keep_degrees(vec![3; 30]).keep_connected(),
        83.0 / 29.0,
    );
    assert_eq!(moore.proof, Some(Proof::Bound));
}

/// Without that, the best of these is three cliques.
#[test]
fn only_connected_graphs_are_kept_if_that_is_asked() {
    for formula in ["mean_distance", "-triangles", "spectral_radius - triangles"] {
        let cubic = problem(formula, 12).keep_degrees(vec![3; 12]);
        let [any, connected] = [cubic.clone(), cubic.keep_connected()].map(|it| {
            finished(it, Strategy::default().effort(200_000))
                .optimum()
                .unwrap()
                .graphs
                .remove(0)
                .graph
        });
        assert_eq!([any.most_vertices(), connected.most_vertices()], [4, 12], "{formula}");
        assert_eq!([any.degrees(), connected.degrees()], [&[3; 12]; 2]);
    }
}

#[test]
fn a_search_leaves_a_start_that_is_not_allowed_or_says_that_it_cannot() {
    // A random graph of this size has dozens of triangles, and only K(10, 10) has none.
    let found = reaching(problem("inf*triangles", 20).edges(100), 0.0);
    assert_eq!(found.graphs[0].graph.degrees(), [10; 20]);
    for (nodes, edges, proof) in [(20, 101, None), (6, 10, Some(Proof::Enumeration))] {
        let none = finished(
            problem("inf*triangles", nodes).edges(edges),
            Strategy::default().effort(300_000),
        )
        .optimum()
        .unwrap();
        assert_eq!((none.graphs.len(), none.runs_at_best, none.proof), (0, 0, proof));
    }
    let bottomless = Search::new(problem("inf*(kmax-30)", 20), Strategy::default())
        .unwrap()
        .run(&Control::default());
    assert!(matches!(bottomless, Err(SearchError::NoValue { is_bottomless: true, .. })));
}

#[test]
fn rounding_neither_breaks_a_limit_nor_tells_equal_graphs_apart() {
    // Two paths of three vertices, whose spectral radius is √2.
    reaching(problem("-edges + inf*max(0, spectral_radius - sqrt(2))", 6), -4.0);
    reaching(problem("sqrt(edges-20) + inf*(edges<20)", 10), 0.0);
    let steep = problem("-edges + inf*sum(exp(max(k-3,0))-1)", 24);
    assert_eq!(
        finished(steep, Strategy::default().effort(1_000_000)).optimum().unwrap().graphs[0].energy,
        -36.0
    );
    // No two of the lowest trees have the same λ₂.
    let trees = problem("algebraic_connectivity", 30).edges(29).keep_connected();
    let found = finished(trees, Strategy::default().graphs(8).effort(100_000)).optimum().unwrap();
    assert!(
        found.graphs.windows(2).all(|pair| pair[1].energy - pair[0].energy > 1e-9),
        "{found:?}"
    );
}

/// There are 19 connected cubic graphs on 10 vertices, and 6 of them have no triangle.
#[test]
fn the_graphs_that_are_kept_differ_in_shape() {
    let cubic = problem("triangles", 10).keep_degrees(vec![3; 10]).keep_connected();
    let found =
        finished(cubic, Strategy::default().graphs(7).effort(10_000_000)).optimum().unwrap();
    assert_eq!((found.graphs.len(), found.graphs_at_best), (7, 6));
    assert!(found.graphs.is_sorted_by(|a, b| a.energy <= b.energy));
}

#[test]
fn pauses_threads_and_shards_change_nothing() {
    let regular = |formula: &str, nodes: u32| {
        problem(formula, nodes).keep_degrees(vec![3; nodes as usize]).keep_connected()
    };
    let usual = Strategy::default().seed(3).graphs(2);
    for (problem, strategy) in [
        (problem("-edges + inf*squares", 26), usual.clone().graphs(1).target(-67.0)),
        (problem("-edges + inf*squares", 18), usual.clone().target(-39.0)),
        (problem("sqrt(clustering) - smax/9", 15).edges(20), usual.clone().effort(100_000)),
        (
            regular("mean_distance + triangles", 40),
            usual.clone().effort(20_000).symmetry(Symmetry::Order(4)),
        ),
        (regular("-algebraic_connectivity", 70), usual.clone().effort(1000)),
    ] {
        let on = |threads: usize| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| finished(problem.clone(), strategy.clone()))
        };
        let whole = on(1);
        assert_eq!(whole, on(3));

        let shard = |index: u32| {
            finished(problem.clone(), strategy.clone().shard(Shard::new(index, 3).unwrap()))
        };
        assert_eq!(
            Search::merge([2, 0, 1].map(shard).into()).unwrap().optimum().unwrap(),
            whole.optimum().unwrap()
        );

        let (mut paused, control) =
            (Search::new(problem.clone(), strategy).unwrap(), Control::default());
        let format = graphgas_store::Format::new(*b"SEARCH\0\0", 1).with_names();
        let file = tempfile::NamedTempFile::new().unwrap();
        control.pause();
        for _ in 0..4 {
            (0..300).for_each(|_| paused.run(&control).unwrap());
            std::fs::write(&file, format.encode_with_names(&paused).unwrap()).unwrap();
            paused = format.load_with_names(file.path()).unwrap();
        }
        paused.run(&Control::default()).unwrap();
        assert_eq!(paused, whole);
    }
}
