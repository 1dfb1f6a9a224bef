//! Tables of no known format that would pass for an edge list, and give a wrong graph.

use std::collections::BTreeSet;

use super::layout::Layout;
use crate::table::{Row, cell, is_integer, is_number, mostly};
use crate::{Names, ReadError, Remedy, Separator};

fn values<'r>(rows: &'r [Row<'_>], column: usize) -> BTreeSet<&'r str> {
    rows.iter().map(|row| row.field(column)).filter(|field| !field.is_empty()).collect()
}

/// Whether the second and third columns share their names, and the first counts or times the rows.
fn has_leading_index(rows: &[Row<'_>]) -> bool {
    if rows.len() < 3 || !rows.iter().all(|row| row.fields.len() > 2 && is_number(row.field(0))) {
        return false;
    }
    let [first, second, third] = [0, 1, 2].map(|column| values(rows, column));
    let number = |row: &Row<'_>| row.field(0).parse::<f64>().unwrap_or(f64::NAN);
    let counts =
        rows.len() > 3 && rows.windows(2).all(|pair| number(&pair[1]) == number(&pair[0]) + 1.0);
    let is_apart = 20 * first.intersection(&second).count() < first.len();
    // Weights of a few small values may be the names of vertices by chance.
    let are_ends =
        3 * third.intersection(&second).count() >= third.len() && 2 * third.len() > second.len();
    let are_words = second.iter().chain(&third).all(|name| !is_number(name));
    (are_ends && (counts || is_apart)) || (are_words && counts && third.len() > 1)
}

/// Whether the second and third columns are both of noughts and ones.
fn has_cells(rows: &[Row<'_>]) -> bool {
    let is_binary = |column| values(rows, column).into_iter().eq(["0", "1"]);
    rows.len() > 2 && is_binary(1) && is_binary(2)
}

/// Whether most rows have many numbers and many zeros, and the columns of the ends are no different.
fn is_mostly_cells(rows: &[Row<'_>], layout: &Layout<'_>) -> bool {
    let cells = |row: &Row<'_>| Vec::from_iter(row.fields.iter().filter_map(|field| cell(field)));
    let all = Vec::from_iter(rows.iter().flat_map(cells));
    let [from, to] = layout.columns;
    let is_odd =
        |row: &&Row<'_>| row.field(from) == row.field(to) || cell(row.field(to)) == Some(0.0);
    mostly(rows, |row| cells(row).len() > 4)
        && 10 * all.iter().filter(|&&it| it == 0.0 || it.is_nan()).count() > 3 * all.len()
        && 4 * rows.iter().filter(is_odd).count() > rows.len()
}

/// Whether two columns of words come before the supposed ends, of which one holds zeros.
fn has_cells_after_names(rows: &[Row<'_>], ends: [usize; 2]) -> bool {
    let has_words = |&column: &usize| mostly(rows, |row| cell(row.field(column)).is_none());
    let has_zero = |end: usize| rows.iter().any(|row| row.field(end) == "0");
    (0..ends[0]).filter(has_words).count() > 1 && ends.into_iter().any(has_zero)
}

fn has_leading_times(rows: &[Row<'_>], [from, to]: [usize; 2]) -> bool {
    let is_fraction =
        |field: &str| is_number(field) && cell(field).is_some_and(|it| it.fract() != 0.0);
    let are_later_names = |row: &Row<'_>| {
        row.fields.iter().skip(to + 1).filter(|it| !it.is_empty() && !is_fraction(it)).count() > 1
    };
    rows.iter().all(are_later_names) && mostly(rows, |row| is_fraction(row.field(from)))
}

/// A row in which a name seems to have been cut at a space.
fn split_name<'r, 'a>(rows: &'r [Row<'a>]) -> Option<&'r Row<'a>> {
    let is_wordy = |row: &&Row<'_>| {
        row.fields.len() > 2 && !is_number(row.field(2)) && !row.field(2).starts_with('{')
    };
    let first = rows.iter().find(is_wordy).filter(|row| !is_integer(row.field(0)))?;
    // networkx ends each row with `{…}`, and does not quote names with spaces.
    let by_networkx = first.fields.last().is_some_and(|last| last.starts_with('{'));
    let is_ragged =
        rows.iter().any(|row| row.fields.len() > 1 && row.fields.len() != first.fields.len());
    let pairs: BTreeSet<_> = rows.iter().map(|row| [row.field(0), row.field(1)]).collect();
    let repeats = pairs.len() == values(rows, 0).len() && 2 * pairs.len() <= rows.len();
    (by_networkx || is_ragged || repeats).then_some(first)
}

pub(super) fn refuse_other_tables(
    rows: &[Row<'_>],
    layout: &Layout<'_>,
    separator: Separator,
) -> Result<(), ReadError> {
    let refuse =
        |line: usize, cause: &str, remedy| Err(ReadError::at(line, cause).settled_by(remedy));
    let Some(first) = rows.first() else { return Ok(()) };
    if has_cells(rows) {
        return refuse(
            first.line,
            "these rows seem to be the cells of a matrix with a stray row, column or value",
            Remedy::Format,
        );
    }
    if !layout.is_named && (is_mostly_cells(rows, layout)) {
        return refuse(
            first.line,
            "an edge list would leave most of these numbers unused, and they seem to be the cells of a matrix or a two-mode table with a stray row, column or value",
            Remedy::Format,
        );
    } else if !layout.is_named && has_cells_after_names(rows, layout.columns) {
        return refuse(
            first.line,
            "the first two columns may be the ends of edges, or two labels of the rows of a table, which should have one",
            Remedy::Columns,
        );
    } else if !layout.is_named && has_leading_times(rows, layout.columns) {
        return refuse(
            first.line,
            "the first columns hold fractions, as times do, and later ones may hold the ends",
            Remedy::Columns,
        );
    }
    let is_title = |header: &Row<'_>| {
        header.fields.len() == 1 && !rows.iter().all(|row| row.fields.len() <= 2)
    };
    if let Some(header) = layout.header.as_ref().filter(|header| !is_title(header)) {
        let is_one_of = |side: usize, words: &[&str]| {
            words.contains(&&*header.field(layout.columns[side]).to_lowercase())
        };
        let is_value = [0, 1]
            .into_iter()
            .any(|side| is_one_of(side, &["weight", "value", "count", "score", "degree"]));
        if is_value || (is_one_of(0, &["id"]) && is_one_of(1, &["label", "name"])) {
            return refuse(
                header.line.max(1),
                "by its header this table lists vertices or values, and not both ends of edges",
                Remedy::Columns,
            );
        }
    } else if layout.columns == [0, 1] && has_leading_index(rows) {
        return refuse(
            first.line,
            "the first column seems to hold times or record numbers, and the next two the ends",
            Remedy::Columns,
        );
    } else if let Some(row) = split_name(rows).filter(|_| separator == Separator::Whitespace) {
        let cause = "a name here seems to hold an unquoted space: save the graph with another delimiter, or as GraphML";
        return refuse(row.line, cause, Remedy::Columns);
    } else if rows.len() > 2
        && values(rows, 0).len() == 1
        && mostly(rows, |row| {
            !is_number(row.field(0)) && is_integer(row.field(1)) && is_integer(row.field(2))
        })
    {
        return refuse(
            first.line,
            "one word opens every row, and the next two columns seem to hold the ends",
            Remedy::Columns,
        );
    }
    let is_mark = |row: &&Row<'_>| {
        let name = row.field(0);
        let is_bracketed =
            row.bare && name.len() > 2 && name.starts_with('[') && name.ends_with(']');
        is_bracketed
            || name
                .strip_prefix('*')
                .is_some_and(|word| word.len() > 3 && word.chars().all(char::is_alphabetic))
    };
    rows.iter().find(is_mark).map_or(Ok(()), |row| {
        refuse(
            row.line,
            "this looks like the mark of a section, which no edge list has",
            Remedy::Format,
        )
    })
}

/// Refuses a `first` row, read as the first of the `pairs`, that may be the numbers of vertices and edges.
/// If it `has_modes`, the names have their prefixes.
pub(super) fn refuse_counts(
    first: &Row<'_>,
    pairs: &[(u32, u32)],
    names: &Names,
    has_modes: bool,
) -> Result<(), ReadError> {
    let counts: Option<Vec<usize>> = first.fields.iter().map(|field| field.parse().ok()).collect();
    let Some(&[nodes, edges] | &[nodes, _, edges]) = counts.as_deref() else { return Ok(()) };
    let id = |vertex: u32| names.get(vertex)[usize::from(has_modes)..].parse::<usize>().ok();
    let highest = || pairs.iter().skip(1).map(|&(a, b)| id(a).max(id(b))).max().flatten();
    let are_sizes = || {
        let inside = |&(a, b): &(u32, u32)| matches!((id(a), id(b), counts.as_deref()), (Some(a), Some(b), Some(&[rows, columns, _])) if a <= rows && b <= columns);
        has_modes && pairs.iter().all(inside)
    };
    if edges > 2
        && edges == pairs.len().saturating_sub(1)
        && (highest().is_some_and(|id| id <= nodes && nodes - id <= 1) || are_sizes())
    {
        let cause = "this row may be an edge, or the numbers of vertices and edges";
        return Err(ReadError::at(first.line, cause).settled_by(Remedy::SkipRows));
    }
    Ok(())
}
