//! The terms of directed and two-mode graphs: against ergmx, igraph, networkx and vegan, and against their own recounts.

use graphgas_energies::{Census, Energy, Formula, Totals};
use graphgas_graph_core::{Attribute, Edge, Graph, Size, Space, TrackedGraph};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

const DIRECTED: &[(&str, &[f64])] = &[
    ("edges", &[58.0]),
    ("mutual", &[13.0]),
    ("asymmetric", &[32.0]),
    ("ttriple", &[79.0]),
    ("ctriple", &[17.0]),
    ("triangle", &[96.0]),
    ("twopath", &[188.0]),
    ("cycle(2:3)", &[13.0, 17.0]),
    ("isolates", &[0.0]),
    (
        "triadcensus(0:15)",
        &[44.0, 94.0, 51.0, 25.0, 25.0, 21.0, 24.0, 29.0, 14.0, 0.0, 6.0, 5.0, 10.0, 8.0, 7.0, 1.0],
    ),
    ("istar(1:3)", &[58.0, 114.0, 154.0]),
    ("ostar(2)", &[124.0]),
    ("idegree(3:5)", &[4.0, 4.0, 1.0]),
    ("odegree(4)", &[2.0]),
    ("gwidegree(0.4,fixed=TRUE)", &[20.267229862]),
    ("gwodegree(0.4,fixed=TRUE)", &[20.027540117]),
    ("nodeicov('x')", &[58.5]),
    ("nodeocov('x')", &[49.5]),
    ("nodeifactor('c')", &[46.0]),
    ("nodeofactor('c')", &[48.0]),
    ("nodematch('c',diff=TRUE)", &[2.0, 38.0]),
    ("nodefactor('c')", &[94.0]),
    ("nodecov('x')", &[108.0]),
    ("absdiff('x')", &[46.0]),
    ("gwesp(0.6,fixed=TRUE,type='OTP')", &[51.330036421]),
    ("gwesp(0.6,fixed=TRUE,type='ITP')", &[40.208670865]),
    ("gwesp(0.6,fixed=TRUE,type='OSP')", &[48.376140363]),
    ("gwesp(0.6,fixed=TRUE,type='ISP')", &[58.00469398]),
    ("gwdsp(0.6,fixed=TRUE,type='OTP')", &[135.651748448]),
    ("gwdsp(0.6,fixed=TRUE,type='ITP')", &[135.651748448]),
    ("gwdsp(0.6,fixed=TRUE,type='OSP')", &[160.335300695]),
    ("gwdsp(0.6,fixed=TRUE,type='ISP')", &[176.147377314]),
    ("reciprocity", &[0.448275862]),
    ("largest_strong", &[14.0]),
    ("assortativity", &[-0.133174538]),
    ("mean_distance", &[2.043956044]),
    ("diameter", &[4.0]),
];

const TWO_MODE: &[(&str, &[f64])] = &[
    ("b1star(2:3)", &[14.0, 8.0]),
    ("b1degree(2:3)", &[2.0, 0.0]),
    ("b1cov('x')", &[12.5]),
    ("b1factor('c')", &[8.0]),
    ("b1nodematch('c')", &[2.0]),
    ("b1nodematch('c',diff=TRUE)", &[0.0, 2.0]),
    ("b1nodematch('c',alpha=0.5)", &[2.0]),
    ("gwb1degree(0.4,fixed=TRUE)", &[7.607762645]),
    ("gwb1dsp(0.6,fixed=TRUE)", &[8.451188364]),
    ("b2star(2:3)", &[9.0, 2.0]),
    ("b2degree(2:3)", &[3.0, 2.0]),
    ("b2cov('x')", &[12.0]),
    ("b2factor('c')", &[13.0]),
    ("b2nodematch('c')", &[13.0]),
    ("b2nodematch('c',diff=TRUE)", &[0.0, 13.0]),
    ("b2nodematch('c',alpha=0.5)", &[12.414213562]),
    ("gwb2degree(0.4,fixed=TRUE)", &[8.865777514]),
    ("gwb2dsp(0.6,fixed=TRUE)", &[13.451188364]),
    ("cycle(4)", &[1.0]),
    ("twopath", &[23.0]),
    ("gwdsp(0.6,fixed=TRUE)", &[21.902376728]),
    ("nodematch('c')", &[9.0]),
    ("nodf", &[24.418604651]),
    ("c_score", &[2.533333333]),
];

