//! Files that are read as two-mode.

use graphgas_graph_core::{Attribute, Kind};
use graphgas_graph_io::{
    AttributeTable, Draft, Format, Names, Network, Notice, ReadOptions, write,
    write_with_attributes,
};

use crate::{npy, read, read_as, ties};

fn two_mode(bytes: impl AsRef<[u8]>) -> Network {
    read_as(Kind::TwoMode, bytes)
}

fn options() -> ReadOptions {
    ReadOptions::default().kind(Kind::TwoMode)
}

/// The names of each mode, and the edges.
fn shown(network: &Network) -> String {
    let names = Vec::from_iter(network.names().iter());
    let (first, second) = names.split_at(network.graph().space().modes().unwrap()[0] as usize);
    format!("{} | {} | {}", first.join(" "), second.join(" "), ties(network))
}

fn values(network: &Network, name: &str) -> String {
    let attribute = network.attributes().iter().find(|it| it.name() == name).unwrap();
    Vec::from_iter(attribute.iter().map(|it| it.map_or("-".into(), |it| it.to_string()))).join(" ")
}

#[test]
fn layouts_tell_the_modes() {
    let files = [
        "# two-mode edge list\na\tx\nb\tx\nb\ty\nc\n\tz\n",
        ",x,y,z\na,1,0,0\nb,1,1,0\nc,0,0,0\n",
        "*Vertices 6 3\n1 a\n2 b\n3 c\n4 x\n5 y\n6 z\n*Edges\n1 4\n4 2\n2 5\n",
        "*Vertices 6 3\n1 a\n2 b\n3 c\n4 x\n5 y\n6 z\n*Matrix\n1 0 0\n1 1 0\n0 0 0\n",
        "dl nr=3 nc=3\nrow labels: a b c\ncol labels: x y z\ndata:\n1 0 0\n1 1 0\n0 0 0\n",
    ];
    for file in files {
        let network = two_mode(file);
        assert_eq!(shown(&network), "a b c | x y z | a>x b>x b>y", "{file}");
        assert!(network.attributes().is_empty() && !network.was_directed(), "{file}");
        assert!(network.had_two_modes() && read(file).had_two_modes(), "{file}");
    }
    assert_eq!(shown(&two_mode("a: x\nb: x y\nc:\n")), "a b c | x y | a>x b>x b>y");
    let survey = "name,club1,club2,club3\na,x,y,z\nb,y,,\nc,,,\n";
    assert_eq!(shown(&two_mode(survey)), "a b c | x y z | a>x a>y a>z b>y");
}

#[test]
fn the_modes_are_two_name_spaces() {
    let files = [
        &b"1 1\n1 2\n2 1\n2 3\n"[..],
        b"% bip unweighted\n1 1\n1 2\n2 1\n2 3\n",
        b"1 1 5 20\n1 2 1 20\n2 1 1 70\n2 3 2 90\n",
        b"1 1 0\n1 0 1\n",
        b"%%MatrixMarket matrix coordinate pattern general\n2 3 4\n1 1\n1 2\n2 1\n2 3\n",
        b"%%MatrixMarket matrix array integer general\n2 3\n1\n1\n1\n0\n0\n1\n",
        &npy(&[&[1, 1, 0], &[1, 0, 1]]),
        &npy(&[&[1, 1], &[1, 2], &[2, 1], &[2, 3]]),
    ];
    for file in files {
        let expected = "L1 L2 | R1 R2 R3 | L1>R1 L1>R2 L2>R1 L2>R3";
        assert_eq!(shown(&two_mode(file)), expected, "{}", String::from_utf8_lossy(file));
    }
    assert_eq!(two_mode("1 1\n1 2\n").notices(), [Notice::SharedName("1".into())]);
}

#[test]
fn a_square_table_is_an_incidence_table() {
    let files = [
        &b"1 1 0\n1 0 0\n0 0 0\n"[..],
        b"2 7 0\n3 0 0\n0 0 0\n",
        b",1,2,3\n1,1,1,0\n2,1,0,0\n3,0,0,0\n",
        b"%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n1 1\n2 1\n",
        &npy(&[&[1, 1, 0], &[1, 0, 0], &[0, 0, 0]]),
    ];
    for file in files {
        assert_eq!(shown(&two_mode(file)), "L1 L2 L3 | R1 R2 R3 | L1>R1 L1>R2 L2>R1");
    }
}

