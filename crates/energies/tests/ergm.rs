//! ergm's terms of pairs, lists and levels in all three kinds of graph: against ergmx 0.5, and against their own recounts.

use graphgas_energies::{Census, Energy, Formula, FormulaError};
use graphgas_graph_core::{Attribute, Graph, Size, Space, TrackedGraph};

/// A term, and the values of its statistics.
type Case = (&'static str, &'static [f64]);

const UNDIRECTED: &[(&str, &[f64])] = &[
    ("nodemix('c')", &[16.0, 27.0]),
    ("nodemix('c',levels=c(2,1),levels2=TRUE)", &[27.0, 16.0, 1.0]),
    ("edgecov('w')", &[16.0]),
    ("meandeg + density", &[6.285714286, 0.483516484]),
    ("absdiffcat('x')", &[13.0, 11.0, 7.0, 4.0]),
    ("diff('x')", &[-6.0]),
    ("diff('x',pow=2,dir='h-t',sign.action='posonly')", &[28.5]),
    ("diff('x',pow=0)", &[-5.0]),
    ("nodefactor('x',levels=-(1:2))", &[22.0, 22.0]),
    ("nodefactor('x',base=2)", &[16.0, 22.0, 22.0]),
    ("nodematch('x',diff=T,keep=c(3,1))", &[2.0, 1.0]),
    ("cycle(4:6)", &[147.0, 483.0, 1600.0]),
    ("esp(0:2)", &[0.0, 1.0, 13.0]),
    ("dsp(c(0,2))", &[2.0, 25.0]),
    ("nsp(1)", &[10.0]),
    ("gwnsp(0.7,fixed=TRUE)", &[70.044359392]),
    ("concurrent(by='c')", &[3.0, 11.0]),
    ("degree(c(4,5),by='c')", &[0.0, 1.0, 1.0, 4.0]),
    ("degrange(c(1,5),c(5,Inf))", &[1.0, 13.0]),
    ("altkstar(2.5,fixed=TRUE)", &[137.17047296]),
    ("sociality(nodes=c(4,2))", &[4.0, 6.0]),
    ("sociality('c',nodes=1:3)", &[0.0, 5.0, 3.0]),
];

const DIRECTED: &[(&str, &[f64])] = &[
    ("nodemix('c')", &[11.0, 13.0, 54.0]),
    ("nodemix('c',levels=c(2,1),levels2=TRUE)", &[54.0, 13.0, 11.0, 2.0]),
    ("edgecov('w')", &[37.25]),
    ("meandeg + density", &[5.714285714, 0.43956044]),
    ("absdiffcat('x')", &[23.0, 21.0, 12.0, 7.0]),
    ("diff('x')", &[-7.5]),
    ("diff('x',pow=2,dir='h-t',sign.action='posonly')", &[47.5]),
    ("diff('x',pow=0)", &[-7.0]),
    ("nodefactor('x',levels=-(1:2))", &[44.0, 42.0]),
    ("nodefactor('x',base=2)", &[27.0, 44.0, 42.0]),
    ("nodematch('x',diff=T,keep=c(3,1))", &[4.0, 2.0]),
    ("cycle(4:6)", &[176.0, 506.0, 1380.0]),
    ("esp(0:2)", &[4.0, 17.0, 28.0]),
    ("dsp(c(0,2))", &[20.0, 46.0]),
    ("nsp(1)", &[38.0]),
    ("gwnsp(0.7,fixed=TRUE)", &[119.553667124]),
    ("sender(nodes=3:4)", &[3.0, 5.0]),
    ("receiver(nodes=c(13,14))", &[4.0, 10.0]),
    ("idegrange(4)", &[12.0]),
    ("odegrange(1,4)", &[3.0]),
    ("esp(1,type='OSP')", &[18.0]),
    ("dsp(1:2,type='ISP')", &[46.0, 46.0]),
];

const TWO_MODE: &[(&str, &[f64])] = &[
    ("edgecov('w')", &[7.0]),
    ("meandeg + density", &[3.142857143, 0.458333333]),
    ("diff('x')", &[3.5]),
    ("cycle(c(4,6))", &[25.0, 64.0]),
    ("b1sociality", &[3.0, 1.0, 3.0, 6.0, 4.0]),
    ("b2sociality(nodes=2:3)", &[4.0, 0.0]),
    ("b1concurrent + b2concurrent", &[5.0, 7.0]),
    ("b1degrange(2,4)", &[2.0]),
    ("b1dsp(0:2)", &[1.0, 5.0, 4.0]),
    ("b2dsp(1)", &[6.0]),
];

fn read(space: Space, text: &str) -> Result<Formula, FormulaError> {
    let value = |u: u32, v: u32| f64::from((u * v + u * u32::from(space.is_directed())) % 5) / 4.0;
    let attributes = [
        Attribute::numbers("x", (0..14).map(|v| Some(f64::from(v * v % 7) / 2.0))),
        Attribute::categories(
            "c",
            &Vec::from_iter((0..14).map(|v| Some(["a", "b", "c"][v * v % 5 % 3]))),
        ),
        Attribute::table(
            "w",
            14,
            (0..14).flat_map(|u| (0..14).map(move |v| ([u, v], value(u, v)))),
        ),
    ];
    Formula::within_with(space, text, &[], &attributes, |v| v.to_string())
}

