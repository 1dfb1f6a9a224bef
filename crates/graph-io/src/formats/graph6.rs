//! graph6: the number of vertices and then the occupation of each site, six bits to a character.
//!
//! digraph6 opens with `&`, and has the whole adjacency matrix, row by row.

use graphgas_graph_core::{Edge, Graph};

use crate::builder::Builder;
use crate::source::{Likeness, Source};
use crate::text::content_lines;
use crate::{Format, Names, Network, ReadError};

const HEADER: &str = ">>graph6<<";
const DIRECTED_HEADER: &str = ">>digraph6<<";
/// The character that stands for six zero bits.
pub(super) const ZERO: u8 = b'?';

/// The graph in graph6, without a line end. It has N²/12 characters.
///
/// A directed graph is in digraph6, with twice as many. A two-mode graph loses its modes.
pub fn to_graph6(graph: &Graph) -> String {
    let nodes = u64::from(graph.node_count());
    let (marks, digits) = match nodes {
        0..63 => (0, 1),
        63..258_048 => (1, 3),
        _ => (2, 6),
    };
    let mut sextets = vec![63; marks];
    sextets.extend((0..digits).rev().map(|digit| (nodes >> (6 * digit)) as u8 & 63));
    let start = sextets.len();
    let is_directed = graph.space().is_directed();
    sextets.resize(start + bits(nodes, is_directed).div_ceil(6) as usize, 0);
    for [from, to] in graph.ties().map(|ends| ends.map(u64::from)) {
        let bit = if is_directed { from * nodes + to } else { bits(to, false) + from } as usize;
        sextets[start + bit / 6] |= 32 >> (bit % 6);
    }
    let mark = is_directed.then_some('&');
    mark.into_iter().chain(sextets.into_iter().map(|sextet| char::from(ZERO + sextet))).collect()
}

fn bits(nodes: u64, is_directed: bool) -> u64 {
    if is_directed { nodes * nodes } else { nodes * nodes.saturating_sub(1) / 2 }
}

pub(crate) fn is_sextet(byte: u8) -> bool {
    (ZERO..=b'~').contains(&byte)
}

/// The number of vertices with which a line of sextets opens, and the rest of them.
pub(super) fn split_count(line: &str) -> Option<(u64, &[u8])> {
    let (digits, rest) =
        match Some(line.as_bytes()).filter(|bytes| bytes.iter().copied().all(is_sextet))? {
            [b'~', b'~', rest @ ..] => rest.split_at_checked(6)?,
            [b'~', rest @ ..] => rest.split_at_checked(3)?,
            bytes => bytes.split_at_checked(1)?,
        };
    Some((digits.iter().fold(0, |number, digit| number << 6 | u64::from(digit - ZERO)), rest))
}

/// The number of vertices, the characters of the sites and whether they are arcs, if the line is whole.
fn split(line: &str) -> Option<(u32, &[u8], bool)> {
    let line = line.strip_prefix(HEADER).unwrap_or(line);
    let arcs = line.strip_prefix('&');
    let (nodes, sites) = split_count(arcs.unwrap_or(line))?;
    let count = u32::try_from(nodes).ok()?;
    (bits(nodes, arcs.is_some()).div_ceil(6) == sites.len() as u64).then_some((
        count,
        sites,
        arcs.is_some(),
    ))
}

/// The header with which a text opens.
fn header(text: &str) -> Option<&'static str> {
    [HEADER, DIRECTED_HEADER].into_iter().find(|header| text.trim_start().starts_with(header))
}

/// The one line of a file that may open with `header`, with its number.
pub(super) fn only_line<'a>(text: &'a str, header: &str) -> Result<(usize, &'a str), ReadError> {
    let mut lines = content_lines(text).filter(|(_, line)| *line != header);
    let (number, line) = lines.next().unwrap_or((1, ""));
    lines.next().map_or(Ok((number, line.strip_prefix(header).unwrap_or(line))), |(second, _)| {
        Err(ReadError::second_graph(second))
    })
}

pub(crate) fn likeness(&Source { text, .. }: &Source<'_>) -> Likeness {
    let mut lines = content_lines(text).peekable();
    (header(text).is_some()
        || (lines.peek().is_some() && lines.all(|(_, line)| split(line).is_some())))
    .into()
}

pub(crate) fn read(source: &Source<'_>) -> Result<Network, ReadError> {
    let (number, line) = only_line(source.text, header(source.text).unwrap_or(HEADER))?;
    let broken = "this is not graph6: a character is out of range, or the length does not fit the number of vertices";
    let (nodes, sextets, is_directed) = split(line).ok_or_else(|| ReadError::at(number, broken))?;
    let mut builder = Builder::default();
    let occupied =
        (0..6 * sextets.len()).filter(|site| (sextets[site / 6] - ZERO) & (32 >> (site % 6)) != 0);
    let ends = |bit: usize| match is_directed {
        true => Some([bit / nodes as usize, bit % nodes as usize].map(|it| it as u32)),
        false => Edge::from_site(bit as u64).map(Edge::ends),
    };
    for [a, b] in occupied.filter_map(ends) {
        if a.max(b) >= nodes {
            return Err(ReadError::at(
                number,
                "the padding at the end of the graph6 line is not zero",
            ));
        }
        builder.join_as(a, b, !is_directed);
        builder.directed += u64::from(is_directed && a != b);
    }
    builder.finish(Names::numbered(nodes), Format::Graph6, source.kind())
}