#[test]
fn an_attribute_tells_the_modes() {
    let graphml = r#"<graphml><key id="t" for="node" attr.name="type" attr.type="boolean"/><key id="g" for="node" attr.name="age"/>
        <graph><node id="x"><data key="t">true</data></node><node id="a"><data key="t">false</data><data key="g">7</data></node>
        <node id="y"><data key="t">true</data></node><edge source="x" target="a"/></graph></graphml>"#;
    let gexf = r#"<gexf><graph><nodes><node id="x"><attvalues><attvalue for="mode" value="2"/></attvalues></node>
        <node id="a"><attvalues><attvalue for="mode" value="1"/><attvalue for="age" value="7"/></attvalues></node>
        <node id="y"><attvalues><attvalue for="mode" value="2"/></attvalues></node></nodes>
        <edges><edge source="x" target="a"/></edges></graph></gexf>"#;
    let files = [
        graphml,
        gexf,
        "graph [ node [ id x bipartite 1 ] node [ id a bipartite 0 age 7 ] node [ id y bipartite 1 ] edge [ source x target a ] ]",
        r#"{"nodes": [{"id": "x", "bipartite": 1}, {"id": "a", "bipartite": 0, "age": 7}, {"id": "y", "bipartite": 1}], "edges": [["x", "a"]]}"#,
        "graph { x [mode=column]; a [mode=row, age=7]; y [mode=column]; x -- a }",
    ];
    for file in files {
        let network = two_mode(file);
        assert_eq!(
            (shown(&network), values(&network, "age")),
            ("a | x y | a>x".into(), "7 - -".into())
        );
        assert!(network.notices().is_empty() && read(file).had_two_modes(), "{file}");
        assert!(network.attributes().iter().all(|it| it.name() != "bipartite"));
    }
}

#[test]
fn modes_that_are_not_given_are_found_with_a_notice() {
    let cases = [
        ("graph { x; a -- x; b -- y }", "a b | x y | a>x b>y"),
        ("graph { a -- x -- b -- y }", "a b | x y | a>x b>x b>y"),
        ("graph { a [type=bee]; x [type=herb]; y [type=herb]; x -- a }", "a | x y | a>x"),
        ("Bg\n", "0 2 | 1 | 0>1 2>1"),
        (":Bd\n", "0 2 | 1 | 0>1 2>1"),
        ("p edge 3 2\ne 1 2\ne 2 3\n", "1 3 | 2 | 1>2 3>2"),
        ("3 2\n2\n1 3\n2\n", "1 3 | 2 | 1>2 3>2"),
    ];
    for (file, expected) in cases {
        let network = two_mode(file);
        assert_eq!(shown(&network), expected);
        assert!(matches!(network.notices(), [Notice::GuessedModes(_)]), "{file}");
    }
}

