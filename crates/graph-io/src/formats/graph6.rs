//! graph6: the number of vertices and then the occupation of each site, six bits to a character.

use graphgas_graph_core::{Edge, Graph};

use crate::builder::Builder;
use crate::source::{Likeness, Source};
use crate::text::content_lines;
use crate::{Format, Names, Network, ReadError};

const HEADER: &str = ">>graph6<<";
/// The character that stands for six zero bits.
pub(super) const ZERO: u8 = b'?';

/// The graph in graph6, without a line end. It has N²/12 characters.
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
    sextets.resize(start + graph.size().sites().div_ceil(6) as usize, 0);
    for site in graph.edges().iter().map(|edge| edge.site() as usize) {
        sextets[start + site / 6] |= 32 >> (site % 6);
    }
    sextets.into_iter().map(|sextet| char::from(ZERO + sextet)).collect()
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

/// The number of vertices and the characters of the sites, if the line is whole.
fn split(line: &str) -> Option<(u32, &[u8])> {
    let (nodes, sites) = split_count(line.strip_prefix(HEADER).unwrap_or(line))?;
    let count = u64::from(u32::try_from(nodes).ok()?);
    ((count * count.saturating_sub(1) / 2).div_ceil(6) == sites.len() as u64)
        .then_some((nodes as u32, sites))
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
    (text.trim_start().starts_with(HEADER)
        || (lines.peek().is_some() && lines.all(|(_, line)| split(line).is_some())))
    .into()
}

pub(crate) fn read(source: &Source<'_>) -> Result<Network, ReadError> {
    let (number, line) = only_line(source.text, HEADER)?;
    let broken = "this is not graph6: a character is out of range, or the length does not fit the number of vertices";
    let (nodes, sextets) = split(line).ok_or_else(|| ReadError::at(number, broken))?;
    let mut builder = Builder::default();
    let occupied =
        (0..6 * sextets.len()).filter(|site| (sextets[site / 6] - ZERO) & (32 >> (site % 6)) != 0);
    for [a, b] in occupied.filter_map(|site| Edge::from_site(site as u64)).map(Edge::ends) {
        if b >= nodes {
            return Err(ReadError::at(
                number,
                "the padding at the end of the graph6 line is not zero",
            ));
        }
        builder.join(a, b);
    }
    builder.finish(Names::numbered(nodes), Format::Graph6)
}
