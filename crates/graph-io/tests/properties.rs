//! Each writer round-trips, and no reader panics.

use std::collections::BTreeSet;

use graphgas_graph_core::{Edge, Graph};
use graphgas_graph_io::{Format, Names, Network, ReadOptions, write};
use proptest::collection::{btree_set, vec};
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

    #[test]
    fn mutated_files_give_a_graph_or_an_error(
        (graph, names) in networks(),
        mutations in vec((any::<usize>(), prop_oneof![any::<u8>(), 32..64_u8, Just(b'\n')], 0..4), 1..5),
    ) {
        let only_read = [
            "*Vertices 3\n1 \"a\"\n*Arcs\n1 2 1\n*Edgeslist\n1 2 3\n*Matrix\n0 1 0\n1 0 0\n0 0 0\n",
            "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 1.5\n2 3 1\n",
            "%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n0\n1\n",
            "sep=;\nTitle\nsource;target\n\"a\"\"b\";'c'\n",
        ];
        let files = WRITTEN.map(|format| written(format, &graph, &names));
        for mut bytes in files.into_iter().chain(only_read.map(Vec::from)) {
            for &(place, byte, kind) in &mutations {
                let place = place % bytes.len();
                match kind {
                    0 => bytes[place] = byte,
                    1 => bytes.insert(place, byte),
                    2 if place > 0 => _ = bytes.remove(place),
                    _ => bytes.truncate(place + 1),
                }
            }
            match Network::from_bytes(&bytes, &ReadOptions::default()) {
                Ok(network) => prop_assert_eq!(network.names().count(), network.graph().node_count()),
                Err(error) => prop_assert!(error.line().is_none_or(|line| line <= bytes.len() + 1)),
            }
        }
    }
}
