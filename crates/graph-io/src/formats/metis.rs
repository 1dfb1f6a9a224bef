//! METIS: a line `N M [code [weights]]`, and then the neighbours of each vertex, a line each.
//!
//! The digits of the code say whether a line opens with the vertex's size, goes on with its weights,
//! and has a weight after each neighbour. An empty line is a vertex without neighbours.

use crate::builder::{Builder, declared_count, numbered_vertex};
use crate::source::{Likeness, Source};
use crate::table::is_integer;
use crate::{Format, Names, Network, ReadError};

fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let all =
        (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.starts_with(['%', '#']));
    all.skip_while(|(_, line)| line.is_empty())
}

/// The numbers of vertices and edges, the columns before the neighbours, and those of each neighbour.
fn header(number: usize, line: &str) -> Result<(u32, u64, usize, usize), ReadError> {
    let malformed = || {
        ReadError::at(number, "expected the numbers of vertices and edges, and at most two codes")
    };
    let words: Vec<_> = line.split_whitespace().take(5).collect();
    let ([nodes, edges, codes @ ..], true) =
        (&words[..], words.len() < 5 && words.iter().all(|word| is_integer(word)))
    else {
        return Err(malformed());
    };
    let code = codes
        .first()
        .map_or(Ok(0), |code| usize::from_str_radix(code, 2))
        .ok()
        .filter(|&code| code < 8)
        .ok_or_else(malformed)?;
    let weights =
        codes.get(1).map_or(Ok(1), |count| count.parse::<u16>()).map_err(|_| malformed())?;
    let before = code / 4 + code / 2 % 2 * usize::from(weights.max(1));
    Ok((
        declared_count(nodes, number)?,
        edges.parse().map_err(|_| malformed())?,
        before,
        1 + code % 2,
    ))
}

fn parse(text: &str) -> Result<(Builder, u32), ReadError> {
    let mut lines = lines(text);
    let (first, line) = lines.next().unwrap_or((1, ""));
    let ((nodes, edges, before, each), mut builder) = (header(first, line)?, Builder::default());
    let miscounted = || {
        ReadError::at(
            first,
            format!("the lines do not list each of the {edges} declared edges from both ends"),
        )
    };
    for (vertex, (number, line)) in (0..).zip(lines).filter(|(_, (_, line))| !line.is_empty()) {
        let words: Vec<_> = line.split_whitespace().collect();
        let neighbours =
            words.get(before..).filter(|rest| rest.len() % each == 0 && vertex < nodes);
        let neighbours = neighbours.ok_or_else(|| {
            ReadError::at(
                number,
                "this line does not fit the first, which gives the vertices and the weights",
            )
        })?;
        for entry in neighbours.chunks(each) {
            builder.join(vertex, numbered_vertex(entry[0], nodes, number)?);
        }
        if builder.pairs().len() as u64 / 2 > edges {
            return Err(miscounted());
        }
    }
    let mut sides: [Vec<_>; 2] = [true, false].map(|is_rising| {
        let own = builder.pairs().iter().filter(|(from, to)| (from < to) == is_rising);
        own.map(|&(from, to)| (from.min(to), from.max(to))).collect()
    });
    sides.iter_mut().for_each(|side| side.sort_unstable());
    (builder.lists_both_ways, builder.weighted) =
        (true, (each as u64 - 1) * builder.pairs().len() as u64);
    (sides[0] == sides[1] && sides[0].len() as u64 == edges)
        .then_some((builder, nodes))
        .ok_or_else(miscounted)
}

pub(crate) fn likeness(source: &Source<'_>) -> Likeness {
    let is_named = source.extension == "graph";
    // A damaged file is still one, if it has the extension and rows of many lengths.
    let widths = || lines(source.head()).map(|(_, line)| line.split_whitespace().count());
    let is_ragged =
        || widths().max() > widths().filter(|&width| width > 0).min().map(|least| least + 2);
    match parse(source.text) {
        Ok((builder, _)) => (is_named || !builder.pairs().is_empty()).into(),
        Err(_) => (is_named && is_ragged()).into(),
    }
}

pub(crate) fn read(source: &Source<'_>) -> Result<Network, ReadError> {
    let (mut builder, nodes) = parse(source.text)?;
    builder.mark_all_undirected();
    builder.finish(Names::counting(1..=nodes), Format::Metis, source.kind())
}