/// What both kinds have, and then what each has beside its tables.
const SHARED: [&str; 9] = [
    "sum(k*ln(k))",
    "kmax^2 + sum(k^2*x)",
    "sum(sqrt(s)) + nmax",
    "smax*components",
    "edge_sum(k[1]^2*k[2])",
    "edge_sum(x[1]*sqrt(k[2]) - x[2])",
    "edge_sum(2)",
    "assortativity",
    "mean_distance + diameter",
];
const ONLY_DIRECTED: [&str; 8] = [
    "sum(kin^2*sqrt(kout+k))",
    "sum(kin*x)",
    "edge_sum(kin[1]*kin[2]^2 + sqrt(kout[1])*kout[2])",
    "edge_sum(t^2*k[1])",
    "edge_sum(t^2*x[2], type='ITP')",
    "edge_sum(t^2*kin[1], type='OSP')",
    "edge_sum(t^2*x[1], type='ISP')",
    "pair_sum(sqrt(t+1), type='ISP') + transitivity",
];
const ONLY_TWO_MODE: [&str; 4] = [
    "sum(k^mode)",
    "pair_sum(sqrt(t+1))",
    "pair_sum(k[1]^2*t + x[1]*k[2], mode=2)",
    "algebraic_connectivity + 2*laplacian_radius + 4*spectral_radius",
];

fn formula(space: Space, text: &str) -> Formula {
    let vertices = || 0..space.nodes() as usize;
    let attributes = [
        Attribute::numbers("x", vertices().map(|v| Some((v * v % 7) as f64 / 2.0))),
        Attribute::categories(
            "c",
            &Vec::from_iter(vertices().map(|v| Some(["a", "b", "c"][v * v % 5 % 3]))),
        ),
    ];
    Formula::within_with(space, text, &[], &attributes, |v| v.to_string())
        .unwrap_or_else(|it| panic!("{it}"))
}

fn spaces(nodes: u64, first: u64) -> [Space; 2] {
    [Space::directed(nodes).unwrap(), Space::two_mode(first, nodes - first).unwrap()]
}

#[test]
fn terms_have_the_values_that_the_peers_give() {
    for (space, table) in spaces(14, 6).into_iter().zip([DIRECTED, TWO_MODE]) {
        let pairs = space.all_sites().map(|site| space.vertices(site).into());
        let ties = pairs.filter(|(u, v)| (u * u * 7 + v * 13 + u * v * v) % 11 < 4);
        let graph = Graph::from_ties(space, ties).unwrap();
        for &(text, expected) in table {
            let statistics = formula(space, text).statistics().unwrap();
            assert_eq!(statistics.len(), expected.len(), "{text}");
            for ((name, statistic), expected) in statistics.into_iter().zip(expected) {
                // Its name means the same, and so does what is stored.
                let stored = Formula::try_from(String::from(statistic)).unwrap();
                for one in [stored, formula(space, &name)] {
                    let found = one.measure(graph.size()).of(&Census::new(&graph)).unwrap();
                    assert!((found - expected).abs() < 1e-8, "{name}: {found}, not {expected}");
                }
            }
        }
    }
}

#[test]
fn changes_bounds_and_complete_graphs_agree_with_recounts() {
    let rng = &mut Pcg64::seed_from_u64(1);
    for (nodes, first, share) in [(6, 2, 0.5), (11, 7, 0.7), (24, 9, 0.1)] {
        let kinds = [(DIRECTED, &ONLY_DIRECTED[..]), (TWO_MODE, &ONLY_TWO_MODE[..])];
        for (space, (table, own)) in spaces(nodes, first).into_iter().zip(kinds) {
            let full = Size::within(space, space.sites()).unwrap();
            let triads =
                (0..16 * u32::from(space.is_directed())).map(|it| format!("triadcensus({it})"));
            let named = table.iter().map(|it| it.0).chain(SHARED).chain(own.iter().copied());
            for text in named.map(String::from).chain(triads) {
                let energy = formula(space, &text).tabulate_up_to(full).unwrap();
                let complete = energy.energy(&Graph::star(full));
                assert!((energy.of_complete().unwrap() - complete).abs() < 1e-6, "{text}");

                let start = full.with_edges((share * space.sites() as f64) as u64).unwrap();
                let mut tracked = TrackedGraph::new(Graph::random(start, rng), energy.tracking());
                let mut totals = Totals::default();
                for _ in 0..400 {
                    let graph = tracked.graph();
                    let site = space.numbered(rng.random_range(0..space.sites())).unwrap();
                    let slot = rng.random_range(0..graph.edges().len().max(1));
                    let step = match (rng.random_range(0..6), graph.edges().get(slot)) {
                        (0, _) => graph.addition(site),
                        (1, _) => graph.removal(slot).filter(|_| rng.random_bool(1.0 - share)),
                        (2, Some(&own)) => graph.relocation(slot, space.reversed(own)),
                        _ => graph.relocation(slot, site),
                    };
                    let Some(step) = step else { continue };
                    let (before, edges) = (energy.energy(graph), graph.edge_count().into());
                    let expected = energy.energy(&graph.after(&step)) - before;
                    let found = energy.change_along(&tracked, &step, &mut totals);
                    assert!((found - expected).abs() < 1e-6, "{text}: {found}, not {expected}");
                    let [low, high] = energy.bounds([edges; 2]);
                    assert!(!(before < low - 1e-6 || before > high + 1e-6), "{text}");
                    tracked.apply(&step);
                    totals.moved();
                }
            }
        }
    }
}

