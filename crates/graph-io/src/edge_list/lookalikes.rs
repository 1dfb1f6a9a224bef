//! Tables that would pass for an edge list, and give a wrong graph.

use std::collections::BTreeSet;

use super::dialect::is_number;
use super::rows::Row;
use crate::{Names, ReadError, Remedy};

/// Whether the bottom right of the rows is a square of numbers that is sparse and symmetric or has a zero
/// diagonal, with at most one row and one column of labels. Of a large one only the top is at hand.
fn is_matrix(rows: &[Row<'_>]) -> bool {
    let width = rows.last().map_or(0, |row| row.fields.len());
    let number =
        |row: &Row<'_>, column: usize| row.field(column).replace(',', ".").parse::<f64>().ok();
    let square = |(top, left): (usize, usize)| {
        let (side, rows) = (width.saturating_sub(left), &rows[top.min(rows.len())..]);
        let entry = |i: usize, j: usize| number(&rows[i], left + j);
        let shown = 0..rows.len();
        let below = || shown.clone().flat_map(|i| (0..i).map(move |j| (i, j)));
        let fits = side > 2 && (rows.len() == side || (side > 500 && rows.len() < side));
        fits && rows.iter().all(|row| row.fields.len() == width && is_number(row.field(width - 1)))
            && (shown.clone().all(|i| entry(i, i) == Some(0.0))
                || (below().all(|(i, j)| entry(i, j) == entry(j, i))
                    && below().any(|(i, j)| entry(i, j) == Some(0.0))))
    };
    [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().any(square)
}

/// Whether the rows are of many lengths, and their later fields are vertices too.
fn is_adjacency_list(rows: &[Row<'_>]) -> bool {
    let lengths: BTreeSet<usize> =
        rows.iter().map(|row| row.fields.len()).filter(|&length| length > 1).collect();
    let names: BTreeSet<&str> = rows.iter().flat_map(|row| [row.field(0), row.field(1)]).collect();
    let later =
        || rows.iter().flat_map(|row| row.fields.iter().skip(2)).filter(|field| !field.is_empty());
    let known = later().filter(|field| names.contains(&***field)).count();
    // A weight that some rows lack may happen to equal a numeric id.
    let ragged = lengths.len() > if later().all(|field| is_number(field)) { 2 } else { 1 };
    ragged && 3 * known >= later().count()
}

pub(super) fn refuse_other_tables(rows: &[Row<'_>]) -> Result<(), ReadError> {
    // networkx ends each row with `{…}`, and does not quote names with spaces.
    let split_name = rows.iter().find(|row| {
        row.fields.iter().position(|field| field.starts_with('{')).is_some_and(|place| place > 2)
            && !is_number(row.field(2))
    });
    let (row, cause) = match (rows.first(), split_name) {
        (Some(first), _) if is_matrix(rows) => (
            first,
            "this looks like an adjacency matrix: save it as an edge list or in Matrix Market",
        ),
        (_, Some(row)) => (
            row,
            "a name here seems to hold an unquoted space: save the graph with another delimiter, or as GraphML",
        ),
        (Some(first), _) if is_adjacency_list(rows) => {
            (first, "this looks like an adjacency list: save it with one edge to a row")
        }
        _ => return Ok(()),
    };
    Err(ReadError::at(row.line, cause).settled_by(Remedy::Columns))
}

/// Refuses a `first` row, read as the first of the `pairs`, that may be the numbers of vertices and edges.
pub(super) fn refuse_counts(
    first: &Row<'_>,
    pairs: &[(u32, u32)],
    names: &Names,
) -> Result<(), ReadError> {
    let counts: Option<Vec<usize>> = first.fields.iter().map(|field| field.parse().ok()).collect();
    let Some(&[nodes, edges] | &[nodes, _, edges]) = counts.as_deref() else { return Ok(()) };
    let id = |vertex: u32| names.get(vertex).parse::<usize>().ok();
    let highest = || pairs.iter().skip(1).map(|&(a, b)| id(a).max(id(b))).max().flatten();
    if edges > 2
        && edges == pairs.len().saturating_sub(1)
        && highest().is_some_and(|id| id <= nodes && nodes - id <= 1)
    {
        let cause = "this row may be an edge, or the numbers of vertices and edges";
        return Err(ReadError::at(first.line, cause).settled_by(Remedy::SkipRows));
    }
    Ok(())
}
