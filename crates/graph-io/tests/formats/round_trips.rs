//! What is written is read back whole.

use std::collections::BTreeSet;

use graphgas_graph_core::{Edge, Graph};
use graphgas_graph_io::{Format, Names, Network, ReadOptions, write};
use proptest::collection::btree_set;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const WRITTEN: [Format; 4] = [Format::EdgeList, Format::Gml, Format::GraphMl, Format::Graph6];

fn networks() -> impl Strategy<Value = (Graph, Names)> {
    let wild = r#"[a-c0-2 ,;|#%"'<&\t\n.é€*\[-]{1,4}|source|target|graph|1\.0"#;
    let names = prop_oneof![
        btree_set(wild, 2..9),
        btree_set("[0-9]", 2..7),
        btree_set("vertex_[ab]{0,3}", 2..9),
        btree_set("[a-z]{4}", 60..70)
    ];
    (names, btree_set(0..2000_u64, 0..9)).prop_map(|(names, sites)| {
        let nodes = names.len() as u64;
        let edges: BTreeSet<_> = sites
            .iter()
            .filter_map(|site| Edge::from_site(site % (nodes * (nodes - 1) / 2)))
            .collect();
        (Graph::from_edges(nodes as u32, edges).unwrap(), Names::new(names).unwrap())
    })
}

fn by_name(graph: &Graph, names: &Names) -> BTreeSet<BTreeSet<String>> {
    let vertices = (0..graph.node_count()).map(|vertex| [vertex; 2]);
    let all = vertices.chain(graph.edges().iter().map(|edge| edge.ends()));
    all.map(|ends| ends.iter().map(|&end| names.get(end).to_owned()).collect()).collect()
}

fn written(format: Format, graph: &Graph, names: &Names) -> Vec<u8> {
    let mut bytes = Vec::new();
    write(&mut bytes, format, graph, names).unwrap();
    bytes
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn writers_round_trip((graph, names) in networks()) {
        for format in WRITTEN {
            let back = Network::from_bytes(&written(format, &graph, &names), &ReadOptions::default()).unwrap();
            let names = if format == Format::Graph6 { &Names::numbered(names.count()) } else { &names };
            prop_assert_eq!(back.format(), format);
            prop_assert_eq!(by_name(back.graph(), back.names()), by_name(&graph, names));
        }
    }
}
