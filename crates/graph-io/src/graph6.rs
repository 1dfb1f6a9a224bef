//! graph6: the number of vertices and then the occupation of each site, six bits to a character.

use graphgas_graph_core::{Edge, Graph};

use crate::builder::Builder;
use crate::text::content_lines;
use crate::{Format, Names, Network, ReadError};

const HEADER: &str = ">>graph6<<";
/// The character that stands for six zero bits.
const ZERO: u8 = b'?';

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

/// The number of vertices and the characters of the sites, if the line is whole.
fn split(line: &str) -> Option<(u32, &[u8])> {
    let bytes = line.strip_prefix(HEADER).unwrap_or(line).as_bytes();
    if !bytes.iter().all(|byte| (ZERO..=b'~').contains(byte)) {
        return None;
    }
    let (digits, sites) = match bytes {
        [b'~', b'~', rest @ ..] => rest.split_at_checked(6)?,
        [b'~', rest @ ..] => rest.split_at_checked(3)?,
        _ => bytes.split_at_checked(1)?,
    };
    let nodes = digits.iter().fold(0, |number, digit| number << 6 | u128::from(digit - ZERO));
    let whole = (nodes * nodes.saturating_sub(1) / 2).div_ceil(6) == sites.len() as u128;
    Some((u32::try_from(nodes).ok()?, sites)).filter(|_| whole)
}

pub(crate) fn is_graph6(text: &str) -> bool {
    let mut lines = content_lines(text).peekable();
    text.starts_with(HEADER)
        || (lines.peek().is_some() && lines.all(|(_, line)| split(line).is_some()))
}

pub(crate) fn read(text: &str) -> Result<Network, ReadError> {
    let mut lines = content_lines(text).filter(|(_, line)| *line != HEADER);
    let (number, line) = lines.next().unwrap_or((1, ""));
    let broken = "this is not graph6: a character is out of range, or the length does not fit the number of vertices";
    let (nodes, sextets) = split(line).ok_or_else(|| ReadError::at(number, broken))?;
    if let Some((second, _)) = lines.next() {
        return Err(ReadError::at(
            second,
            "a second graph begins here, and a file may hold only one",
        ));
    }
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
