//! Files that are read as directed.

use graphgas_graph_core::{Graph, Kind, Space};
use graphgas_graph_io::{AttributeTable, Draft, Names, Network, Notice, ReadOptions, to_graph6};

use crate::{npy, read, read_as, ties};

fn directed(bytes: impl AsRef<[u8]>) -> Network {
    read_as(Kind::Directed, bytes)
}

const XML_NODES: &str = r#"<node id="1"/><node id="2"/><node id="3"/>"#;

#[test]
fn arcs_keep_their_direction() {
    let arcs = r#"<edge source="1" target="2"/><edge source="2" target="1"/><edge source="3" target="2"/>"#;
    let files = [
        "1 2\n2 1\n3 2\n",
        "Target,Source\n2,1\n1,2\n2,3\n",
        ",1,2,3\n1,0,1,0\n2,1,0,0\n3,0,1,0\n",
        "1: 2\n2: 1\n3: 2\n",
        "1 1\n2 {}\n2 1\n1 {}\n3 1\n2 {}\n",
        "*Vertices 3\n*Arcs\n1 2\n2 1\n3 2\n",
        "*Vertices 3\n*Arcslist\n2 1\n1 2\n3 2\n",
        "*Vertices 3\n*Matrix\n0 1 0\n1 0 0\n0 1 0\n",
        "digraph { 3 -> 2 -> 1 -> 2 }",
        "graph [ directed 1 node [ id 1 ] node [ id 2 ] node [ id 3 ] edge [ source 1 target 2 ] edge [ source 2 target 1 ] edge [ source 3 target 2 ] ]",
        &format!(r#"<graphml><graph edgedefault="directed">{XML_NODES}{arcs}</graph></graphml>"#),
        &format!(
            r#"<gexf><graph defaultedgetype="directed"><nodes>{XML_NODES}</nodes><edges>{arcs}</edges></graph></gexf>"#
        ),
        r#"{"directed": true, "edges": [[1, 2], [2, 1], [3, 2]]}"#,
        "%%MatrixMarket matrix coordinate pattern general\n3 3 3\n1 2\n2 1\n3 2\n",
        "%%MatrixMarket matrix array integer general\n3 3\n0\n1\n0\n1\n0\n1\n0\n0\n0\n",
        "dl n=3 data:\n0 1 0\n1 0 0\n0 1 0\n",
        "dl n=3 format=edgelist1 data:\n1 2\n2 1\n3 2\n",
        "p sp 3 3\na 1 2\na 2 1\na 3 2\n",
        "1 pd 2\n2 pd 1\n3 pd 2\n",
        "# 1\n2\n# 2\n1\n# 3\n2\n",
        "1\n2\n3\n#\n1 2\n2 1\n3 2\n",
    ];
    for file in files {
        let network = directed(file);
        assert_eq!(ties(&network), "1>2 2>1 3>2", "{file}");
        assert!(network.notices().iter().all(|it| matches!(it, Notice::HeaderRows(_))), "{file}");
        assert!(network.was_directed() && read(file).was_directed(), "{file}");
    }
    assert_eq!(ties(&directed(npy(&[&[0, 1, 0], &[1, 0, 0], &[0, 1, 0]]))), "0>1 1>0 2>1");
    let survey = "name,friend1,friend2\nAda,Bo,Cy\nBo,Ada,\nCy,Bo,\n";
    assert_eq!(ties(&directed(survey)), "Ada>Bo Ada>Cy Bo>Ada Cy>Bo");
}

#[test]
fn undirected_edges_become_mutual() {
    let edges = r#"<edge source="1" target="2"/><edge source="3" target="2"/>"#;
    let files = [
        "% sym unweighted\n1 2\n3 2\n",
        "*Vertices 3\n*Edges\n1 2\n3 2\n",
        "graph { 1 -- 2 -- 3 }",
        "graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ] edge [ source 1 target 2 ] edge [ source 3 target 2 ] ]",
        &format!(
            r#"<graphml><graph edgedefault="undirected">{XML_NODES}{edges}</graph></graphml>"#
        ),
        &format!("<gexf><graph><nodes>{XML_NODES}</nodes><edges>{edges}</edges></graph></gexf>"),
        r#"{"directed": false, "edges": [[1, 2], [3, 2]]}"#,
        "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n",
        "dl n=3 format=lowerhalf data:\n0\n1 0\n0 1 0\n",
        ",1,2,3\n1,,1,0\n2,,,1\n3,,,\n",
        "p edge 3 2\ne 1 2\ne 3 2\n",
        "3 2\n2\n1 3\n2\n",
    ];
    for file in files {
        let network = directed(file);
        assert_eq!(ties(&network), "1>2 2>1 2>3 3>2", "{file}");
        assert_eq!(network.notices(), [Notice::MutualPairs(2)], "{file}");
    }
    for file in ["Bg\n", ":Bd\n"] {
        assert_eq!(ties(&directed(file)), "0>1 1>0 1>2 2>1", "{file}");
    }
}

#[test]
fn a_file_may_mix_arcs_and_edges() {
    let files = [
        "*Vertices 3\n*Arcs\n3 2\n*Edges\n1 2\n",
        "Source,Target,Type\n3,2,Directed\n1,2,Undirected\n",
        "digraph { { edge [dir=none]; 1 -> 2 } 3 -> 2 }",
        "digraph { 3 -> 2; 1 -> 2 [dir=both] }",
        "3 -> 2\n1 -- 2\n",
        &format!(
            r#"<graphml><graph edgedefault="undirected">{XML_NODES}<edge source="1" target="2"/><edge source="3" target="2" directed="true"/></graph></graphml>"#
        ),
        &format!(
            r#"<gexf><graph defaultedgetype="directed"><nodes>{XML_NODES}</nodes><edges><edge source="1" target="2" type="mutual"/><edge source="3" target="2"/></edges></graph></gexf>"#
        ),
    ];
    for file in files {
        let network = directed(file);
        assert_eq!(ties(&network), "1>2 2>1 3>2", "{file}");
        assert!(
            network.notices().contains(&Notice::MutualPairs(1)) && network.was_directed(),
            "{file}"
        );
    }
    assert_eq!(
        directed("1 2\n2 1\n1 2\n2 2\n").notices(),
        [Notice::SelfLoops(1), Notice::RepeatedEdges(1)]
    );
}

#[test]
fn digraph6_is_that_of_nauty() {
    let graph =
        Graph::from_ties(Space::directed(5).unwrap(), [(0, 2), (0, 4), (3, 1), (3, 4)]).unwrap();
    assert_eq!(to_graph6(&graph), "&DI?AO?");
    assert_eq!(directed(">>digraph6<<&DI?AO?\n").graph(), &graph);
    let plain = read("&DI?AO?\n");
    assert_eq!(
        (plain.graph(), plain.notices()),
        (&graph.underlying(), &[Notice::Directions(4)][..])
    );
    for broken in ["&DI?AO\n", "&DI?AO@\n"] {
        assert!(Network::from_bytes(broken.as_bytes(), &ReadOptions::default()).is_err());
    }
}

#[test]
fn rows_that_may_be_weighted_arcs_or_neighbours_are_refused() {
    let options = ReadOptions::default().kind(Kind::Directed);
    let error = Network::from_bytes(b"1 2 3\n2 3 4\n3 4 5\n4 5 1\n5 1 2\n", &options).unwrap_err();
    assert!(error.to_string().contains("adjacency list"), "{error}");
}

#[test]
fn added_vertices_leave_the_arcs() {
    let network = directed("b a\n").with_nodes(4).unwrap();
    assert_eq!(
        (ties(&network), network.graph().space()),
        ("b>a".into(), Space::directed(4).unwrap())
    );
    let table =
        AttributeTable::from_bytes(b"name,age\na,1\nc,2\n", &ReadOptions::default()).unwrap();
    let network = table.describe(directed("b a\n"), true).unwrap();
    assert_eq!(
        (ties(&network), network.graph().space()),
        ("b>a".into(), Space::directed(3).unwrap())
    );
}

#[test]
fn a_draft_has_arcs_unless_it_says_otherwise() {
    let draft = Draft::new(Names::numbered(3)).kind(Kind::Directed);
    for draft in [draft.clone(), draft.clone().directed(true)] {
        let network = draft.with_pairs([(1, 0), (0, 1), (2, 1)]).unwrap();
        assert_eq!((ties(&network), network.notices()), ("0>1 1>0 2>1".into(), &[][..]));
    }
    assert_eq!(ties(&draft.directed(false).with_pairs([(2, 1)]).unwrap()), "1>2 2>1");
}
