//! sparse6: a colon, the number of vertices, and a stream of bits, six to a character.
//!
//! Each item is one bit, which moves the present vertex on by one, and then a vertex. If that is
//! higher than the present one it takes its place, and otherwise the two are joined.

use super::graph6::{ZERO, only_line, split_count};
use crate::builder::{Builder, declared_count};
use crate::source::{Likeness, Source};
use crate::text::content_lines;
use crate::{Format, Names, Network, ReadError};

const HEADER: &str = ">>sparse6<<";

pub(crate) fn likeness(&Source { text, .. }: &Source<'_>) -> Likeness {
    let mut lines = content_lines(text).map(|(_, line)| line).peekable();
    let opens = lines.peek().is_some_and(|first| first.starts_with(':'));
    // A semicolon opens a graph that is given by its changes.
    let is_graph = |line: &str| line.strip_prefix([':', ';']).and_then(split_count).is_some();
    (text.trim_start().starts_with(HEADER) || (opens && lines.all(is_graph))).into()
}

pub(crate) fn read(source: &Source<'_>) -> Result<Network, ReadError> {
    let (number, line) = only_line(source.text, HEADER)?;
    let broken = || {
        ReadError::at(
            number,
            "this is not sparse6: the colon is missing, or a character is out of range",
        )
    };
    let (nodes, sextets) = line.strip_prefix(':').and_then(split_count).ok_or_else(broken)?;
    let nodes = declared_count(&nodes.to_string(), number)?;
    let width = 1 + (u32::BITS - nodes.saturating_sub(1).leading_zeros()) as usize;
    let bit = |place: usize| u32::from((sextets[place / 6] - ZERO) >> (5 - place % 6) & 1);
    let (mut builder, mut present) = (Builder::default(), 0);
    for start in (0..6 * sextets.len() / width).map(|item| item * width) {
        present += bit(start);
        let other = (start + 1..start + width).fold(0, |vertex, place| vertex << 1 | bit(place));
        if present.max(other) >= nodes {
            break;
        } else if other > present {
            present = other;
        } else {
            builder.join_as(other, present, true);
        }
    }
    builder.finish(Names::numbered(nodes), Format::Sparse6, source.kind())
}
