//! The column of an edge list that tells whether a pair is joined at all.

use std::collections::BTreeSet;

use graphgas_graph_core::Kind;

use super::layout::Layout;
use crate::error::excerpt;
use crate::table::{Row, cell, is_time, mostly};
use crate::{Column, ReadError, ReadOptions, Remedy};

/// A heading that ends in one of these words is that of the ties, and so is one that is no more than one of the others.
const LAST_WORDS: [&str; 9] = [
    "weight",
    "tie",
    "strength",
    "count",
    "freq",
    "frequency",
    "interaction",
    "visit",
    "connected",
];
const WHOLE_WORDS: [&str; 6] = ["value", "link", "linked", "edge", "connection", "present"];

/// A tie of a list.
pub(super) fn tie(text: &str) -> Option<f64> {
    match text {
        "" => None,
        "no" | "No" | "NO" | "N" | "n" => Some(0.0),
        "yes" | "Yes" | "YES" | "Y" | "y" => Some(1.0),
        // These are signs.
        "-" | "+" => None,
        _ => cell(text),
    }
}

/// The index of a column that the user has given.
pub(super) fn find(column: &Column, layout: &Layout<'_>) -> Result<usize, ReadError> {
    let name = match column {
        Column::Index(index) => return Ok(*index),
        Column::Heading(name) => name,
    };
    let headings = layout.header.as_ref().map_or(&[][..], |header| &header.fields);
    let place = headings.iter().position(|it| it == name);
    let place = place
        .or_else(|| headings.iter().position(|it| it.trim().to_lowercase() == name.to_lowercase()));
    place.map(|place| place + layout.offset).ok_or_else(|| {
        let listed = Vec::from_iter(headings.iter().take(12).map(|it| excerpt(it))).join(", ");
        let known = if headings.is_empty() {
            "there is no header".into()
        } else {
            format!("the header has {listed}")
        };
        ReadError::new(format!("no column has the heading {}: {known}", excerpt(name)))
            .settled_by(Remedy::SkipRows)
    })
}

/// The columns beside the `ends` that could hold ties. One that only rises holds times, unless all pairs are listed.
pub(super) fn candidates(
    body: &[Row<'_>],
    layout: &Layout<'_>,
    ends: [usize; 2],
    has_all_pairs: bool,
) -> Vec<usize> {
    let width = body.iter().map(|row| row.fields.len()).max().unwrap_or(0).min(200);
    let could_be = |&column: &usize| {
        let values = Vec::from_iter(body.iter().filter_map(|row| tie(row.field(column))));
        let rises = values.is_sorted() && values.chunk_by(|a, b| a == b).count() > 2;
        let is_apart = heading(layout, column)
            .is_some_and(|it| is_time(it) || it.to_lowercase().ends_with("id"));
        mostly(body, |row| tie(row.field(column)).is_some() || row.field(column).is_empty())
            && (values.iter().any(|&it| it != 0.0) || is_named(layout, column))
            && !is_apart
            && (!rises || has_all_pairs || is_named(layout, column))
    };
    (0..width)
        .filter(|column| {
            !ends.contains(column) && (*column > ends[0].max(ends[1]) || is_named(layout, *column))
        })
        .filter(could_be)
        .collect()
}

fn heading<'a>(layout: &'a Layout<'_>, column: usize) -> Option<&'a str> {
    Some(layout.header.as_ref()?.field(column.checked_sub(layout.offset)?))
}

fn is_named(layout: &Layout<'_>, column: usize) -> bool {
    let heading = heading(layout, column).unwrap_or_default().trim().to_lowercase();
    let singular = heading.strip_suffix('s').unwrap_or(&heading);
    let last = singular.rsplit(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
    LAST_WORDS.contains(&last) || WHOLE_WORDS.contains(&singular) || singular.ends_with("weight")
}

/// Whether the rows pair nearly each vertex with each other, or each of one kind with each of another.
pub(super) fn lists_all_pairs(body: &[Row<'_>], ends: [usize; 2], kind: Kind) -> bool {
    let pair = |row| ends.map(|end| Row::field(row, end));
    let [from, to] = [0, 1].map(|side| BTreeSet::from_iter(body.iter().map(|row| pair(row)[side])));
    let sorted = |[a, b]: [_; 2]| if kind == Kind::Undirected && b < a { (b, a) } else { (a, b) };
    let pairs = BTreeSet::from_iter(body.iter().map(pair).map(sorted));
    let all = from.union(&to).count();
    let has_sides = kind == Kind::TwoMode || from.is_disjoint(&to);
    let most = match has_sides && from.len().min(to.len()) > 1 {
        true => from.len() * to.len(),
        false if kind == Kind::Directed && !has_sides => all * all.saturating_sub(1),
        false => all * all.saturating_sub(1) / 2,
    };
    10 * pairs.len() >= 9 * most
}

/// Whether a column marks the ties among all pairs with one sign, and leaves the other rows empty.
pub(super) fn is_ticked(body: &[Row<'_>], column: usize) -> bool {
    let signs = BTreeSet::from_iter(body.iter().map(|row| row.field(column)));
    signs.len() == 2 && signs.contains("") && signs.iter().all(|sign| tie(sign) != Some(0.0))
}

/// The one that the user has given, or else the only one that is named as such, or the only one of a list of all pairs.
/// Without a header it is the third.
pub(super) fn column(
    options: &ReadOptions,
    layout: &Layout<'_>,
    candidates: &[usize],
    has_all_pairs: bool,
) -> Result<Option<usize>, ReadError> {
    if let Some(given) = &options.ties {
        return given.as_ref().map(|column| find(column, layout)).transpose();
    }
    let named =
        Vec::from_iter(candidates.iter().copied().filter(|&column| is_named(layout, column)));
    Ok(match (&named[..], candidates) {
        (&[only], _) => Some(only),
        ([], &[only]) if has_all_pairs => Some(only),
        (_, [2, ..]) if layout.header.as_ref().is_none_or(|header| header.fields.len() < 3) => {
            Some(2)
        }
        _ => None,
    })
}
