//! `inspect`.

use graphgas_energies::Census;
use graphgas_graph_core::Attribute;
use graphgas_graph_io::{Network, Notice};
use graphgas_report::{Cell, Table};

use crate::answer::{Answer, Body};
use crate::context::Context;
use crate::error::{Outcome, refuse};
use crate::graph_file;
use crate::measures::{Measures, undefined};
use crate::networks::Vertices;
use crate::question::{GraphFormat, Inspect};

pub(crate) fn run(question: Inspect, context: &Context<'_>) -> Outcome<Answer> {
    let network = question.file.read(&question.path, (question.nodes, question.kind), context)?;
    let vertices = Vertices::of(&network);
    let is_connected = network.graph().most_vertices() == network.graph().node_count();
    let formula = question
        .energy
        .as_deref()
        .map(|text| vertices.energy(text, is_connected, context))
        .transpose()?;
    let measures = Measures::parse(&question.watched.measure, &vertices, context)?
        .with_parts(usize::MAX, context);
    let (size, census) = (network.graph().size(), Census::new(network.graph()));
    let energy =
        formula.map(|formula| formula.tabulate(size)).transpose()?.map(|energy| energy.of(&census));
    if energy.is_some_and(|energy| !energy.is_finite()) {
        return refuse("the energy of this graph is not finite");
    }
    if let Some(path) = &question.write {
        let format = graph_file::format_of(path)?;
        if format == GraphFormat::Graph6.into() && size.space().modes().is_some() {
            GraphFormat::Graph6.check(size)?;
        }
        graph_file::write_new(path, |out| vertices.write(out, format, network.graph()))?;
        vertices.dropped_by(format).into_iter().for_each(|note| context.note(note));
    }
    let mut facts = facts(&network, energy);
    if context.held(&question.path).is_some() {
        facts[0].1 = "in memory".into();
    }
    let mut list = Table::new(["quantity", "value"]);
    for (name, value) in facts.iter().filter(|fact| fact.1 != Cell::EMPTY) {
        list.push([(*name).into(), value.clone()]);
    }
    for (label, formula) in measures.labels.iter().zip(&measures.formulas) {
        if facts.iter().all(|fact| fact.0 != label) {
            let value = formula.measure(size).of(&census);
            if value.is_none() {
                context.note(undefined(label, "this graph"));
            }
            list.push([label.as_str().into(), value.into()]);
            facts.push((label, value.into()));
        }
    }
    if vertices.of_vertices().count() > 0 && facts.iter().all(|fact| fact.0 != "attributes") {
        let each: Vec<String> = vertices.of_vertices().map(described).collect();
        each.iter().for_each(|text| list.push(["attribute".into(), text.as_str().into()]));
        facts.push(("attributes", each.join("; ").as_str().into()));
    }
    if context.held(&question.path).is_none() && facts.iter().all(|fact| fact.0 != "reason") {
        list.push(["reason".into(), network.reason().into()]);
        facts.push(("reason", network.reason().into()));
    }
    let (names, values): (Vec<_>, Vec<Cell>) = facts.into_iter().unzip();
    let mut row = Table::new(names);
    row.push(values);
    Ok(Answer::new(Body::Facts { row, list }, question.format.into()))
}

/// Such as `club: 2 categories, 1 missing`.
fn described(attribute: &Attribute) -> String {
    let kind = match attribute.levels() {
        Some(_) if attribute.is_boolean() => "booleans".into(),
        Some(levels) if attribute.is_integer() => {
            format!("{} categories, which are long whole numbers", levels.len())
        }
        Some([_]) => "1 category".into(),
        Some(levels) => format!("{} categories", levels.len()),
        None => "numbers".to_owned(),
    };
    match attribute.iter().filter(Option::is_none).count() {
        0 => format!("{}: {kind}", attribute.name()),
        gaps => format!("{}: {kind}, {gaps} missing", attribute.name()),
    }
}

fn facts(network: &Network, energy: Option<f64>) -> Vec<(&'static str, Cell)> {
    let graph = network.graph();
    let mut sizes = graph.component_sizes();
    sizes.sort_unstable_by(|a, b| b.cmp(a));
    let largest: Vec<_> = sizes.iter().take(10).map(u32::to_string).collect();
    let (mut self_loops, mut repeated, mut reversed) = (0, 0, 0);
    for notice in network.notices() {
        match *notice {
            Notice::SelfLoops(count) => self_loops = count,
            Notice::RepeatedEdges(count) => repeated = count,
            Notice::ReversedEdges(count) => reversed = count,
            _ => {}
        }
    }
    let mut facts = vec![
        ("format", network.format().to_string().as_str().into()),
        ("nodes", Cell::integer(graph.node_count())),
        ("edges", Cell::integer(graph.edge_count())),
        ("mean_degree", graph.size().mean_degree().into()),
        ("k_max", Cell::integer(graph.max_degree())),
        ("s_max", Cell::integer(sizes.first().unwrap_or(&0))),
        ("components", Cell::integer(sizes.len())),
        ("largest_components", largest.join(" ").as_str().into()),
        (
            "isolated",
            Cell::integer(graph.vertex_degrees().iter().filter(|&&degree| degree == 0).count()),
        ),
        ("energy", energy.into()),
        ("self_loops", Cell::integer(self_loops)),
        ("repeated_edges", Cell::integer(repeated)),
        ("reversed_edges", Cell::integer(reversed)),
    ];
    let space = graph.space();
    facts.extend(
        (!space.is_undirected()).then(|| ("kind", space.kind().to_string().as_str().into())),
    );
    facts.extend(
        space
            .is_directed()
            .then(|| ("mutual", Cell::integer(graph.mutual_pairs().iter().sum::<u32>() / 2))),
    );
    facts.extend(
        ["first_mode", "second_mode"]
            .into_iter()
            .zip(space.modes().into_iter().flatten().map(Cell::integer)),
    );
    facts
}
