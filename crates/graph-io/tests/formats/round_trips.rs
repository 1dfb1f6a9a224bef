//! What is written is read back whole.

use std::collections::BTreeSet;

use graphgas_graph_core::{Attribute, Edge, Graph, Kind, Space};
use graphgas_graph_io::{Format, Names, Network, ReadOptions, write, write_with_attributes};
use proptest::collection::{btree_set, vec};
use proptest::option::of;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const WRITTEN: [Format; 4] = [Format::EdgeList, Format::Gml, Format::GraphMl, Format::Graph6];

/// Characters that some reader takes for something else.
const ODD: &str = r#"[ab1 ,#"'`(){}\\<&;\t\n\r\x00\x01\x0b\x1a\x7f\u{85}\u{a0}\u{301}\u{2028}\u{feff}\u{fffd}\u{ffff}😀]{1,4}|NA|1e3|&amp;"#;

fn attributes(count: usize) -> impl Strategy<Value = Vec<Attribute>> {
    let integers = prop_oneof![
        vec(of(-9..9_i128), count),
        vec(of(any::<i64>().prop_map(i128::from)), count),
        vec(of(any::<i128>()), count)
    ];
    let reals =
        vec(of(prop_oneof![proptest::num::f64::NORMAL, Just(1e22), Just(3e9), Just(2.0)]), count);
    let titles = prop_oneof![ODD, "club|name|Name|label|id|x|graphics"];
    (vec(of(any::<bool>()), count), integers, reals, vec(of(ODD), count), titles).prop_map(
        |(booleans, integers, reals, texts, title)| {
            let mut all = vec![
                Attribute::booleans("flag", booleans),
                Attribute::integers("count", &integers),
                Attribute::numbers("size", reals),
                Attribute::categories(title, &texts),
            ];
            all.retain(|attribute| attribute.iter().any(|value| value.is_some()));
            all
        },
    )
}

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

/// Each vertex with its mode and its attributes, and each tie in its direction.
fn described(graph: &Graph, names: &Names, attributes: &[&Attribute]) -> BTreeSet<String> {
    let vertices = (0..graph.node_count()).map(|vertex| {
        let values = BTreeSet::from_iter(
            attributes.iter().map(|it| format!("{:?}", (it.name(), it.get(vertex)))),
        );
        format!("{:?}", (names.get(vertex), graph.space().is_of_second_mode(vertex), values))
    });
    vertices
        .chain(graph.ties().map(|ends| format!("{:?}", ends.map(|end| names.get(end)))))
        .collect()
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
    fn odd_names_and_attributes_come_back_or_are_refused(names in btree_set(ODD, 3), attributes in attributes(3)) {
        let (graph, names) = (Graph::from_pairs(3, [(0, 1)]).unwrap(), Names::new(names).unwrap());
        for format in [Format::EdgeList, Format::Gml, Format::GraphMl] {
            let mut bytes = Vec::new();
            if write_with_attributes(&mut bytes, format, &graph, &names, &attributes).is_err() {
                prop_assert!(bytes.is_empty() && format.check(&names).is_err());
                continue;
            }
            let back = Network::from_bytes(&bytes, &ReadOptions::default()).unwrap();
            prop_assert_eq!(by_name(back.graph(), back.names()), by_name(&graph, &names));
            let kept = Vec::from_iter(attributes.iter().filter(|it| format.keeps(it)));
            prop_assert_eq!(back.attributes().len(), kept.len());
            prop_assert!(kept.iter().all(|it| back.attributes().contains(it)), "{}: {:?}", format, back.attributes());
        }
    }

    #[test]
    fn other_kinds_round_trip(
        (_, names) in networks(),
        (first, sites) in (0..70_u64, vec(0..5000_u64, 0..9)),
        attributes in attributes(3),
    ) {
        let nodes = u64::from(names.count());
        let first = 1 + first % (nodes - 1);
        let attributes = Vec::from_iter(attributes.into_iter().map(|it| it.resized(names.count())));
        for space in [Space::directed(nodes).unwrap(), Space::two_mode(first, nodes - first).unwrap()] {
            let sites = BTreeSet::from_iter(sites.iter().filter_map(|it| space.numbered(it % space.sites())));
            let graph = Graph::from_sites(space, sites).unwrap();
            for format in WRITTEN {
                let mut bytes = Vec::new();
                let outcome = write_with_attributes(&mut bytes, format, &graph, &names, &attributes);
                if format == Format::Graph6 && space.kind() == Kind::TwoMode {
                    prop_assert!(outcome.is_err() && bytes.is_empty());
                    continue;
                }
                let back = crate::read_as(space.kind(), &bytes);
                let names = if format == Format::Graph6 { &Names::numbered(names.count()) } else { &names };
                let has_values = |it: &&Attribute| it.iter().any(|value| value.is_some());
                let kept = Vec::from_iter(attributes.iter().filter(|it| format.keeps(it)).filter(has_values));
                prop_assert_eq!((back.format(), back.graph().space()), (format, space));
                prop_assert_eq!(
                    described(back.graph(), back.names(), &Vec::from_iter(back.attributes())),
                    described(&graph, names, &kept)
                );
                if graph.edge_count() > 0 {
                    prop_assert_eq!((back.was_directed(), back.had_two_modes()), (space.is_directed(), !space.is_directed()));
                }
            }
        }
    }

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
