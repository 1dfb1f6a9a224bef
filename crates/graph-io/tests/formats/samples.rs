//! Small files in the forms that collections of networks really have.

use std::path::Path;

use graphgas_graph_io::{Format, Network, Notice, ReadError, ReadOptions, Remedy};

use crate::spelled;

fn sample(name: &str, options: &ReadOptions) -> Result<Network, ReadError> {
    Network::read(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats/samples").join(name),
        options,
    )
}

#[test]
fn each_sample_gives_its_graph() {
    let paw = "1-2 / 1-3 / 2-3 / 3-4";
    let samples = [
        ("attributes.graphml", Format::GraphMl, "a-b"),
        ("biogrid.tab3.txt", Format::EdgeList, "11-12 / 11-13 / 12-13 / 13-14"),
        ("cytoscape.sif", Format::Sif, "A-B / A-C / A-E / B-C / C-D / D-E"),
        ("description.net", Format::Pajek, "a-b / b-c"),
        ("dimacs.col", Format::Dimacs, paw),
        ("entities.gml", Format::Gml, "A & Bé-AT&T \"x\" / A & Bé-Müller"),
        ("igraph.lgl", Format::Lgl, "a-b / a-c / b-c / c-d"),
        ("incidence.csv", Format::TwoMode, "A-E1 / A-E2 / B-E1 / B-E3 / C-E2 / D-E3 / E1-F"),
        ("keys-for-all.graphml", Format::GraphMl, "a-b"),
        ("matrix-na-diagonal.csv", Format::AdjacencyMatrix, "A-B / A-C / B-C / C-D"),
        ("matrix-weighted.csv", Format::AdjacencyMatrix, "A-B / A-D / B-D / C"),
        ("metis.graph", Format::Metis, "1-2 / 1-3 / 2-3 / 3-4 / 4-5"),
        ("multiline.adjlist", Format::MultilineAdjacencyList, "a-b / a-c / b-c / c-d"),
        ("nodes-then-edges.tgf", Format::Tgf, "ash-elm / elm-fir"),
        ("size-commented.edgelist", Format::MatrixMarket, "1-2 / 2-3 / 3-4"),
        ("space-with-quoted-comma.csv", Format::EdgeList, "Ash-Elm / Ash-Fir / Ash-Oak / Elm-Fir"),
        ("title-line.net", Format::Pajek, "a-b / b-c"),
        (
            "tuple-names.edges",
            Format::EdgeList,
            "(0, 0)-(0, 1) / (0, 0)-(1, 0) / (0, 1)-(1, 1) / (1, 0)-(1, 1)",
        ),
        ("ucinet.dl", Format::Ucinet, paw),
    ];
    for (name, format, graph) in samples {
        let network = sample(name, &ReadOptions::default()).expect(name);
        assert_eq!((network.format(), &*spelled(&network)), (format, graph), "{name}");
    }
}

#[test]
fn what_a_sample_loses_is_noted() {
    let notices = |name| sample(name, &ReadOptions::default()).unwrap().notices().to_vec();
    assert_eq!(notices("keys-for-all.graphml"), [Notice::Directions(1), Notice::Weights(1)]);
    assert!(notices("ucinet.dl").contains(&Notice::FirstOfSeveral(2)));
    assert_eq!(notices("incidence.csv"), [Notice::TwoModes(5, 3)]);
}

#[test]
fn samples_in_doubt_are_refused() {
    let refusal = |name| sample(name, &ReadOptions::default()).unwrap_err();
    assert!(refusal("two-graphs.s6").to_string().contains("second graph"));
    assert_eq!(refusal("contacts-tij.dat").remedy(), Some(Remedy::Columns));
    let settled = sample("contacts-tij.dat", &ReadOptions::default().columns([1, 2])).unwrap();
    assert_eq!(spelled(&settled), "11-12 / 11-13 / 12-13 / 13-14");
}

#[test]
fn a_title_changes_no_sample() {
    for name in [
        "cytoscape.sif",
        "dimacs.col",
        "igraph.lgl",
        "incidence.csv",
        "matrix-weighted.csv",
        "metis.graph",
        "multiline.adjlist",
        "nodes-then-edges.tgf",
        "ucinet.dl",
    ] {
        let original =
            Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats/samples").join(name);
        let (path, options) =
            (Path::new(env!("CARGO_TARGET_TMPDIR")).join(name), ReadOptions::default());
        std::fs::write(
            &path,
            "My network data, 2026\n\n".to_owned() + &std::fs::read_to_string(original).unwrap(),
        )
        .unwrap();
        let titled = Network::read(&path, &options).expect(name);
        assert_eq!(spelled(&titled), spelled(&sample(name, &options).unwrap()), "{name}");
        assert!(titled.notices().contains(&Notice::HeaderRows(1)), "{name}");
    }
}
