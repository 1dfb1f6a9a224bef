//! Tables of pairs, and the cells that a network leaves unknown.

use graphgas_graph_core::Kind;
use graphgas_graph_io::{Network, PairTable, ReadError, ReadOptions};

const PATH: &str = "Cy Bob\nBob Ada\nAda Di\n";

fn network(text: &str, kind: Kind) -> Network {
    Network::from_bytes(text.as_bytes(), &ReadOptions::default().kind(kind)).unwrap()
}

fn table(text: &str, network: &Network) -> Result<PairTable, ReadError> {
    PairTable::from_bytes(text.as_bytes(), &ReadOptions::default(), network)
}

/// As `from to value`, with each pair of an undirected network once.
fn entries(text: &str, network: &Network) -> Result<String, ReadError> {
    let (attribute, names) = (table(text, network)?.attribute("x")?, network.names());
    let entries = attribute.entries().map(|(pair, value)| (pair.map(|it| names.get(it)), value));
    let entries = entries.filter(|([a, b], _)| a < b || network.graph().space().is_directed());
    let mut entries = Vec::from_iter(entries.map(|([a, b], value)| format!("{a} {b} {value}")));
    entries.sort();
    Ok(entries.join("; "))
}

#[test]
fn every_layout_gives_the_same_values() {
    for text in [
        "Ada Cy 2.5\nDi Bob 1\n",
        "from,to,km\nCy,Ada,2.5\nAda,Cy,2.5\nBob,Di,1\nBob,Cy,0\n",
        ",Ada,Bob,Cy,Di\nAda,0,0,2.5,0\nBob,0,0,0,1\nCy,2.5,0,0,0\nDi,0,1,0,0\n",
        "\"Ada\" \"Bob\" \"Cy\" \"Di\"\n\"Di\" 0 1 0 NA\n\"Cy\" 2.5 0 NA 0\n\"Bob\" 0 NA 0 1\n\"Ada\" NA 0 2.5 0\n",
        "\"\",\"a\",\"b\",\"km\"\n\"1\",\"Ada\",\"Cy\",2.5\n\"2\",\"Di\",\"Bob\",1\n",
        ",Ada,Bob,Cy,Di\nAda,,,,\nBob,0,,,\nCy,2.5,0,,\nDi,0,1,0,\n",
        "Ada;Bob;Cy;Di\n0;0;2,5;0\n0;0;0;1\n0;0;0;0\n0;0;0;0\n",
    ] {
        assert_eq!(
            entries(text, &network(PATH, Kind::Undirected)).unwrap(),
            "Ada Cy 2.5; Bob Di 1",
            "{text}"
        );
    }
    let bare = "0 7 0 0\n0 0 0 0\n0 0 0 0\n0 0 8 0\n";
    assert_eq!(entries(bare, &network("4 2\n1 3\n", Kind::Directed)).unwrap(), "1 2 7; 4 3 8");
    assert_eq!(
        entries(bare, &network("4 pp 2\n1 pp 3\n", Kind::Directed)).unwrap(),
        "1 2 7; 4 3 8"
    );
    let of_r = ",V1,V2,V3,V4\n1,0,7,0,0\n2,0,0,0,0\n3,0,0,0,0\n4,0,0,8,0\n";
    assert_eq!(entries(of_r, &network("4 2\n1 3\n", Kind::Directed)).unwrap(), "1 2 7; 4 3 8");
    let gml =
        r#"graph [ node [ id 1 label "Di" ] node [ id 2 label "Cy" ] edge [ source 1 target 2 ] ]"#;
    assert_eq!(entries(gml, &network(PATH, Kind::Undirected)).unwrap(), "Cy Di 1");
}

#[test]
fn what_could_be_read_as_other_values_is_refused() {
    for (text, cause) in [
        ("0 7 0 0\n7 0 0 0\n0 0 0 8\n0 0 8 0\n", "gives its vertices no order"),
        ("Ada Cy 2\nCy Ada 3\n", "two different values"),
        ("Ada Cy NA\n", "every pair needs a number"),
        ("Ada Cy 7\nCy Ada 0\n", "two different values"),
        (
            ",Ada,Bob,Cy,Di\nAda,0,1,0,0\nBob,0,0,0,0\nCy,1,0,0,0\nDi,0,0,0,0\n",
            "two different values",
        ),
        ("Ada,Cy,7\nBob,Cy,\n", "every pair needs a number"),
        (
            ",Ada,Bob,Cy,Di\nAda,0,,2,3\nBob,,0,4,5\nCy,2,4,0,6\nDi,3,5,6,0\n",
            "every pair needs a number",
        ),
        ("Ada Cy far\nBob Cy near\n", "not a number"),
        (",Ada,Bob,Cy\nAda,0,1,2\nBob,1,0,3\nCy,2,3,0\n", "no line for the vertex"),
        ("Eve Fay 1\n", "for no pair"),
    ] {
        let error = entries(text, &network(PATH, Kind::Undirected)).unwrap_err();
        assert!(error.to_string().contains(cause), "{text}: {error}");
    }
}

#[test]
fn a_column_of_names_stands_for_all_that_they_could_have_said() {
    let sites = |kind| table("Ada\nDi\n", &network(PATH, kind)).unwrap().sites().unwrap().len();
    assert_eq!([Kind::Directed, Kind::Undirected].map(sites), [6, 5]);
    let spaced = network("from,to\nAda Byron,Bob\nBob,Cy\n", Kind::Directed);
    assert_eq!(table("Ada Byron\n", &spaced).unwrap().sites().unwrap().len(), 2);
}

#[test]
fn gaps_are_read_as_they_are_meant_or_refused() {
    let path = network("1 2\n2 3\n3 4\n", Kind::Directed);
    let count = |text| table(text, &path).unwrap().sites().ok().map(|it| it.len());
    let (of_r, with_na) =
        ("\"\",\"x\"\n\"1\",3\n\"2\",4\n", "0 1 0 0\n0 0 1 NA\n0 0 0 1\n0 0 0 0\n");
    assert_eq!([of_r, with_na, "1,2,4\n", "1\n2,4\n"].map(count), [Some(6), Some(1), None, None]);
    assert!(table("Medicci\n2\n", &path).unwrap().remarks()[0].contains("Medicci"));
}

#[test]
fn unknown_cells_are_sites_whatever_the_other_cell_has() {
    let count = |text: &str, kind| network(text, kind).unobserved().len();
    let unanswered = "0 1 0 0\nNA 0 NA NA\n0 0 0 1\n1 0 1 0\n";
    assert_eq!([Kind::Directed, Kind::Undirected].map(|kind| count(unanswered, kind)), [3, 3]);
    assert_eq!(count("0 1 0 1\nNA 0 1 0\nNA NA 0 1\nNA NA NA 0\n", Kind::Undirected), 0);
}
