//! A line of title above a format that has no place for one.

use super::Network;
use crate::Format::{AdjacencyList, Dimacs, Lgl, Metis, MultilineAdjacencyList, Sif, Tgf, Ucinet};
use crate::{Notice, ReadError};

/// The network below the first line, if that is a title: a phrase whose first word never comes again. In
/// the formats that would take it for a vertex, an empty line must follow.
pub(super) fn read_below(
    text: &str,
    whole: &Result<Network, ReadError>,
    read: impl Fn(&str) -> Result<Network, ReadError>,
) -> Option<Network> {
    let (line, rest) = text.split_at(text.find('\n')?);
    let is_apart = rest.lines().nth(1)?.trim().is_empty();
    let (lenient, strict) =
        ([AdjacencyList, Sif, Tgf], [Dimacs, Lgl, Metis, MultilineAdjacencyList, Ucinet]);
    let is_in_doubt =
        whole.as_ref().map_or(true, |whole| is_apart && lenient.contains(&whole.format));
    let (word, _) =
        line.split_once(' ').filter(|_| is_in_doubt && line.starts_with(char::is_alphabetic))?;
    let is_header = word == "p" || word.eq_ignore_ascii_case("dl");
    if is_header || line.contains('\t') || rest.split_whitespace().any(|other| other == word) {
        return None;
    }
    let fits = |network: &Network| {
        strict.contains(&network.format) || (is_apart && lenient.contains(&network.format))
    };
    let mut network = read(rest).ok().filter(fits)?;
    // The first vertex of an adjacency list is named by no later row, but its neighbours have rows.
    let is_named = |word: &str| network.names.iter().any(|name| name == word);
    if line.split_whitespace().last().is_some_and(is_named) {
        return None;
    }
    network.notices.insert(0, Notice::HeaderRows(1));
    Some(network)
}
