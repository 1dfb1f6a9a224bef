//! Formulas with attributes, against values worked out on paper.

use graphgas_energies::{Energy, Formula};
use graphgas_graph_core::{Attribute, Graph};

fn formula(text: &str) -> Formula {
    let attributes = [
        Attribute::categories("club", &["red", "red", "blue", "it's"].map(Some)),
        Attribute::numbers("x", [1.0, 2.0, 4.0, 8.0].map(Some)),
        Attribute::numbers("net worth", [1.0, 0.0, 0.0, 1.0].map(Some)),
    ];
    Formula::with_attributes(text, &attributes, |vertex| vertex.to_string()).expect(text)
}

/// On a triangle of the first three vertices, with the last as a tail at the third.
fn value(formula: &Formula) -> f64 {
    let graph = Graph::from_pairs(4, [(0, 1), (1, 2), (0, 2), (2, 3)]).unwrap();
    formula.tabulate(graph.size()).unwrap().energy(&graph)
}

#[test]
fn attributes_have_the_values_worked_out_on_paper() {
    let cases = [
        ("sum(k*x)", 26.0),
        ("nodecov('x')", 26.0),
        ("absdiff('x')", 10.0),
        ("absdiff('x', pow=2)", 30.0),
        ("nodematch('club')", 1.0),
        ("edge_sum(club[1]!=club[2])", 3.0),
        ("nodefactor('club', levels='red')", 4.0),
        ("sum(k*(club=='it''s'))", 1.0),
        ("sum(t*x + k*`net worth`)", 10.0),
        ("edge_sum(x[1]*k[2])", 29.5),
        ("nodematch('club')^2 + edges", 5.0),
    ];
    for (text, expected) in cases {
        assert_eq!(value(&formula(text)), expected, "{text}");
    }
}

#[test]
fn a_sum_of_terms_has_a_statistic_for_each_level() {
    let statistics =
        formula("edges + nodefactor('club') + nodematch('club', diff=TRUE)").statistics().unwrap();
    let values: Vec<_> = statistics.iter().map(|(_, statistic)| value(statistic)).collect();
    assert_eq!(values, [4.0, 1.0, 4.0, 0.0, 0.0, 1.0]);
    assert_eq!(statistics[2].0, "nodefactor('club', levels='red')");
}
