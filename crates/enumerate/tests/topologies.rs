//! The classes against known sequences, closed forms, and nauty's own programs.

use graphgas_enumerate::Catalogue;
use graphgas_graph_core::Size;
use num_bigint::BigUint;

/// OEIS A002905 and A000664, from one edge on.
const CONNECTED: [u64; 17] = [
    1, 1, 3, 5, 12, 30, 79, 227, 710, 2322, 8071, 29503, 112_822, 450_141, 1_867_871, 8_037_472,
    35_787_667,
];
const ALL: [u64; 16] = [
    1, 2, 5, 11, 26, 68, 177, 497, 1476, 4613, 15216, 52944, 193_367, 740_226, 2_960_520,
    12_334_829,
];

/// The number of classes, having checked that Σ 𝒩_α = C(C(N,2), M) in integers.
fn classes(catalogue: &Catalogue, nodes: u32, edges: u32) -> u64 {
    let size = Size::new(nodes.into(), edges.into()).unwrap();
    let (mut count, mut labelled) = (0, BigUint::ZERO);
    catalogue
        .for_each(size, |class| {
            count += 1;
            labelled += class.labellings(nodes);
        })
        .unwrap();
    let binomial = (0..u64::from(edges))
        .fold(BigUint::from(1_u8), |all, i| all * (size.sites() - i) / (i + 1));
    assert_eq!(labelled, binomial, "N = {nodes}, M = {edges}");
    count
}

fn check_counts(catalogue: &Catalogue, edges: u32) {
    let mut connected = 0;
    catalogue.for_each_connected(edges, |_| connected += 1).unwrap();
    assert_eq!(connected, CONNECTED[edges as usize - 1]);
    let all = classes(catalogue, 2 * edges, edges);
    assert!(ALL.get(edges as usize - 1).is_none_or(|&known| known == all));
}

#[test]
fn counts_equal_the_known_sequences() {
    (1..=12).for_each(|edges| check_counts(&Catalogue::new(edges).unwrap(), edges));
}

#[test]
fn labellings_add_up_for_few_and_for_many_vertices() {
    let catalogue = Catalogue::new(12).unwrap();
    // There are 11 graphs on 4 vertices and 34 on 5.
    assert_eq!((0..=6).map(|edges| classes(&catalogue, 4, edges)).sum::<u64>(), 11);
    assert_eq!((0..=10).map(|edges| classes(&catalogue, 5, edges)).sum::<u64>(), 34);
    assert_eq!(classes(&catalogue, 250_000_000, 12), ALL[11]);
}

#[test]
fn three_edges_have_the_five_formulas_of_appendix_a() {
    let falling = |n: u64| (0..n).map(|placed| 11 - placed).product::<u64>();
    let mut expected =
        [falling(6) / (8 * 6), falling(5) / 4, falling(4) / 6, falling(4) / 2, falling(3) / 6]
            .map(BigUint::from);
    let mut found = Vec::new();
    let size = Size::new(11, 3).unwrap();
    Catalogue::new(3).unwrap().for_each(size, |class| found.push(class.labellings(11))).unwrap();
    found.sort();
    expected.sort();
    assert_eq!(found, expected);
}

#[cfg(not(feature = "nauty"))]
#[test]
fn a_default_build_names_the_feature() {
    assert!(
        Catalogue::new(14).unwrap_err().to_string().contains("14 edges need the `nauty` feature")
    );
}

#[cfg(feature = "nauty")]
mod generated {
    use std::collections::BTreeMap;
    use std::process::Command;

    use super::*;

    #[test]
    #[ignore = "takes minutes"]
    fn counts_equal_the_known_sequences_to_the_limit() {
        let catalogue = Catalogue::new(17).unwrap();
        (13..=17).for_each(|edges| check_counts(&catalogue, edges));
    }

    #[test]
    #[ignore = "needs nauty-geng and nauty-countg"]
    fn group_orders_agree_with_geng_and_countg() {
        let script = "for n in $(seq 6 14); do nauty-geng -cq $n 13:13; done | nauty-countg -q --a";
        let output = Command::new("sh").args(["-c", script]).output().unwrap();
        let entry = |line: &str| {
            let (count, order) = line.split_once(" graphs : groupsize=")?;
            Some((order.trim().parse::<f64>().ok()? as u128, count.trim().parse::<u64>().ok()?))
        };
        let theirs: BTreeMap<_, _> =
            String::from_utf8(output.stdout).unwrap().lines().filter_map(entry).collect();
        let mut ours = BTreeMap::new();
        let tally = |graph: &graphgas_enumerate::Topology| {
            *ours.entry(graph.automorphisms()).or_insert(0) += 1
        };
        Catalogue::new(13).unwrap().for_each_connected(13, tally).unwrap();
        assert_eq!(ours, theirs);
    }

    #[test]
    fn the_cache_is_shared_safely_and_never_trusted() {
        let folder = tempfile::tempdir().unwrap();
        let load = || Catalogue::cached(13, folder.path(), &|_, _| ()).unwrap();
        std::thread::scope(|scope| {
            [scope.spawn(load), scope.spawn(load)].map(|writer| writer.join().unwrap())
        });
        let path = folder.path().join("cores-13.v1.bin");
        let good = std::fs::read(&path).unwrap();
        let cached = Catalogue::cached(13, folder.path(), &|_, _| panic!("it is cached")).unwrap();
        check_counts(&cached, 13);

        let mut flipped = good.clone();
        flipped[999] ^= 1;
        for damaged in [&flipped[..], &good[..good.len() / 2], b"something else", b""] {
            std::fs::write(&path, damaged).unwrap();
            assert!(load().notices()[0].contains("rebuilt"));
            assert_eq!(std::fs::read(&path).unwrap(), good);
        }
        std::fs::copy(&path, folder.path().join("cores-14.v1.bin")).unwrap();
        check_counts(&Catalogue::cached(14, folder.path(), &|_, _| ()).unwrap(), 14);
        assert!(
            Catalogue::cached(13, &path, &|_, _| ()).unwrap().notices()[0]
                .contains("cannot be cached")
        );
    }
}

#[test]
fn a_cache_file_of_format_version_1_opens() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    check_counts(&Catalogue::cached(13, &folder, &|_, _| panic!("it is cached")).unwrap(), 13);
}
