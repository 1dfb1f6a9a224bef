//! DIMACS: comments `c`, a problem line `p kind N M`, and then edges `e` or arcs `a`.

use crate::builder::{Builder, declared_count, numbered_vertex};
use crate::error::excerpt;
use crate::source::{Likeness, Source};
use crate::table::is_integer;
use crate::text::content_lines;
use crate::{Format, Names, Network, ReadError};

fn rows(text: &str) -> impl Iterator<Item = (usize, Vec<&str>)> {
    let lines = content_lines(text).filter(|(_, line)| line.split_whitespace().next() != Some("c"));
    lines.map(|(number, line)| (number, line.split_whitespace().collect()))
}

pub(crate) fn likeness(source: &Source<'_>) -> Likeness {
    let first = rows(source.head()).next().map(|(_, words)| words).unwrap_or_default();
    matches!(first[..], ["p", kind, nodes, edges, ..] if !is_integer(kind) && is_integer(nodes) && is_integer(edges)).into()
}

pub(crate) fn read(source: &Source<'_>) -> Result<Network, ReadError> {
    let mut rows = rows(source.text);
    let (problem, words) = rows.next().unwrap_or((1, Vec::new()));
    let malformed = || ReadError::at(problem, "expected a problem line such as `p edge 4 3`");
    let ["p", kind, nodes, edges, ..] = words[..] else { return Err(malformed()) };
    if kind.contains("cnf") || kind.starts_with("sat") {
        return Err(ReadError::at(problem, "this is a problem of satisfiability, and no graph"));
    }
    let (nodes, declared) =
        (declared_count(nodes, problem)?, edges.parse::<u64>().map_err(|_| malformed())?);
    let mut builder = Builder::default();
    builder.lists_both_ways = true;
    for (line, words) in rows {
        let (ends, rest) = match words[..] {
            ["e" | "a", from, to, ref rest @ ..] => ([from, to], rest),
            // The PACE challenges leave the letter out.
            [from, to, ref rest @ ..] if is_integer(from) => ([from, to], rest),
            ["n" | "v" | "d" | "x" | "s", ..] => continue,
            ["p", ..] => return Err(ReadError::second_graph(line)),
            _ => {
                return Err(ReadError::at(
                    line,
                    format!("{} is no line of DIMACS", excerpt(&words.join(" "))),
                ));
            }
        };
        let [from, to] = ends.map(|end| numbered_vertex(end, nodes, line));
        builder.join_as(from?, to?, words[0] != "a");
        builder.directed += u64::from(words[0] == "a");
        builder.weighted += u64::from(!rest.is_empty());
    }
    // Some collections list or count each edge twice.
    let found = builder.pairs().len() as u64;
    let miscounted = || {
        ReadError::at(problem, format!("{declared} edges are declared, but the file has {found}"))
    };
    let network = builder.finish(Names::counting(1..=nodes), Format::Dimacs, source.kind())?;
    let distinct = u64::from(match network.graph() {
        graph if graph.space().is_directed() => graph.underlying().edge_count(),
        graph => graph.edge_count(),
    });
    [found, distinct, 2 * found].contains(&declared).then_some(network).ok_or_else(miscounted)
}