#[test]
fn what_is_not_surely_two_mode_is_refused() {
    let cases = [
        ("graph { a -- b -- c -- a }", r#"between "c" and "a" lies within one mode"#),
        ("graph { a -- b -- b }", r#"between "b" and "b" lies within one mode"#),
        ("graph { a -- b; c }", r#"whether "a" and "c" are of one mode"#),
        ("C`\n", r#"whether "0" and "2" are of one mode"#),
        ("*Vertices 3 2\n*Edges\n1 2\n", r#"between "1" and "2" lies within one mode"#),
        (
            "graph { a, b [bipartite=0]; c [bipartite=1]; a -- b }",
            r#"by the attribute "bipartite""#,
        ),
        ("graph { a [bipartite=0]; a -- b }", r#""b" has no value of "bipartite""#),
        ("1 0\n1 1\n", "may be an edge list"),
        ("1 1 5 0\n1 2 1 0\n2 1 1 7\n2 3 2 9\n", "may be an edge list"),
        ("2 5 3\n1 1\n2 4\n2 5\n", "the numbers of vertices and edges"),
        ("%%MatrixMarket matrix coordinate pattern symmetric\n2 3 1\n2 1\n", "not square"),
    ];
    for (file, cause) in cases {
        let error = Network::from_bytes(file.as_bytes(), &options()).unwrap_err().to_string();
        assert!(error.contains(cause), "{file}: {error}");
    }
}

#[test]
fn each_mode_is_padded_at_its_end() {
    let network = two_mode("graph { a [age=1]; x [age=2]; a -- x }");
    let padded = network.clone().with_modes(2, 3).unwrap();
    assert_eq!(
        (shown(&padded), values(&padded, "age")),
        ("a 2 | x 3 4 | a>x".into(), "1 - 2 - -".into())
    );
    assert_eq!(padded.clone().with_nodes(5).unwrap().graph(), padded.graph());
    assert!(network.with_nodes(5).unwrap_err().to_string().contains("both modes"));
    assert!(
        padded.clone().with_modes(9, 2).is_err() && padded.with_modes(u32::MAX, u32::MAX).is_err()
    );
    assert!(read("a b\n").with_modes(2, 2).is_err());
}

#[test]
fn tables_describe_either_mode() {
    let table = |text: &str| AttributeTable::from_bytes(text.as_bytes(), &options()).unwrap();
    let network =
        table("name,age\nb,2\na,1\nc,3\n").describe(two_mode("a x\nb x\n"), true).unwrap();
    assert_eq!(
        (shown(&network), values(&network, "age")),
        ("a b c | x | a>x b>x".into(), "1 2 3 -".into())
    );
    let network = table("name,age\nx,9\n").describe(network, false).unwrap();
    assert_eq!(values(&network, "age"), "1 2 3 9");
    let error = table("name,age\na,1\nx,2\nq,3\n").describe(network, true).unwrap_err();
    assert!(error.to_string().contains("either mode"), "{error}");

    let shared = || two_mode("1 1\n2 1\n");
    let error = table("id,age\n1,10\n2,20\n").describe(shared(), false).unwrap_err();
    assert!(error.to_string().contains("a vertex in each mode"), "{error}");
    for text in ["mode,id,age\n2,1,30\n1,1,10\n", "id,age\nR1,30\nL1,10\n"] {
        assert_eq!(values(&table(text).describe(shared(), false).unwrap(), "age"), "10 - 30");
    }
    let both = table("id,mode,age\n1,2,30\n1,1,10\n3,1,5\n");
    assert_eq!(shown(&both.describe(shared(), true).unwrap()), "L1 L2 L3 | R1 | L1>R1 L2>R1");
    assert_eq!(shown(&table("mode,who\n2,x\n1,a\n").vertices().unwrap()), "a | x | ");
}

#[test]
fn drafts_take_modes_or_a_shape() {
    let draft = Draft::new(Names::numbered(3))
        .attribute(Attribute::integers("age", &[Some(5), None, Some(7)]));
    let (network, order) =
        draft.clone().modes([true, true, false]).with_pairs_and_order([(0, 2)]).unwrap();
    assert_eq!(
        (shown(&network), values(&network, "age")),
        ("2 | 0 1 | 2>0".into(), "7 5 -".into())
    );
    assert_eq!(order, [2, 0, 1]);
    assert!(draft.clone().modes([true, true, false]).with_pairs([(0, 1)]).is_err());
    assert!(draft.clone().modes([true; 3]).with_pairs([]).is_err());
    assert!(draft.modes([true, false]).with_pairs([]).is_err());
    let array = Draft::incidence(2, 1).unwrap();
    assert_eq!(shown(&array.clone().with_pairs([(0, 0)]).unwrap()), "L1 L2 | R1 | L1>R1");
    assert!(array.with_pairs([(0, 1)]).is_err() && Draft::incidence(0, 3).is_err());
}

#[test]
fn written_files_say_their_modes() {
    let (graph, names) = two_mode("a,x\nb,\n,y\n").into_parts();
    let mut text = Vec::new();
    write(&mut text, Format::EdgeList, &graph, &names).unwrap();
    assert_eq!(text, b"# two-mode edge list\na\tx\nb\n\ty\n");
    let other = [Attribute::numbers("bipartite", [Some(1.0); 4])];
    assert!(write_with_attributes(&mut text, Format::Gml, &graph, &names, &other).is_err());
}
