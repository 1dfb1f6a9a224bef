//! Writing an edge list that reads back whole.

use std::fmt::Write as _;
use std::io::{self, Write};

use graphgas_graph_core::{Graph, Kind};

use crate::table::PLAIN_MARK;
use crate::{Format, Names, Network, ReadOptions};

/// Whether a name is free of what a reader takes for a line end, for a mark of the encoding or for no text at all.
pub(crate) fn can_hold(name: &str) -> bool {
    !name.contains(['\r', '\0', '\u{1a}', '\u{feff}'])
}

/// The comment that says the kind of a graph. An undirected one has none.
fn kind_mark(kind: Kind) -> &'static str {
    match kind {
        Kind::Directed => "# directed edge list\n",
        Kind::TwoMode => "# two-mode edge list\n",
        _ => "",
    }
}

/// The kind that the comment at the start of a text says.
pub(crate) fn marked_kind(text: &str) -> Option<Kind> {
    let text = text.strip_prefix(PLAIN_MARK).unwrap_or(text);
    [Kind::Directed, Kind::TwoMode].into_iter().find(|&kind| text.starts_with(kind_mark(kind)))
}

fn isolated(graph: &Graph) -> impl Iterator<Item = u32> {
    (0..graph.node_count()).filter(|&vertex| graph.degree(vertex) == 0)
}

/// One edge to a line and then one isolated vertex to a line, separated by a space if no name needs
/// more, and otherwise by a tab. An isolated vertex of a second mode stands in the second column, after a tab.
pub(crate) fn write(out: &mut dyn Write, graph: &Graph, names: &Names) -> io::Result<()> {
    let (space, kind) = (graph.space(), graph.space().kind());
    let text = |separator: char| {
        let field = |vertex: u32| {
            let name = names.get(vertex);
            let risky = name.starts_with(['#', '%', '\'', '`', '(', '{'])
                || name.contains(['"', '\t', '\n'])
                || name.trim() != name;
            if risky {
                format!("\"{}\"", name.replace('"', "\"\"")).into()
            } else {
                std::borrow::Cow::from(name)
            }
        };
        let mut text = String::from(kind_mark(kind));
        for [a, b] in graph.ties().map(|ends| ends.map(field)) {
            _ = writeln!(text, "{a}{separator}{b}");
        }
        for vertex in isolated(graph) {
            let indent = if space.is_of_second_mode(vertex) { "\t" } else { "" };
            _ = writeln!(text, "{indent}{}", field(vertex));
        }
        text
    };
    let needs_tabs = names.iter().any(|name| name.contains(char::is_whitespace))
        || isolated(graph).any(|vertex| space.is_of_second_mode(vertex));
    let unmarked = text(if needs_tabs { '\t' } else { ' ' });
    let reads_back = Network::from_bytes(unmarked.as_bytes(), &ReadOptions::default().kind(kind))
        .is_ok_and(|back| {
            let mut ends = back.graph.ties().zip(graph.ties()).map(|(theirs, ours)| {
                (theirs.map(|end| back.names.get(end)), ours.map(|end| names.get(end)))
            });
            back.format == Format::EdgeList
                && back.graph.size() == graph.size()
                && ends.all(|([a, b], ours)| {
                    [a, b] == ours || (space.is_undirected() && [b, a] == ours)
                })
                && isolated(&back.graph)
                    .map(|it| back.names.get(it))
                    .eq(isolated(graph).map(|it| names.get(it)))
        });
    out.write_all(
        if reads_back { unmarked } else { format!("{PLAIN_MARK}{}", text('\t')) }.as_bytes(),
    )
}
