//! Random graphs in every dialect are read back whole, and damaged ones never panic.

use std::path::Path;

use graphgas_graph_core::Kind;
use graphgas_graph_io::{Format, Network, ReadOptions, write};
use proptest::collection::{btree_set, vec};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::dialects::Sketch;
use crate::spelled;

fn sketches() -> impl Strategy<Value = Sketch> {
    let names = prop_oneof![
        8 => btree_set("[A-Z][a-zé]{2,5}", 5..17),
        4 => btree_set("[1-9][0-9]{2}", 5..17),
        1 => btree_set("g[0-9]{3}", 62..70)
    ];
    (names, vec((0..1000_usize, 0..1000_usize), 4..60)).prop_map(|(names, pairs)| {
        let nodes = names.len();
        let ends = pairs.iter().map(|(a, step)| (a % nodes, (a + 1 + step % (nodes - 1)) % nodes));
        Sketch {
            names: names.into_iter().collect(),
            edges: ends.map(|(a, b)| (a.max(b), a.min(b))).collect(),
        }
    })
}

fn cases(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Default::default()
    }
}

proptest! {
    #![proptest_config(cases(80))]

    #[test]
    fn every_dialect_is_read_whole(sketch in sketches(), line_end in "\n|\r\n") {
        for file in sketch.files() {
            let (text, expected) = (file.text.replace('\n', &line_end), sketch.spelled(file.vertices));
            let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("dialect").with_extension(file.extension);
            std::fs::write(&path, &text).unwrap();
            let told = Network::from_bytes(text.as_bytes(), &ReadOptions::default().format(file.format));
            for network in [told, Network::read(&path, &ReadOptions::default())] {
                prop_assert_eq!(network.as_ref().map(spelled), Ok(expected.clone()), "{}", text);
            }
            let arcs = Network::read(&path, &ReadOptions::default().kind(Kind::Directed));
            let plain = Network::read(&path, &ReadOptions::default()).unwrap();
            prop_assert_eq!(arcs.map(|it| (it.graph().underlying(), it.was_directed())), Ok((plain.graph().clone(), plain.was_directed())), "{}", text);
            // With no hint at all it may be refused, but never be another graph.
            if let Ok(network) = Network::from_bytes(text.as_bytes(), &ReadOptions::default()) {
                prop_assert_eq!(spelled(&network), expected, "{}", text);
            }
        }
    }

    #[test]
    fn damaged_files_give_a_graph_or_an_error(
        sketch in sketches(),
        damages in vec(vec((any::<usize>(), prop_oneof![any::<u8>(), 32..64_u8, Just(b'\n')], 0..5), 1..5), 6),
    ) {
        let files = sketch.files();
        let network = crate::read(&files[0].text);
        let written = [Format::EdgeList, Format::Gml, Format::GraphMl, Format::Graph6].map(|format| {
            let mut bytes = Vec::new();
            write(&mut bytes, format, network.graph(), network.names()).unwrap();
            (format, bytes)
        });
        for (format, whole) in files.into_iter().map(|file| (file.format, file.text.into_bytes())).chain(written) {
            for (damage, format) in damages.iter().zip([None, Some(format)].into_iter().cycle()) {
                let mut bytes = whole.clone();
                for &(place, byte, kind) in damage {
                    // Half of the damage falls on the header.
                    let place = place / 2 % if place % 2 == 0 { bytes.len() } else { bytes.len().min(30) };
                    match kind {
                        0 => bytes[place] = byte,
                        1 => bytes.insert(place, byte),
                        2 if place > 0 => _ = bytes.remove(place),
                        3 => bytes.rotate_left(place),
                        _ => bytes.truncate(place + 1),
                    }
                }
                for kind in [Kind::Undirected, Kind::Directed, Kind::TwoMode] {
                    match Network::from_bytes(&bytes, &ReadOptions::default().format(format).kind(kind)) {
                        Ok(network) => prop_assert_eq!(network.names().count(), network.graph().node_count()),
                        Err(error) => prop_assert!(error.line().is_none_or(|line| line <= bytes.len() + 1)),
                    }
                }
            }
        }
    }
}