#[test]
fn the_change_in_a_whole_swap_agrees_with_a_recount() {
    let rng = &mut Pcg64::seed_from_u64(1);
    let shared = [
        "squares",
        "assortativity",
        "edge_sum(x[1]*sqrt(k[2]))^2 + sum(k^2*x) + kmax",
        "nodematch('c') - sqrt(squares)",
    ];
    for (nodes, share) in [(7, 0.5), (12, 0.7), (30, 0.1), (600, 0.02)] {
        let spaces = [Space::undirected(nodes), Space::two_mode(nodes / 2, nodes - nodes / 2)];
        for space in spaces.map(Result::unwrap) {
            let size = Size::within(space, (share * space.sites() as f64) as u64).unwrap();
            let own = ["triangles", "transitivity"].into_iter().filter(|_| space.is_undirected());
            for text in own.chain(shared) {
                let energy = formula(space, text).tabulate(size).unwrap();
                let mut tracked = TrackedGraph::new(Graph::random(size, rng), energy.tracking());
                let (mut totals, mut before) = (Totals::default(), energy.energy(tracked.graph()));
                for _ in 0..6000 / nodes {
                    let slots = [(); 2].map(|()| rng.random_range(0..size.edges() as usize));
                    let [[a, b], mut other] =
                        slots.map(|slot| tracked.graph().edges()[slot].ends());
                    other.rotate_left(usize::from(space.is_undirected() && rng.random()));
                    let [c, d] = other;
                    let vacant = |a, b| Edge::new(a, b).filter(|&it| !tracked.graph().contains(it));
                    let Some(sites) = vacant(a, d).zip(vacant(c, b)) else { continue };
                    let found = energy.change_of_swap(&tracked, [a, b, c, d], &mut totals);
                    let found = found.unwrap_or_else(|| panic!("{text} in {space:?}"));
                    for (slot, site) in slots.into_iter().zip([sites.0, sites.1]) {
                        tracked.apply(&tracked.graph().relocation(slot, site).unwrap());
                    }
                    totals.moved();
                    let after = energy.energy(tracked.graph());
                    assert!((before + found - after).abs() < 1e-9 * after.abs().max(1.0), "{text}");
                    before = after;
                }
            }
        }
    }
}

#[test]
fn a_term_of_another_kind_is_refused_with_one_that_serves() {
    let [directed, two_mode] = spaces(6, 3);
    for (space, text, hint) in [
        (directed, "squares", "ttriple"),
        (directed, "kstar(2)", "istar"),
        (directed, "b1cov('x')", "nodeicov"),
        (two_mode, "triangles", "squares"),
        (two_mode, "sum(kin^2)", "needs a directed graph"),
        (Space::undirected(6).unwrap(), "ttriple", "triangles"),
    ] {
        let error = Formula::within(space, text).unwrap_err();
        assert!(error.message().contains(hint), "{error}");
    }
    let size = Size::within(two_mode, 3).unwrap();
    assert!("triangles".parse::<Formula>().unwrap().tabulate(size).is_err());
}

#[test]
fn new_names_leave_attributes_of_undirected_graphs_alone() {
    let graph = Graph::from_pairs(3, [(0, 1)]).unwrap();
    for name in ["mode", "kin", "mutual", "twopath"] {
        let attributes = [Attribute::numbers(name, [1.0, 2.0, 4.0].map(Some))];
        let text = format!("sum(k*{name}) + edge_sum({name}[1]*{name}[2])");
        let formula = Formula::with_attributes(&text, &attributes, |v| v.to_string()).unwrap();
        assert_eq!(formula.tabulate(graph.size()).unwrap().energy(&graph), 5.0);
    }
}

#[test]
fn an_attribute_of_one_mode_serves_the_terms_of_that_mode() {
    let space = Space::two_mode(2, 2).unwrap();
    let graph = Graph::from_ties(space, [(0, 2), (1, 2), (1, 3)]).unwrap();
    let attributes = [Attribute::categories("c", &[Some("a"), Some("b"), None, None])];
    let read = |text: &str| Formula::within_with(space, text, &[], &attributes, |v| v.to_string());
    let stored = Formula::try_from(String::from(read("b1factor('c')").unwrap())).unwrap();
    assert_eq!(stored.tabulate(graph.size()).unwrap().energy(&graph), 2.0);
    assert!(read("nodematch('c')").unwrap_err().message().contains("vertex 2 has no value"));
}