fn graph(space: Space) -> Graph {
    let pairs = space.all_sites().map(|site| space.vertices(site).into());
    Graph::from_ties(space, pairs.filter(|(u, v)| (u * u * 7 + v * 13 + u * v * v) % 11 < 5))
        .unwrap()
}

fn kinds() -> [(Space, &'static [Case]); 3] {
    [
        (Space::undirected(14), UNDIRECTED),
        (Space::directed(14), DIRECTED),
        (Space::two_mode(6, 8), TWO_MODE),
    ]
    .map(|(space, table)| (space.unwrap(), table))
}

fn values(space: Space, text: &str) -> Vec<f64> {
    let (graph, statistics) =
        (graph(space), read(space, text).unwrap_or_else(|it| panic!("{it}")).statistics().unwrap());
    let of = |formula: Formula| formula.measure(graph.size()).of(&Census::new(&graph)).unwrap();
    let value = |(name, statistic): (String, Formula)| {
        // Its name means the same, and so does what is stored.
        let stored = of(Formula::try_from(String::from(statistic)).unwrap());
        assert_eq!(stored, of(read(space, &name).unwrap()), "{name}");
        stored
    };
    statistics.into_iter().map(value).collect()
}

#[test]
fn statistics_have_the_values_and_the_order_of_ergmx() {
    for (space, table) in kinds() {
        for &(text, expected) in table {
            let found = values(space, text);
            assert!(
                found.len() == expected.len()
                    && found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-8),
                "{text}: {found:?}"
            );
        }
    }
}

#[test]
fn changes_and_complete_graphs_agree_with_recounts() {
    for (space, table) in kinds() {
        let full = Size::within(space, space.sites()).unwrap();
        for (text, _) in table {
            let energy = read(space, text).unwrap().tabulate_up_to(full).unwrap();
            assert!(
                (energy.of_complete().unwrap() - energy.energy(&Graph::star(full))).abs() < 1e-6,
                "{text}"
            );
            let mut tracked = TrackedGraph::new(graph(space), energy.tracking());
            for (turn, site) in space.all_sites().step_by(3).enumerate() {
                let graph = tracked.graph();
                let moved = graph.relocation(turn % 7, site).filter(|_| turn % 2 == 0);
                let step = moved
                    .or(graph.addition(site))
                    .or_else(|| graph.removal(graph.slot_of(site)?))
                    .unwrap();
                let expected = energy.energy(&graph.after(&step)) - energy.energy(graph);
                assert!((energy.change(&tracked, &step) - expected).abs() < 1e-6, "{text}");
                tracked.apply(&step);
            }
        }
    }
}

#[test]
fn what_is_pasted_from_r_means_what_it_does_there() {
    let space = kinds()[0].0;
    for (pasted, plain) in [
        (
            "net ~ edges + nodematch(\"c\", T) + gwesp(0.5, T)",
            "edges + nodematch('c', diff=TRUE) + gwesp(0.5)",
        ),
        (
            "nodefactor(~c, levels=NULL) + degree(4L:5L)",
            "nodefactor('c', levels=c('a','b')) + degree(c(4,5))",
        ),
        ("nodefactor('x', levels=I(c(0.5,2)))", "nodefactor('x', levels=c(2,4))"),
        ("nodefactor('x', levels=c(TRUE,FALSE))", "nodefactor('x', levels=-c(2,4))"),
        ("nodefactor('x', base=0)", "nodefactor('x', levels=TRUE)"),
        ("nodefactor('c', levels=-LARGEST)", "nodefactor('c', levels='a')"),
        ("nodemix('c', levels2='b.a')", "nodemix('c', levels2=2)"),
        ("nodematch(c('c','x')) + edgecov(w)", "nodematch('c'):nodematch('x') + edge_sum(w)"),
    ] {
        assert_eq!(values(space, pasted), values(space, plain), "{pasted}");
    }
}

#[test]
fn what_is_not_offered_is_named_with_what_to_write() {
    let [undirected, directed, two_mode] = kinds().map(|kind| kind.0);
    for (space, text, hint) in [
        (undirected, "degree1.5", "write sum(k^1.5)"),
        (directed, "transitiveties", "write edge_sum(t>0)"),
        (undirected, "localtriangle('w')", "not offered"),
        (undirected, "sender", "`sociality`"),
        (two_mode, "esp(1)", "b1dsp"),
        (undirected, "nodefactor('x', levels=c(7,8))", "I(c(7,8))"),
        (undirected, "nodefactor('x', levels=c(1,-2))", "all negative"),
        (undirected, "nodecov('w')", "edgecov('w')"),
        (undirected, "sum(k*w)", "only in edge_sum"),
        (undirected, "offset(edges)", "after the term"),
        (undirected, "cycle(9)", "from 3 to 8"),
    ] {
        let error = read(space, text).unwrap_err();
        assert!(error.message().contains(hint), "{error}");
    }
    for text in ["offset(edges, 1)", "gwesp(0.5, fixed=FALSE)", "sum(k^free(a=2))"] {
        let error = read(undirected, text).unwrap().tabulate(graph(undirected).size()).unwrap_err();
        assert!(error.message().contains("fit"), "{error}");
    }
}
